"""The distributions that the time to event of the uncured may follow.

Each is a pair of functions of x = log t, a location m (the intercept plus the linear predictor) and its
shapes. They give the log survival, and the log density of x. Time is in units of the events' geometric mean.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy.special import exprel, gammainc, gammaincc, gammaln, log_ndtr

from curecore.arrays import Floats

_HALF_LOG_2PI = 0.5 * np.log(2 * np.pi)
_TINY = 1e-300
_SPLINE_KNOTS = (0, 1 / 3, 2 / 3, 1)
_SLOPE_POINTS = 61

Formula = Callable[..., Floats]


@dataclass(frozen=True)
class Distribution:
    """`start` takes the SD of x among the events. `in_unit` takes the log of the inner unit of time and the
    parameters, and gives them for the data's own unit. `sharpness` is as for a baseline. Where a hazard
    could go negative, each row of `slopes` times the parameters is the slope of log H at some x.
    """

    shapes: tuple[str, ...]
    log_survival: Formula
    log_density: Formula
    start: Callable[[float], tuple[float, ...]]
    in_unit: Callable[..., tuple[Floats, ...]]
    sharpness: Callable[..., float] = lambda *parameters: 1.0
    knots: tuple[float, ...] = ()
    largest_shape: float = np.inf  # of its last shape, in size
    slopes: Floats | None = None


def distribution(name: str, event_log_times: Floats) -> Distribution:
    if name != "spline":
        return _DISTRIBUTIONS[name]
    # Royston and Parmar (2002), with three degrees of freedom. Tied knots count once.
    knots = np.unique(np.quantile(event_log_times, _SPLINE_KNOTS))
    inner = max(len(knots) - 2, 0)
    # Beyond the outer knots the slope stays as it is there.
    x = np.interp(np.linspace(0, len(knots) - 1, _SLOPE_POINTS), np.arange(len(knots)), knots)
    slopes = [np.zeros_like(x), np.ones_like(x), *(3 * _basis(knots, at + 1, x, 2) for at in range(inner))]
    return replace(
        _hazards(partial(_spline, knots), partial(_spline_log_slope, knots)),
        shapes=tuple(f"gamma{place}" for place in range(1, inner + 2)),
        start=lambda sd: (-0.5, 1.2 / sd, *[0.0] * inner),
        in_unit=lambda log_unit, m, slope, *gammas: (m - slope * log_unit, slope, *gammas),
        knots=tuple(knots.tolist()),
        slopes=np.transpose(slopes),
    )


def _hazards(log_cumulative: Formula, log_slope: Formula) -> Distribution:
    """Proportional hazards: log H = m + log_cumulative(x), whose derivative by x is exp(log_slope(x))."""
    return Distribution(
        (),
        partial(_hazards_survival, log_cumulative),
        partial(_hazards_density, log_cumulative, log_slope),
        lambda sd: (-0.5,),
        lambda log_unit, m: (m - log_unit,),
    )


def _hazards_survival(log_cumulative: Formula, x: Floats, m: Floats, *shapes: Floats) -> Floats:
    return -_exp(m + log_cumulative(x, *shapes))


def _hazards_density(
    log_cumulative: Formula, log_slope: Formula, x: Floats, m: Floats, *shapes: Floats
) -> Floats:
    level = m + log_cumulative(x, *shapes)
    return level + log_slope(x, *shapes) - _exp(level)


def _exp(value: Floats) -> Floats:
    return np.exp(np.minimum(value, 200.0))


def _spline(knots: Floats, x: Floats, slope: Floats, *gammas: Floats) -> Floats:
    return slope * x + sum(gamma * _basis(knots, place, x, 3) for place, gamma in enumerate(gammas, 1))


def _spline_log_slope(knots: Floats, x: Floats, slope: Floats, *gammas: Floats) -> Floats:
    rise = slope + sum(3 * gamma * _basis(knots, place, x, 2) for place, gamma in enumerate(gammas, 1))
    return np.log(np.maximum(rise, _TINY))


def _basis(knots: Floats, place: int, x: Floats, power: int) -> Floats:
    """A natural cubic that is straight outside the knots; with power 2, a third of its derivative."""
    first, own, last = (np.maximum(x - knots[at], 0.0) ** power for at in (0, place, -1))
    width = knots[-1] - knots[0]
    share = (knots[-1] - knots[place]) / width
    return (own - share * first - (1 - share) * last) / width**2


def _gompertz(x: Floats, shape: Floats) -> Floats:
    """H = (exp(shape t) - 1) / shape"""
    return x + np.log(exprel(np.minimum(shape * np.exp(x), 200.0)))


def _gompertz_log_slope(x: Floats, shape: Floats) -> Floats:
    return -np.log(exprel(-np.clip(shape * np.exp(x), -200.0, 200.0)))


def _log_logistic_density(x: Floats, m: Floats, log_shape: Floats) -> Floats:
    w = (x - m) * np.exp(log_shape)
    return log_shape + w - 2 * np.logaddexp(0.0, w)


def _gamma_tail(shape: Floats, point: Floats) -> Floats:
    """`gammainc` is many times faster than `gammaincc`, which only the far tail needs."""
    shape, point = np.broadcast_arrays(shape, point)
    survival = 1 - gammainc(shape, point)
    far = survival < 0.01
    survival[far] = gammaincc(shape[far], point[far])
    return survival


def _gamma_density(x: Floats, m: Floats, log_shape: Floats) -> Floats:
    shape = np.exp(log_shape)
    return shape * (x - m) - _exp(x - m) - gammaln(shape)


def _generalised_survival(x: Floats, m: Floats, log_sigma: Floats, q: Floats) -> Floats:
    """Prentice's (1974) form: with w = (x - m) / sigma and k = 1 / q^2, k exp(q w) is Gamma(k)."""
    q = _off_zero(q)
    shape, point, upper = np.broadcast_arrays(q**-2, _exp(q * (x - m) * np.exp(-log_sigma)) / q**2, q > 0)
    survival = np.empty(point.shape)
    survival[upper] = _gamma_tail(shape[upper], point[upper])
    survival[~upper] = gammainc(shape[~upper], point[~upper])
    return np.log(survival + _TINY)


