"""Trace the curves of a Kaplan-Meier figure, from two ticks on each axis and a point on each curve."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, get_args

import numpy as np
import pandas as pd
from PIL import Image

from curecore.arrays import Floats
from curecore.data.metadata import with_notices
from curecore.errors import InputError
from curecore.notices import Notice, warnings_first
from curecore.published.curves import MOST_CURVES, RISING, curve_name
from curecore.published.tracing.axes import Scale, share_scale, time_scale
from curecore.published.tracing.doubts import doubts
from curecore.published.tracing.following import find_pen, follow
from curecore.published.tracing.ink import Ink
from curecore.published.tracing.paths import Pixel, best_path
from curecore.published.tracing.picture import open_picture
from curecore.wording import level_name, listed, listed_values, quoted

Way = Literal["trace", "stop", "join"]
Pair = tuple[float, float]

_WORKING_SIZE = 620_000  # pixels of the plot. A larger one is shrunk, so that one set of widths suits all.
_MARGIN = 8
_FEWEST_ROWS = 120


@dataclass(frozen=True, eq=False)
class TracedCurve:
    """`x` and `y` are its points on the picture. `unsure` has stretches of `x` for the user to look at."""

    times: Floats
    survival: Floats
    x: Floats
    y: Floats
    unsure: tuple[Pair, ...] = ()


@dataclass(frozen=True, eq=False)
class Tracing:
    curves: dict[str, TracedCurve]
    notices: tuple[Notice, ...]

    @property
    def points(self) -> dict[str, tuple[Floats, Floats]]:
        return {name: (curve.times, curve.survival) for name, curve in self.curves.items()}


def trace_figure(
    picture: Any,
    x: Sequence[Pair],
    y: Sequence[Pair],
    curves: Mapping[str, Pair | Sequence[Pair]],
    *,
    page: int = 1,
    how: Mapping[str, Way] | None = None,
) -> pd.DataFrame:
    """Trace Kaplan-Meier curves in a picture. Pixels are counted from its top left, and both axes are linear.

    Args:
        picture: A PNG, JPEG or PDF file, as a path or open. A PDF is drawn at 200 pixels to the inch.
        x: Two ticks of the time axis, each as (pixel, value).
        y: Two ticks of the survival axis, likewise, with shares or percentages.
        curves: For each arm an (x, y) pixel on its curve, clear of the others; or several to pass through.
        page: The page of a PDF, from 1.
        how: For any arm, "stop" to end at its last pixel, or "join" to join its pixels and trace nothing.

    Returns:
        The curves, for `reconstruct`. Doubts are logged to "curecore" and kept in attrs["notices"]. Columns:
        `arm`, `time`, `survival`.
    """
    tracing = trace(open_picture(picture, page).image, x, y, curves, how or {})
    parts = (
        pd.DataFrame({"arm": name, "time": times, "survival": survival})
        for name, (times, survival) in tracing.points.items()
    )
    return with_notices(pd.concat(parts, ignore_index=True), tracing.notices)


@dataclass(frozen=True, eq=False)
class _Plot:
    """The part of the picture where curves can be, shrunk if large, and turned over if they rise."""

    ink: Ink
    across: Scale  # from the plot's columns to the picture's pixels
    down: Scale
    origin: Pixel

    @classmethod
    def of(cls, image: Image.Image, time: Scale, start: float, end: float, ticks: np.ndarray) -> "_Plot":
        """Curves run from the row `start` towards the row `end`. `ticks` are the axes' four pixels."""
        width, height = ticks[0].max() - time.zero, min(abs(end - start), image.height)
        shrink = max(1.0, math.sqrt(width * height / _WORKING_SIZE), height / 700)
        margin = _MARGIN * shrink
        left, right = max(int(time.zero - margin), 0), min(int(time.zero + 4 * width), image.width)
        top = max(int(min(start, end) - margin), 0)
        bottom = min(int(max(start, end) + margin) + 1, image.height)
        size = round((right - left) / shrink), round((bottom - top) / shrink)
        pixels = np.asarray(image.resize(size, Image.Resampling.BOX, (left, top, right, bottom)))
        wide, tall = (right - left) / size[0], (bottom - top) / size[1]
        across, down = Scale(left + (wide - 1) / 2, wide), Scale(top + (tall - 1) / 2, tall)
        if end < start:
            pixels, down = pixels[::-1], Scale(down.pixel(size[1] - 1), -tall)
        origin = _pixel(across, down, (time.zero, start), pixels.shape)
        corner = _pixel(
            across, down, (ticks[0].max(), max(ticks[1], key=lambda row: abs(row - start))), pixels.shape
        )
        ink = Ink.of(pixels, (slice(origin[0], corner[0] + 1), slice(origin[1], corner[1] + 1)))
        return cls(ink.part(slice(0, round(down.value(end)) + 2), slice(None)), across, down, origin)

    def pixel(self, point: Sequence[float]) -> Pixel:
        return _pixel(self.across, self.down, point, self.ink.darkness.shape)

    def ink_on_the_way(self, point: Sequence[float]) -> float:
        """The share of the best path from the origin to a point that is inked."""
        row, column = np.maximum(self.pixel(point), self.origin)
        inked = (self.ink.darkness[: row + 1, : column + 1] / 25).clip(0, 1)
        return float(inked[*best_path(inked - 1, [self.origin, (row, column)], False)].mean())


