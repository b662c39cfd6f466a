"""The reading's rule: on fits that are given, and on kinds of trial that once misled it."""

import numpy as np
import pytest

from curecore.data.endpoint import Response
from curecore.followup.cure_fits import CureFits
from curecore.followup.groups import EVERYONE, group_patients
from curecore.followup.procedures.parametric import ParametricFit
from curecore.followup.verdict import Sufficiency, read_followup
from validation import followup_trials as kinds


def leaving(unseen, aic):
    return ParametricFit("family", True, aic, 0.5, unseen, lambda time: unseen, 0.0)


def reading(trial):
    return read_followup(group_patients(trial, Response("time", "event"), "arm")).overall


def readings(kind, *arguments, trials=6):
    return [reading(kind(np.random.default_rng(seed), *arguments)) for seed in range(trials)]


@pytest.mark.parametrize(
    ("best", "other", "behind", "allowed"),
    [(0.001, 0.05, 3, True), (0.001, 0.15, 3, False), (0.001, 0.15, 30, True), (0.06, 0.15, 30, False)],
)
def test_a_cautious_family_decides_unless_it_fits_badly_and_the_others_are_sure(
    colon, best, other, behind, allowed
):
    grouping = group_patients(colon, Response("time", "status"))
    fits = CureFits((leaving(best, aic=100), leaving(other, aic=100 + behind)), grouping.everyone.tally)
    assert Sufficiency(grouping, {EVERYONE: fits}).overall.allows_cure == allowed


@pytest.mark.parametrize("kind", [(kinds.rising,), (kinds.day_one, 0.15), (kinds.day_one, 0.35)])
def test_a_late_peak_or_a_spike_on_day_one_does_not_stand_in_the_way(kind):
    assert all(one.allows_cure for one in readings(*kind))


def test_a_steady_trickle_of_late_events_is_a_warning_that_names_its_arm():
    trial = kinds.day_one(np.random.default_rng(1), 0.0)
    assert not reading(trial).warns
    late = trial.index[(trial.arm == "B") & (trial.time > 8.5)][:9]
    trial.loc[late, ["time", "event"]] = np.c_[np.linspace(4.5, 8.5, 9), np.ones(9)]
    found = reading(trial)
    assert (found.verdict, found.warns) == ("borderline", True)
    assert found.reason == "events have not stopped in group 'B'"


def test_an_arm_that_was_followed_much_less_long_is_named():
    assert all(one.warns and "group 'B'" in one.reason for one in readings(kinds.short_arm, trials=3))


@pytest.mark.parametrize(("at_risk", "allowed"), [(1, False), (2, False), (4, False), (5, True)])
def test_a_late_event_is_judged_by_those_at_risk_and_not_by_being_last(at_risk, allowed):
    trial = kinds.day_one(np.random.default_rng(1), 0.0)
    last = trial.time.nlargest(at_risk).index
    trial.loc[last[-1], "event"] = 1
    assert reading(trial).allows_cure == allowed
