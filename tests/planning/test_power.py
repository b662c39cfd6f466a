"""Designs, their formulas, and the simulation that confirms them."""

import json
import math
from dataclasses import replace

import numpy as np
import pytest
from lifelines import KaplanMeierFitter
from lifelines.statistics import logrank_test
from scipy.stats import norm

import curecore as cc
from curecore.followup.event_free import difference, event_free_at, restricted_mean
from curecore.followup.tally import count_times
from curecore.locations import ROOT
from curecore.planning.formulas import event_share, formulas
from curecore.planning.hypotheses import TESTS, UNADJUSTED_TESTS, Criteria
from curecore.planning.rejections import cure_score, log_rank_scores, rejections
from curecore.planning.trials import ARM_MODEL, draw_trials, expected_trial

REFERENCE = json.loads((ROOT / "tests/reference/sample_sizes.json").read_text())["designs"]
PLAIN = cc.TrialDesign((0.3, 0.45), 0.8, median=1, shape=1.2, accrual=2, followup=4)
AWKWARD = replace(PLAIN, lag=0.5, dropout=0.1, allocation=2 / 3, entry="decreasing", followup=1.5)


def design_of(case):
    return cc.TrialDesign(
        (case["pi0"], case["pi1"]),
        case["hazardratio"],
        median=math.log(2) ** (1 / case["k"]) / case["lambda0"],
        shape=case["k"],
        accrual=case["accrualtime"],
        followup=case["followuptime"],
        allocation=case["p"],
        entry=case["accrualdist"],
    )


@pytest.mark.parametrize("case", REFERENCE.values(), ids=REFERENCE)
def test_the_log_rank_formula_and_simulation_match_the_reference(case):
    design = design_of(case)
    formula = formulas(design, Criteria.of(design), ["log-rank"])["log-rank"]
    assert formula.patients(case["target"]) == pytest.approx(case["patients"], abs=0.02)
    found = cc.power(design, math.ceil(case["patients"]), seed=1, tests="log-rank", trials=5000, jobs=1)
    assert found.events == pytest.approx(case["mean_events"], abs=0.25)
    row = found.summary().iloc[0]
    assert row["power"] == pytest.approx(case["power"], abs=3 * math.hypot(row["mc_error"], 0.003))
    assert row["size"] == pytest.approx(0.05, abs=0.01)


def test_without_censoring_the_formulas_are_the_textbook_ones():
    design = cc.TrialDesign((0.2, 0.4), median=math.log(2), accrual=0, followup=30)
    found = formulas(design, Criteria.of(design, horizon=2, time=1), TESTS)
    shares = np.array(design.cure) + (1 - np.array(design.cure)) * math.exp(-1)
    assert found["survival"].effect == pytest.approx(
        np.ptp(shares) ** 2 / (2 * shares @ (1 - shares)), rel=1e-4
    )
    # The moments of min(T, 2) for an exponential T.
    means = np.array([2 * cure + (1 - cure) * (1 - math.exp(-2)) for cure in design.cure])
    squares = np.array([4 * cure + (1 - cure) * (2 - 6 * math.exp(-2)) for cure in design.cure])
    assert found["rmst"].effect == pytest.approx(
        np.ptp(means) ** 2 / (2 * (squares - means**2).sum()), rel=1e-4
    )
    assert found["cure"].effect == pytest.approx(0.2**2 / (2 * (0.16 + 0.24)), rel=0.01)
    assert found["joint"].effect == pytest.approx(math.log(8 / 3) ** 2 / (2 / 0.16 + 2 / 0.24), rel=0.01)


def test_drawn_and_expected_trials_follow_the_design():
    (drawn,) = draw_trials(AWKWARD, 60_000, 1, 1).frames()
    times = np.array([0.3, 0.5, 1, 2, 3])
    assert AWKWARD.survival(0, times[:2]) == pytest.approx(AWKWARD.survival(1, times[:2]))
    assert AWKWARD.survival(0, 1) == pytest.approx(0.65)
    assert AWKWARD.survival(1, 100) == pytest.approx(0.45)
    for frame, tolerance in ((drawn, 0.012), (expected_trial(AWKWARD, 6000), 0.002)):
        assert frame["arm"].mean() == pytest.approx(2 / 3)
        assert frame["event"].mean() == pytest.approx(event_share(AWKWARD), abs=tolerance)
        for arm, own in frame.groupby("arm"):
            curve = KaplanMeierFitter().fit(own["time"].round(4), own["event"]).predict(times)
            assert curve.to_numpy() == pytest.approx(AWKWARD.survival(arm, times), abs=tolerance)
        # 10% are lost each year, and three quarters have entered by half of the accrual.
        followed = KaplanMeierFitter().fit(frame["time"].round(4), 1 - frame["event"]).predict([1, 2.5])
        assert followed.to_numpy() == pytest.approx([0.9, 0.75 * 0.9**2.5], abs=tolerance)


