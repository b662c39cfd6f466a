from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.special import expit

import curecore as cc
from curecore.simulation.trials import simulate_trial
from tests.dense_cure_model import MODEL, DenseModel, tied_trial


def test_the_difference_matches_a_numerical_delta_method():
    data = tied_trial(2)
    dense, dose = DenseModel(data), data["dose"].to_numpy()

    def chances(theta):
        return np.array([1 / (1 + np.exp(theta[0] + theta[1] * arm + theta[2] * dose)) for arm in (0, 1)])

    means, covariance = dense.delta(lambda theta: chances(theta).mean(axis=1))
    case_mix = np.diff(chances(dense.best), axis=0).var(ddof=1) / len(data)
    found = cc.fit(data, MODEL).cure_by_group("arm")
    assert found.groups["cure_probability"].tolist() == approx(means, rel=1e-5)
    assert found.differences["difference"][0] == approx(means[1] - means[0], rel=1e-4)
    assert found.differences["std_error"][0] ** 2 == approx(
        [-1, 1] @ covariance @ [-1, 1] + case_mix, rel=1e-4
    )


def test_with_everyone_followed_past_the_last_event_it_is_a_difference_of_proportions():
    data = tied_trial(3).assign(time=lambda table: table["time"].where(table["event"] == 1, 30))
    found = cc.fit(data, cc.CureModel("time", "event", ["arm"])).cure_by_group("arm")
    cured, size = 1 - data.groupby("arm")["event"].mean(), data.groupby("arm").size()
    assert found.groups["cure_probability"].tolist() == approx(cured.tolist())
    assert found.differences["std_error"][0] == approx(np.sqrt((cured * (1 - cured) / size).sum()), rel=1e-4)
    assert found.overall[0] == approx(1 - data["event"].mean())


def test_a_strong_covariate_adds_the_variance_of_the_case_mix():
    """With no censoring the overall fraction is the plain proportion, and must have its standard error."""
    random = np.random.default_rng(0)
    data = tied_trial(4, 2000)
    data["event"] = (random.random(2000) < expit(data["dose"] - 10)).astype(int)
    data["time"] = np.where(data["event"] == 1, random.integers(1, 9, 2000), 30)
    cure, low, high = cc.fit(data, MODEL).cure_by_group().overall
    assert (high - low) / 3.92 == approx(np.sqrt(cure * (1 - cure) / 2000), rel=0.02)


def test_interactions_are_rebuilt_for_each_arm_and_the_reference_comes_first(colon):
    model = cc.CureModel("time", "status", ["rx", "age", ("rx", "age")], ["rx"], reference={"rx": "Obs"})
    fit = cc.fit(colon, model)
    found = fit.cure_by_group("rx")
    assert found.groups["level"].tolist() == ["Obs", "Lev", "Lev+5FU"]
    means = np.array(
        [fit.predict(colon.assign(rx=arm))["cure_probability"].mean() for arm in found.groups["level"]]
    )
    assert found.groups["cure_probability"].tolist() == approx(means)
    assert found.differences["difference"].tolist() == approx(means[1:] - means[0])


def test_the_pooled_difference_follows_rubins_rules_over_separate_fits():
    trial = simulate_trial("A", 5, patients=300)
    pooled = cc.fit_imputed(trial.data, trial.model, imputations=5, iterations=4, seed=1)
    each = [cc.fit(pooled.completed(k), trial.model).cure_by_group("W").differences for k in range(5)]
    estimates, errors = np.array([table[["difference", "std_error"]].iloc[0] for table in each]).T
    found = pooled.cure_by_group("W").differences.iloc[0]
    assert found["difference"] == approx(estimates.mean(), rel=1e-5)
    assert found["std_error"] ** 2 == approx((errors**2).mean() + 1.2 * estimates.var(ddof=1), rel=1e-4)


@pytest.mark.parametrize(
    ("column", "code"), [("arm", "group-not-in-incidence"), ("dose", "group-not-categorical")]
)
def test_a_column_that_gives_no_arms_leaves_the_overall_fraction_and_says_why(column, code):
    fit = cc.fit(tied_trial(1), replace(MODEL, incidence=["dose"]))
    found = fit.cure_by_group(column)
    assert found.groups.empty and found.differences.empty
    assert found.overall == fit.cure_by_group().overall
    assert [notice.code for notice in found.notices] == [code]


def test_a_column_that_the_data_lack_is_refused(colon):
    with pytest.raises(cc.InputError, match=r"no column 'typo'.*Choose 'rx'"):
        cc.fit(colon, cc.CureModel("time", "status", ["rx"])).cure_by_group("typo")
