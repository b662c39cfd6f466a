"""The comparison of baselines, and its write-up."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import curecore as cc
from curecore.analysis.claims import Claims
from curecore.locations import SAMPLE_DATA
from curecore.render.blocks import Bullets, Table, walk
from curecore.render.charts.chart import Line, Span
from curecore.report.baseline import parameter_tables
from curecore.report.tail import curves_table, tail_section
from curecore.report.vocabulary import Vocabulary

REFERENCE = json.loads((Path(__file__).parents[1] / "reference/parametric.json").read_text())["recurrence"]
MODEL = cc.CureModel("years", "status", ["rx", "nodes"], ["rx"], reference={"rx": "Obs"})


@pytest.fixture(scope="module")
def colon():
    data = pd.read_csv(SAMPLE_DATA / "colon.csv")
    return data.assign(years=data.time / 365.25)


@pytest.fixture(scope="module")
def compared(colon):
    return cc.compare_baselines(colon, MODEL, arm="rx", method="complete-case")


def test_every_baseline_matches_flexsurvcure(compared):
    summary = compared.summary().set_index("baseline")
    arms = compared.by_arm().query("reference.isna()").set_index(["baseline", "measure"]).sort_index()
    assert compared.horizon == 20
    assert np.isnan(summary.aic["cox"])
    for name, expected in REFERENCE.items():
        size = len(expected["estimate"]) + (4 if name == "spline" else len(expected["baseline"]))
        assert summary.aic[name] == approx(2 * size - 2 * expected["log_likelihood"], abs=1e-5)
        if name != "spline":
            assert sorted(arms.estimate[name, "cure"]) == approx(sorted(expected["arms"]["cure"]), abs=1e-6)
            assert sorted(arms.estimate[name, "rmst"]) == approx(
                sorted(expected["arms"]["rmst_20"]), abs=1e-5
            )


def test_a_curve_is_the_mean_of_its_patients_predictions(colon, compared):
    patients, curves = colon.dropna(subset="nodes"), compared.curves().query("group == 'Lev'").iloc[::15]
    own = patients[patients.rx == "Lev"]
    predicted = compared.fits["lognormal"].predict_survival(own, curves.time).groupby("time").survival.mean()
    assert curves.lognormal.tolist() == approx(predicted.tolist(), abs=1e-6)
    assert curves.extrapolated.tolist() == (curves.time > own.years.max()).tolist()
    assert curves.kaplan_meier.isna().tolist() == curves.extrapolated.tolist()


def test_the_whole_trials_mean_by_hand(colon):
    """With an exponential tail and no covariates it is c h + (1 - c) (1 - exp(-r h)) / r."""
    model = cc.CureModel("years", "status", baseline="exponential")
    result = cc.compare_baselines(colon, model, horizon=10, baselines=())
    fit, (row,) = result.fits["exponential"], result.summary().itertuples()

    def mean(log_odds, log_rate):
        cured, rate = 1 / (1 + np.exp(log_odds)), np.exp(log_rate)
        return cured * 10 - (1 - cured) * np.expm1(-10 * rate) / rate

    def log_likelihood(log_odds, log_rate):
        uncured, left = 1 / (1 + np.exp(-log_odds)), np.exp(-np.exp(log_rate) * colon.years)
        return np.log(
            np.where(colon.status, uncured * np.exp(log_rate) * left, 1 - uncured + uncured * left)
        ).sum()

    at, steps = np.array([fit.summary().estimate[0], fit.baseline_parameters().estimate[0]]), 1e-3 * np.eye(2)
    gradient = np.array([mean(*(at + step)) - mean(*(at - step)) for step in steps]) / 2e-3
    bends = [
        [
            sum(i * j * log_likelihood(*(at + i * one + j * other)) for i in (1, -1) for j in (1, -1))
            for one in steps
        ]
        for other in steps
    ]
    error = np.sqrt(gradient @ np.linalg.inv(-np.array(bends) / 4e-6) @ gradient)
    assert (row.rmst, row.rmst_high) == approx((mean(*at), mean(*at) + 1.959964 * error), abs=1e-4)


def test_each_baseline_is_fitted_to_the_main_models_completed_data(colon):
    main = replace(MODEL, baseline="weibull")
    result = cc.compare_baselines(
        colon, main, seed=3, baselines=["cox", "lognormal"], imputations=3, iterations=2
    )
    draws = cc.impute(colon, main, imputations=3, iterations=2, seed=3)
    for name in ("cox", "lognormal"):
        apart = [cc.fit(draws.completed(k), replace(MODEL, baseline=name)) for k in range(3)]
        estimates = np.mean([fit.summary().estimate for fit in apart], axis=0)
        assert result.fits[name].summary().estimate.tolist() == approx(estimates, abs=1e-5)
    assert result.summary().log_likelihood.iloc[-1] == approx(np.mean([fit.log_likelihood for fit in apart]))


def test_a_failure_and_a_boundary_are_named_and_the_rest_still_show(colon, monkeypatch):
    under = cc.PooledFit.under

    def failing(fit, baseline, *options):
        if baseline == "gamma":
            raise cc.FitError("no maximum")
        return under(fit, baseline, *options)

    monkeypatch.setattr(cc.PooledFit, "under", failing)
    random = np.random.default_rng(1)
    onset = np.where(random.random(300) < 0.3, np.inf, random.weibull(0.5, 300))
    falling = pd.DataFrame({"time": np.minimum(onset, 15), "event": onset < 15})
    result = cc.compare_baselines(
        falling, cc.CureModel("time", "event"), baselines=["weibull", "gompertz", "gamma"]
    )
    problems = result.summary().set_index("baseline").problem
    assert problems["weibull"] == problems["cox"] == ""
    assert "did not converge" in problems["gamma"]
    assert "shape is below 0" in problems["gompertz"]
    section = tail_section(result, Vocabulary(), None)
    assert "under 2 baselines, and cannot be determined under 1 more" in section.lead.text
    table = next(block for block in section if isinstance(block, Table))
    assert table.frame["Baseline"].tolist() == ["Cox (main)", "Weibull", "Gompertz †"]
    assert [notice.text.split(":")[0] for notice in result.notices] == ["Gamma", "Gompertz"]


def test_the_write_up_leads_with_the_spread_and_marks_extrapolation(compared):
    section = tail_section(compared, Vocabulary(level=0.9), "years")
    cure = compared.summary().query("problem == ''").cure
    assert (
        f"depends on the shape of the tail. It is {cure.min():.0%} to {cure.max():.0%}" in section.lead.text
    )
    findings = next(block for block in section if isinstance(block, Bullets)).items
    assert findings[1].startswith("Cure fraction, Lev minus Obs") and findings[1].endswith("includes 0.")
    assert findings[2].endswith("Every interval excludes 0.")
    marks = section.body[0].panels[0].marks
    assert [mark.label for mark in marks if isinstance(mark, Span)] == ["Extrapolated"]
    assert sum(isinstance(mark, Line) for mark in marks) == 10
    assert all("90% CI" in block.title for block in section.body if isinstance(block, Table))


def test_relative_curves_are_not_set_against_kaplan_meier(colon):
    model = replace(MODEL, baseline="weibull", background="expected")
    result = cc.compare_baselines(
        colon.assign(expected=0.01), model, baselines=["cox", "lognormal"], method="complete-case"
    )
    section = tail_section(result, Vocabulary(), "years")
    assert "cannot share them with other causes" in result.refusals["cox"]
    assert "Kaplan-Meier" not in [
        mark.name for mark in section.body[0].panels[0].marks if isinstance(mark, Line)
    ]
    assert any(isinstance(block, Table) and "relative survival" in block.title for block in walk(section))
    assert {"time_in_years", "weibull_relative"} <= set(curves_table(result, "years", Claims()))


def test_the_spline_can_be_rebuilt_from_its_table(compared):
    fit = compared.fits["spline"]
    (table,) = parameter_tables(fit, Vocabulary())
    listed = table.caption.split("log t = ")[-1].rstrip(".").replace("−", "-").replace(" and", ",")
    knots, x = np.array(listed.split(","), float), np.log([0.5, 2, 15])
    intercept, slope, *bends = table.values.estimate
    width, cubes = np.ptp(knots), np.maximum(x - knots[:, None], 0) ** 3
    shares = (knots[-1] - knots[1:3, None]) / width
    bent = bends @ (cubes[1:3] - shares * cubes[0] - (1 - shares) * cubes[3]) / width**2
    predicted = fit.predict_survival({"rx": "Obs", "nodes": 0}, np.exp(x)).uncured_survival
    assert np.exp(-np.exp(intercept + slope * x + bent)) == approx(predicted, abs=1e-4)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"baselines": ["normal"]}, "got 'normal'"),
        ({"horizon": -1}, "above 0"),
        ({"arm": "sex"}, "does not use 'sex'"),
    ],
)
def test_a_wrong_request_is_refused(colon, options, message):
    with pytest.raises(cc.CureError, match=message):
        cc.compare_baselines(colon, MODEL, method="complete-case", **options)


def test_a_wide_spread_is_not_called_little_because_the_intervals_are_wider(colon):
    early = colon[:150].assign(years=colon.years.clip(upper=2.5), status=colon.status * (colon.years < 2.5))
    model = replace(MODEL, incidence=[])
    result = cc.compare_baselines(early, model, arm="rx", baselines=["weibull", "lognormal"])
    summary, lead = result.summary(), tail_section(result, Vocabulary(), None).lead.text
    assert np.ptp(summary.cure) > 0.05
    assert "depends on the shape" in lead
    assert "between arms" not in lead  # the model fixes that difference at 0
