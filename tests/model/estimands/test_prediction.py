import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy.special import expit, logit
from scipy.stats import norm

import curecore as cc
from curecore.simulation.trials import simulate_trial
from tests.dense_cure_model import MODEL, DenseModel, tied_trial

CURVES = ("survival", "uncured_survival", "cure_if_event_free")
LIMITS = np.array([0, -1, 1]) * norm.ppf(0.975)
PATIENT = {"arm": 1, "dose": 12.5}


def three(table, name):
    return table[[name, f"{name}_low", f"{name}_high"]].to_numpy()


@pytest.fixture(scope="module")
def fit():
    return cc.fit(tied_trial(1), MODEL)


@pytest.fixture(scope="module")
def dense():
    return DenseModel(tied_trial(1))


@pytest.mark.parametrize("time", [1, 2.5, 9])
def test_predictions_match_a_numerical_delta_method(fit, dense, time):
    def links(theta):
        log_odds, exposure = dense.log_odds_and_exposure(theta, np.array([1, 12.5]), time)
        struck = (1 - np.exp(-exposure)) / (1 + np.exp(-log_odds))
        return np.array([log_odds, np.log(exposure), np.log((1 - struck) / struck)])

    (log_odds, log_exposure, survival), covariance = dense.delta(links)
    errors = np.sqrt(np.diag(covariance))
    found = fit.predict_survival(PATIENT, [time])
    assert fit.predict(PATIENT).iloc[0].tolist() == approx(expit(-log_odds + LIMITS * errors[0]), rel=1e-4)
    exposures = np.exp(log_exposure - LIMITS * errors[1])
    assert three(found, "uncured_survival")[0] == approx(np.exp(-exposures), rel=1e-3)
    assert three(found, "survival")[0] == approx(expit(survival + LIMITS * errors[2]), rel=1e-4)

    # Zou's limits for a difference, from the separate limits of its two sides.
    own, other = LIMITS * errors[0], exposures[[0, 2, 1]] - exposures[0]
    correlation = covariance[0, 1] / errors[0] / errors[1]
    margins = np.sign(LIMITS) * np.sqrt(own**2 + other**2 - 2 * correlation * own * other)
    assert three(found, "cure_if_event_free")[0] == approx(expit(exposures[0] - log_odds + margins), rel=1e-4)


def test_curves_before_the_first_event_and_after_the_last(fit):
    cure = fit.predict(PATIENT).to_numpy()[0]
    early, late = fit.predict_survival(PATIENT, [0, 0.99]), fit.predict_survival(PATIENT, [9.01, 1e9])
    assert (three(early, "survival") == 1).all() and (three(early, "uncured_survival") == 1).all()
    assert (three(early, "cure_if_event_free") == cure).all()
    assert (three(late, "survival") == cure).all()
    assert (three(late, "uncured_survival") == 0).all() and (three(late, "cure_if_event_free") == 1).all()


def test_intervals_are_as_wide_as_the_bootstrap_says():
    trial = simulate_trial("C", 3, patients=600)
    patient, random = {"W": 1.0, "X": 1, "Z": 0}, np.random.default_rng(0)

    def curves(data):
        table = cc.fit(data, trial.model).predict_survival(patient, [2.0])
        return logit([three(table, name)[0] for name in CURVES])

    draws = np.array([curves(trial.full.iloc[random.integers(600, size=600)])[:, 0] for _ in range(150)])
    _, low, high = curves(trial.full).T
    # The SD of 150 draws is itself uncertain by 6%.
    assert (high - low) / 3.92 == approx(draws.std(axis=0), rel=0.2)


@pytest.mark.parametrize("seed", range(4))
def test_pooled_curves_are_monotone_and_agree_with_each_other(seed):
    trial = simulate_trial("mixed", seed, patients=250)
    pooled = cc.fit_imputed(trial.data, trial.model, imputations=4, iterations=4, seed=seed)
    profiles, times = trial.full.head(20), np.linspace(0, 10, 30)
    table, cure = pooled.predict_survival(profiles, times), pooled.predict(profiles).to_numpy()
    survival, uncured, later = (three(table, name).reshape(20, 30, 3) for name in CURVES)
    for curve in (survival, uncured, later):
        assert (curve[..., 1] <= curve[..., 0]).all() and (curve[..., 0] <= curve[..., 2]).all()
    assert (np.diff(survival[..., 0]) <= 1e-12).all()
    assert survival[..., 0] == approx(cure[:, :1] + (1 - cure[:, :1]) * uncured[..., 0])
    assert later[..., 0] == approx(cure[:, :1] / survival[..., 0])


def test_pooled_predictions_follow_rubins_rules_over_separate_fits():
    trial = simulate_trial("C", 2, patients=300)
    pooled = cc.fit_imputed(trial.data, trial.model, imputations=6, iterations=4, seed=1)
    patient = {"W": 2.5, "X": 0, "Z": 1}

    def links(fit):
        uncured = three(fit.predict_survival(patient, [1.0]), "uncured_survival")[0]
        return np.array([logit(fit.predict(patient).to_numpy()[0]), -np.log(-np.log(uncured))])

    each = np.array([links(cc.fit(pooled.completed(k), trial.model)) for k in range(6)])
    estimates, variances = each[..., 0], ((each[..., 2] - each[..., 0]) / LIMITS[2]) ** 2
    expected = pooled.combine(estimates, variances)
    assert links(pooled) == approx(np.array([expected.estimate, *expected.interval()]).T, rel=1e-5)
    assert (expected.std_error**2 > variances.mean(axis=0)).all()


def test_a_patient_at_very_high_risk_is_surely_cured_if_long_event_free(fit):
    found = three(fit.predict_survival({"arm": 1, "dose": 40}, [8]), "cure_if_event_free")[0]
    assert np.isfinite(found).all() and found[0] > 0.999


def test_a_level_in_which_nobody_is_cured_gives_no_number():
    data = tied_trial(1)
    data["site"] = np.where((data["event"] == 1) & (data.index < 30), "small", "large")
    found = cc.fit(data, cc.CureModel("time", "event", ["site"])).predict({"site": ["small", "large"]})
    assert found.isna().all(axis=1).tolist() == [True, False]


def test_a_model_without_covariates_predicts_for_any_row():
    fit = cc.fit(tied_trial(1), cc.CureModel("time", "event"))
    table = fit.predict_survival(pd.DataFrame(index=["anyone"]), [3])
    assert table["profile"].tolist() == ["anyone"]
    assert table["survival_low"][0] < table["survival"][0] < table["survival_high"][0]


@pytest.mark.parametrize(
    ("profile", "times", "message"),
    [
        ({"arm": 1}, [1], "exactly one column 'dose'"),
        ({"arm": 1, "dose": None}, [1], "no value for 'dose'"),
        ({"arm": 1, "dose": "high"}, [1], "'dose' is a number in the model, but a profile has 'high'"),
        (PATIENT, [-1], "numbers from 0 upwards"),
        (PATIENT, ["soon"], "numbers from 0 upwards"),
    ],
)
def test_bad_profiles_are_refused_by_name(fit, profile, times, message):
    with pytest.raises(cc.CureError, match=message):
        fit.predict_survival(profile, times)


def test_a_gap_is_refused_by_its_row(colon):
    with pytest.raises(cc.InputError, match="'nodes' in row 2"):
        cc.fit(colon, cc.CureModel("time", "status", ["nodes"])).predict({"nodes": [1, None, 3]})
