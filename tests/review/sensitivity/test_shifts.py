import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.imputation.sampler.chain import Chains
from curecore.review.sensitivity.shifts import TippingPoint, tipping_points
from curecore.simulation.trials import simulate_trial
from validation.known_shift import DESIGNS, errors

COLUMNS = ["part", "term", "estimate", "ci_low", "ci_high", "p_value"]
QUICK = {"imputations": 4, "iterations": 3, "seed": 2}


@pytest.fixture(scope="module")
def trial():
    return simulate_trial("mixed", 1, patients=400)


@pytest.fixture(scope="module")
def fit(trial):
    return cc.fit_imputed(trial.data, trial.model, **QUICK)


def coefficients_at(grid, shift):
    table = grid.summary()
    return table[(table["shift"] == shift) & table["part"].isin(["incidence", "latency"])][COLUMNS]


def assert_identical(one, other):
    pd.testing.assert_frame_equal(one.reset_index(drop=True), other[COLUMNS], check_exact=True)


@pytest.mark.parametrize("method", ["exact", "approximate"])
@pytest.mark.parametrize(("variable", "level"), [("W", None), ("U", None), ("V", "B")])
def test_zero_is_exactly_the_main_result(trial, method, variable, level):
    main = cc.fit_imputed(trial.data, trial.model, method, **QUICK)
    grid = cc.shift_grid(main, variable, [1.5], level=level, where={"X": 1})
    assert_identical(coefficients_at(grid, 0), main.summary())
    assert not np.allclose(coefficients_at(grid, 1.5)["estimate"], main.summary()["estimate"])


def test_a_grid_runs_the_chains_once_and_matches_a_run_with_that_shift(trial, monkeypatch):
    runs, original = [], Chains.run
    monkeypatch.setattr(Chains, "run", lambda *arguments: runs.append(1) or original(*arguments))
    main = cc.fit_imputed(trial.data, trial.model, **QUICK)
    for_the_main_fit = len(runs)
    grid = cc.shift_grid(main, "V", level="C")
    assert len(grid.shifts) == 9
    assert len(runs) == for_the_main_fit > 0
    direct = cc.fit_imputed(trial.data, trial.model, shift={"V": {"C": -1.5}}, **QUICK)
    assert_identical(coefficients_at(grid, -1.5), direct.summary())
    assert (np.diff(grid.imputed) > 0).all()
    assert grid.recorded == pytest.approx((trial.data["V"].dropna() == "C").mean())


def test_a_shift_in_one_arm_equals_editing_the_completed_tables(trial, fit):
    grid = cc.shift_grid(fit, "W", [2], where={"X": 1}, group="X")
    moved = trial.data["W"].isna() & (trial.data["X"] == 1)
    tables = [fit.completed(index) for index in range(fit.imputations)]
    by_hand = [cc.fit(table.assign(W=table["W"] + 2 * moved), trial.model) for table in tables]
    expected = np.mean([one.summary()["estimate"] for one in by_hand], axis=0)
    np.testing.assert_allclose(coefficients_at(grid, 2)["estimate"], expected, atol=1e-6)
    gap = np.mean([one.cure_by_group("X").differences["difference"] for one in by_hand])
    found = grid.summary().query("shift == 2 and part == 'cure-difference'")
    assert found["estimate"].item() == pytest.approx(gap, abs=1e-6)


@pytest.mark.parametrize(("design", "term"), [("binary, after an event", "W"), ("continuous, one arm", "X")])
def test_the_known_shift_removes_the_bias(design, term):
    shifts = {"true shift": DESIGNS[design].shifts()["true shift"]}
    table = pd.concat([errors(DESIGNS[design], shifts, seed) for seed in range(5)])
    error = table.query("part == 'incidence' and term == @term").groupby(["method", "analysis"])["error"]
    bias = error.mean().unstack().abs()
    assert (bias["no shift"] > 0.1).all()
    assert (bias["true shift"] < bias["no shift"] / 3).all()


def rows(low, high):
    return pd.DataFrame({"shift": [-2.0, -1, 0, 1, 2], "ci_low": low, "ci_high": high})


def test_tipping_points_are_interpolated_on_the_limit_that_crosses():
    assert tipping_points(rows([1, 2, 3, 4, 5], [6] * 5)) == []
    assert tipping_points(rows([-9] * 5, [-4, -3, -2, -1, 3])) == [TippingPoint(1.25, 1, 2, -1, 0)]
    both_sides = rows([-9, -8, -1, 1, 2], [-1, 3, 4, 5, 6])
    assert tipping_points(both_sides) == [TippingPoint(0.5, 0, 1, 0, 1), TippingPoint(-1.75, -1, -2, 0, -1)]


def test_a_flat_limit_that_crosses_within_the_noise_tips_nothing():
    flat = rows([-9] * 5, [-0.03, -0.02, -0.01, 0.01, 0.02])
    assert tipping_points(flat, noise=0.05) == []
    assert [point.shift for point in tipping_points(flat, noise=0.02)] == [0.5]


def test_the_first_change_counts_and_failed_fits_are_passed_over():
    assert tipping_points(rows([1, -1, 1, np.nan, -3], [9] * 5)) == [
        TippingPoint(-0.5, 0, -1, 1, 0),
        TippingPoint(0.5, 0, 2, 1, 0),
    ]
    assert tipping_points(rows([1, -1, np.nan, 1, -3], [9] * 5)) == []


def test_a_refit_at_the_tipping_point_has_a_p_value_of_five_percent():
    trial = simulate_trial("C", 3)
    main = cc.fit_imputed(trial.data, trial.model, **QUICK)
    point = cc.shift_grid(main, "W", np.arange(0, 3, 0.1)).tipping_points("incidence", "W")[0]
    there = main.shifted({"W": point.shift}).summary().query("part == 'incidence' and term == 'W'")
    assert there["p_value"].item() == pytest.approx(0.05, abs=0.005)


def test_values_shifted_out_of_the_recorded_range_are_pointed_out(fit):
    assert not cc.shift_grid(fit, "W", [0.5]).notices
    assert "Shifted by +9" in cc.shift_grid(fit, "W", [0.5, 9]).notices[-1].text


@pytest.mark.parametrize(
    ("variable", "options", "message"),
    [
        ("X", {}, "has no missing values"),
        ("typo", {}, "not a covariate"),
        ("V", {}, "Say which level"),
        ("V", {"level": "D"}, "no level 'D'"),
        ("W", {"level": 1}, "is a number"),
        ("W", {"shifts": []}, "finite numbers"),
        ("W", {"shifts": [1, float("inf")]}, "finite numbers"),
        ("W", {"shifts": "12"}, "finite numbers"),
        ("W", {"shifts": range(99)}, "the limit is 41"),
        ("W", {"where": {"X": 5}}, "no level '5'"),
    ],
)
def test_refusals(fit, variable, options, message):
    with pytest.raises(cc.CureError, match=message):
        cc.shift_grid(fit, variable, **options)


def test_a_complete_case_fit_and_an_unknown_term_are_refused(trial, fit):
    with pytest.raises(cc.CureError, match="needs imputed values"):
        cc.shift_grid(cc.fit(trial.data, trial.model), "W")
    with pytest.raises(cc.CureError, match="no term 'Q'"):
        cc.shift_grid(fit, "W", [1]).tipping_points("latency", "Q")
