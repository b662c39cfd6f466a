import runpy

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.analysis.samples import SAMPLES
from curecore.data.describe.problems import find_problems
from curecore.data.prepare.preparation import prepare
from curecore.locations import SAMPLE_DATA


def prepared(key):
    return prepare(SAMPLES[key].sources(), SAMPLES[key].analysis.preparation)


@pytest.mark.parametrize("key", SAMPLES)
def test_a_sample_is_clean_documented_and_fits(key):
    trial, readme = prepared(key), (SAMPLE_DATA / "README.md").read_text(encoding="utf-8")
    assert [notice for notice in trial.notices if notice.code not in ("rows-above", "dates-counts")] == []
    assert find_problems(trial.frame) == []
    assert [name for name in trial.frame.columns if f"`{name}`" not in readme] == []
    assert np.isfinite(cc.fit(trial.frame, SAMPLES[key].analysis.cure_model()).summary()["std_error"]).all()


def test_wilms_hides_histology_outside_the_cases_and_the_subcohort(wilms):
    hidden = wilms["histology"].isna()
    assert (hidden.sum(), len(wilms)) == (2874, 4028)
    assert hidden.equals((wilms["rel"] == 0) & (wilms["in_subcohort"] == 0))
    assert wilms["histology"][~hidden].equals(wilms["histology_truth"][~hidden])


def test_the_simulated_trial_comes_from_its_script_and_has_the_published_margins():
    saved = pd.read_csv(SAMPLE_DATA / "osteosarcoma_simulated.csv")
    simulated = runpy.run_path(str(SAMPLE_DATA / "simulate_osteosarcoma.py"))["simulate"]()
    pd.testing.assert_frame_equal(saved, simulated)
    assert saved["response"].fillna("").value_counts().to_dict() == {"Poor": 214, "Good": 165, "": 50}
    assert "Simulated" in SAMPLES["osteosarcoma"].title


def test_the_dates_workbook_says_that_it_is_invented_and_gives_the_real_times(colon):
    trial = prepared("dates")
    assert trial.frame["time"].tolist() == colon["time"].tolist()
    assert trial.frame["event"].tolist() == colon["status"].tolist()
    written = runpy.run_path(str(SAMPLE_DATA / "write_dates_workbook.py"))["sheet"]()
    pd.testing.assert_frame_equal(trial.frame[written.columns], written, check_dtype=False)
    assert "invented" in SAMPLES["dates"].title
    assert (
        "The dates are invented"
        in pd.read_excel(SAMPLE_DATA / "colon_dates.xlsx", engine="calamine").columns[0]
    )
