"""RECeUS (Selukar and Othus): parametric fits with and without cure, and who is left uncured at the end."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats
from curecore.errors import FitError
from curecore.followup.tally import Tally
from curecore.progress import Progress, silent

FAMILIES = ("exponential", "Weibull", "gamma", "log-logistic")
LEAST_CURED = 0.025
MOST_UNCURED = 0.05
# Log scale (in units of the longest follow-up), log shape, share cured.
_BOUNDS = ((-30.0, 15.0), (-4.0, 6.0), (0.0, 1 - 1e-9))


@dataclass(frozen=True)
class ParametricFit:
    """`ratio` is the survival of the uncured over that of everyone, at the end of follow-up."""

    family: str
    with_cure: bool
    aic: float
    cured: float
    ratio: float


@dataclass(frozen=True)
class Receus:
    fits: tuple[ParametricFit, ...]

    @property
    def best(self) -> ParametricFit:
        return min(self.fits, key=lambda fit: fit.aic)

    @property
    def supported(self) -> bool:
        return self.best.cured > LEAST_CURED and self.best.ratio < MOST_UNCURED


def _log_survival(family: str, log_time: Floats, shape: float) -> Floats:
    """For a scale of 1."""
    from scipy.special import gammaincc

    if family == "gamma":
        return np.log(np.maximum(gammaincc(shape, np.exp(log_time)), 1e-300))
    if family == "log-logistic":
        return -np.logaddexp(0, shape * log_time)
    return -np.exp(np.minimum(shape * log_time, 50))


def _log_density(family: str, log_time: Floats, shape: float) -> Floats:
    """For a scale of 1."""
    power = (shape - 1) * log_time
    if family == "gamma":
        return power - np.exp(log_time) - math.lgamma(shape)
    survivals = 2 if family == "log-logistic" else 1
    return math.log(shape) + power + survivals * _log_survival(family, log_time, shape)


def _log_mixture(log_uncured_survival: Floats, cured: float) -> Floats:
    if cured == 0:
        return log_uncured_survival
    return np.log(cured + (1 - cured) * np.exp(log_uncured_survival))


def _loss(tally: Tally, family: str) -> Callable[[Floats], float]:
    """Minus the log-likelihood per patient, with the longest follow-up as the unit of time."""
    positive = tally.times > 0
    log_time = np.log(tally.times[positive] / tally.end)
    events, censored = tally.events[positive], tally.censored[positive]
    event_times, censoring_times, first = log_time[events > 0], log_time[censored > 0], log_time[:1]
    events, censored = events[events > 0], censored[censored > 0]
    at_zero, all_events = int(tally.events[~positive].sum()), int(tally.events.sum())

    def loss(parameters: Floats) -> float:
        log_scale, shape, cured = parameters[0], math.exp(parameters[1]), parameters[2]
        total = all_events * math.log1p(-cured)
        total += (events * (_log_density(family, event_times - log_scale, shape) - log_scale)).sum()
        survival = _log_survival(family, censoring_times - log_scale, shape)
        total += (censored * _log_mixture(survival, cured)).sum()
        if at_zero:
            # The density at 0 is zero or infinite, so these count as events before the first later time.
            early = -math.expm1(_log_survival(family, first - log_scale, shape)[0])
            total += at_zero * math.log(max(early, 1e-300))
        return float(-total / tally.patients)

    return loss


def _fit(tally: Tally, family: str, with_cure: bool, starts: list[Floats]) -> tuple[ParametricFit, Floats]:
    from scipy.optimize import minimize

    loss = _loss(tally, family)
    free = np.array([True, family != "exponential", with_cure])

    def complete(values: Floats) -> Floats:
        parameters = np.zeros(3)  # a shape of 1 and nobody cured, unless they are free
        parameters[free] = values
        return parameters

    attempts = [
        minimize(
            lambda values: loss(complete(values)),
            start[free],
            method="SLSQP",
            bounds=np.array(_BOUNDS)[free],
            options={"ftol": 1e-13, "maxiter": 300},
        )
        for start in starts
    ]
    converged = [attempt for attempt in attempts if attempt.success]
    if not converged:
        raise FitError(f"the {family} model did not converge")
    best = min(converged, key=lambda attempt: attempt.fun)
    log_scale, log_shape, cured = parameters = complete(best.x)
    at_end = _log_survival(family, np.array([-log_scale]), math.exp(log_shape))
    ratio = math.exp((at_end - _log_mixture(at_end, cured))[0])
    unit_change = tally.events[tally.times > 0].sum() * math.log(tally.end)
    aic = 2 * (free.sum() + best.fun * tally.patients + unit_change)
    return ParametricFit(family, with_cure, float(aic), float(cured), ratio), parameters


def receus(tally: Tally, progress: Progress = silent) -> Receus:
    """Raises FitError, with a reason that can follow a colon, where the models cannot be fitted."""
    if np.count_nonzero(tally.event_curve.times) < 3:
        raise FitError("the parametric models need events at three or more different times after 0")
    events, curve = tally.events.sum(), tally.event_curve
    exposure = tally.times @ (tally.events + tally.censored) / tally.end
    nobody_cured = np.array([math.log(exposure / events), 0, 0])
    mean_event_time = tally.times @ tally.events / events / tally.end
    plateau_cured = np.array([math.log(mean_event_time), 0, max(1 - curve.total, 0.01)])
    fits = []
    for done, family in enumerate(FAMILIES):
        progress(done / len(FAMILIES), f"{family} models")
        plain, optimum = _fit(tally, family, False, [nobody_cured])
        # Short follow-up leaves a ridge between "all the rest are cured" and "nobody is": try both ends.
        cure, _ = _fit(tally, family, True, [plateau_cured, optimum + np.array([0, 0, 0.01])])
        fits += [cure, plain]
    return Receus(tuple(fits))
