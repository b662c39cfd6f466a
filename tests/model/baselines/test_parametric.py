"""Parametric baselines and background mortality, against R's flexsurvcure and cuRe."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import logit

import curecore as cc
from curecore.locations import SAMPLE_DATA
from curecore.model.baselines.protocol import ChainSetup
from curecore.model.sampling.streams import Streams

REFERENCE = json.loads((Path(__file__).parents[2] / "reference/parametric.json").read_text())
MODEL = cc.CureModel("years", "status", ["rx", "nodes"], ["rx"], reference={"rx": "Obs"})
YEARS = [1, 3, 5, 10]


class Gompertz:
    """The reference's population: exp(-10 + 0.09 age) a year, and 0.6 times that for women."""

    notices = ()

    def matched(self, data, rows, times):
        self.at_entry = (np.exp(-10 + 0.09 * data.age) * np.where(data.sex == 1, 1, 0.6)).to_numpy()
        return self

    def hazard(self, rows, times):
        return self.at_entry[rows] * np.exp(0.09 * times)

    def cumulative_hazard(self, rows, times):
        return np.outer(self.at_entry[rows], np.expm1(0.09 * times) / 0.09)


@pytest.fixture
def recurrence(colon):
    return colon.assign(years=colon.time / 365.25)


@pytest.fixture
def death(colon):
    rows = cc.read_table(SAMPLE_DATA / "colon_adtte.xpt").query("PARAMCD == 'OS'")
    data = colon.assign(years=rows.AVAL.to_numpy() / 365.25, status=1 - rows.CNSR.to_numpy())
    return data.assign(expected=Gompertz().matched(data, None, None).hazard(slice(None), data.years))


def assert_matches(fit, expected):
    table = fit.summary()
    assert fit.log_likelihood == pytest.approx(expected["log_likelihood"], abs=1e-6)
    assert table.estimate.tolist() == pytest.approx(expected["estimate"], abs=1e-5)
    assert table.std_error.tolist() == pytest.approx(expected["std_error"], rel=1e-4)
    profiles = pd.DataFrame(expected["profiles"], columns=["rx", "nodes"])
    assert fit.predict(profiles).cure_probability.tolist() == pytest.approx(expected["cure"], abs=1e-6)
    curves = fit.predict_survival(profiles, YEARS)
    assert curves.survival.tolist() == pytest.approx(np.ravel(expected["survival"]), abs=1e-6)
    if fit.model.baseline == "spline":  # its basis is arbitrary, and the reference has no more
        return
    own = fit.baseline_parameters()
    assert own.estimate.tolist() == pytest.approx(expected["baseline"], abs=1e-5)
    assert own.std_error.tolist() == pytest.approx(expected["baseline_error"], rel=1e-4)
    errors = logit(curves.survival_high) - logit(curves.survival)
    errors *= curves.survival * (1 - curves.survival) / 1.959964
    assert errors.tolist() == pytest.approx(np.ravel(expected["survival_error"]), rel=1e-4)
    for horizon in (5, 20):
        arms = (
            fit.compare_arms("rx", horizon, YEARS)
            .summary()
            .query("reference.isna()")
            .set_index("measure")
            .estimate
        )
        assert arms["cure"].tolist() == pytest.approx(expected["arms"]["cure"], abs=1e-6)
        assert arms["survival"].tolist() == pytest.approx(
            np.ravel(expected["arms"]["survival"], "F"), abs=1e-6
        )
        assert arms["rmst"].tolist() == pytest.approx(expected["arms"][f"rmst_{horizon}"], abs=1e-5)


@pytest.mark.parametrize("baseline", REFERENCE["recurrence"])
def test_each_baseline_matches_the_reference(recurrence, baseline):
    assert_matches(cc.fit(recurrence, replace(MODEL, baseline=baseline)), REFERENCE["recurrence"][baseline])


@pytest.mark.parametrize("baseline", REFERENCE["death_with_background"])
def test_background_mortality_matches_the_reference(death, baseline):
    fit = cc.fit(death, replace(MODEL, baseline=baseline, background=Gompertz()))
    assert_matches(fit, REFERENCE["death_with_background"][baseline])
    halved = replace(MODEL, baseline=baseline, background="expected", background_multiplier=2)
    by_column = cc.fit(death.assign(expected=death.expected / 2), halved)
    pd.testing.assert_frame_equal(by_column.summary(), fit.summary(), atol=1e-6)
    assert by_column.compare_arms("rx").relative


@pytest.mark.parametrize("baseline", REFERENCE["recurrence"])
def test_the_time_unit_changes_nothing(recurrence, baseline):
    model = replace(MODEL, baseline=baseline)
    years, days = cc.fit(recurrence, model), cc.fit(recurrence, replace(model, time="time"))
    pd.testing.assert_frame_equal(days.summary(), years.summary(), atol=1e-6, rtol=1e-4)
    assert days.log_likelihood == pytest.approx(years.log_likelihood - years.events * np.log(365.25))


def test_an_event_at_time_0_counts_as_half_the_shortest_time(recurrence):
    model, first = replace(MODEL, baseline="lognormal"), recurrence.id == 1
    fit = cc.fit(recurrence.assign(years=recurrence.years.mask(first, 0)), model)
    moved = cc.fit(recurrence.assign(years=recurrence.years.mask(first, recurrence.years.min() / 2)), model)
    pd.testing.assert_frame_equal(fit.summary(), moved.summary())
    assert "event-at-zero" in {notice.code for notice in fit.notices}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda hazards: hazards * 365.25, "per unit of 'years'"),
        (lambda hazards: -hazards, "negative or infinite"),
        (lambda hazards: hazards.mask(hazards.index == 0), "no expected hazard for 1 patient who died"),
    ],
)
def test_wrong_expected_hazards_are_refused(death, change, message):
    with pytest.raises(cc.InputError, match=message):
        cc.fit(
            death.assign(expected=change(death.expected)),
            replace(MODEL, baseline="weibull", background="expected"),
        )


