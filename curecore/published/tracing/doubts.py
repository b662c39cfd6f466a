"""Where a traced curve may be wrong. Lengths are in pixels of the plot, or shares of the path."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from curecore.published.tracing.following import Trace, covered_by
from curecore.published.tracing.ink import spread
from curecore.published.tracing.paths import Pixel, runs
from curecore.wording import quoted

_NEAR = 12
_LARGEST_UNSEEN_STEP = 0.015  # of survival


@dataclass(frozen=True)
class Doubt:
    """From one column to another."""

    start: int
    stop: int
    reason: str

    def is_near(self, clicks: Sequence[Pixel]) -> bool:
        return any(self.start - _NEAR <= column <= self.stop + _NEAR for _, column in clicks)


def doubts(
    name: str, traces: Mapping[str, Trace], clicks: Sequence[Pixel], stopped: bool, height: float
) -> list[Doubt]:
    """A correcting click settles the doubts about it. `height` is that of the whole survival axis."""
    trace, others = traces[name], {other: one for other, one in traces.items() if other != name}
    found = []
    for other_name, other in others.items():
        if other.covers[*trace.path].mean() > 0.9:
            return [Doubt(0, trace.path[1, -1], f"it runs along {quoted(other_name)} all the way")]
        found += _meetings(trace, other, other_name, [column for _, column in clicks])
    # Ink of its colour that no curve accounts for
    spare = (trace.likeness > 0.7) & (trace.ink.peak < 1.5 * trace.pen.peak)
    spare &= ~spread(covered_by(traces.values()), 3)
    # A click at a curve's end does not vouch for a tracing that runs on from there, as into a label.
    vouched_to = np.inf if stopped else max(column for _, column in clicks) - _NEAR
    found += [
        doubt
        for doubt in _along(trace, list(others.values()), spare, height)
        if not (doubt.is_near(clicks[1:]) and doubt.start < vouched_to)
    ]
    at_end = [] if stopped else _at_end(trace, list(others.values()), spare)
    return found + [doubt for doubt in at_end if not doubt.is_near(clicks[1:])]


def _meetings(trace: Trace, other: Trace, name: str, clicked: Sequence[int]) -> list[Doubt]:
    """Where two curves that look alike meet, they may have crossed or not. A click on each side says."""
    ours, theirs = trace.pen, other.pen
    if not (ours.shares_hue(theirs) and ours.shares_shade(theirs) and ours.solid == theirs.solid):
        return []
    together, columns = other.covers[*trace.path], trace.path[1]
    return [
        Doubt(columns[start], columns[stop - 1], f"it meets {quoted(name)}, which looks the same")
        for start, stop in runs(ndimage.binary_closing(together, np.ones(15)) | together)
        if (~together[:start]).sum() > 0.08 * len(together)  # all curves start together
        and not min(clicked) < columns[start] <= columns[stop - 1] < max(clicked)
    ]


def _along(trace: Trace, others: Sequence[Trace], spare: np.ndarray, height: float) -> list[Doubt]:
    (rows, columns), pen = trace.path, trace.pen
    length, started = max(len(rows), 200), (columns > _NEAR) & (rows > rows[0] + 2)
    darkness = spread(trace.ink.darkness, 1)[rows, columns] / pen.darkness
    hidden = np.any([other.covers[rows, columns] for other in others], axis=0)
    above, reach = np.cumsum(spread(spare, 4), axis=0, dtype=np.int16), len(spare) // 10
    beside = above[(rows + reach).clip(0, len(spare) - 1), columns] > above[(rows - reach).clip(0), columns]
    unlike = trace.likeness[rows, columns] < 0.2
    unseen_fall = unlike & ~hidden & (np.diff(rows, prepend=rows[0]) > 0)
    checks = (
        (started & (darkness < 0.3), 4 if pen.solid else 16, "there is no line to follow"),
        (started & unseen_fall, max(_LARGEST_UNSEEN_STEP * height, 5), "it steps down where no line is seen"),
        (unlike & ~hidden & (darkness > 0.6), 0.04 * length, "it follows a line of another colour"),
        (hidden & beside, 0.06 * length, "it runs along another curve, beside ink of its own colour"),
    )
    return [
        Doubt(columns[start], columns[stop - 1], reason)
        for flags, longest, reason in checks
        for start, stop in runs(flags)
        if stop - start > longest
    ]


def _at_end(trace: Trace, others: Sequence[Trace], spare: np.ndarray) -> list[Doubt]:
    row, column = trace.path[:, -1]
    if any(other.covers[row, column] and other.path[1, -1] > column + _NEAR for other in others):
        return [Doubt(column, column, "it ends on another curve, and may go on behind it")]
    if spare[max(row - 2, 0) : row + 2 * _NEAR, column : column + 4 * _NEAR].any(axis=0).sum() > 15:
        return [Doubt(column, column, "it ends just before more ink of its colour")]
    return []
