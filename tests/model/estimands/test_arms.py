"""The comparison of arms, against outside figures and against the model written out."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import chi2

import curecore as cc
from tests import dense_cure_model as dense

REFERENCE = json.loads((Path(__file__).parents[2] / "reference/real_trials.json").read_text())
MODEL = cc.CureModel("time", "status", ["rx", "nodes"], ["rx"], reference={"rx": "Obs"})


@pytest.mark.parametrize(("horizon", "expected"), REFERENCE["restricted_means"].items())
def test_restricted_means_match_the_reference(colon, horizon, expected):
    table = cc.fit(colon, MODEL).compare_arms("rx", float(horizon)).summary()
    rows = table[table.measure.str.startswith("rmst") & (table.level != "Lev")]
    assert rows.estimate.tolist() == pytest.approx(expected["estimate"], abs=1e-5)
    assert rows.std_error.tolist() == pytest.approx(expected["std_error"], rel=1e-3)


def test_survival_with_a_continuous_latency_covariate_is_the_dense_models():
    data = dense.tied_trial(1)
    model = dense.DenseModel(data)

    def by_patient(theta, arm):
        log_odds, exposure = model.log_odds_and_exposure(
            theta, np.column_stack([np.full(len(data), arm), data.dose]), 4
        )
        return 1 + np.expm1(-exposure) / (1 + np.exp(-log_odds))

    value, variance = model.delta(
        lambda theta: (by_patient(theta, 1) - by_patient(theta, 0)).mean(keepdims=True)
    )
    mix = (by_patient(model.best, 1) - by_patient(model.best, 0)).var(ddof=1) / len(data)
    arms = cc.fit(data, dense.MODEL).compare_arms("arm", 8, [4])
    row = arms.summary().query("measure == 'survival' and reference.notna()").iloc[0]
    assert (row.estimate, row.std_error) == pytest.approx((value[0], (variance[0, 0] + mix) ** 0.5), abs=1e-6)
    assert arms.curves([4]).diff(axis=1).iloc[0, 1] == pytest.approx(value[0], abs=1e-6)


def test_pooled_cure_is_that_of_cure_by_group_and_the_parts_add_up(colon):
    fit = cc.fit_imputed(colon, MODEL, imputations=3, iterations=4, seed=1)
    table = fit.compare_arms("rx", 1826, [730]).summary(level=0.9)
    cure, fractions = table.query("measure == 'cure'"), fit.cure_by_group("rx", level=0.9)
    assert cure.ci_low.tolist() == pytest.approx([*fractions.groups.cure_low, *fractions.differences.ci_low])
    gaps = table.dropna(subset="reference").pivot_table("estimate", "level", "measure")
    assert (gaps["rmst-cure"] + gaps["rmst-delay"]).tolist() == pytest.approx(gaps["rmst"].tolist())


@pytest.mark.parametrize(("part", "measure"), [("incidence", "rmst-cure"), ("latency", "rmst-delay")])
def test_a_part_without_the_arm_gives_exactly_nothing(colon, part, measure):
    table = cc.fit(colon, replace(MODEL, **{part: ["nodes"]})).compare_arms("rx").summary()
    rows = table[table.measure == measure]
    assert (rows[["estimate", "ci_low", "ci_high"]] == 0).all(axis=None)
    assert rows.p_value.isna().all()


def test_the_joint_test_is_walds(colon):
    fit = cc.fit(colon, MODEL)
    own = fit.summary().term.str.startswith("rx").to_numpy()
    effects = fit.summary().estimate[own]
    wald = effects @ np.linalg.solve(fit.covariance()[np.ix_(own, own)], effects)
    test = fit.joint_test("rx")
    assert (test.statistic, test.df, test.p_value) == pytest.approx((wald / 4, 4, chi2.sf(wald, 4)))


def test_a_level_sets_every_interval(colon):
    fit = cc.fit(colon, MODEL)
    table = fit.summary(level=0.9)
    assert ((table.ci_high - table.estimate) / table.std_error).tolist() == pytest.approx([1.644854] * 6)
    assert fit.predict(colon[:1], 0.8).cure_low[0] > fit.predict(colon[:1]).cure_low[0]
    assert (
        fit.predict_survival(colon[:1], [500], 0.8).survival_low[0]
        > fit.predict_survival(colon[:1], [500]).survival_low[0]
    )
    with pytest.raises(cc.InputError, match="confidence level"):
        fit.summary(level=95)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [(("sex",), "does not use 'sex'"), (("nodes",), "does not define arms"), (("rx", -1), "above 0")],
)
def test_a_bad_request_is_refused(colon, arguments, message):
    with pytest.raises(cc.CureError, match=message):
        cc.fit(colon, MODEL).compare_arms(*arguments)
