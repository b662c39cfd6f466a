"""Any forest plot: labels and counts on the left, the intervals in the middle, their numbers on the right."""

import math
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import KW_ONLY, dataclass

import numpy as np

from curecore.arrays import Floats
from curecore.render import numbers
from curecore.render.charts.chart import (
    INK,
    MUTED,
    Axis,
    Chart,
    Colour,
    Mark,
    Marker,
    Panel,
    Points,
    Rule,
    Span,
    Texts,
)

_LINE_PIXELS = 18
_LABEL_CHARACTERS = 28
_MOST_EVEN_PLACES = 3
_USUAL_NUMBER_CHARACTERS = 23
_ROW_GAP, _GROUP_GAP = 0.35, 0.3  # in lines
# One wild interval must not squeeze the others: beyond this the axis ends, and an arrow says so.
_WIDEST = 50.0
_MOST_TICKS = 7
_TICK_CHOICES = (  # finest first, with the largest ratio that each can span
    (1.4, (0.7, 0.8, 0.9, 1, 1.1, 1.25, 1.4)),
    (5, (0.2, 0.33, 0.5, 0.7, 1, 1.4, 2, 3, 5)),
    (20, (0.05, 0.1, 0.2, 0.5, 1, 2, 5, 10, 20)),
    (math.inf, (0.02, 0.1, 0.3, 1, 3, 10, 50)),
)


@dataclass(frozen=True, eq=False)
class Style:
    """An entry of the legend."""

    name: str
    _: KW_ONLY
    colour: Colour
    marker: Marker
    hollow: bool = False


@dataclass(frozen=True)
class Entry:
    """One interval. `note` is printed in the last column."""

    style: Style
    value: float
    low: float
    high: float
    note: str = ""
    counts: str = ""


@dataclass(frozen=True)
class Row:
    """A variable's heading, an aside on where its values apply, its reference level, or one comparison."""

    label: str
    entries: tuple[Entry, ...] = ()
    heading: bool = False
    reference: bool = False
    counts: str = ""
    note: str = ""

    @property
    def is_aside(self) -> bool:
        return not (self.entries or self.heading or self.reference)

    @property
    def wrapped(self) -> list[str]:
        capitals = sum(map(str.isupper, self.label)) / max(len(self.label), 1)
        width = round(_LABEL_CHARACTERS * (1 - 0.3 * capitals))
        return textwrap.wrap(self.label, width, max_lines=5, placeholder="…") or [""]

    @property
    def lines(self) -> float:
        return max(len(self.entries), len(self.wrapped)) + (0 if self.heading or self.is_aside else _ROW_GAP)


@dataclass(frozen=True)
class Scale:
    """`below` and `above` say what lies on each side of no effect. Without `ratios`, that is 0."""

    title: str
    heading: str
    below: str
    above: str
    ratios: bool = True
    note_heading: str = "p"

    @property
    def no_effect(self) -> float:
        return 1.0 if self.ratios else 0.0

    def along(self, limits: tuple[float, float], start: float, share: float) -> float:
        """The position that lies this share of the axis beyond `start`."""
        low, high = limits
        return start * (high / low) ** share if self.ratios else start + (high - low) * share


