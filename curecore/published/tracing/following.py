"""Follow each curve through the ink of a plot. Lengths are in pixels."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
from scipy import ndimage
from scipy.optimize import isotonic_regression

from curecore.published.tracing.ink import FAINTEST, Ink, Pen, spread
from curecore.published.tracing.paths import Pixel, best_path

_REACH = 4  # how far a click may miss its curve
_SAMPLED = 45  # how far each way from a click its pen is sampled
_TOUCHING, _GIVE = 2, 3
_LONGEST_MARK = 0.04  # of a censoring mark's lower half, as a share of the plot's height


@dataclass(frozen=True, eq=False)
class Trace:
    ink: Ink
    pen: Pen
    likeness: np.ndarray
    path: np.ndarray

    @cached_property
    def covers(self) -> np.ndarray:
        marked = np.zeros(self.likeness.shape, dtype=bool)
        marked[*self.path] = True
        return spread(marked, _TOUCHING)

    def levels(self, others: Iterable["Trace"]) -> tuple[np.ndarray, np.ndarray]:
        """The columns, and the row at which the curve leaves each, to a fraction of a pixel."""
        rows, columns = self.path[:, np.diff(self.path[1], append=-1) != 0]
        # The line's middle is measured where it is level, inked and alone, and holds for that whole level.
        window = (rows[:, None] + np.arange(-3, 4)).clip(0, len(self.likeness) - 1), columns[:, None]
        weights = (self.ink.sharp[window] - 0.15 * self.pen.darkness).clip(0)
        offsets = weights @ np.arange(-3, 4) / (weights.sum(axis=1) + 1e-6)
        level = ndimage.maximum_filter1d(rows, 5) == ndimage.minimum_filter1d(rows, 5)
        clear = level & (self.likeness[rows, columns] > 0.5)
        for other in others:
            clear &= other is self or ~other.covers[rows, columns]
        exact = rows.astype(float)
        for row in np.unique(rows[clear]):
            exact[rows == row] += np.median(offsets[clear & (rows == row)]).clip(-1.5, 1.5)
        return columns, isotonic_regression(exact).x


def find_pen(ink: Ink, click: Pixel) -> tuple[Pixel, Pen] | None:
    """The middle of the line nearest to a click, and how it is drawn. None if there is no line."""
    at = _nearest(ink.darkness, click, FAINTEST, 2 * _REACH)
    if at is None:
        return None
    top, left = max(at[0] - _SAMPLED, 0), max(at[1] - _SAMPLED, 0)
    near = ink.part(slice(top, at[0] + _SAMPLED), slice(left, at[1] + _SAMPLED))
    row, column = at[0] - top, at[1] - left
    pen = Pen(float(ink.darkness[at]), float(ink.peak[at]), ink.hue[:, *at], float(ink.paper[at]))
    for _ in range(2):  # the click itself may be on a censoring mark, or at the end of a dash
        relative = near.darkness / pen.darkness
        gains = (0.3 + 0.7 * near.same_hue(pen)) * np.minimum(relative, 2 - relative).clip(
            0.5 * (relative > 1)
        ) - 0.15
        onward = best_path(gains, [(row, column)], True)
        size = np.array(gains.shape)[:, None] - 1
        back = size - best_path(gains[::-1, ::-1], [(size[0, 0] - row, size[1, 0] - column)], True)
        pen = near.pen_at(*np.concatenate([back, onward], axis=1))
    return at, pen


def _nearest(strength: np.ndarray, click: Pixel, least: float, reach: int) -> Pixel | None:
    top, left = max(click[0] - reach, 0), max(click[1] - reach, 0)
    near = strength[top : click[0] + reach + 1, left : click[1] + reach + 1]
    rows, columns = np.indices(near.shape)
    ridge = (near >= least) & (near >= 0.9 * ndimage.maximum_filter(near, 3))
    if not ridge.any():
        return None
    # Nearness counts for more than darkness, since a pale curve may run beside a dark one.
    distance = np.hypot(rows + top - click[0], columns + left - click[1])
    best = np.where(ridge, near / (1 + (distance / 2.5) ** 2), 0).argmax()
    return int(rows.flat[best]) + top, int(columns.flat[best]) + left


def follow(
    ink: Ink,
    origin: Pixel,
    pens: Mapping[str, Pen],
    clicks: Mapping[str, Sequence[Pixel]],
    stopping: set[str],
) -> dict[str, Trace]:
    """Twice over: a pen is better known from its whole curve than from around one click."""
    traces = _follow_once(ink, origin, pens, clicks, stopping)
    better = {}
    for name, trace in traces.items():
        alone = ~covered_by(one for one in traces.values() if one is not trace)
        path = trace.path if len(traces) == 1 else trace.path[:, alone[*trace.path]]
        better[name] = ink.pen_at(*path) if path.shape[1] > 2 * _SAMPLED else trace.pen
    return _follow_once(ink, origin, better, clicks, stopping)


def covered_by(traces: Iterable[Trace]) -> np.ndarray:
    return reduce(np.logical_or, (trace.covers for trace in traces), np.array(False))


def _follow_once(
    ink: Ink,
    origin: Pixel,
    pens: Mapping[str, Pen],
    clicks: Mapping[str, Sequence[Pixel]],
    stopping: set[str],
) -> dict[str, Trace]:
    """The plainest curves are followed first, and their ink is then worth nothing to the rest."""
    traces: dict[str, Trace] = {}
    taken = np.zeros(ink.darkness.shape, dtype=bool)
    for name in sorted(pens, key=lambda name: (not pens[name].solid, -pens[name].darkness)):
        pen = pens[name]
        likeness, rewards = ink.weigh(pen, pens.values(), taken)
        own = np.where(likeness > 0.5, ink.darkness, 0)
        points = np.array([_nearest(own, click, FAINTEST, _REACH) or click for click in clicks[name]])
        through = np.maximum.accumulate([origin, *points[np.lexsort(points.T)]])
        path = best_path(rewards, list(map(tuple, through)), name not in stopping, give=_GIVE)
        traces[name] = Trace(ink, pen, likeness, _without_last_mark(path, through[-1], len(own)))
        taken |= traces[name].covers & (likeness > 0.1)
    return {name: traces[name] for name in pens}


def _without_last_mark(path: np.ndarray, last_click: np.ndarray, height: int) -> np.ndarray:
    """A short fall at the very end is the last patient's censoring mark, and no event."""
    rows, columns = path
    level = max(rows[np.searchsorted(columns, columns[-1] - _REACH - 1)], last_click[0])
    return np.array([np.minimum(rows, level), columns]) if rows[-1] - level < _LONGEST_MARK * height else path
