"""The parametric fits behind RECeUS, with and without cure and with no covariates.

They go with every answer, and loading scipy.optimize takes longer than all of them, so the search is
Newton's method on differences.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.special import gammainc, gammaincc, gammaln

from curecore.arrays import Floats, Ints
from curecore.errors import FitError
from curecore.followup.tally import Tally

# Log scale (in units of the longest follow-up), log shape, and an angle whose squared sine is the share
# cured. "Nobody is cured" is then an ordinary point, not an edge.
_LOWEST, _HIGHEST = np.array([-30.0, -4.0, -1.57]), np.array([15.0, 6.0, 1.57])
_NUDGE = 1e-4
_DIFFERENCES = np.array([[0, 1, 0], [-0.5, 0, 0.5], [1, -2, 1]]) / _NUDGE ** np.arange(3)[:, None]
_MOST_STEPS, _MOST_TIMES = 200, 3000
_CLEAR_GAIN = 5.0  # in log-likelihood

# Each parameter's values, on an axis of its own, to the log-likelihood at every combination.
_Surface = Callable[[Floats, Floats, Floats], Floats]


@dataclass(frozen=True)
class ParametricFit:
    """`ratio` is the survival of the uncured over that of everyone, at the end of follow-up."""

    family: str
    with_cure: bool
    aic: float
    cured: float
    ratio: float
    uncured_survival: Callable[[float], float] = field(repr=False, compare=False)


def fit_family(tally: Tally, family: str) -> tuple[ParametricFit, ParametricFit]:
    """The fit with cure, and the one without."""
    surface, events = _log_likelihood(tally, family), tally.events.sum()
    exposure = tally.times @ (tally.events + tally.censored) / tally.end
    mean_event_time = tally.times @ tally.events / events / tally.end
    plateau = math.asin(math.sqrt(max(1 - tally.event_curve.total, 0.01)))
    has_shape = family != "exponential"
    plain = _maximise(surface, np.array([math.log(exposure / events), 0, 0]), [True, has_shape, False])
    cure = _maximise(surface, np.array([math.log(mean_event_time), 0, plateau]), [True, has_shape, True])
    if cure[0] < plain[0] + _CLEAR_GAIN:
        # Short follow-up leaves a ridge between "all the rest are cured" and "nobody is": try its other end.
        other = _maximise(surface, plain[1] + [0, 0, 0.1], [True, has_shape, True])
        cure = max(cure, other, key=lambda top: top[0])
    if not math.isfinite(plain[0] + cure[0]):
        raise FitError(f"the {family} model did not converge")
    unit_change = tally.events[tally.times > 0].sum() * math.log(tally.end)

    def described(height: float, parameters: Floats, with_cure: bool) -> ParametricFit:
        log_scale, log_shape, angle = parameters
        uncured_survival = partial(_survival, family, tally.end * math.exp(log_scale), math.exp(log_shape))
        cured, unseen = math.sin(angle) ** 2, uncured_survival(tally.end)
        ratio = unseen / (cured + (1 - cured) * unseen) if cured else 1.0
        aic = 2 * (1 + has_shape + with_cure - height + unit_change)
        return ParametricFit(family, with_cure, float(aic), cured, ratio, uncured_survival)

    return described(*cure, with_cure=True), described(*plain, with_cure=False)


def _survival(family: str, scale: float, shape: float, time: float) -> float:
    return math.exp(_log_survival(family, np.log([max(time / scale, 1e-300)]), np.array([shape]))[0])


def _log_survival(family: str, log_time: Floats, shape: Floats) -> Floats:
    """For a scale of 1."""
    if family == "gamma":
        shape, time = np.broadcast_arrays(shape, np.exp(log_time))
        survival = 1 - gammainc(shape, time)  # many times faster than gammaincc, which only the tail needs
        tail = survival < 0.01
        survival[tail] = gammaincc(shape[tail], time[tail])
        return np.asarray(np.log(np.maximum(survival, 1e-300)))
    if family == "log-logistic":
        return -np.logaddexp(0, shape * log_time)
    return -np.exp(np.minimum(shape * log_time, 50))


def _log_density(family: str, log_time: Floats, shape: Floats) -> Floats:
    """For a scale of 1."""
    power = (shape - 1) * log_time
    if family == "gamma":
        return np.asarray(power - np.exp(log_time) - gammaln(shape))
    survivals = 2 if family == "log-logistic" else 1
    return np.log(shape) + power + survivals * _log_survival(family, log_time, shape)


def _gathered(log_time: Floats, counts: Ints) -> tuple[Floats, Floats]:
    """The times that have a count. Very many are merged with their neighbours, which bounds the cost."""
    log_time, weights = log_time[counts > 0], counts[counts > 0].astype(float)
    if len(log_time) <= _MOST_TIMES:
        return log_time, weights
    firsts = np.unique(log_time.searchsorted(np.linspace(log_time[0], log_time[-1], _MOST_TIMES)))
    totals = np.add.reduceat(weights, firsts)
    return np.add.reduceat(weights * log_time, firsts) / totals, totals


def _log_likelihood(tally: Tally, family: str) -> _Surface:
    """With the longest follow-up as the unit of time."""
    positive = tally.times > 0
    log_time = np.log(tally.times[positive] / tally.end)
    event_times, events = _gathered(log_time, tally.events[positive])
    censoring_times, censored = _gathered(log_time, tally.censored[positive])
    at_zero, all_events = int(tally.events[~positive].sum()), int(tally.events.sum())

    def surface(log_scales: Floats, log_shapes: Floats, angles: Floats) -> Floats:
        log_scale, shape = log_scales[:, None, None, None], np.exp(log_shapes)[:, None, None]
        cured = np.sin(angles) ** 2
        total = (_log_density(family, event_times - log_scale, shape) - log_scale) @ events
        if at_zero:
            # The density at 0 is zero or infinite, so these count as events before the first later time.
            early = -np.expm1(_log_survival(family, log_time[:1] - log_scale, shape)[..., 0])
            total += at_zero * np.log(np.maximum(early, 1e-300))
        survival = _log_survival(family, censoring_times - log_scale, shape)
        if cured.any():
            survival = np.log(np.maximum(cured[:, None] + (1 - cured[:, None]) * np.exp(survival), 1e-300))
        return np.asarray(total + survival @ censored + all_events * np.log1p(-cured))

    return surface


def _maximise(surface: _Surface, start: Floats, free: list[bool]) -> tuple[float, Floats]:
    """The highest value near `start`, and where it is. Parameters that are not `free` stay."""
    offsets = [_NUDGE * np.arange(-1.0, 2.0) if moves else np.zeros(1) for moves in free]
    weights = [_DIFFERENCES if moves else np.ones((1, 1)) for moves in free]
    orders = np.eye(3, dtype=np.intp)[:, free]

    def derivatives(at: Floats) -> Floats:
        """Entry (i, j, k) is differentiated that often by each parameter."""
        values = surface(*(value + offset for value, offset in zip(at, offsets, strict=True)))
        return np.asarray(np.einsum("ia,jb,kc,abc->ijk", *weights, values))

    at, here = start, derivatives(start)
    for _ in range(_MOST_STEPS):
        slope = here[tuple(orders)]
        bends, axes = np.linalg.eigh(here[tuple(orders[:, :, None] + orders[:, None, :])])
        step = np.zeros(3)
        step[free] = axes @ (slope @ axes / np.maximum(np.abs(bends), 1e-6))  # uphill, even at a saddle
        if slope @ step[free] < 1e-9:
            break
        step /= max(np.abs(step).max(), 1)
        for halvings in range(20):
            there = derivatives(tried := np.clip(at + step / 2**halvings, _LOWEST, _HIGHEST))
            if there[0, 0, 0] > here[0, 0, 0]:
                break
        else:
            break
        at, here = tried, there
    return float(here[0, 0, 0]), at