def forest_chart(
    title: str, groups: Sequence[Sequence[Row]], styles: Sequence[Style], scale: Scale, alt: str, caption: str
) -> Chart:
    placed, shading, top = [], [], 0.0
    for index, group in enumerate(groups):
        start, top = top, top + _GROUP_GAP
        for row in group:
            placed.append((row, top + row.lines / 2))
            top += row.lines
        if index % 2 == 0:
            shading.append(Span(y=(start, top), opacity=0.07))
    lines = [
        (entry, middle + position - (len(row.entries) - 1) / 2)
        for row, middle in placed
        for position, entry in enumerate(row.entries)
    ]
    references = [middle for row, middle in placed if row.reference]
    entries = [entry for entry, _ in lines]
    ends = np.array([scale.no_effect, *(end for entry in entries for end in (entry.low, entry.high))])
    x = (_ratio_axis if scale.ratios else _difference_axis)(ends[~np.isnan(ends)], scale.title)
    y, text_x = Axis(limits=(top, -1.4), visible=False), Axis(limits=(0, 1), visible=False)
    assert x.limits is not None
    values = [(entry.value, entry.low, entry.high) for entry in entries]
    intervals = even_intervals(values) if scale.ratios else [_difference(*own) for own in values]
    plot: list[Mark] = [Rule(x=scale.no_effect), *_directions(scale, x.limits)]
    plot += [Points(scale.no_effect, references, colour=MUTED, hollow=True, size=7)] if references else []
    for style in styles:
        own = [(*line, text) for line, text in zip(lines, intervals, strict=True) if line[0].style is style]
        plot += _interval_marks(style, own, scale, x.limits)
    extra = 0.085 * max(max(map(len, intervals)) - _USUAL_NUMBER_CHARACTERS, 0)
    printed = _numbers(placed, lines, intervals, scale, styles)
    return Chart(
        title,
        [
            Panel([*shading, *_labels(placed, lines)], text_x, y, size=2.95),
            Panel([*shading, *plot], x, y, size=2.7 - extra),
            Panel([*shading, *printed], text_x, y, size=2.45 + extra),
        ],
        alt=alt,
        caption=caption,
        columns=3,
        share_y=True,
        gap=0,
        height=round(_LINE_PIXELS * (top + 1.4)) + 85 + 24 * ((len(styles) - 1) // 3),
    )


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


def _difference_axis(ends: Floats, title: str) -> Axis:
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


def _directions(scale: Scale, limits: tuple[float, float]) -> list[Mark]:
    left, right = (scale.along(limits, scale.no_effect, share) for share in (-0.02, 0.02))
    return [
        Texts(left, -0.7, [f"← {scale.below}"], align="right", colour=MUTED, size=12),
        Texts(right, -0.7, [f"{scale.above} →"], align="left", colour=MUTED, size=12),
    ]


def _labels(placed: Sequence[tuple[Row, float]], lines: Sequence[tuple[Entry, float]]) -> Iterator[Mark]:
    styles: dict[tuple[bool, bool], list[tuple[str, float]]] = {}
    for row, middle in placed:
        styles.setdefault((row.heading, row.is_aside), []).extend(
            (text, middle + position - (len(row.wrapped) - 1) / 2)
            for position, text in enumerate(row.wrapped)
        )
    for (heading, aside), own in styles.items():
        texts, heights = zip(*own, strict=True)
        indent, colour = 0.02 if heading or aside else 0.07, MUTED if aside else INK
        yield Texts(indent, heights, texts, align="left", bold=heading, colour=colour)
    counted = [(one.counts, y) for some in (placed, lines) for one, y in some if one.counts]
    yield Texts(0.98, -0.7, ["Events / patients"], align="right", bold=True, size=12)
    yield Texts(0.98, [y for _, y in counted], [text for text, _ in counted], align="right", colour=MUTED)


def _interval_marks(
    style: Style, lines: Sequence[tuple[Entry, float, str]], scale: Scale, limits: tuple[float, float]
) -> list[Mark]:
    value, low, high, y = np.array([(e.value, e.low, e.high, y) for e, y, _ in lines]).reshape(-1, 4).T
    left, right = scale.along(limits, limits[0], 0.015), scale.along(limits, limits[1], -0.015)
    marks: list[Mark] = [
        Points(
            np.where((value < left) | (value > right), np.nan, value),
            y,
            x_interval=(low.clip(left, right), high.clip(left, right)),
            colour=style.colour,
            name=style.name,
            marker=style.marker,
            hollow=style.hollow,
            hover=[f"{style.name}: {text}" for *_, text in lines],
        )
    ]
    if (low < left).any():
        marks.append(Points(left, y[low < left], colour=style.colour, marker="left"))
    if (high > right).any():
        marks.append(Points(right, y[high > right], colour=style.colour, marker="right"))
    return marks


def _numbers(
    placed: Sequence[tuple[Row, float]],
    lines: Sequence[tuple[Entry, float]],
    intervals: Sequence[str],
    scale: Scale,
    styles: Sequence[Style],
) -> Iterator[Mark]:
    notes = [(one.note, y) for some in (lines, placed) for one, y in some if one.note]
    yield Texts(0.1, -0.7, [scale.heading], align="left", bold=True, size=12)
    yield Texts(0.98, -0.7, [scale.note_heading], align="right", bold=True, size=12)
    yield Texts(0.1, [y for _, y in lines], intervals, align="left")
    yield Texts(0.98, [y for _, y in notes], [text for text, _ in notes], align="right")
    if references := [y for row, y in placed if row.reference]:
        yield Texts(0.1, references, ["1 (reference)"] * len(references), align="left", colour=MUTED)
    for style in styles:
        if own := [y for entry, y in lines if entry.style is style]:
            yield Points(0.05, own, colour=style.colour, marker=style.marker, hollow=style.hollow, size=6)
