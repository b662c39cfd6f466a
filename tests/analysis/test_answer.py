"""The answer's figures, against R's survival package and statsmodels."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.stats import chi2, norm
from statsmodels.duration.hazard_regression import PHReg

import curecore as cc
from curecore.data.prepare.preparation import Source
from curecore.followup.event_free import restricted_mean
from curecore.followup.tally import count_times
from curecore.followup.unadjusted import log_hazard_ratios
from curecore.model.ordinary_cox import adjusted_log_hazard_ratios

R = json.loads((Path(__file__).parents[1] / "reference" / "ordinary.json").read_text())
YEAR = 365.25
MODEL = {"incidence": ["rx", "nodes"], "latency": ["rx"], "reference": {"rx": "Obs"}}


def run(data, methods=("complete-case",), **presentation):
    plan = cc.Analysis(
        endpoint={"time": "time", "event": "status", "unit": "days"},
        arm="rx",
        models={"Main": MODEL},
        settings={"methods": methods, "imputations": 3, "iterations": 2, "seed": 1},
        presentation=presentation,
    )
    return cc.run_analysis(plan, Source("colon.csv", data.to_csv(index=False).encode()))


def rows(answer, source, measure):
    table = answer.summary()
    return table[(table["source"] == source) & (table["measure"] == measure)]


@pytest.mark.parametrize("expected", R["kaplan_meier"], ids=lambda one: one["patients"])
def test_the_ordinary_figures_are_those_of_r(colon, expected):
    data = colon if expected["patients"] == len(colon) else colon.dropna(subset="nodes")
    answer = run(data, horizon=5 * YEAR, level=0.9).answer
    means, shares = (rows(answer, "unadjusted", measure) for measure in ("rmst", "survival"))
    assert means["level"].tolist() == ["Obs", "Lev", "Lev+5FU", "Lev", "Lev+5FU"]
    assert (means["estimate"][:3] / YEAR).tolist() == approx(expected["rmst_5"], rel=1e-9)
    assert (means["std_error"] / YEAR).tolist() == approx(
        expected["rmst_5_se"] + expected["rmst_gain_se"], rel=1e-9
    )
    share, error = np.array([expected["survival_5"], expected["survival_5_se"]])
    assert shares["estimate"][:3].tolist() == approx(share, rel=1e-9)
    lower = share ** np.exp(-norm.ppf(0.95) * error / share / np.log(share))
    assert shares["ci_low"][:3].tolist() == approx(lower, rel=1e-9)
    assert rows(answer, "unadjusted", "test")["p_value"].item() == approx(
        chi2.sf(expected["logrank"], 2), rel=1e-8
    )
    cox = rows(answer, "complete-case", "hazard-ratio")
    assert np.log(cox["estimate"]).tolist() == approx(R["cox"]["estimate"], abs=1e-7)
    assert cox["std_error"].tolist() == approx(R["cox"]["std_error"], rel=1e-5)


def cox_in_statsmodels(data, *covariates):
    arms = [data["rx"] == level for level in ("Lev", "Lev+5FU")]
    columns = np.column_stack([*arms, *(data[name] for name in covariates)]).astype(float)
    fitted = PHReg(data["time"], columns, data["status"], ties="efron").fit()
    return fitted.params[:2], fitted.bse[:2]


def test_cox_is_pooled_over_the_imputations_and_unadjusted_on_everyone(colon):
    colon.loc[::3, "nodes"] = np.nan
    colon["time"] = np.ceil(colon["time"] / 90)  # many ties
    outcome = run(colon, methods=("complete-case", "approximate"))
    fits = [cox_in_statsmodels(outcome.comparison.primary.completed(place), "nodes") for place in range(3)]
    estimates, errors = np.moveaxis(fits, 1, 0)
    total = (errors**2).mean(axis=0) + (1 + 1 / 3) * estimates.var(axis=0, ddof=1)
    for source, (estimate, error) in {
        "approximate": (estimates.mean(axis=0), total**0.5),
        "unadjusted": cox_in_statsmodels(colon),
    }.items():
        found = rows(outcome.answer, source, "hazard-ratio")
        assert np.log(found["estimate"]).tolist() == approx(estimate, abs=1e-5)
        assert found["std_error"].tolist() == approx(error, rel=1e-4)


def test_an_arm_without_events_has_no_hazard_ratio_and_spoils_no_other(colon):
    colon.loc[colon["rx"] == "Lev", "status"] = 0
    both = cc.fit(colon, cc.CureModel("time", "status", ["rx"], reference={"rx": "Obs"}))
    arms = [colon[colon["rx"] == level] for level in ("Obs", "Lev", "Lev+5FU")]
    unadjusted, _ = log_hazard_ratios(
        [count_times(arm["time"].to_numpy(float), arm["status"].to_numpy(bool)) for arm in arms]
    )
    assert np.isnan(unadjusted).tolist() == [True, False]
    assert adjusted_log_hazard_ratios(both, "rx").estimate == approx(unadjusted, abs=1e-5, nan_ok=True)


def test_without_censoring_a_restricted_mean_is_the_mean_of_capped_times():
    random = np.random.default_rng(3)
    for _ in range(30):
        times, horizon = random.integers(0, 8, 12).astype(float), random.integers(1, 10)
        capped = np.minimum(times, horizon)
        found = restricted_mean(count_times(times, np.ones(12, bool)), horizon)
        assert found == approx((capped.mean(), capped.var() / 12), abs=1e-12)


def test_conventions_reach_the_export_and_leave_the_summary_alone(colon):
    usual, chosen = run(colon), run(colon, level=0.9, odds_of_cure=True)
    pd.testing.assert_frame_equal(chosen.summary(), usual.summary())
    pd.testing.assert_frame_equal(usual.estimates(), usual.summary())
    row = chosen.estimates().iloc[2]
    margin = norm.ppf(0.95) * row["std_error"]
    assert (row["confidence_level"], row["ci_high"]) == approx((0.9, row["estimate"] + margin))
    assert row["cure_odds_ratio_low"] == approx(np.exp(-row["estimate"] - margin))


def test_a_horizon_that_nobody_reached_is_a_warning_and_has_no_kaplan_meier_figure(colon):
    outcome = run(colon, horizon=20 * YEAR)
    assert "beyond-followup" in [notice.code for notice in outcome.notices]
    assert rows(outcome.answer, "unadjusted", "rmst")["estimate"].isna().all()


def test_a_horizon_in_years_for_times_in_days_is_a_warning(colon):
    assert any(notice.text.startswith("Only 0 of the 468 events") for notice in run(colon, horizon=5).notices)
