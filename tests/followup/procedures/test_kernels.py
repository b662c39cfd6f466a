"""The parts that the shipped data sets leave untried, against independent derivations."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from curecore.followup.procedures.grenander import GrenanderTest
from curecore.followup.procedures.majorant import concave_majorant
from curecore.followup.procedures.receus import receus
from curecore.followup.procedures.resampling import modelled_outcomes, observed_outcomes
from curecore.followup.procedures.xie import extrapolate
from curecore.followup.tally import EventCurve, count_times
from curecore.progress import silent


def test_the_majorant_by_hand_with_an_event_at_time_zero():
    curve = EventCurve(np.array([0.0, 1, 2, 6]), np.array([0.1, 0.2, 0.5, 0.7]), 10.0)
    majorant = concave_majorant(curve)
    assert majorant.knots.tolist() == [2, 6]
    assert [majorant.density(time) for time in (0, 1.5, 2, 6)] == approx([0.2, 0.2, 0.05, 0])


def test_a_grenander_p_value_between_0_and_1():
    # cureSFUTest 2.0.0 on the E1684 trial (tau 12, epsilon 0.05) gives 0.06212 from stored draws. Its code
    # puts one minus the censoring survival where its manual has the survival, so that is passed here.
    test = GrenanderTest(0.008730374028903, 0.7169538701408, 9.64384, 8.23, 1 - 0.02446346105185, 284)
    assert test.p_value(0.05, 12) == approx(0.06212, abs=0.005)


def test_extrapolation_by_hand():
    # The window is 9/8 * 8 - 6/4 = 7.5. Its halves rise by 0.3 and 0.1, so 0.1/3 + 0.1/9 + ... is to come.
    slowing = extrapolate(EventCurve(np.array([0.5, 3, 6]), np.array([0.1, 0.4, 0.5]), 8.0))
    assert (slowing.window, slowing.excess, slowing.possible) == (7.5, approx(0.05), True)
    assert not extrapolate(EventCurve(np.array([0.5, 3, 6]), np.array([0.1, 0.2, 0.5]), 8.0)).possible


@pytest.mark.parametrize("modelled", [False, True])
def test_presorted_samples_have_the_law_of_plainly_drawn_ones(modelled):
    rng = np.random.default_rng(1)
    time, event = np.array([0, 1, 1, 2, 2, 3, 4, 4, 5, 6.0]), np.array([1, 1, 0, 1, 0, 0, 1, 0, 0, 0]) == 1
    tally = count_times(time, event)
    outcomes = observed_outcomes(tally)
    if modelled:
        outcomes = modelled_outcomes(tally, np.array([0, 2, 4.5]), np.array([0.1, 0.3, 0.2]))
    plain = []
    for _ in range(3000):
        if modelled:
            failure = rng.choice([0, 2, 4.5, np.inf], 10, p=[0.1, 0.3, 0.2, 0.4])
            censoring = rng.choice(tally.times, 10, p=-np.diff(tally.censoring_survival, prepend=1))
            plain.append(count_times(np.minimum(failure, censoring), failure <= censoring).event_curve)
        else:
            drawn = rng.integers(10, size=10)
            plain.append(count_times(time[drawn], event[drawn]).event_curve)
    ours = list(outcomes.sample_curves(10, 3000, rng, silent))
    for measure in (lambda curve: curve.total, lambda curve: curve.at(2), lambda curve: curve.end):
        first, second = (np.round([measure(curve) for curve in curves], 9) for curves in (ours, plain))
        assert stats.ks_2samp(first, second, method="asymp").pvalue > 0.001


def test_receus_finds_no_cure_where_there_is_none():
    rng = np.random.default_rng(1)
    event, censoring = rng.weibull(1.5, 2000), rng.uniform(0, 3, 2000)
    result = receus(count_times(np.minimum(event, censoring), event < censoring))
    assert result.best.family == "Weibull"
    assert not result.supported
