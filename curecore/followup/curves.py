"""Kaplan-Meier curves with pointwise confidence bands, as they are shown."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from curecore.arrays import Floats, Ints
from curecore.followup.tally import Tally, count_times


@dataclass(frozen=True, eq=False)
class SurvivalCurve:
    """Steps that start at (0, 1) and run to the last time; each value holds until the next time."""

    times: Floats
    survival: Floats
    low: Floats
    high: Floats
    tally: Tally

    def at(self, times: ArrayLike) -> Floats:
        """Survival at `times`: 1 before the first event, and the last value after follow-up ends."""
        return self.survival[np.maximum(self.times.searchsorted(np.asarray(times), side="right") - 1, 0)]

    def at_risk(self, times: ArrayLike) -> Ints:
        """How many patients were followed to each of `times` or longer."""
        return self.tally.followed_to(times)

    def thinned(self, steps: int = 600) -> "SurvivalCurve":
        """For drawing: about `steps` steps, off by under 2/`steps` of either axis. Counts stay whole."""
        if len(self.times) <= steps:
            return self
        cell = np.floor(self.times / self.tally.end * steps / 2) - np.floor(self.survival * steps / 2)
        moved = np.diff(cell) != 0
        keep = np.append(True, moved)
        keep[-2:] = True  # the last event and the end of follow-up
        return SurvivalCurve(
            self.times[keep], self.survival[keep], self.low[keep], self.high[keep], self.tally
        )

    def censoring_marks(self, marks: int = 300) -> Floats:
        """Censoring times to draw: all of them, or one for each 1/`marks` of follow-up."""
        times = self.tally.times[self.tally.censored > 0]
        if len(times) <= marks:
            return times
        return times[np.unique(np.floor(times / self.tally.end * marks), return_index=True)[1]]


def curve_of(tally: Tally, level: float = 0.95) -> SurvivalCurve:
    steps = np.union1d(tally.event_curve.times, tally.end)
    survival, low, high = np.pad(tally.estimate_at(steps, level), ((0, 0), (1, 0)), constant_values=1.0)
    return SurvivalCurve(np.append(0.0, steps), survival, low, high, tally)


def kaplan_meier(time: ArrayLike, event: ArrayLike) -> SurvivalCurve:
    """Of times and event flags that are known to be sound."""
    return curve_of(count_times(np.asarray(time, dtype=float), np.asarray(event, dtype=bool)))