def test_the_cox_baseline_refuses_background_mortality():
    with pytest.raises(cc.ModelError, match="needs a parametric baseline"):
        replace(MODEL, background="expected")


@pytest.mark.parametrize("method", ["exact", "approximate"])
@pytest.mark.parametrize("baseline", REFERENCE["recurrence"])
def test_imputation_comes_back_to_the_fit_before_values_were_hidden(recurrence, baseline, method):
    model = replace(MODEL, incidence=["rx", "node4"], latency=["rx", "age"], baseline=baseline)
    whole = cc.fit(recurrence, model).summary()
    hidden = {
        name: recurrence[name].mask(recurrence.id % 4 == rest) for rest, name in enumerate(["node4", "age"])
    }
    found = cc.fit_imputed(recurrence.assign(**hidden), model, method, 3, 5, seed=1).summary()
    assert ((found.estimate - whole.estimate).abs() < 2 * found.std_error).all()


def test_a_chain_draws_the_baseline_as_widely_as_the_fit_is_unsure_of_it(colon):
    fit, chains = cc.fit(colon, cc.CureModel("time", "status", baseline="exponential")), 400
    matrices, start = (
        fit.layout.build({}, chains, fit.patients),
        (fit.solutions.coefficients[0], fit.solutions.baseline[0]),
    )
    sampler = fit.cohort.baseline.sampler(
        ChainSetup(
            *matrices, start, np.zeros(1), Streams(1, range(chains)), np.ones(matrices[0].shape[2], bool)
        )
    )
    sampler.redraw(with_status=True)
    assert np.log(sampler.cumulative[:, -1]).std() == pytest.approx(
        fit.baseline_parameters().std_error[0], rel=0.12
    )


@pytest.mark.parametrize("expected", [0.0, 0.02])
def test_grouped_times_have_the_likelihood_of_the_interval_since_the_visit_before(recurrence, expected):
    data = recurrence.assign(years=np.ceil(recurrence.years), expected=expected)
    model = cc.CureModel("years", "status", baseline="weibull", background="expected" if expected else None)
    fit = cc.fit(data, model)
    intercept, log_shape = fit.baseline_parameters().estimate
    cure = fit.cure_by_group().overall[0]

    def relative(years):
        return cure + (1 - cure) * np.exp(-np.exp(intercept) * years ** np.exp(log_shape))

    died = relative(data.years - 1) - relative(data.years) * np.exp(-expected)
    assert fit.ties == "grouped"
    assert fit.log_likelihood == pytest.approx(
        np.log(np.where(data.status, died, relative(data.years))).sum()
    )


def test_the_comparison_of_baselines_says_how_coarse_times_were_treated(recurrence):
    data = recurrence.assign(years=np.ceil(recurrence.years))
    for ties, code in (("auto", "grouped-times"), ("breslow", "coarse-times")):
        found = cc.compare_baselines(data, cc.CureModel("years", "status", ties=ties), baselines=["weibull"])
        assert code in {notice.code for notice in found.notices}


@pytest.mark.parametrize("seed", range(6))
def test_a_spline_beside_background_mortality_never_rises(seed):
    random = np.random.default_rng(seed)
    excess = np.where(random.random(400) < 0.5, 1.5 * random.weibull(1.3, 400), np.inf)
    death, seen = np.minimum(excess, random.exponential(1 / 0.06, 400)), random.uniform(10, 15, 400)
    data = pd.DataFrame({"time": np.minimum(death, seen), "died": death < seen, "expected": 0.06})
    spline, weibull = (
        cc.fit(data, cc.CureModel("time", "died", baseline=name, background="expected"))
        for name in ("spline", "weibull")
    )
    curve = spline.predict_survival(pd.DataFrame(index=[0]), np.geomspace(0.01, 40, 200)).uncured_survival
    assert not (curve.diff() > 0).any()
    assert 0 <= spline.log_likelihood - weibull.log_likelihood < 8  # it nests the truth, with two more


@pytest.mark.parametrize("imputed", [False, True])
def test_the_whole_covariance_has_the_baseline_s_parameters(recurrence, imputed):
    model = replace(MODEL, baseline="weibull")
    fit = (
        cc.fit_imputed(recurrence, model, imputations=3, iterations=2, seed=1)
        if imputed
        else cc.fit(recurrence, model)
    )
    whole = fit.covariance(baseline=True)
    assert whole[:6, :6] == pytest.approx(fit.covariance())
    assert np.sqrt(whole.diagonal()[6:]) == pytest.approx(fit.baseline_parameters().std_error)
    if not imputed:  # log H of the uncured on Lev, at 3 years
        gradient = np.array([0, 0, 0, 0, 1, 0, 1, np.exp(fit.baseline_parameters().estimate[1]) * np.log(3)])
        curve = fit.predict_survival({"rx": "Lev", "nodes": 1}, [3]).iloc[0]
        margin = np.log(np.log(curve.uncured_survival_low) / np.log(curve.uncured_survival))
        assert 1.959964 * np.sqrt(gradient @ whole @ gradient) == pytest.approx(margin)