def _pixel(across: Scale, down: Scale, point: Sequence[float], shape: Sequence[int]) -> Pixel:
    row, column = round(down.value(point[1])), round(across.value(point[0]))
    return min(max(row, 0), shape[0] - 1), min(max(column, 0), shape[1] - 1)


def trace(image: Image.Image, x: Any, y: Any, curves: Mapping[str, Any], how: Mapping[str, Way]) -> Tracing:
    time, share = time_scale(x, image.width), share_scale(y, image.height)
    clicks = _checked_clicks(curves, image, time, share)
    if unknown := [name for name, way in how.items() if name not in curves or way not in get_args(Way)]:
        raise InputError(
            f"{quoted(unknown[0])} cannot be followed by {how[unknown[0]]!r}. Name one of the curves, and "
            f"give {listed(map(quoted, get_args(Way)), last='or')}."
        )
    ways = dict.fromkeys(clicks, "trace") | {level_name(name): way for name, way in how.items()}
    ticks = np.array([x, y], dtype=float)[:, :, 0]
    plot = _falling_or_rising(image, time, share, ticks, clicks)
    rising = plot.down.unit < 0

    def curve(columns: Floats, rows: Floats, unsure: Sequence[Pair] = ()) -> TracedCurve:
        corners = np.diff(rows, prepend=np.nan).astype(bool) | np.diff(rows, append=np.nan).astype(bool)
        columns, rows = (
            np.append(time.zero, columns[corners]),
            np.append(share.pixel(1 - rising), rows[corners]),
        )
        heights = share.value(rows).clip(0, 1)
        survival = np.minimum.accumulate(1 - heights if rising else heights)
        return TracedCurve(time.value(columns).clip(0), survival, columns, rows, tuple(unsure))

    pens, pixels = {}, {name: [plot.pixel(point) for point in points] for name, points in clicks.items()}
    for name in (name for name in clicks if ways[name] != "join"):
        if (found := find_pen(plot.ink, pixels[name][0])) is None:
            raise InputError(
                f"There is no line at the first point of {curve_name(name)}, pixel "
                f"({clicks[name][0, 0]:.0f}, {clicks[name][0, 1]:.0f}). Pick a point on it, or give points "
                "all along it and have them joined."
            )
        pixels[name][0], pens[name] = found
    traces = follow(plot.ink, plot.origin, pens, pixels, {name for name in ways if ways[name] == "stop"})
    traced, notices = {}, [RISING] if rising else []
    for name, points in clicks.items():
        if name not in traces:
            traced[name] = curve(*_joined(points, time.zero, share.pixel(1 - rising), rising))
            continue
        columns, rows = traces[name].levels(traces.values())
        unsure = [
            (plot.across.pixel(doubt.start), plot.across.pixel(doubt.stop), doubt.reason)
            for doubt in doubts(
                name, traces, pixels[name], ways[name] == "stop", abs(share.unit / plot.down.unit)
            )
        ]
        traced[name] = curve(plot.across.pixel(columns), plot.down.pixel(rows), [one[:2] for one in unsure])
        notices += _unsure_notices(name, unsure, time)
    if abs(share.unit) < _FEWEST_ROWS:
        text = (
            f"The picture is small: one pixel is {100 / abs(share.unit):.1f} points of survival. Use a "
            "larger one."
        )
        notices.append(Notice("picture-small", text, "warning"))
    return Tracing(traced, warnings_first(notices))


