"""Any forest plot: labels and counts on the left, the intervals in the middle, their numbers on the right."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from curecore.arrays import Floats
from curecore.render import numbers
from curecore.render.charts.chart import MUTED, Axis, Chart, Rule
from curecore.render.charts.row_layout import row_chart
from curecore.render.charts.rows import Column, Entry, PlotColumn, Row, Style, TextColumn

REFERENCE = Entry(Style("", colour=MUTED, hollow=True), 1.0, text="1 (reference)")
_MOST_EVEN_PLACES = 3
# One wild interval must not squeeze the others: beyond this the axis ends, and an arrow says so.
_WIDEST = 50.0
_MOST_TICKS = 7
_TICK_CHOICES = (  # finest first, with the largest ratio that each can span
    (1.4, (0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.4)),
    (5, (0.2, 0.33, 0.5, 0.7, 1, 1.4, 2, 3, 5)),
    (20, (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20)),
    (math.inf, (0.02, 0.1, 0.3, 1, 3, 10, 50)),
)


@dataclass(frozen=True)
class Scale:
    """`below` and `above` say what lies on each side of no effect. Without `ratios`, that is 0."""

    title: str
    heading: str
    below: str
    above: str
    ratios: bool = True


def forest_chart(title: str, groups: Sequence[Sequence[Row]], scale: Scale, alt: str, caption: str) -> Chart:
    """A row's cells are its counts, its entries and any p-values. Text among the entries is only printed."""
    rows = [row for group in groups for row in group if row.cells]
    entries = [one for row in rows for one in row.cells[1] if isinstance(one, Entry) and one is not REFERENCE]
    values, no_effect = [(one.value, one.low, one.high) for one in entries], float(scale.ratios)
    texts = iter(even_intervals(values) if scale.ratios else [_difference(*own) for own in values])
    ends = np.array([no_effect, *(end for _, *limits in values for end in limits)])
    axis = (_ratio_axis if scale.ratios else difference_axis)(ends[~np.isnan(ends)], scale.title)

    def printed(row: Row) -> Row:
        if not row.cells:
            return row
        counts, lines, *p_values = row.cells
        lines = [
            one if isinstance(one, str) or one is REFERENCE else replace(one, text=next(texts))
            for one in lines
        ]
        return replace(
            row, cells=[counts, [one for one in lines if isinstance(one, Entry)], lines, *p_values]
        )

    columns: list[Column] = [
        TextColumn("Events\u00a0/ patients", "right", MUTED),
        PlotColumn(axis, Rule(x=no_effect), (scale.below, scale.above)),
        TextColumn(scale.heading),
        *([TextColumn("p", "right")] if any(len(row.cells) > 2 for row in rows) else []),
    ]
    return row_chart(title, [list(map(printed, group)) for group in groups], columns, alt, caption)


def events_of(events: float, patients: float) -> str:
    return f"{numbers.count(events)} / {numbers.count(patients)}"


def even_intervals(rows: Sequence[tuple[float, float, float]]) -> list[str]:
    """Ratios with their limits, all to the same decimals, unless one is too near 0 or 1 to be read so."""
    needed = [numbers.ratio_places(low, high) for _, low, high in rows]
    places = min(max(needed), _MOST_EVEN_PLACES)
    return [
        numbers.ratio_interval(*row)
        if own > places or math.isnan(row[0])
        else "{} ({} to {})".format(*(numbers.ratio(value, places) for value in row))
        for row, own in zip(rows, needed, strict=True)
    ]


def _difference(value: float, low: float, high: float) -> str:
    return "not estimable" if math.isnan(value) else numbers.interval(value, low, high, places=1)


def _both_sides(positions: Floats, usual: float) -> tuple[float, float, float]:
    """Limits that leave each side of 0 room for the words that say what it means, and the furthest reach."""
    reach = float(np.abs(positions).max()) or usual
    low, high = min(positions.min(), -0.7 * reach), max(positions.max(), 0.7 * reach)
    return low - 0.06 * reach, high + 0.06 * reach, reach


def difference_axis(ends: Floats, title: str) -> Axis:
    low, high, _ = _both_sides(ends, 1.0)
    return Axis(title, limits=(low, high), grid=False)


def _ratio_axis(ends: Floats, title: str) -> Axis:
    low, high, reach = _both_sides(np.log(ends.clip(1 / _WIDEST, _WIDEST)), math.log(2))
    limits = math.exp(low), math.exp(high)
    ticks = _ticks(limits, reach)
    text = [f"{tick:.15g}" for tick in ticks]
    return Axis(f"{title} (log scale)", limits=limits, log=True, ticks=ticks, tick_text=text, grid=False)


def _ticks(limits: tuple[float, float], reach: float) -> list[float]:
    if reach < math.log(1.15):
        step = float(f"{0.6 * reach:.1g}")
        return [1 - step, 1.0, 1 + step]
    spanning = (ticks for widest, ticks in _TICK_CHOICES if reach <= 1.1 * math.log(widest))
    inside = ([tick for tick in ticks if limits[0] <= tick <= limits[1]] for ticks in spanning)
    return next(ticks for ticks in inside if len(ticks) <= _MOST_TICKS)
