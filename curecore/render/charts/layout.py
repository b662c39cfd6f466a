"""Geometry that both renderers share, so that a figure looks the same on screen and on paper."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from curecore.arrays import Floats
from curecore.render.charts.chart import Axis, Band, Chart, Panel, Rule, Span
from curecore.render.charts.text import LINE_HEIGHT, line_count, text_width

MARGIN, END_LABEL = 4.0, 18.0
_GAP = 12
_WIDEST_TICK_LABEL = 330


def floats(*arrays: ArrayLike) -> list[Floats]:
    """Arrays of one length, with NaN wherever a value cannot be drawn."""
    spread = np.broadcast_arrays(*(np.atleast_1d(np.asarray(array, dtype=float)) for array in arrays))
    return [np.where(np.isfinite(array), array, np.nan) for array in spread]


def band_outline(band: Band) -> tuple[Floats, Floats]:
    """The polygon around a band, leaving out positions where it has no limits."""
    x, low, high = floats(band.x, band.low, band.high)
    if band.step:
        x, low, high = np.repeat(x, 2)[1:], np.repeat(low, 2)[:-1], np.repeat(high, 2)[:-1]
    known = ~np.isnan(x + low + high)
    x, low, high = x[known], low[known], high[known]
    return np.concatenate([x, x[::-1]]), np.concatenate([high, low[::-1]])


def segments(low: ArrayLike, high: ArrayLike, across: ArrayLike) -> tuple[Floats, Floats]:
    """Intervals as one broken line: the positions along them, and across them."""
    start, end, level = floats(low, high, across)
    gap = np.full_like(level, np.nan)
    return np.column_stack([start, end, gap]).ravel(), np.column_stack([level, level, gap]).ravel()


def extent(mark: Rule | Span) -> tuple[tuple[float, float] | None, tuple[float, float] | None]:
    """From where to where a mark reaches along x and along y; `None` is the whole panel."""
    if isinstance(mark, Span):
        return mark.x, mark.y
    return None if mark.x is None else (mark.x, mark.x), None if mark.y is None else (mark.y, mark.y)


@dataclass(frozen=True)
class LabelPlace:
    """In data units along a direction that the mark gives, and as a share of the panel along the other."""

    x: float
    y: float
    horizontal: str
    vertical: str


def label_place(mark: Rule | Span) -> LabelPlace:
    """A vertical rule is labelled on its left and a span inside its start, so the two can meet."""
    if isinstance(mark, Span):
        return LabelPlace(mark.x[0] if mark.x else 0.0, mark.y[1] if mark.y else 1.0, "left", "top")
    if mark.x is not None:
        return LabelPlace(mark.x, 1.0, "right", "top")
    return LabelPlace(1.0, mark.y or 0.0, "right", "bottom")


def legend_names(chart: Chart) -> list[str]:
    names = (getattr(mark, "name", "") for panel in chart.panels for mark in panel.marks)
    return list(dict.fromkeys(filter(None, names))) if chart.legend else []


def pixels(axis: Axis, values: ArrayLike, length: float) -> Floats:
    """How far along an axis these values lie. One without limits is taken to reach half a step past them."""
    (places,) = floats(values)
    scale = np.log if axis.log else np.asarray
    places = scale(places)
    if axis.limits is None:
        half = np.ptp(places) / max(len(places) - 1, 1) / 2
        start, end = places.min() - half, places.max() + half
    else:
        start, end = scale(axis.limits)
    return length * (places - start) / ((end - start) or 1.0)


def _tick_labels(axis: Axis) -> list[str]:
    if axis.tick_text is not None:
        return list(axis.tick_text)
    return [] if axis.ticks is not None and len(axis.ticks) == 0 else ["0.000"]


def room_left(axis: Axis) -> float:
    """Pixels that a y axis takes beside its panel."""
    if not axis.visible:
        return 0.0
    labels = max(map(text_width, _tick_labels(axis)), default=0.0)
    return (
        min(labels, _WIDEST_TICK_LABEL) + 8 + (LINE_HEIGHT * line_count(axis.title) + 6 if axis.title else 0)
    )


def room_below(axis: Axis) -> float:
    """Pixels that an x axis takes under its panel."""
    if not axis.visible:
        return 0.0
    sine, cosine = abs(np.sin(np.radians(axis.tick_angle))), abs(np.cos(np.radians(axis.tick_angle)))
    depths = [
        sine * text_width(text) + cosine * LINE_HEIGHT * line_count(text) for text in _tick_labels(axis)
    ]
    return (
        min(max(depths, default=0.0), 160)
        + 6
        + (LINE_HEIGHT * line_count(axis.title) + 6 if axis.title else 0)
    )


@dataclass(frozen=True)
class PanelGrid:
    """Pixels around the panels, and each panel's (start, end) as shares of the area inside."""

    left: float
    right: float
    top: float
    bottom: float
    height: float
    across: list[tuple[float, float]]
    down: list[tuple[float, float]]


