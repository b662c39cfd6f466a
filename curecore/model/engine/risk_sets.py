"""Who is at risk at each event time, for patients sorted by time."""

from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from curecore.arrays import Flags, Floats, Ints
from curecore.model.engine.likelihood import PREDICTOR_BOUND


@dataclass(frozen=True)
class RiskSets:
    """Each patient belongs to the step of the baseline hazard in force at their time.

    Step 0 lies before the first event. `event`, `undecided` and `exposed` are 0/1 weights: had the
    event; censored no later than the last event, so of unknown cure status; either of those.
    Everyone else is in the tail, and counts as cured.

    With strata, one stratum's event times follow another's, between the `bounds`, and all share step 0.
    `order` then sorts the patients by step, and `first_row` counts in that order.
    """

    event_times: Floats
    event_counts: Floats
    first_row: Ints
    step: Ints
    event: Floats
    undecided: Floats
    exposed: Floats
    stratum: Ints
    bounds: Ints
    order: Ints | None = None

    @classmethod
    def of(
        cls, time: Floats, event: Flags, *, grouped: bool = False, stratum: Ints | None = None
    ) -> "RiskSets":
        """Needs sorted times and at least one event. With `grouped` times the tail begins at the last."""
        stratum = np.zeros(len(time), dtype=np.intp) if stratum is None else stratum
        step, exposed = np.zeros(len(time), dtype=np.intp), np.zeros(len(time))
        bounds, tallies = [0], []
        for rows in members_of(stratum):
            own, happened = time[rows], event[rows]
            tallies.append(tally := np.unique_counts(own[happened]))
            bounds.append(bounds[-1] + len(times := tally.values))
            if len(times):
                passed = times.searchsorted(own, side="right")
                step[rows] = np.where(passed, passed + bounds[-2], 0)
                exposed[rows] = (own < times[-1]) | happened if grouped else own <= times[-1]
        order = np.argsort(step, kind="stable") if len(tallies) > 1 else None
        return cls(
            event_times=np.concatenate([tally.values for tally in tallies]),
            event_counts=np.concatenate([tally.counts for tally in tallies]).astype(float),
            first_row=np.bincount(step).cumsum()[:-1],
            step=step,
            event=event.astype(float),
            undecided=exposed - event,
            exposed=exposed,
            stratum=stratum,
            bounds=np.array(bounds),
            order=order,
        )

    def without_cure(self) -> "RiskSets":
        return replace(self, undecided=np.zeros_like(self.event), exposed=np.ones_like(self.event))

    def before_the_tail(self) -> "RiskSets":
        """Of the first patients only, where that leaves out none but the cured."""
        if self.order is not None:
            return self
        return self.in_order(np.flatnonzero(self.exposed), self.step)

    def in_order(self, order: Ints, step: Ints) -> "RiskSets":
        """With each patient on this `step`, by which `order` sorts them."""
        own = {name: getattr(self, name)[order] for name in ("event", "undecided", "exposed", "stratum")}
        return replace(self, step=step[order], order=None, **own)

    @cached_property
    def strata(self) -> list[slice]:
        """Each one's share of the event times."""
        return [slice(*ends) for ends in pairwise(self.bounds.tolist())]

    @cached_property
    def is_last(self) -> Flags:
        """Of each step from step 0, whether it ends its stratum."""
        flags = np.zeros(len(self.event_times) + 1, dtype=bool)
        flags[self.bounds[self.bounds > 0]] = True
        return flags

    @cached_property
    def step_before(self) -> Ints:
        """Of each step from step 0."""
        return np.append(0, np.arange(len(self.event_times)) * ~self.is_last[:-1])

    @cached_property
    def latest_first(self) -> list[Ints]:
        """The patients at risk in each stratum that has events, in falling order of time.

        Among those of one step, the events come last.
        """
        ends = np.append(self.first_row, len(self.step))[np.unique(self.bounds)]
        return [self._events_first[start:end][::-1] for start, end in pairwise(ends)]

    @cached_property
    def closing_counts(self) -> Floats:
        """Each event time's count, given to the patient who completes its risk set in `latest_first`."""
        counts = np.zeros(len(self.step))
        counts[self._events_first[self.first_row]] = self.event_counts
        return counts

    @cached_property
    def _events_first(self) -> Ints:
        return np.lexsort((-self.event, self.step))

    @property
    def event_ranks(self) -> Floats:
        """The mid-rank of each event time among all events, from -1/2 to 1/2."""
        place = np.unique_inverse(self.event_times).inverse_indices
        counts = np.bincount(place, self.event_counts)
        return ((counts.cumsum() - counts / 2) / counts.sum() - 0.5)[place]

    def events_by_step(self) -> Ints:
        """The patients with an event, in the order of the event times."""
        events = np.flatnonzero(self.event)
        return events[np.argsort(self.step[events], kind="stable")]

    def totals(self, weights: Floats) -> Floats:
        """Sum the last axis over each risk set: (..., patients) -> (..., event times)."""
        ordered = weights if self.order is None else weights.take(self.order, axis=-1)
        return self.sum_from_the_end(np.add.reduceat(ordered, self.first_row, axis=-1))

    def breslow(self, weights: Floats) -> Floats:
        """The jumps of the baseline hazard, given each patient's weight times relative hazard."""
        return self.event_counts / self.totals(weights)

    def chance_uncured(self, log_odds: Floats, cumulative: Floats) -> Floats:
        """q: 1 after an event, 0 in the tail, and otherwise expit(a - u)."""
        log_odds_cured = (cumulative - log_odds).clip(-np.inf, 2 * PREDICTOR_BOUND)
        return self.exposed / (1 + self.undecided * np.exp(log_odds_cured))

    def at_own_time(self, jumps: Floats) -> Floats:
        """The cumulative baseline hazard at each patient's time, a jump at that time included."""
        return self.accumulate(jumps).take(self.step, axis=-1)

    def accumulate(self, jumps: Floats) -> Floats:
        """The height of each step, from step 0."""
        heights = np.zeros((*jumps.shape[:-1], jumps.shape[-1] + 1))
        for own in self.strata:
            jumps[..., own].cumsum(axis=-1, out=heights[..., 1:][..., own])
        return heights

    def sum_from_the_end(self, values: Floats) -> Floats:
        sums = np.empty(values.shape)
        for own in self.strata:
            values[..., own][..., ::-1].cumsum(axis=-1, out=sums[..., own][..., ::-1])
        return sums

    @cached_property
    def joined(self) -> Floats:
        """Of each event time but the last, 1 if the next is in the same stratum."""
        return (~self.is_last[1:-1]).astype(float)

    def by_heights(self, by_jumps: Floats) -> Floats:
        """Turn derivatives by the jumps, on the last axis, into those by the heights."""
        changed = by_jumps.copy()
        changed[..., :-1] -= by_jumps[..., 1:] * self.joined
        return changed


def members_of(group: Ints) -> list[Ints]:
    """The positions of each code from 0 to the largest, in rising order."""
    return np.split(np.argsort(group, kind="stable"), np.bincount(group).cumsum()[:-1])