def _checked_clicks(curves: Any, image: Image.Image, time: Scale, share: Scale) -> dict[str, Floats]:
    if not isinstance(curves, Mapping) or not 0 < len(curves) <= MOST_CURVES:
        raise InputError(
            f'Give 1 to {MOST_CURVES} curves, each with a pixel on it, as in {{"RT": (260, 160)}}.'
        )
    clicks = {}
    for name, given in curves.items():
        try:
            points = np.atleast_2d(np.array(given, dtype=float))
        except (TypeError, ValueError):
            points = np.empty((0, 0))
        if points.shape[1:] != (2,) or not np.isfinite(points).all():
            raise InputError(f"Give {curve_name(name)} an (x, y) pixel, or a list of them; got {given!r}.")
        inside = (
            (points >= 0).all(axis=1) & (points < image.size).all(axis=1) & (points[:, 0] > time.zero - 3)
        )
        if not (inside & (np.abs(share.value(points[:, 1]) - 0.5) < 0.53)).all():
            raise InputError(f"A point of {curve_name(name)} is outside the axes. Check it, and the ticks.")
        clicks[level_name(name)] = points
    if len(clicks) < len(curves):
        raise InputError(f"The curves are named {listed_values(curves)}. Give each a name of its own.")
    return clicks


def _falling_or_rising(
    image: Image.Image, time: Scale, share: Scale, ticks: np.ndarray, clicks: Mapping[str, Floats]
) -> _Plot:
    """Curves start at 100% or at 0: whichever has a line that leads from there to the clicks."""
    plots: list[tuple[float, _Plot]] = []
    for start, end in ((share.pixel(1), share.pixel(0)), (share.pixel(0), share.pixel(1))):
        if -_MARGIN < start < image.height + _MARGIN:
            plot = _Plot.of(image, time, start, end, ticks)
            plots.append(
                (float(np.mean([plot.ink_on_the_way(points[0]) for points in clicks.values()])), plot)
            )
            if plots[-1][0] > 0.85:
                break
    if not plots:
        raise InputError(
            "By the ticks of the survival axis, neither 0 nor 100% is in the picture. Check them."
        )
    return plots[-1][1] if plots[-1][0] > plots[0][0] + 0.1 else plots[0][1]


def _joined(points: Floats, left: float, start: float, rising: bool) -> tuple[Floats, Floats]:
    """Straight lines from the origin through the points, with a row for each pixel across."""
    columns = np.sort(np.append(left, points[:, 0].clip(left)))
    rows = np.append(start, np.sort(points[:, 1])[:: -1 if rising else 1])
    every = np.append(np.arange(left, columns[-1]), columns[-1])
    return every, np.interp(every, columns, rows)


def _unsure_notices(name: str, unsure: Sequence[tuple[float, float, str]], time: Scale) -> list[Notice]:
    if not unsure:
        return []
    places = (
        f"near time {max(time.value((start + stop) / 2), 0):.3g} {reason}" for start, stop, reason in unsure
    )
    text = (
        f"The tracing of {curve_name(name)} is unsure: {listed(places, most=3)}. Compare it with the "
        "picture, and add points on the curve wherever it strays. If it runs on past the curve's end, add "
        "that end and have it stop there."
    )
    return [Notice("tracing-unsure", text, "warning")]
