"""The adaptive group lasso, against a likelihood and optimality conditions written out afresh."""

import itertools

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.progress import silent
from curecore.review.selection.penalised import PENALTIES, PenalisedModels, tune
from curecore.simulation.trials import simulate_trial

TERMS = ["W", "X", "Z", "V"]
MODEL = cc.CureModel("time", "event", TERMS, TERMS)


def problem(data, model=MODEL, forced=()):
    fit = cc.fit(data, model)
    held = np.array([term in forced for term in fit.layout.terms()])
    return fit, PenalisedModels.of(fit.cohort, fit.layout, fit.cohort.values, 1, held)


def log_likelihood(time, event, log_odds, log_hazard, log_jumps):
    """From the mixture's density and survival. Complex arguments give exact derivatives."""
    times = np.unique(time[event])
    exposure = ((time[:, None] >= times) @ np.exp(log_jumps)) * np.exp(log_hazard)
    uncured = 1 / (1 + np.exp(-log_odds))
    survival = np.exp(-exposure) * (time <= times[-1])
    events = np.log(uncured[event]) + log_jumps[np.searchsorted(times, time[event])]
    events += (log_hazard - exposure)[event]
    return events.sum() + np.log((1 - uncured + uncured * survival)[~event]).sum()


def gradient(function, point):
    return np.array([function(point + 1e-20j * unit).imag * 1e20 for unit in np.eye(len(point))])


@pytest.mark.parametrize(("seed", "by_part"), [(1, (0.5, 8.0)), (2, (3.0, 1.0)), (3, (2.0, 2.0))])
def test_penalised_fits_meet_their_optimality_conditions(seed, by_part):
    data = simulate_trial("mixed", seed, patients=250).full.round({"time": 1})
    fit, models = problem(data, forced=[("latency", ("X",))])
    found = models.fit(np.array([by_part]))
    assert found.converged.all()

    raw = pd.get_dummies(data.iloc[fit.cohort.rows][TERMS], drop_first=True).to_numpy(float)
    raw -= raw.mean(axis=0)
    x = np.column_stack([np.ones(len(raw)), raw])
    alpha = np.linalg.lstsq(x, found.coefficients[0, :6] @ models.likelihood.incidence[0])[0]
    beta = np.linalg.lstsq(raw, found.coefficients[0, 6:] @ models.likelihood.latency[0])[0]
    point = np.concatenate([alpha, beta, np.log(found.jumps[0])])
    score = gradient(
        lambda at: log_likelihood(fit.cohort.time, fit.cohort.event, x @ at[:6], raw @ at[6:11], at[11:]),
        point,
    )

    unpenalised = [0, 7, *range(11, len(point))]
    np.testing.assert_allclose(score[unpenalised], 0, atol=1e-5)
    plain, at_zero = fit.summary()["estimate"].to_numpy(), []
    for (first, penalty), columns in itertools.product(
        zip((1, 6), by_part, strict=True), ([0], [1], [2], [3, 4])
    ):
        if (places := [first + column for column in columns]) == [7]:
            continue
        spread = raw[:, columns].T @ raw[:, columns] / len(raw)
        strength = penalty * len(places) / np.sqrt(plain[places] @ spread @ plain[places])
        length = np.sqrt(point[places] @ spread @ point[places])
        at_zero.append(length < 1e-12)
        if at_zero[-1]:
            assert np.sqrt(score[places] @ np.linalg.solve(spread, score[places])) <= strength
        else:
            np.testing.assert_allclose(score[places], strength * spread @ point[places] / length, atol=1e-4)
    assert any(at_zero) and not all(at_zero)


def test_zero_penalty_gives_the_plain_fit_from_a_distant_start():
    terms = [*TERMS, ("W", "V")]
    fit, models = problem(simulate_trial("mixed", 4).full, cc.CureModel("time", "event", terms, terms))
    empty = models.fit(np.full((1, 2), 1e4))
    assert not models.kept(empty).any()
    found = models.fit(np.zeros((1, 2)), empty)
    assert found.log_likelihood[0] == pytest.approx(fit.log_likelihood, abs=1e-7)
    x, z = fit.layout.build(fit.cohort.values, 1, fit.patients)
    ours, plain = found.coefficients[0], fit.solutions.coefficients[0]
    np.testing.assert_allclose(ours[:8] @ models.likelihood.incidence[0], plain[:8] @ x[0], atol=1e-6)
    hazard = plain[8:] @ z[0]
    np.testing.assert_allclose(ours[8:] @ models.likelihood.latency[0], hazard - hazard.mean(), atol=1e-6)


def test_a_factor_leaves_whole_and_no_coding_bears_on_the_path():
    data = simulate_trial("mixed", 5).full
    terms = [*TERMS, ("W", "X")]
    _, one = problem(data, cc.CureModel("time", "event", terms, terms))
    recoded = data.assign(W=1000 * data["W"] + 7e4, X=1 - data["X"])
    _, other = problem(recoded, cc.CureModel("time", "event", terms, terms, reference={"V": "B"}))
    factor_kept = set()
    for penalty in (0.1, 1.0, 5.0, 30.0):
        first, second = (models.fit(np.full((1, 2), penalty)) for models in (one, other))
        assert first.log_likelihood == pytest.approx(second.log_likelihood, abs=1e-4)
        assert (one.kept(first) == other.kept(second)).all()
        factor_kept.add(int(np.count_nonzero(first.coefficients[0, 4:6])))
    assert factor_kept == {0, 2}


def test_the_search_finds_the_lowest_bic_of_the_whole_grid():
    _, models = problem(simulate_trial("mixed", 6, patients=300).full)
    everywhere = [
        models.bic(models.fit(np.array([pair])))[0] for pair in itertools.product(PENALTIES, repeat=2)
    ]
    assert tune(models, silent).bic[0] == pytest.approx(min(everywhere), abs=2e-3)
