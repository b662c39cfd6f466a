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
    assert (trial.notices, find_problems(trial.frame)) == ((), [])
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