def _generalised_density(x: Floats, m: Floats, log_sigma: Floats, q: Floats) -> Floats:
    q = _off_zero(q)
    shape, scaled = q**-2, np.minimum(q * (x - m) * np.exp(-log_sigma), 200.0)
    # What log Gamma(k) has beyond Stirling's formula. The series avoids a cancellation near the log-normal.
    series = q**2 / 12 - q**6 / 360 + q**10 / 1260 - q**14 / 1680
    excess = np.where(
        shape > 20, series, gammaln(shape) - (shape - 0.5) * np.log(shape) + shape - _HALF_LOG_2PI
    )
    return -shape * (np.expm1(scaled) - scaled) - excess - _HALF_LOG_2PI - log_sigma


def _off_zero(q: Floats) -> Floats:
    return np.where(np.abs(q) < 1e-6, 1e-6, q)


def _later_by(log_unit: float, m: Floats, *shapes: Floats) -> tuple[Floats, ...]:
    return (m + log_unit, *shapes)


_DISTRIBUTIONS = {
    "exponential": _hazards(lambda x: x, np.zeros_like),
    "weibull": replace(
        _hazards(lambda x, log_shape: np.exp(log_shape) * x, lambda x, log_shape: log_shape),
        shapes=("log_shape",),
        start=lambda sd: (-0.5, np.log(1.2 / sd)),
        in_unit=lambda log_unit, m, log_shape: (m - np.exp(log_shape) * log_unit, log_shape),
    ),
    "gompertz": replace(
        _hazards(_gompertz, _gompertz_log_slope),
        shapes=("shape",),
        start=lambda sd: (-0.5, 0.0),
        in_unit=lambda log_unit, m, shape: (m - log_unit, shape * np.exp(-log_unit)),
    ),
    "lognormal": Distribution(
        ("log_sigma",),
        lambda x, m, log_sigma: log_ndtr((m - x) * np.exp(-log_sigma)),
        lambda x, m, log_sigma: -(((x - m) * np.exp(-log_sigma)) ** 2) / 2 - log_sigma - _HALF_LOG_2PI,
        lambda sd: (0.0, np.log(sd)),
        _later_by,
        lambda m, log_sigma: np.exp(-log_sigma),
    ),
    "loglogistic": Distribution(
        ("log_shape",),
        lambda x, m, log_shape: -np.logaddexp(0.0, (x - m) * np.exp(log_shape)),
        _log_logistic_density,
        lambda sd: (0.0, np.log(1.8 / sd)),
        _later_by,
        lambda m, log_shape: np.exp(log_shape),
    ),
    "gamma": Distribution(
        ("log_shape",),
        lambda x, m, log_shape: np.log(_gamma_tail(np.exp(log_shape), _exp(x - m)) + _TINY),
        _gamma_density,
        lambda sd: (-np.log(sd**-2), np.log(sd**-2 + 0.5)),
        _later_by,
        lambda m, log_shape: np.exp(log_shape / 2),
    ),
    "gengamma": Distribution(
        ("log_sigma", "q"),
        _generalised_survival,
        _generalised_density,
        lambda sd: (0.2 * sd, np.log(sd), 0.4),
        _later_by,
        lambda m, log_sigma, q: np.exp(-log_sigma) * max(abs(q), 1.0),
        largest_shape=8.0,
    ),
}
