"""The kernels against the likelihood written out patient by patient."""

import math

import numpy as np
import pytest
from statsmodels.tools.numdiff import approx_fprime, approx_hess

from curecore.model.baselines.breslow import Breslow
from curecore.model.engine.newton import maximise
from curecore.model.engine.risk_sets import RiskSets

STEP = 1e-4  # the default shrinks with a small parameter, until rounding swamps the differences


def plain_log_likelihood(parameters, time, event, x, z):
    alpha, beta, heights = np.split(parameters, [len(x), len(x) + len(z)])
    event_times = sorted(set(time[event]))
    steps = [0.0, *heights]
    total = 0.0
    for patient in range(len(time)):
        uncured = 1 / (1 + math.exp(-alpha @ x[:, patient]))
        hazard = math.exp(beta @ z[:, patient])
        step = sum(moment <= time[patient] for moment in event_times)
        survival = math.exp(-steps[step] * hazard) if time[patient] <= event_times[-1] else 0.0
        if event[patient]:
            total += math.log(uncured * (steps[step] - steps[step - 1]) * hazard * survival)
        else:
            total += math.log(1 - uncured + uncured * survival)
    return total


def tied_trial(seed, patients=40):
    random = np.random.default_rng(seed)
    time = np.sort(random.integers(0, 9, patients)).astype(float)
    event = (random.random(patients) < 0.7) & (time > 0) & (time < 6)
    x = np.vstack([np.ones(patients), random.normal(size=patients)])
    return time, event, x, random.normal(size=(2, patients))


def kernel(time, event, x, z):
    return Breslow(RiskSets.of(time, event)).likelihood(x[None], z[None])


def test_log_likelihood_by_hand():
    # Censored before any event; two tied events and a censoring at 2; an event at 3; one in the tail.
    time, event = np.array([1.0, 2, 2, 2, 3, 4]), np.array([0, 1, 1, 0, 1, 0], dtype=bool)
    z = np.array([[0.0, 1, 0, 1, 0, 1]])
    found = kernel(time, event, np.ones((1, 6)), z).derivatives(np.log([[3.0, 2.0]]), np.array([[0.5, 1.0]]))
    factors = [
        1,
        0.75 * 0.5 * 2 * math.exp(-1),
        0.75 * 0.5 * math.exp(-0.5),
        0.25 + 0.75 * math.exp(-1),
        0.75 * math.exp(-1.5),
        0.25,
    ]
    assert found.log_likelihood[0] == pytest.approx(math.log(math.prod(factors)), abs=1e-12)


@pytest.mark.parametrize("seed", range(3))
def test_score_and_information_are_the_numerical_derivatives(seed):
    trial = tied_trial(seed)
    likelihood, random = kernel(*trial), np.random.default_rng(seed)
    coefficients = random.normal(0, 0.4, 4)
    jumps = random.uniform(0.2, 0.5, len(set(trial[0][trial[1]])))
    point = np.concatenate((coefficients, jumps.cumsum()))
    found = likelihood.derivatives(coefficients[None], jumps[None])
    curvature = -approx_hess(point, plain_log_likelihood, epsilon=STEP, args=trial)
    slope = approx_fprime(point, plain_log_likelihood, args=trial, centered=True)
    assert found.log_likelihood[0] == pytest.approx(plain_log_likelihood(point, *trial), abs=1e-10)
    assert np.concatenate((found.score[0], found.baseline_score[0])) == pytest.approx(slope, abs=1e-6)
    assert found.information[0] == pytest.approx(curvature[:4, :4], abs=1e-4)
    assert found.cross[0] == pytest.approx(curvature[:4, 4:], abs=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_the_banded_covariance_inverts_the_whole_numerical_information(seed):
    trial = tied_trial(seed, patients=60)
    likelihood = kernel(*trial)
    best = maximise(likelihood)
    point = np.concatenate((best.coefficients[0], best.jumps[0].cumsum()))
    curvature = -approx_hess(point, plain_log_likelihood, epsilon=STEP, args=trial)
    found = likelihood.derivatives(best.coefficients, best.jumps).block
    banded = (
        np.diag(found.diagonal[0]) + np.diag(found.off_diagonal[0], 1) + np.diag(found.off_diagonal[0], -1)
    )
    assert approx_fprime(point, plain_log_likelihood, args=trial, centered=True) == pytest.approx(0, abs=1e-5)
    assert banded == pytest.approx(curvature[4:, 4:], rel=1e-4, abs=1e-3)
    assert best.covariance[0] == pytest.approx(np.linalg.inv(curvature)[:4, :4], abs=1e-4)
    places = np.arange(len(banded))[:, None]
    assert found.variances(places, np.ones(places.shape)) == pytest.approx(np.linalg.inv(banded).diagonal())


def test_data_sets_fitted_together_equal_those_fitted_alone():
    time, event, *_ = tied_trial(0, patients=5000)  # long enough to be taken in several blocks
    random = np.random.default_rng(1)
    x, z = random.normal(size=(2, 8, 2, 5000))
    x[:, 0] = 1
    risk_sets = RiskSets.of(time, event)
    together = maximise(Breslow(risk_sets).likelihood(x, z))
    alone = maximise(Breslow(risk_sets).likelihood(x[5:6], z[5:6]))
    assert together.converged.all()
    assert together.coefficients[5] == pytest.approx(alone.coefficients[0], abs=1e-9)
    assert together.covariance[5] == pytest.approx(alone.covariance[0], abs=1e-9)
