from dataclasses import replace

import pandas as pd
import pytest

import curecore as cc
from curecore.simulation.trials import simulate_trial

QUICK = {"imputations": 3, "iterations": 3, "seed": 4}
TRIAL = simulate_trial("C", 1)


def test_the_full_model_has_every_term_once_in_both_parts():
    model = cc.CureModel("t", "d", ["a", "b", ("a", "b")], ["c", ("b", "a")], auxiliary=["e"])
    full = cc.full_model(model)
    assert full.incidence == full.latency == ("a", "b", ("a", "b"), "c")
    assert full.auxiliary == ("e",)


def test_each_model_equals_its_own_run_and_widths_are_relative_to_the_first():
    full = cc.full_model(TRIAL.model)
    table = cc.compare_models(TRIAL.data, {"Main": TRIAL.model, "Full": full}, **QUICK).summary()
    assert len(table) == 3 * (5 + 7)
    found = table.query("model == 'Full' and method == 'approximate'").set_index(["part", "term"])
    small, large = (
        cc.fit_imputed(TRIAL.data, model, "approximate", **QUICK).summary().set_index(["part", "term"])
        for model in (TRIAL.model, full)
    )
    pd.testing.assert_frame_equal(found[large.columns], large)
    before, after = ((one["ci_high"] - one["ci_low"])["latency", "Z"] for one in (small, large))
    assert found["width_change"]["latency", "Z"] == pytest.approx(after / before - 1)
    unmatched = found.index[found["width_change"].isna()].tolist()
    assert unmatched == [("incidence", "Intercept"), ("incidence", "Z"), ("latency", "X")]


def test_a_main_effect_under_an_interaction_is_not_the_same_effect():
    crossed = replace(TRIAL.model, incidence=["W", "X", ("W", "X")])
    table = cc.compare_models(
        TRIAL.data, {"a": TRIAL.model, "b": crossed}, methods=["complete-case"]
    ).summary()
    shared = table.query("model == 'b'").dropna(subset="width_change")
    assert shared.groupby("part")["term"].agg(list).to_dict() == {
        "incidence": ["Intercept"],
        "latency": ["W", "Z"],
    }


def test_a_refused_model_leaves_the_others_and_matching_follows_each_model():
    models = {
        "Main": TRIAL.model,
        "Typo": replace(TRIAL.model, latency=["Q"]),
        "No W": cc.CureModel("time", "event", ["X"]),
    }
    result = cc.compare_models(TRIAL.data, models, matching=["W"], **QUICK)
    assert list(result.comparisons) == ["Main", "No W"]
    assert not result.comparisons["No W"].refusals
    assert "The model 'Typo' could not be fitted" in result.notices[0].text


def test_models_must_be_named():
    with pytest.raises(cc.InputError, match="by name"):
        cc.compare_models(TRIAL.data, [TRIAL.model])
