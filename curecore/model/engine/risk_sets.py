"""Who is at risk at each event time, for patients sorted by time."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Flags, Floats, Ints
from curecore.model.engine.likelihood import PREDICTOR_BOUND


@dataclass(frozen=True)
class RiskSets:
    """Each patient belongs to the step of the baseline hazard in force at their time.

    Step 0 lies before the first event. `event`, `undecided` and `exposed` are 0/1 weights: had the
    event; censored no later than the last event, so of unknown cure status; either of those.
    Everyone else is in the tail, and counts as cured.
    """

    event_times: Floats
    event_counts: Floats
    first_row: Ints
    step: Ints
    event: Floats
    undecided: Floats
    exposed: Floats

    @classmethod
    def of(cls, time: Floats, event: Flags, *, grouped: bool = False) -> "RiskSets":
        """Needs sorted times and at least one event. With `grouped` times the tail begins at the last."""
        times = time[event]
        distinct = np.flatnonzero(np.concatenate(([True], times[1:] != times[:-1], [True])))
        event_times = times[distinct[:-1]]
        first_row = np.searchsorted(time, event_times)
        opens_step = np.zeros(len(time), dtype=np.intp)
        opens_step[first_row] = 1
        exposed = ((time < event_times[-1]) | event if grouped else time <= event_times[-1]).astype(float)
        return cls(
            event_times=event_times,
            event_counts=(distinct[1:] - distinct[:-1]).astype(float),
            first_row=first_row,
            step=opens_step.cumsum(),
            event=event.astype(float),
            undecided=exposed - event,
            exposed=exposed,
        )

    @property
    def tail_size(self) -> int:
        return len(self.exposed) - int(self.exposed.sum())

    @property
    def event_ranks(self) -> Floats:
        """The mid-rank of each event time among all events, from -1/2 to 1/2."""
        return (self.event_counts.cumsum() - self.event_counts / 2) / self.event_counts.sum() - 0.5

    def totals(self, weights: Floats) -> Floats:
        """Sum the last axis over each risk set: (..., patients) -> (..., event times)."""
        return sum_from_the_end(np.add.reduceat(weights, self.first_row, axis=-1))

    def breslow(self, weights: Floats) -> Floats:
        """The jumps of the baseline hazard, given each patient's weight times relative hazard."""
        return self.event_counts / self.totals(weights)

    def chance_uncured(self, log_odds: Floats, cumulative: Floats) -> Floats:
        """q: 1 after an event, 0 in the tail, and otherwise expit(a - u)."""
        log_odds_cured = np.minimum(cumulative - log_odds, 2 * PREDICTOR_BOUND)
        return self.exposed / (1 + self.undecided * np.exp(log_odds_cured))

    def at_own_time(self, jumps: Floats) -> Floats:
        """The cumulative baseline hazard at each patient's time, a jump at that time included."""
        return accumulate(jumps).take(self.step, axis=-1)


def accumulate(jumps: Floats) -> Floats:
    """The height of each step, from step 0."""
    heights = np.zeros((*jumps.shape[:-1], jumps.shape[-1] + 1))
    jumps.cumsum(axis=-1, out=heights[..., 1:])
    return heights


def by_heights(by_jumps: Floats) -> Floats:
    """Turn derivatives by the jumps, on the last axis, into those by the heights."""
    changed = by_jumps.copy()
    changed[..., :-1] -= by_jumps[..., 1:]
    return changed


def sum_from_the_end(values: Floats) -> Floats:
    return values[..., ::-1].cumsum(axis=-1)[..., ::-1]
