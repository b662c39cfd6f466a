"""Tests that count the events just before the plateau: Maller-Zhou, q_n and Shen."""

import math
from dataclasses import dataclass

from curecore.followup.tally import CLOSE, Tally


@dataclass(frozen=True)
class LateEvents:
    """`count` of the `patients` had their event between `start` and the last event."""

    count: int
    patients: int
    start: float

    @property
    def share(self) -> float:
        return self.count / self.patients

    @property
    def alpha(self) -> float:
        """(1 - share)^patients, which is read as a p-value."""
        return math.exp(self.patients * math.log1p(-self.share))

    @property
    def geometric_p(self) -> float:
        """The count's upper tail under its geometric limit when follow-up is too short."""
        return 0.75 ** max(self.count - 1, 0)


def maller_zhou(tally: Tally) -> LateEvents:
    """Events in a window as long as the plateau, open on the left."""
    start = 2 * tally.last_event - tally.end
    count = tally.events[tally.times > start + CLOSE * tally.end].sum()
    return LateEvents(int(count), tally.patients, start)


def shen(tally: Tally) -> LateEvents | None:
    """Events in Shen's shorter, closed window. Undefined without a plateau."""
    last, end = tally.last_event, tally.end
    if last == end:
        return None
    weight = (end - last) / end
    start = (weight * last + (1 - weight) * end) * (last / end)
    count = tally.events[tally.times >= start - CLOSE * end].sum()
    return LateEvents(int(count), tally.patients, start)
