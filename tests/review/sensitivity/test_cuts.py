import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.simulation.scenarios import Scenario
from curecore.simulation.trials import simulate_trial


def censored(data, cut):
    return data.assign(time=data["time"].clip(upper=cut), event=data["event"] * (data["time"] <= cut))


def estimates(cuts, cut, parts=("incidence", "latency")):
    return cuts.summary().query("cut == @cut and part in @parts")["estimate"].to_numpy()


def test_a_cut_equals_a_fit_to_a_table_censored_by_hand():
    trial = simulate_trial("C", 1)
    cuts = cc.cut_followup(cc.fit(trial.data, trial.model), [3])
    expected = cc.fit(censored(trial.data, 3), trial.model)
    np.testing.assert_allclose(estimates(cuts, 3), expected.summary()["estimate"], atol=1e-7)
    assert cuts.events[0] == expected.events


def test_a_pooled_fit_keeps_its_imputations_and_ends_at_the_main_result():
    trial = simulate_trial("C", 1)
    fit = cc.fit_imputed(trial.data, trial.model, imputations=3, iterations=3, seed=1)
    cuts = cc.cut_followup(fit, [2.5])
    each = [
        cc.fit(censored(fit.completed(index), 2.5), trial.model).summary()["estimate"] for index in range(3)
    ]
    np.testing.assert_allclose(estimates(cuts, 2.5), np.mean(each, axis=0), atol=1e-6)
    assert (estimates(cuts, cuts.cuts[-1]) == fit.summary()["estimate"]).all()


def test_a_cut_on_the_day_of_an_event_gives_the_kaplan_meier_value(colon):
    day = colon.query("status == 1 and time > 700")["time"].min()
    survival = 1.0
    for time, events in colon.query("status == 1 and time <= @day")["time"].value_counts().items():
        survival *= 1 - events / (colon["time"] >= time).sum()
    cuts = cc.cut_followup(cc.fit(colon, cc.CureModel("time", "status")), [day])
    assert estimates(cuts, day, ["cure"]).item() == pytest.approx(survival, abs=1e-3)
    assert not cuts.notices


@pytest.mark.parametrize(
    ("scenario", "settled"),
    [
        (Scenario(followup=14, censoring=0.02), True),
        (Scenario(followup=2), False),
        (Scenario(followup=2, incidence={"Intercept": -3}, patients=3000), False),  # rare events
    ],
)
def test_the_verdict_follows_the_length_of_follow_up(scenario, settled):
    trial = simulate_trial(scenario, 1)
    assert cc.cut_followup(cc.fit(trial.full, trial.model)).settled is settled


def test_typed_cuts_leave_the_verdict_alone_and_a_cut_before_any_event_is_a_notice():
    trial = simulate_trial("C", 1)
    fit = cc.fit_imputed(trial.data, trial.model, imputations=2, iterations=2, seed=1)
    usual = cc.cut_followup(fit)
    assert [cc.cut_followup(fit, [time]).drift for time in (1, 9)] == [usual.drift] * 2
    cuts = cc.cut_followup(fit, [1e-9])
    assert cuts.settled is usual.settled
    assert np.isnan(estimates(cuts, 1e-9)).all()
    assert "no events" in cuts.notices[0].text


def test_a_difference_that_late_events_undo_is_named():
    """Without covariates but the arm, each arm's cure fraction is about where its curve ends."""
    early, late = np.linspace(0.1, 2, 80), np.linspace(7, 9, 40)
    time = np.r_[early, [10] * 120, early[::2], late, [10] * 120]
    data = pd.DataFrame({"time": time, "event": time < 10, "arm": np.repeat(["A", "B"], 200)})
    cuts = cc.cut_followup(cc.fit(data, cc.CureModel("time", "event", ["arm"], ["arm"])), group="arm")
    assert cuts.changed_differences() == ["B"]
    assert cuts.difference_drifts["B"] == pytest.approx(0.2, abs=0.02)


@pytest.mark.parametrize("times", [[0], [-1], [11], [float("nan")], []])
def test_impossible_times_are_refused(times):
    trial = simulate_trial("C", 1)
    with pytest.raises(cc.InputError, match=r"cannot be cut at|finite numbers"):
        cc.cut_followup(cc.fit(trial.full, trial.model), times)
