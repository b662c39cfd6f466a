"""What the late events of a group say about its hazard from the end of good follow-up on.

Times are in multiples of that end, x. Three kinds of course are weighed by how well they fit the events after
x = 0.2. Events slow down, at a rate that falls as x^-k; or they keep their pace; or they die out, as among
the uncured of a Weibull cure model. The constants come from real cohorts: see docs/validation.md.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import exprel, logsumexp

from curecore.arrays import Flags, Floats, Ints

WINDOW_START = 0.2
# Events go on: log h = -k log x - c (log x)². The curvature c describes the past, and is not carried forward.
# For events that slow down, and for those that keep their pace: the chance, the mean and SD of k, and c's SD.
_GOING_ON = ((0.53, 1.0, 0.4, 1.2), (0.07, 0.0, 0.3, 0.3))
_DRIFT_SD = 0.2  # of k, between the years observed and those to come
_SLOPES, _CURVATURES = (grid.ravel() for grid in np.meshgrid(np.arange(-2, 4, 0.15), np.linspace(-4, 4, 21)))
# Events die out: h is the Weibull density of this shape, whose cumulative hazard at x = 1 is `_SPENT`.
_SHAPES, _SPENT = (grid.ravel() for grid in np.meshgrid([0.7, 1, 1.4, 2, 2.8, 4], np.geomspace(2.5, 40, 30)))
_DYING_OUT = 0.4
_MOST_FOR_DYING_OUT = 0.9  # however well it fits, a slow tail may yet follow
_EXCESS_STEPS = 32


@dataclass(frozen=True, eq=False)
class LateHazard:
    """One course for each draw. `rate` is the hazard at x = 1, and `fitted` the events that it explains."""

    rate: Floats
    fitted: Floats
    dies_out: Flags
    slope: Floats
    shape: Floats
    spent: Floats

    def cumulative(self, x: Floats) -> Floats:
        """From 1 to each x, as (draws, x)."""
        log_x = np.log(np.maximum(x, 1.0))
        slope, shape, spent = (one[:, None] for one in (self.slope, self.shape, self.spent))
        gone, areas = self.dies_out, np.empty((len(self.rate), len(x)))
        areas[~gone] = log_x * exprel((1 - slope[~gone]) * log_x)
        areas[gone] = -np.expm1(-spent[gone] * np.expm1(shape[gone] * log_x)) / (spent * shape)[gone]
        return self.rate[:, None] * areas


def draw_late_hazard(
    x: Floats,
    events: Floats,
    exposure: Floats,
    expected: Floats | None,
    drift: Floats,
    random: np.random.Generator,
) -> LateHazard:
    """From the `events` and `exposure` in intervals around `x`, with a draw for each standard normal `drift`.

    With the deaths `expected` from other causes in each interval, it is the excess hazard.
    """
    log_hazards = _log_hazards(x)
    log_areas = logsumexp(log_hazards, b=exposure, axis=1)
    log_shares = log_hazards - log_areas[:, None]
    # A course's number of events has Jeffreys' prior, which is flat in its square root.
    if expected is None:
        course = _draw_courses(log_shares @ events, len(drift), random)
        fitted = random.gamma(events.sum() + 0.5, size=len(drift))
    else:
        roots, log_likelihood = _excess_likelihood(np.exp(log_shares) * exposure, events, expected)
        course = _draw_courses(logsumexp(log_likelihood, axis=1), len(drift), random)
        step = (log_likelihood[course] + random.gumbel(size=(len(drift), len(roots)))).argmax(axis=1)
        fitted = (roots[step] + (roots[1] - roots[0]) * random.uniform(-0.5, 0.5, len(drift))) ** 2
    dying = np.maximum(course - len(_SLOPES), 0)
    return LateHazard(
        rate=fitted * np.exp(-log_areas[course]),
        fitted=fitted,
        dies_out=course >= len(_SLOPES),
        slope=_SLOPES.take(course, mode="clip") + _DRIFT_SD * drift,
        shape=_SHAPES[dying],
        spent=_SPENT[dying],
    )


def _log_hazards(x: Floats) -> Floats:
    """Of every course against its value at 1, as (courses, x). Those that go on come first."""
    log_x, shapes = np.log(x), _SHAPES[:, None]
    going_on = -np.outer(_SLOPES, log_x) - np.outer(_CURVATURES, log_x**2)
    return np.vstack([going_on, (shapes - 1) * log_x - _SPENT[:, None] * np.expm1(shapes * log_x)])


def _draw_courses(log_likelihood: Floats, draws: int, random: np.random.Generator) -> Ints:
    going_on = log_likelihood[: len(_SLOPES)] + np.log(sum(_prior(*kind) for kind in _GOING_ON))
    dying_out = log_likelihood[len(_SLOPES) :] + np.log(_DYING_OUT / len(_SHAPES))
    for_going_on, for_dying_out = logsumexp(going_on), logsumexp(dying_out)
    weight = min(np.exp(for_dying_out - np.logaddexp(for_going_on, for_dying_out)), _MOST_FOR_DYING_OUT)
    chances = np.append(
        (1 - weight) * np.exp(going_on - for_going_on), weight * np.exp(dying_out - for_dying_out)
    )
    return random.choice(len(chances), draws, p=chances / chances.sum())


def _prior(chance: float, slope: float, slope_sd: float, curvature_sd: float) -> Floats:
    density = np.exp(-0.5 * (((_SLOPES - slope) / slope_sd) ** 2 + (_CURVATURES / curvature_sd) ** 2))
    return chance * density / density.sum()


def _excess_likelihood(shares: Floats, deaths: Floats, expected: Floats) -> tuple[Floats, Floats]:
    """Square roots of the number of excess deaths, and the Poisson log-likelihood as (courses, roots)."""
    excess, spread = max(deaths.sum() - expected.sum(), 0.0), 5 * np.sqrt(deaths.sum() + 4)
    edges = np.linspace(np.sqrt(max(excess - spread, 0.0)), np.sqrt(excess + spread), _EXCESS_STEPS + 1)
    roots, seen = (edges[1:] + edges[:-1]) / 2, deaths > 0
    means = expected[seen] + shares[:, None, seen] * roots[:, None] ** 2
    return roots, np.log(np.maximum(means, 1e-300)) @ deaths[seen] - roots**2
