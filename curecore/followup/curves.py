"""Kaplan-Meier curves with pointwise confidence bands, as they are shown."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from curecore.arrays import Floats, Ints
from curecore.errors import InputError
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


def kaplan_meier(time: ArrayLike, event: ArrayLike) -> SurvivalCurve:
    """The curve for `time` and `event` (true or 1 for an event), with a Greenwood log-log band."""
    times, flags = np.asarray(time, dtype=float), np.asarray(event)
    if times.ndim != 1 or times.shape != flags.shape or not len(times):
        raise InputError(f"Give one event flag for each time; got {times.size} times and {flags.size} flags.")
    if not (np.isfinite(times) & (times >= 0)).all() or not np.isin(flags, (0, 1)).all():
        raise InputError("Times must be finite and not negative, and event flags must be 0 or 1.")
    return curve_of(count_times(times, flags.astype(bool)))


def curve_of(tally: Tally, level: float = 0.95) -> SurvivalCurve:
    from lifelines import KaplanMeierFitter

    counts = np.concatenate((tally.events, tally.censored))
    times, event = np.tile(tally.times, 2), np.arange(len(counts)) < len(tally.times)
    fitted = KaplanMeierFitter(alpha=1 - level).fit(
        times[counts > 0], event[counts > 0], weights=counts[counts > 0]
    )
    steps = np.union1d(tally.event_curve.times, tally.end)
    survival = fitted.survival_function_.loc[steps].to_numpy()[:, 0]
    # The band has no width at 1, where nothing has happened, and at 0, where nobody is left.
    inside = (survival > 0) & (survival < 1)
    low, high = np.where(inside, fitted.confidence_interval_.loc[steps].to_numpy().T, survival)
    survival, low, high = (np.append(1.0, one) for one in (survival, low, high))
    return SurvivalCurve(np.append(0.0, steps), survival, low, high, tally)
