"""Studies: their figures, their failures, and what they show about the imputation."""

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm

import curecore as cc
from curecore.simulation.performance import Study
from curecore.simulation.replicate import Analyses, Attempt, Replicate, StudyDesign

QUICK = {"imputations": 2, "iterations": 2}
# Above the approximate method's known shrinkage of 0.05, and below the 0.15 or more of a blind imputation.
LARGEST_GAP = 0.1


@pytest.fixture(scope="module")
def study():
    return cc.simulate("C", 24, seed=1, jobs=1)


def gaps_to_full_data(study, method):
    """Pairing each estimate with its own trial's full-data one removes most of the noise."""
    estimates = study.estimates().pivot(
        index=["part", "term", "replicate"], columns="method", values="estimate"
    )
    return (estimates[method] - estimates["full"]).groupby(["part", "term"]).mean()


@pytest.mark.parametrize("method", ["exact", "approximate"])
def test_imputation_recovers_the_full_data_estimates(study, method):
    assert gaps_to_full_data(study, method).abs().max() < LARGEST_GAP
    assert not study.summary().failures.any()
    assert study.attempts().largest_imputed.max() < 7


def test_an_imputation_that_ignores_the_outcome_would_be_caught(monkeypatch):
    def blind(data, model, method, imputations, iterations, seed, **_):
        predictors = sm.add_constant(data[["X", "Z"]])
        regression = sm.OLS(data.W, predictors, missing="drop").fit()
        drawn = np.random.default_rng(seed).normal(regression.predict(predictors), np.sqrt(regression.scale))
        return cc.fit(data.assign(W=data.W.fillna(pd.Series(drawn))), model)

    monkeypatch.setattr("curecore.simulation.replicate.fit_imputed", blind)
    gaps = gaps_to_full_data(cc.simulate("C", 24, seed=1, methods=["full", "exact"], jobs=1), "exact")
    assert gaps["incidence", "W"] < -LARGEST_GAP
    assert gaps["latency", "W"] < -LARGEST_GAP


def test_complete_cases_miss_the_intercept(study):
    row = study.summary().set_index(["method", "part", "term"]).loc["complete-case", "incidence", "Intercept"]
    assert abs(row.bias - 0.543) < 4 * row.bias_mc_error  # tests/reference/simulation_prototype.csv
    assert row.coverage < 0.6


def test_a_replicate_is_what_the_public_functions_give(study):
    trial, seed = study.trial(3), study.design.seeds(3)[1]
    by_hand = cc.fit_imputed(trial.data, trial.model, "exact", 10, 10, seed).summary()
    saved = study.estimates().query("replicate == 3 and method == 'exact'")
    columns = ["estimate", "ci_low", "ci_high"]
    np.testing.assert_allclose(saved[columns], by_hand[columns], rtol=1e-9)


def test_the_summary_by_hand():
    scenario = cc.Scenario(incidence={"Intercept": 1}, latency={})
    attempts = [
        Attempt([[2, 1.5, 2.5]]),
        Attempt([[0, -1, 1]]),
        Attempt([[4, 1, 7]]),
        Attempt([None], "Thin."),
    ]
    finished = tuple(Replicate("custom", number, {"full": one}) for number, one in enumerate(attempts))
    study = Study(StudyDesign((scenario,), 1, Analyses(("full",))), finished)
    row = study.summary().iloc[0]
    # Errors 1, -1 and 3; widths 1, 2 and 6; the last two intervals reach the truth.
    assert list(row[["bias", "mse", "ci_width", "coverage"]]) == pytest.approx([1, 11 / 3, 3, 2 / 3])
    assert list(row.filter(like="mc_error")) == pytest.approx([2 / 3**0.5, 8 / 3, (7 / 3) ** 0.5, 1 / 3])
    assert (row.failures, row.replicates) == (1, 4)
    assert "failed in 1 of 4 replicates" in study.notices[0].text
    assert "Thin." in study.notices[0].text


def test_a_method_that_always_fails_is_counted_and_explained():
    study = cc.simulate(cc.Scenario(patients=20, missing=0.95), 3, 1, jobs=1, **QUICK)
    rows = study.summary().query("method == 'complete-case'")
    assert (rows.failures == 3).all()
    assert rows.coverage.isna().all()
    assert any("complete-case analysis failed in 3 of 3" in notice.text for notice in study.notices)


def test_the_number_of_processes_changes_nothing():
    one, two = (cc.simulate(["A", "small"], 3, 5, jobs=jobs, **QUICK) for jobs in (1, 2))
    pd.testing.assert_frame_equal(one.estimates(), two.estimates(), check_exact=True)
    pd.testing.assert_frame_equal(one.summary(), two.summary(), check_exact=True)


def test_cancelling_a_parallel_study_stops_it():
    shares = []

    def cancel(share, text):
        shares.append(share)
        if share:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        cc.simulate("small", 100_000, 1, jobs=2, progress=cancel, **QUICK)
    assert set(shares) == {0, 1 / 100_000}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"scenario": "G"}, "must be one of A, B"),
        ({"scenario": ["A", "a"]}, "a name of its own"),
        ({"replicates": 0}, "number of replicates"),
        ({"methods": ["mice"]}, "must be one of full"),
        ({"methods": []}, "at least one method"),
        ({"imputations": 1}, "number of imputations"),
        ({"jobs": 0}, "number of jobs"),
        ({"scenario": "A", "matching": True}, "normal or skewed W"),
    ],
)
def test_bad_settings_are_refused_before_any_work(options, message):
    with pytest.raises(cc.InputError, match=message):
        cc.simulate(**options)
