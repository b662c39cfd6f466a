from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy.stats import chi2
from statsmodels.stats.multitest import multipletests

import curecore as cc
from curecore.review.diagnostics.proportional_hazards import check_proportional_hazards, slope_score
from curecore.simulation.scenarios import Scenario
from curecore.simulation.trials import simulate_trial
from tests.dense_cure_model import MODEL, DenseModel, tied_trial


@pytest.mark.parametrize("seed", [1, 2])
def test_statistics_and_trends_match_numerical_derivatives_of_a_dense_likelihood(seed):
    data = tied_trial(seed, shape=1.3)
    dense, found = DenseModel(data), check_proportional_hazards(cc.fit(data, MODEL))
    score, information = dense.score(dense.best), dense.information(dense.best)
    ranks = dense.ranks[dense.steps.searchsorted(found.times)]
    for column, term in enumerate(found.terms):
        free = [*dense.constant, 5 + column]
        covariance = np.linalg.inv(information[np.ix_(free, free)])
        statistic = score[free] @ covariance @ score[free]
        assert term.statistic == approx(statistic, rel=1e-3)
        assert term.p_value == approx(chi2.sf(statistic, 1), rel=1e-3)

        stepped = dense.best[free] + covariance @ score[free]
        weights = np.eye(len(free))[3 + column] + np.outer(ranks, np.eye(len(free))[-1])
        assert term.trends[0].estimate == approx(weights @ stepped, abs=1e-4)
        assert term.trends[0].margin == approx(
            1.96 * np.sqrt(np.diag(weights @ covariance @ weights.T)), rel=1e-3
        )


def test_a_changing_ratio_is_found_with_its_direction():
    found = check_proportional_hazards(cc.fit(tied_trial(1, 1500, shape=2), MODEL))
    assert found.terms[0].alarm and found.terms[0].trends[0].slope > 0
    assert "'arm'" in found.notices[0].text


def test_a_factor_is_tested_whole_whatever_its_reference_and_the_unit_of_time(colon):
    model = cc.CureModel("time", "status", ["rx", "nodes"], ["rx", "nodes", "sex"])
    found = check_proportional_hazards(cc.fit(colon, model)).summary()
    recoded = colon.assign(time=np.log1p(colon["time"]), nodes=100 * colon["nodes"] + 7)
    again = check_proportional_hazards(cc.fit(recoded, replace(model, reference={"rx": "Obs"}))).summary()
    assert found["df"].tolist() == [2, 1, 1]
    assert again["statistic"].tolist() == approx(found["statistic"].tolist(), rel=1e-5)
    assert found["adjusted_p_value"].tolist() == approx(multipletests(found["p_value"], method="holm")[1])


def test_the_variance_between_imputations_is_subtracted():
    """With 60% of W missing the mean score varies far less than a complete one, and the test knows it."""
    scenario, scores, statistics, complete = Scenario(patients=200, kind="binary", missing=0.6), [], [], []
    for seed in range(40):
        trial = simulate_trial(scenario, seed)
        pooled = cc.fit_imputed(trial.data, trial.model, imputations=10, iterations=6, seed=seed)
        members = [slope_score(pooled, pooled.cohort.baseline.time_slopes, member) for member in range(10)]
        scores.append(np.mean([one.score[0] for one in members]))
        complete.append(np.mean([one.information[0, 0] for one in members]))
        statistics.append(check_proportional_hazards(pooled).terms[0].statistic)
    assert np.mean(np.square(scores) / complete) < 0.75
    assert 0.6 < np.nanmean(statistics) < 1.8


def test_what_cannot_be_tested_has_no_p_value():
    data = tied_trial(1)
    one_time = data.assign(time=data["time"].where(data["event"] == 0, 2))
    found = check_proportional_hazards(cc.fit(one_time, MODEL))
    assert found.summary()["p_value"].isna().all() and not found.alarm
    assert check_proportional_hazards(cc.fit(data, replace(MODEL, latency=[]))).summary().empty
