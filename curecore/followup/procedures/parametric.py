"""The parametric fits behind RECeUS: the model's own baselines, with no covariates, with and without cure."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import numpy as np
from scipy.special import expit, logit

from curecore.arrays import Flags, Floats, Ints
from curecore.errors import FitError
from curecore.followup.tally import Tally
from curecore.model.baselines.parametric import Parametric
from curecore.model.engine.newton import Solutions, climb

_MOST_TIMES = 3000
# With expected hazards, events are merged on a grid of this many times by this many hazards.
_GRID = (200, 25)
_CLEAR_GAIN = 5.0  # in log-likelihood
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class ParametricFit:
    """`ratio` is the survival of the uncured over that of everyone, at the end of follow-up."""

    family: str
    with_cure: bool
    aic: float
    cured: float
    ratio: float
    uncured_survival: Callable[[float], float] = field(repr=False, compare=False)
    log_likelihood: float = math.nan


@dataclass(frozen=True)
class GatheredTimes:
    """Each row stands for `counts` patients. Very many times are merged with their neighbours."""

    time: Floats
    event: Flags
    counts: Floats
    expected: Floats | None

    @classmethod
    def of(cls, tally: Tally, expected: Floats | None = None) -> "GatheredTimes":
        """`expected` has the background hazard of each patient with an event, in order of time."""
        if expected is None:
            events = _gathered(tally.times, tally.events.astype(float))
        else:
            events = _gathered_by_hazard(tally.times.repeat(tally.events), expected)
        censored = _gathered(tally.times, np.where(tally.times > 0, tally.censored, 0.0))
        time, counts = (np.append(events[place], censored[place]) for place in (0, 1))
        hazards = None if expected is None else np.pad(events[2], (0, len(censored[0])))
        return cls(time, np.arange(len(time)) < len(events[0]), counts, hazards)


class _WithEventsAtZero(Parametric):
    """They are the first row, and count as events before the first later time, which is twice theirs."""

    def log_a(self, rows: Ints, *parameters: Floats) -> Floats:
        found = super().log_a(rows, *parameters)
        if rows[0] == 0:
            later = self.distribution.log_survival(
                self._x[:1] + np.log(2), *(one[..., :1] for one in parameters)
            )
            found[..., :1] = np.log(np.maximum(-np.expm1(later), 1e-300))
        return found


def fit_family(tally: Tally, gathered: GatheredTimes, family: str) -> tuple[ParametricFit, ParametricFit]:
    """The fit with cure, and the one without."""
    baseline = _baseline(gathered, family, gathered.expected)
    plain = _maximise(baseline, None, baseline.start())
    cure = _maximise(baseline, logit(min(tally.event_curve.total, 0.99)), baseline.start())
    if not cure.log_likelihood[0] > plain.log_likelihood[0] + _CLEAR_GAIN:
        # Short follow-up leaves a ridge between "all the rest are cured" and "nobody is": try its other end.
        other = _maximise(baseline, logit(0.99), plain.baseline[0])
        cure = max(cure, other, key=lambda found: np.nan_to_num(found.log_likelihood[0], nan=-np.inf))
    if not math.isfinite(plain.log_likelihood[0] + cure.log_likelihood[0]):
        raise FitError(f"the {family} model did not converge")

    def described(found: Solutions, with_cure: bool) -> ParametricFit:
        parameters = found.baseline[0]
        uncured_survival = partial(baseline.survival, parameters)
        cured, unseen = (
            float(expit(-found.coefficients[0, 0])) if with_cure else 0.0,
            uncured_survival(tally.end),
        )
        ratio = unseen / (cured + (1 - cured) * unseen) if cured else 1.0
        aic = 2 * (len(parameters) + with_cure - found.log_likelihood[0])
        return ParametricFit(
            family, with_cure, float(aic), cured, ratio, uncured_survival, float(found.log_likelihood[0])
        )

    return described(cure, with_cure=True), described(plain, with_cure=False)


def steady_log_likelihood(tally: Tally, gathered: GatheredTimes, family: str, rate: float) -> float:
    """The log-likelihood of a cure model in which everyone, cured or not, also has events at this rate."""
    hazards = np.full(len(gathered.time), rate) + (0 if gathered.expected is None else gathered.expected)
    baseline = _baseline(gathered, family, hazards)
    found = _maximise(baseline, logit(min(tally.event_curve.total, 0.99)), baseline.start())
    return float(np.nan_to_num(found.log_likelihood[0], nan=-np.inf) - rate * gathered.time @ gathered.counts)


def _baseline(gathered: GatheredTimes, family: str, hazards: Floats | None) -> Parametric:
    kind = _WithEventsAtZero if gathered.time[0] == 0 and gathered.expected is None else Parametric
    return kind(family.lower().replace("-", ""), gathered.time, gathered.event, hazards, gathered.counts)


def _maximise(baseline: Parametric, log_odds: float | None, parameters: Floats) -> Solutions:
    """From these log odds of being uncured; without any, nobody is cured."""
    likelihood = baseline.without_covariates(with_cure=log_odds is not None)
    return climb(likelihood, (np.array([[log_odds or 0.0]]), parameters[None]), tolerance=_TOLERANCE)[0]


def _gathered(times: Floats, counts: Floats) -> tuple[Floats, ...]:
    times, counts = times[counts > 0], counts[counts > 0]
    return _means(_cells(times, _MOST_TIMES), counts, times) if len(times) > _MOST_TIMES else (times, counts)


def _gathered_by_hazard(times: Floats, hazards: Floats) -> tuple[Floats, ...]:
    counts = np.ones(len(times))
    if len(times) <= _MOST_TIMES:
        return times, counts, hazards
    return _means(
        _cells(times, _GRID[0]) * (_GRID[1] + 1) + _cells(hazards, _GRID[1]), counts, times, hazards
    )


def _cells(values: Floats, count: int) -> Floats:
    """Numbers from 1 to `count`, for cells that are even on the log scale. Zeros have cell 0."""
    positive = values[values > 0] if values.any() else np.ones(1)
    return (
        np.geomspace(positive.min(), positive.max(), count).searchsorted(values, side="right").astype(float)
    )


def _means(cells: Floats, counts: Floats, *columns: Floats) -> tuple[Floats, ...]:
    """For each cell: the first column's geometric mean, the count, and the other columns' means."""
    place = np.unique(cells, return_inverse=True)[1]
    totals = np.bincount(place, counts)
    with np.errstate(divide="ignore"):
        first, *others = (np.exp(np.bincount(place, counts * np.log(one)) / totals) for one in columns)
    return first, totals, *others
