"""The `analysis_*` files stand for those that users have saved. Never edit them or save them again.

Format 1 is from Curecore 1.0.0. Format 2, with the numbers beside it, is from 1.1.0.
"""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.analysis.file import to_json
from curecore.locations import SAMPLE_DATA

SAVED = Path(__file__).with_name("analysis_1.json")


def within(saved, now):
    """A later version may add fields."""
    if isinstance(saved, dict):
        return all(within(value, now[key]) for key, value in saved.items())
    if isinstance(saved, list):
        return len(saved) == len(now) and all(map(within, saved, now))
    return saved == now


@pytest.mark.parametrize("path", sorted(SAVED.parent.glob("analysis_*.json")), ids=lambda path: path.stem)
def test_every_choice_is_read(path):
    saved = json.loads(path.read_bytes())
    saved["upgraded_from"] = saved.pop("version")
    del saved["curecore"]
    assert within(saved, json.loads(to_json(cc.load_analysis(path))))


@pytest.mark.parametrize("name", ["dates", "grouped"])
def test_format_2_gives_the_numbers_that_it_gave(name, colon, tmp_path):
    years = tmp_path / "colon_years.csv"
    colon.assign(time=np.ceil(colon["time"] / 365.25)).to_csv(years, index=False, lineterminator="\n")
    analysis = cc.load_analysis(SAVED.with_name(f"analysis_2_{name}.json"))
    outcome = cc.run_analysis(analysis, years if name == "grouped" else SAMPLE_DATA / "colon_dates.xlsx")
    assert not outcome.changes
    (corrected,) = (notice for notice in outcome.notices if notice.code == "result-corrected")
    assert "approximate method filled" in corrected.text
    for kind, found in {"estimates": outcome.estimates(), "answer": outcome.answer.summary()}.items():
        saved = pd.read_csv(SAVED.with_name(f"analysis_2_{name}_{kind}.csv"))
        unchanged = ~saved.eq("approximate").any(axis=1)  # it used matching, which was corrected
        found, expected = found[unchanged], saved[unchanged].select_dtypes("number")
        pd.testing.assert_frame_equal(found[expected.columns], expected, rtol=1e-6, check_dtype=False)


def test_it_runs_every_topic_and_means_what_it_meant(colon):
    outcome = cc.run_analysis(cc.load_analysis(SAVED), SAMPLE_DATA / "colon.csv")
    assert list(outcome.topics) == ["followup", "diagnostics", "sensitivity", "prediction", "selection"]
    assert not [notice for notice in outcome.notices if "refused" in notice.code]
    assert (outcome.comparison.seed, outcome.comparison.primary.imputations) == (11, 3)

    by_hand = colon[colon["age"] >= 30].replace({"rx": {"Lev+5FU": "Combined"}, "nodes": {33: np.nan}})
    by_hand = by_hand.assign(
        log_nodes=np.log2(by_hand["nodes"] + 1), older=by_hand["age"] >= 65, age10=by_hand["age"] / 10
    )
    by_hand["rx"] = pd.Categorical(by_hand["rx"], ["Obs", "Lev", "Combined"])
    terms = ["rx", "log_nodes", "older", ("rx", "log_nodes")], ["rx", "differ", "age10"]
    expected = cc.fit(by_hand, cc.CureModel("time", "status", *terms, ["differ"], {"differ": 2})).summary()
    found = outcome.comparison.fits["complete-case"].summary()
    np.testing.assert_allclose(
        found[["estimate", "std_error"]], expected[["estimate", "std_error"]], atol=1e-6
    )


def saved_with(tmp_path, data, **model):
    """The outcome of a file of format 1 with this model."""
    data.to_csv(trial := tmp_path / "trial.csv", index=False)
    saved = {key: json.loads(SAVED.read_bytes())[key] for key in ("format", "curecore", "version")} | {
        "endpoint": {"time": "time", "event": "status"},
        "arm": "rx",
        "models": {"Main": model},
        "settings": {"methods": ["exact"], "imputations": 2, "iterations": 2, "seed": 1},
    }
    (path := tmp_path / "saved.json").write_text(json.dumps(saved))
    return {notice.code: notice.text for notice in cc.run_analysis(cc.load_analysis(path), trial).notices}


def test_it_keeps_its_old_settings_and_is_told_of_the_better_ones(tmp_path, colon):
    notices = saved_with(tmp_path, colon, incidence=["nodes"])
    assert {"normal-draws", "arm-not-imputing"} <= notices.keys()
    assert "result-corrected" not in notices


@pytest.mark.parametrize(
    ("model", "fault"),
    [
        ({"incidence": ["rx", "differ"], "auxiliary": ["age"]}, "said nothing about the outcome"),
        ({"incidence": ["rx", "nodes", "squared"]}, "apart from the source column"),
    ],
)
def test_a_result_that_was_wrong_says_that_it_has_changed(tmp_path, colon, model, fault):
    assert (
        fault in saved_with(tmp_path, colon.assign(squared=colon["nodes"] ** 2), **model)["result-corrected"]
    )
