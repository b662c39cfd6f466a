"""Grouped times, against outside figures and against the likelihood written out."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from lifelines import KaplanMeierFitter

import curecore as cc
from curecore.review.diagnostics.proportional_hazards import slope_score
from tests.dense_cure_model import MODEL as DENSE_MODEL
from tests.dense_cure_model import DenseModel, tied_trial

REFERENCE = json.loads((Path(__file__).parents[2] / "reference/real_trials.json").read_text())
MODEL = cc.CureModel("time", "status", ["rx", "nodes"], ["rx"], reference={"rx": "Obs"})


class DenseGrouped(DenseModel):
    """The last log jump has a normal prior and no other part, which keeps the information invertible."""

    def log_likelihood(self, theta):
        uncured = 1 / (1 + np.exp(-theta[0] - self.z @ theta[1:3]))
        hazards = np.exp(
            (self.z @ theta[3:5])[:, None] + np.outer(self.z @ theta[5:7], self.ranks) + theta[7:]
        )
        before = np.exp(-(hazards * (self.steps < self.time[:, None])).sum(axis=1))
        through = np.exp(-(hazards * (self.steps <= self.time[:, None])).sum(axis=1)) * (
            self.time < self.steps[-1]
        )
        chances = np.where(self.event, uncured * (before - through), 1 - uncured + uncured * through)
        return np.log(chances).sum() - theta[-1] ** 2


@pytest.fixture(scope="module")
def both():
    data = tied_trial(3, shape=1.5)
    return cc.fit(data, replace(DENSE_MODEL, ties="grouped")), DenseGrouped(data)


@pytest.mark.parametrize(("days", "expected"), REFERENCE["grouped_by_days"].items())
def test_colon_in_quarters_and_years_matches_the_reference(colon, days, expected):
    fit = cc.fit(colon.assign(time=np.ceil(colon.time / float(days))), MODEL)
    assert fit.ties == "grouped"
    assert fit.summary().estimate.tolist() == pytest.approx(expected["estimate"], abs=1e-5)
    assert fit.summary().std_error.tolist() == pytest.approx(expected["std_error"], rel=1e-3)
    assert fit.log_likelihood == pytest.approx(expected["log_likelihood"], abs=1e-5)


@pytest.mark.parametrize("days", [1, 91, 365, 4000])
def test_with_no_covariates_it_is_kaplan_meier(colon, days):
    time = np.ceil(colon.time / days)
    curve = KaplanMeierFitter().fit(time, colon.status).survival_function_.iloc[:, 0]
    fit = cc.fit(colon.assign(time=time), cc.CureModel("time", "status", ties="grouped"))
    found = fit.predict_survival(colon[:1], curve.index).survival
    assert found.tolist() == pytest.approx(curve.tolist(), abs=1e-7)


def test_a_prediction_has_the_delta_method_error(both):
    fit, dense = both

    def log_cumulative(theta):
        return np.log([dense.log_odds_and_exposure(theta, np.array([1, 9.0]), 3)[1]])

    value, variance = dense.delta(log_cumulative)
    row = fit.predict_survival({"arm": 1, "dose": 9}, [3]).iloc[0]
    limits = np.exp(-np.exp(value[0] + np.array([0, 1.959964, -1.959964]) * variance[0, 0] ** 0.5))
    assert row[
        ["uncured_survival", "uncured_survival_low", "uncured_survival_high"]
    ].tolist() == pytest.approx(limits, abs=1e-5)


def test_the_proportional_hazards_score_is_the_dense_one(both):
    fit, dense = both
    found = slope_score(fit, fit.cohort.baseline.time_slopes, 0)
    scale = fit.layout.latency.scale
    assert found.score * scale == pytest.approx(dense.score(dense.best)[5:7], abs=1e-4)
    assert np.linalg.inv(found.information * np.outer(scale, scale)) == pytest.approx(
        np.linalg.inv(dense.information(dense.best))[5:7, 5:7], rel=1e-3
    )


@pytest.mark.parametrize("method", ["exact", "approximate"])
def test_imputation_and_every_review_analysis_use_it(colon, method):
    data = colon.assign(time=np.ceil(colon.time / 365.25))
    whole = cc.fit(data, MODEL).summary()
    data["nodes"] = data.nodes.mask(data.id % 3 == 0)
    fit = cc.fit_imputed(data, MODEL, method, 5, 6, seed=1)
    assert ((fit.summary().estimate - whole.estimate).abs() < 1.5 * fit.summary().std_error).all()
    # Breslow's rule would put the cure fraction near 22%, and the model far from Kaplan-Meier.
    assert not cc.diagnose(fit, "rx").gaps().departs.any()
    cuts, shifts = cc.cut_followup(fit, [3, 5]).summary(), cc.shift_grid(fit, "nodes", [1]).summary()
    for table in (cuts, shifts):
        assert table.query("part == 'cure'").estimate.between(0.45, 0.56).all()
    selection = cc.select_variables(data, MODEL, seed=1, method=method, imputations=2, iterations=4)
    assert selection.full_fit.ties == "grouped"
    assert "nodes" in selection.model.incidence
