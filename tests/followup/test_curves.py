"""Kaplan-Meier curves and plateaus, by hand and against lifelines."""

import numpy as np
from lifelines import KaplanMeierFitter
from pytest import approx

from curecore.followup.curves import kaplan_meier
from curecore.followup.plateau import describe_plateau


def test_a_small_tied_unsorted_sample_by_hand():
    curve = kaplan_meier([5, 2, 0, 2, 9, 2, 4, 6], [0, 1, 1, 0, 0, 1, 1, 0])
    assert curve.at([-1, 0, 1.9, 2, 4, 99]) == approx([1, 7 / 8, 7 / 8, 5 / 8, 15 / 32, 15 / 32])
    assert curve.at_risk([0, 2, 2.1, 9, 9.1]).tolist() == [8, 7, 4, 1, 0]
    plateau = describe_plateau(curve.tally)
    assert (plateau.last_event, plateau.length, plateau.on_plateau, plateau.halfway) == (4, 5, 3, 1)
    # The reverse curve is 6/7 at time 2, 4/7 at 5 and 2/7 at 6.
    assert plateau.median_followup == 6


def test_the_quick_estimate_and_the_median_followup_match_lifelines(colon):
    curve = kaplan_meier(colon.time, colon.status)
    theirs = KaplanMeierFitter().fit(colon.time, colon.status)
    expected = theirs.survival_function_.join(theirs.confidence_interval_).loc[curve.times].to_numpy().T
    assert curve.tally.estimate_at(curve.times) == approx(expected)
    assert np.array([curve.survival, curve.low, curve.high]) == approx(expected)
    reverse = KaplanMeierFitter().fit(colon.time, 1 - colon.status)
    assert describe_plateau(curve.tally).median_followup == reverse.median_survival_time_


def test_a_thinned_curve_is_small_close_and_keeps_its_plateau():
    rng = np.random.default_rng(1)
    event, censoring = (
        rng.exponential(1, 50_000) / (rng.random(50_000) < 0.6).clip(1e-9),
        rng.uniform(0, 9, 50_000),
    )
    curve = kaplan_meier(np.minimum(event, censoring), event < censoring)
    thin = curve.thinned(600)
    assert len(thin.times) <= 603 < len(curve.times)
    assert np.abs(thin.at(curve.times) - curve.survival).max() < 2 / 600
    assert thin.times[-2:].tolist() == [curve.tally.last_event, curve.tally.end]
    assert thin.at_risk(0) == 50_000
    assert len(curve.censoring_marks(150)) <= 151