@pytest.mark.parametrize("time", [0.1, 1.5, 3.0])
def test_a_batch_is_tested_as_results_would_test_each_trial(time):
    batch, criteria = draw_trials(AWKWARD, 45, 150, 2), Criteria(0.3, time, time)
    expected = {"rmst": [], "survival": []}
    for frame in batch.frames():
        arms = [
            count_times(own["time"].to_numpy(), own["event"].to_numpy() == 1)
            for _, own in frame.groupby("arm")
        ]
        (first, one), (second, other) = (restricted_mean(arm, time) for arm in arms)
        score = abs(second - first) / math.sqrt(one + other) if one + other > 0 else math.nan
        expected["rmst"].append(math.nan if math.isnan(score) else score > norm.isf(0.15))
        gap, low, high = difference(*(event_free_at(arm, time, 0.7) for arm in arms))
        expected["survival"].append(math.nan if math.isnan(gap) else low > 0 or high < 0)
    found = rejections(list(expected), criteria, batch)
    for test, outcomes in expected.items():
        assert {0, 1} <= set(outcomes)
        np.testing.assert_array_equal(found[test], np.array(outcomes, dtype=float))


def test_the_log_rank_scores_are_those_of_lifelines():
    batch = draw_trials(AWKWARD, 60, 4, 3)
    for score, frame in zip(log_rank_scores(batch), batch.frames(), strict=True):
        (_, control), (_, treated) = frame.groupby("arm")
        theirs = logrank_test(control["time"], treated["time"], control["event"], treated["event"])
        assert score**2 == pytest.approx(theirs.test_statistic)


def test_the_difference_in_cure_is_the_fits_own_and_as_often_unknown():
    fits = [cc.fit(frame, ARM_MODEL) for frame in draw_trials(AWKWARD, 80, 60, 4).frames()]
    theirs = [
        row.difference / row.std_error
        for fit in fits
        for row in fit.cure_by_group("arm").differences.itertuples()
    ]
    assert 0 < np.isnan(theirs).sum() < 30
    np.testing.assert_allclose(list(map(cure_score, fits)), theirs, rtol=1e-6)


def test_simulation_corrects_a_formula_that_misses():
    """With three in four treated and a strong effect, the log-rank formula asks for too few."""
    design = cc.TrialDesign((0.1, 0.45), 0.6, median=1, accrual=1, followup=2, allocation=0.75)
    size = cc.sample_size(design, 0.9, seed=1, jobs=1)
    assert size.patients > 1.1 * size.formula_patients
    powers = [
        cc.power(design, patients, seed=2, tests="log-rank", jobs=1).summary()["power"][0]
        for patients in (size.formula_patients, size.patients)
    ]
    assert powers[0] < 0.88
    assert powers[1] == pytest.approx(0.9, abs=0.015)


def test_a_delay_that_passes_for_cure_is_reported():
    design = cc.TrialDesign((0.3, 0.4), 0.4, median=1, accrual=1, followup=1)
    found = cc.power(design, 400, seed=1, tests=["log-rank", "cure"], trials=150, jobs=1)
    sizes = found.summary().set_index("test")["size"]
    assert sizes["cure"] > 0.15 > 0.1 > sizes["log-rank"]
    (notice,) = (one for one in found.notices if one.code == "excess-size")
    assert f"{sizes['cure']:.1%} for the test of the difference in cure" in notice.text
    assert "log-rank" not in notice.text


def test_a_seed_repeats_whatever_the_processes_and_the_other_tests():
    def powers(seed, **options):
        return cc.power(PLAIN, 200, seed, trials=1000, **options).summary().set_index("test").loc["rmst"]

    assert powers(1, tests="rmst", jobs=1).equals(powers(1, tests=UNADJUSTED_TESTS, jobs=2))
    assert not powers(1, tests="rmst", jobs=1).equals(powers(2, tests="rmst", jobs=1))


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"cure": (0.3, 0.3), "hazard_ratio": 1}, {}, "do not differ"),
        ({"cure": (0.3, 0.3)}, {"test": "cure"}, "same cure"),
        ({"cure": (0.3, 0.301), "hazard_ratio": 1}, {}, "out of reach"),
        ({"cure": (0, 0)}, {"test": "joint"}, "cannot be estimated"),
        ({"cure": (30, 45)}, {}, "from 0 to 0.99; got 30"),
        ({"cure": 0.3}, {}, "both arms"),
        ({"median": math.nan}, {}, "median"),
        ({"accrual": 0, "followup": 0}, {}, "nobody is followed"),
        ({"lag": 3}, {}, "cannot cure 45.0%"),
        ({"lag": 6}, {}, "before the treatment acts"),
        ({"entry": "fast"}, {}, "uniform, increasing"),
        ({}, {"power": 90}, "from 0.5 to 0.999"),
        ({}, {"test": "logrank"}, "one of log-rank"),
        ({}, {"horizon": 6}, "before the trial's end"),
        ({}, {"trials": 1}, "number of trials"),
    ],
)
def test_an_impossible_design_is_refused(changes, options, message):
    with pytest.raises(cc.InputError, match=message):
        cc.sample_size(replace(PLAIN, **changes), **options)