def right_margin(chart: Chart) -> float:
    """Room for half of an axis's last label."""
    return (
        END_LABEL
        if chart.row_lengths or any(chart.panels[row[-1]].x.visible for row in chart.panel_rows)
        else MARGIN
    )


def grid(chart: Chart) -> PanelGrid:
    """Place the panels, leaving room for their axes, their titles and the legend."""
    rows = [[chart.panels[place] for place in row] for row in chart.panel_rows]
    belows = [max(room_below(panel.x) for panel in row) for row in rows]
    titles = [max(map(_room_above, row)) for row in rows]
    left = max(room_left(row[0].y) for row in rows) + MARGIN
    top, bottom = titles[0] + 8 + _legend_height(chart), belows[-1] + 4
    gaps_down = [below + title + _GAP for below, title in zip(belows, titles[1:], strict=False)]
    # The figure grows where its labels would otherwise leave the panels no room.
    height = max(chart.height, top + bottom + sum(gaps_down) + 40 * len(rows))
    heights = [row[0].size if chart.columns == 1 else 1.0 for row in rows]
    if chart.row_lengths:  # a line of text is as high in one band as in the next
        heights = [float(np.ptp(row[0].y.limits or (0, 1))) for row in rows]
    down = _shares(heights, gaps_down, height - top - bottom)

    across = []
    for row in rows:
        if chart.row_lengths or len(rows) == 1:
            widths, lefts = [panel.size for panel in row], [room_left(panel.y) for panel in row]
        else:
            widths = [1.0] * chart.columns
            lefts = [
                max(room_left(one.y) for one in chart.panels[at :: chart.columns])
                for at in range(chart.columns)
            ]
        gaps = [room + chart.gap for room in lefts[1:]]
        across += _shares(widths, gaps, chart.width - left - right_margin(chart))[: len(row)]
    each_down = [share for row, share in zip(rows, down, strict=True) for _ in row]
    return PanelGrid(left, right_margin(chart), top, bottom, height, across, each_down)


def panel_sizes(chart: Chart) -> list[tuple[float, float]]:
    """Each panel's width and height."""
    placed = grid(chart)
    width, height = chart.width - placed.left - placed.right, placed.height - placed.top - placed.bottom
    return [
        (width * (right - left), height * (bottom - top))
        for (left, right), (top, bottom) in zip(placed.across, placed.down, strict=True)
    ]


def legend_columns(chart: Chart) -> int:
    """Plotly sets a legend that overflows one row in columns as wide as its widest entry."""
    widths = [text_width(name) + 50 for name in legend_names(chart)]
    room = chart.width - 20
    return max(1, len(widths) if sum(widths) <= room else int(room // max(widths)))


def _legend_height(chart: Chart) -> float:
    lines, columns = [line_count(name) for name in legend_names(chart)], legend_columns(chart)
    return sum(
        4 + LINE_HEIGHT * max(lines[at : at + columns]) for at in range(0, len(lines), columns)
    ) + 2 * bool(lines)


def _room_above(panel: Panel) -> float:
    return LINE_HEIGHT * line_count(panel.title) + 6 if panel.title else 0.0


def _shares(sizes: list[float], gaps: list[float], total: float) -> list[tuple[float, float]]:
    squeeze = min(1.0, 0.7 * total / sum(gaps)) if any(gaps) else 1.0
    scale = (total - squeeze * sum(gaps)) / sum(sizes)
    shares, start = [], 0.0
    for size, gap in zip(sizes, [*gaps, 0.0], strict=True):
        shares.append((start / total, min(1.0, (start + size * scale) / total)))
        start += size * scale + squeeze * gap
    return shares
