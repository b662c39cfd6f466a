"""Bootstrap samples, drawn already sorted and counted."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from curecore.arrays import Flags, Floats
from curecore.followup.tally import CLOSE, EventCurve, Tally
from curecore.progress import Progress


@dataclass(frozen=True, eq=False)
class Outcomes:
    """All that one patient can show, in order of time, with an event before a censoring that it ties."""

    times: Floats
    is_event: Flags
    chances: Floats

    def sample_curves(
        self, patients: int, resamples: int, rng: np.random.Generator, progress: Progress
    ) -> Iterator[EventCurve]:
        """Yield the Kaplan-Meier curve of each of `resamples` samples."""
        possible = self.chances > 0
        times, is_event = self.times[possible], self.is_event[possible]
        edges = np.append(0.0, np.cumsum(self.chances[possible]))
        edges /= edges[-1]
        events = np.flatnonzero(is_event)
        starts, stops = edges[events], edges[events + 1]
        for draw in range(resamples):
            if draw % 25 == 0:
                progress(draw / resamples, f"sample {draw + 1:,} of {resamples:,}")
            # Sorted uniforms are the patients in order of time, so a position is also a risk set.
            uniforms = rng.random(patients)
            uniforms.sort()
            if patients < len(events):
                # The same steps, found from the shorter list.
                drawn = edges.searchsorted(uniforms, side="right") - 1
                first = np.concatenate(([True], drawn[1:] != drawn[:-1], [True])).nonzero()[0]
                outcomes, gone, counts = drawn[first[:-1]], first[:-1], first[1:] - first[:-1]
                steps = is_event[outcomes]
            else:
                outcomes, gone = events, uniforms.searchsorted(starts)
                counts = uniforms.searchsorted(stops) - gone
                steps = counts > 0
            survival = (1 - counts[steps] / (patients - gone[steps])).cumprod()
            end = times[edges.searchsorted(uniforms[-1], side="right") - 1]
            yield EventCurve(times[outcomes[steps]], 1 - survival, float(end))


def observed_outcomes(tally: Tally) -> Outcomes:
    """The patients themselves, for sampling with replacement."""
    counts = np.column_stack([tally.events, tally.censored]).ravel()
    return Outcomes(
        np.repeat(tally.times, 2), np.tile([True, False], len(tally.times)), counts / tally.patients
    )


def modelled_outcomes(tally: Tally, event_times: Floats, event_chances: Floats) -> Outcomes:
    """The earlier of a modelled event time, which may never come, and the data's censoring time."""
    censoring = -np.diff(tally.censoring_survival, prepend=1.0)
    order = np.argsort(np.append(event_times, tally.times + CLOSE * tally.end), kind="stable")
    is_event = order < len(event_times)
    chances = np.append(event_chances, censoring / censoring.sum())[order]
    no_event_yet = 1 - np.cumsum(chances * is_event)
    not_censored_yet = 1 - np.cumsum(chances * ~is_event)
    return Outcomes(
        np.append(event_times, tally.times)[order],
        is_event,
        chances * np.where(is_event, not_censored_yet, no_event_yet),
    )
