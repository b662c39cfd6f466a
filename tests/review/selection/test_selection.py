from dataclasses import replace

import numpy as np
import pytest

import curecore as cc
from curecore.review.selection import selecting as selection
from curecore.simulation.scenarios import Scenario
from curecore.simulation.trials import simulate_trial

STRONG = Scenario(patients=800, incidence={"W": 1.0, "X": 1.5}, latency={"Z": 1.2}, correlation=0)
QUICK = {"seed": 1, "imputations": 4, "iterations": 4}


def model(*terms, **options):
    return cc.CureModel("time", "event", incidence=terms, **options)


@pytest.fixture(scope="module")
def trial():
    return simulate_trial(STRONG, 1)


@pytest.fixture(scope="module")
def result(trial):
    return cc.select_variables(trial.data, cc.CureModel("time", "event", ["W", "Z"], ["X"]), **QUICK)


def test_every_candidate_is_tried_in_both_parts_and_the_true_model_is_found(result):
    table = result.summary()
    assert list(table.columns[:4]) == ["part", "variable", "frequency", "selected"]
    assert table["variable"].tolist() == ["W", "Z", "X"] * 2
    assert (result.model.incidence, result.model.latency) == (("W", "X"), ("Z",))
    assert "selection-optimistic" in [notice.code for notice in result.notices]


def test_a_frequency_equal_to_the_threshold_is_selected(result):
    voted = replace(result, kept=np.arange(10)[:, None] < np.array([0, 2, 3, 6, 7, 10]))
    assert voted.at(0.3).selected.tolist() == [False, False, True, True, True, True]
    assert voted.at(0.7).selected.tolist() == [False, False, False, False, True, True]


def test_neither_batching_nor_row_order_changes_the_result(trial, result, monkeypatch):
    monkeypatch.setattr(selection, "_BATCH_CELLS", 1)
    again = cc.select_variables(trial.data[::-1], model("W", "Z", "X"), **QUICK)
    assert (again.kept == result.kept).all()
    assert (again.penalties == result.penalties).all()


def test_forcing_holds_in_the_named_part_and_an_interaction_brings_its_main_effects(trial):
    candidates = model("W", "X", "Z", ("X", "Z"))
    chosen = cc.select_variables(trial.full, candidates, forced={"latency": [("Z", "X")]})
    assert chosen.model.latency == ("X", "Z", ("X", "Z"))
    assert chosen.model.incidence == ("W", "X")
    assert chosen.summary()["forced"].tolist() == [False] * 5 + [True] * 3
    everywhere = cc.select_variables(trial.full, candidates, forced=["Z"])
    assert everywhere.summary().query("variable == 'Z'")["selected"].all()


def test_a_pure_interaction_keeps_its_main_effects():
    scenario = Scenario(patients=800, incidence={"W": -1, "X": -1, "W:X": 2}, latency={}, correlation=0)
    chosen = cc.select_variables(simulate_trial(scenario, 2).full, model("W", "X", ("W", "X")))
    assert chosen.model.incidence == ("W", "X", ("W", "X"))


def test_a_level_without_events_is_flagged_and_does_not_stop_selection(trial):
    rare = trial.full.index.isin(trial.full.query("event == 0").index[:6])
    chosen = cc.select_variables(trial.full.assign(rare=rare * 1), model("W", "X", "Z", "rare"))
    assert {"W", "X"} <= set(chosen.model.incidence)
    assert "not-estimable" in [notice.code for notice in chosen.notices]


@pytest.mark.parametrize(
    ("terms", "options", "message"),
    [
        (["W"], {"threshold": 0}, "threshold must be a share"),
        (["W"], {"threshold": 50}, "threshold must be a share"),
        (["W"], {"threshold": float("nan")}, "threshold must be a share"),
        ([], {}, "nothing to select"),
        (["W"], {"forced": ["X"]}, "'X' is forced in, but it is not a candidate"),
        (["W"], {"forced": {"cure": ["W"]}}, "names the part 'cure'"),
        (["W", "X", "twice"], {}, "collinear"),
        (["W", "typo"], {}, "typo"),
    ],
)
def test_refusals(trial, terms, options, message):
    with pytest.raises(cc.CureError, match=message):
        cc.select_variables(trial.data.assign(twice=2 * trial.data["X"]), model(*terms), **QUICK, **options)
