"""The chain's inner regressions against statsmodels."""

import numpy as np
import pytest
import statsmodels.api as sm

from curecore.imputation.sampler.priors import prior_precision
from curecore.model.design import Factor
from curecore.model.engine.risk_sets import RiskSets
from curecore.model.sampling.multinomial import Multinomial, multinomial
from curecore.model.sampling.posteriors import (
    NormalPosterior,
    draw_linear,
    independent_columns,
)
from curecore.model.sampling.regressions import cox
from curecore.model.sampling.streams import Streams

PATIENTS = 200


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.fixture
def x(random):
    return np.vstack([np.ones(PATIENTS), random.normal(size=(2, PATIENTS))])


def assert_same(ours, theirs, at):
    value, score, information = (one[0] for one in ours(at[None]))
    assert value == pytest.approx(theirs.loglike(at))
    assert score == pytest.approx(theirs.score(at))
    assert information == pytest.approx(-theirs.hessian(at))


def logistic(predictors, outcome):
    return multinomial(predictors, outcome[None])


def chosen(outcome, levels):
    return (outcome[..., None, :] == np.arange(1, levels)[:, None]).astype(float)


@pytest.mark.parametrize("levels", [2, 3, 5])
def test_multinomial(x, random, levels):
    y = random.integers(levels, size=PATIENTS)
    at = random.normal(size=3 * (levels - 1))
    assert_same(multinomial(x[None], chosen(y, levels)), sm.MNLogit(y, x.T), at)


@pytest.mark.parametrize("cells", [100, 2_000_000])
@pytest.mark.parametrize(("levels", "columns"), [(2, 3), (2, 9), (4, 3)])
@pytest.mark.parametrize("share_changing", [0, 0.4, 1])
def test_rows_that_the_chains_share_are_counted_once(
    random, monkeypatch, share_changing, levels, columns, cells
):
    monkeypatch.setattr("curecore.model.sampling.multinomial._MOST_PAIR_CELLS", cells)
    changing = random.random(700) < share_changing
    first, second = random.integers(2, size=(2, columns, 700)).astype(float)
    x = np.array([first, np.where(changing, second, first)])
    y, at = random.integers(levels, size=(2, 700)), random.normal(size=(2, columns * (levels - 1)))
    found = Multinomial(first, changing).given(x[:, :, changing], chosen(y, levels))(at)
    for chain in range(2):
        theirs = sm.MNLogit(y[chain], x[chain].T)
        assert found[0][chain] == pytest.approx(theirs.loglike(at[chain]))
        assert found[1][chain] == pytest.approx(theirs.score(at[chain]))
        assert found[2][chain] == pytest.approx(-theirs.hessian(at[chain]))


def test_log_odds_past_any_exponential_keep_their_exact_likelihood():
    x, y = np.array([[[1000.0, -1000.0, 1000.0, 0.0]]]), np.array([1.0, 0.0, 0.0, 1.0])
    value, score, information = logistic(x, y)(np.ones((1, 1)))
    assert (value[0], score[0, 0], information[0, 0, 0]) == pytest.approx((-1000 - np.log(2), -1000, 0))


def test_cox_with_strata_where_each_chain_has_other_patients_uncured(x, random):
    time, event = np.sort(random.integers(30, size=PATIENTS)).astype(float), random.random(PATIENTS) < 0.4
    stratum = random.integers(4, size=PATIENTS)
    event[stratum == 1] = False
    uncured, at = event | (random.random((2, PATIENTS)) < [[0.1], [0.9]]), random.normal(size=(2, 2))
    found = cox(np.tile(x[1:], (2, 1, 1)), RiskSets.of(time, event, stratum=stratum), uncured * 1.0)(at)
    for chain, own in enumerate(uncured):
        theirs = sm.PHReg(time[own], x.T[own, 1:], event[own], strata=stratum[own])
        assert found[0][chain] == pytest.approx(theirs.loglike(at[chain]))
        assert found[1][chain] == pytest.approx(theirs.score(at[chain]))
        assert found[2][chain] == pytest.approx(-theirs.hessian(at[chain]))


def test_cox_among_the_uncured_with_ties(x, random):
    time, event = np.sort(random.integers(30, size=PATIENTS)).astype(float), random.random(PATIENTS) < 0.5
    uncured = event | (random.random(PATIENTS) < 0.5)
    ours = cox(x[None, 1:], RiskSets.of(time, event), uncured[None].astype(float))
    assert_same(ours, sm.PHReg(time[uncured], x.T[uncured, 1:], event[uncured]), random.normal(size=2))


def test_draws_have_the_fit_s_mean_and_covariance_even_from_a_wild_start(x, random):
    y = (random.logistic(size=PATIENTS) < x[1]).astype(float)
    chains, fit = 2000, sm.Logit(y, x.T).fit(disp=0)
    posterior = NormalPosterior(random.normal(0, 10, (chains, 3)), np.zeros(3) + 1e-9)
    draws = posterior.draw(logistic(np.tile(x, (chains, 1, 1)), y), Streams(1, range(chains)))
    assert np.abs((posterior.mode - fit.params) / fit.bse).max() < 0.05
    standard = np.linalg.solve(np.linalg.cholesky(fit.cov_params()), (draws - fit.params).T)
    assert standard @ standard.T / chains == pytest.approx(np.eye(3), abs=4 * np.sqrt(2 / chains))


def test_perfect_prediction_leaves_the_draws_finite(x):
    posterior = NormalPosterior(np.zeros((1, 3)), prior_precision([(), *[(Factor("x"),)] * (3 - 1)]))
    draw = posterior.draw(logistic(x[None], (x[1] > 0).astype(float)), Streams(1, [0]))
    assert 5 < posterior.mode[0, 1] < 30
    assert np.abs(draw).max() < 40


def test_linear_draws_follow_student_s_posterior_and_skip_an_aliased_column(x, random):
    x, chains = x[:, :20], 4000
    y = x[1] + random.normal(size=20)
    fit = sm.OLS(y, x.T).fit()
    aliased = np.tile(np.vstack([x, x[1] - 2 * x[2]]), (chains, 1, 1))
    linear = draw_linear(aliased, y, Streams(1, range(chains)))
    assert linear.fitted[0] == pytest.approx([*fit.params, 0])
    assert not linear.drawn[:, 3].any()
    inflation = 17 / 15  # of a t distribution's variance, at 17 degrees of freedom
    assert (linear.residual_sd**2).mean() == pytest.approx(fit.scale * inflation, rel=0.03)
    assert linear.drawn[:, :3].var(axis=0) == pytest.approx(fit.bse**2 * inflation, rel=0.1)


def test_the_later_of_aliased_columns_is_dropped(x):
    columns = np.vstack([x[0], 0 * x[0], x[1], 3 * x[0] - x[1], x[2]])
    assert independent_columns((columns @ columns.T)[None]).tolist() == [[True, False, True, False, True]]


def test_moving_one_chain_gives_what_a_fresh_evaluation_would(random):
    x, y = random.normal(size=(4, 3, PATIENTS)), chosen(random.integers(3, size=PATIENTS), 3)
    regression, at = multinomial(x, y), random.normal(size=(4, 6))
    regression(at)
    at[2] += 1
    for found, expected in zip(regression(at), multinomial(x, y)(at), strict=True):
        assert found == pytest.approx(expected)
