"""Events and censorings counted at each distinct time, and the Kaplan-Meier estimate."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtri

from curecore.arrays import Flags, Floats, Ints
from curecore.data.endpoint import Endpoint
from curecore.followup.incidence import design_effect

# A computed time this close to an observed one, as a share of the longest follow-up, equals it.
# Otherwise rounding would put a patient inside a window in days and outside it in years.
CLOSE = 1e-9
FEWEST_FOLLOWED = 5
NORMAL_975 = 1.959963984540054


@dataclass(frozen=True, eq=False)
class EventCurve:
    """One minus Kaplan-Meier: `shares` at the event `times`, flat from there to `end`."""

    times: Floats
    shares: Floats
    end: float

    @property
    def total(self) -> float:
        return float(self.shares[-1]) if len(self.shares) else 0.0

    def at(self, time: float) -> float:
        passed = self.times.searchsorted(time + CLOSE * self.end, side="right")
        return float(self.shares[passed - 1]) if passed else 0.0


@dataclass(frozen=True, eq=False)
class Tally:
    """Counts at increasing distinct times. Whoever is censored at a time is at risk at it.

    Where patients come in centres, every variance is multiplied by the `design_effect`.
    """

    times: Floats
    events: Ints
    censored: Ints
    design_effect: float = 1.0

    @classmethod
    def of(cls, endpoint: Endpoint) -> "Tally":
        return replace(count_times(endpoint.time, endpoint.event), design_effect=design_effect(endpoint))

    @cached_property
    def at_risk(self) -> Ints:
        return np.cumsum((self.events + self.censored)[::-1])[::-1]

    @cached_property
    def survival(self) -> Floats:
        return np.cumprod(1 - self.events / self.at_risk, dtype=np.float64)

    def limits(self, level: float = 0.95) -> tuple[Floats, Floats]:
        """Greenwood's log-log limits of `survival`. They close on it at 1 and at 0."""
        inside = (self.survival > 0) & (self.survival < 1)
        events, at_risk = self.events[inside], self.at_risk[inside]
        greenwood = self.design_effect * np.cumsum(events / at_risk / (at_risk - events))
        power = np.ones(len(self.times))
        power[inside] = np.exp(ndtri((1 - level) / 2) * np.sqrt(greenwood) / np.log(self.survival[inside]))
        return self.survival**power, self.survival ** (1 / power)

    @cached_property
    def censoring_survival(self) -> Floats:
        """The reverse Kaplan-Meier curve."""
        return np.cumprod(1 - self.censored / self.at_risk, dtype=np.float64)

    @cached_property
    def event_curve(self) -> EventCurve:
        steps = self.events > 0
        return EventCurve(self.times[steps], 1 - self.survival[steps], self.end)

    def estimate_at(self, times: ArrayLike, level: float = 0.95) -> Floats:
        """Kaplan-Meier and its lower and upper limit at each of `times`, on the first axis."""
        steps = np.pad([self.survival, *self.limits(level)], ((0, 0), (1, 0)), constant_values=1.0)
        return steps[:, self.times.searchsorted(np.asarray(times), side="right")]

    def followed_to(self, times: ArrayLike) -> Ints:
        """How many patients were followed to each of `times` or longer."""
        return np.append(self.at_risk, 0)[self.times.searchsorted(np.asarray(times) - CLOSE * self.end)]

    @property
    def patients(self) -> int:
        return int(self.at_risk[0])

    @property
    def end(self) -> float:
        return float(self.times[-1])

    @property
    def last_event(self) -> float:
        times = self.event_curve.times
        return float(times[-1]) if len(times) else np.nan


def last_followed(tally: Tally) -> float:
    """The end of follow-up, as far as a few stray late times cannot move it."""
    return float(tally.times[tally.at_risk >= min(FEWEST_FOLLOWED, tally.patients)][-1]) or tally.end


def count_times(time: Floats, event: Flags) -> Tally:
    times, position = np.unique(time, return_inverse=True)
    return Tally(
        times,
        np.bincount(position[event], minlength=len(times)),
        np.bincount(position[~event], minlength=len(times)),
    )
