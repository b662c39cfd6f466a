"""The forest plot: several fits side by side for each term, on a log axis, with the numbers beside them."""

import math
import textwrap
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from curecore.model.estimates import Estimates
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
from curecore.report.method_styles import METHOD_STYLES
from curecore.report.vocabulary import PartWords, Vocabulary, held_at_reference, variables_of
from curecore.wording import listed

_LINE_PIXELS = 18
_LABEL_CHARACTERS = 31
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
class Series:
    """One fit in the plot: a method, a model, or a model under a method."""

    name: str
    estimates: Estimates
    colour: Colour
    marker: Marker
    hollow: bool = False


@dataclass(frozen=True)
class _Entry:
    series: Series
    ratio: float
    low: float
    high: float
    p_value: float


@dataclass(frozen=True)
class _Row:
    """A variable's heading, an aside on where its ratios apply, its reference level, or one term."""

    label: str
    entries: tuple[_Entry, ...] = ()
    heading: bool = False
    reference: bool = False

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


def method_series(fits: Mapping[str, "Estimates"]) -> list[Series]:
    """Each method in its own colour and marker, with the number of patients that it analyses."""
    styled = ((METHOD_STYLES[method], fit) for method, fit in fits.items())
    return [
        Series(f"{style.name} (n = {numbers.count(fit.patients)})", fit, style.colour, style.marker)
        for style, fit in styled
    ]


def forest(series: Sequence[Series], part: str, words: Vocabulary, title: str = "") -> Chart | None:
    """One part's terms, or None if it has none. Fits may differ in their terms and reference levels."""
    groups = list(_groups(series, part, words))
    if not groups:
        return None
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
    part_words = words.part(part)
    x = _ratio_axis([entry for entry, _ in lines], f"{part_words.axis} (log scale)")
    y = Axis(limits=(top, -1.4), visible=False)
    text_x = Axis(limits=(0, 1), visible=False)
    assert x.limits is not None
    plot: list[Mark] = [Rule(x=1.0), *_directions(part_words, x.limits)]
    plot += [Points(1.0, references, colour=MUTED, hollow=True, size=7)] if references else []
    for one in series:
        plot += _series_marks(one, [line for line in lines if line[0].series is one], x.limits)
    longest = max(len(numbers.ratio_interval(entry.ratio, entry.low, entry.high)) for entry, _ in lines)
    extra = 0.085 * max(longest - _USUAL_NUMBER_CHARACTERS, 0)
    printed = _numbers(lines, references, part_words.ratio, series)
    return Chart(
        words.about_endpoint(title or f"forest plot, {part_words.title.lower()}"),
        [
            Panel([*shading, *_labels(placed)], text_x, y, size=2.3),
            Panel([*shading, *plot], x, y, size=3.3 - extra),
            Panel([*shading, *printed], text_x, y, size=2.5 + extra),
        ],
        alt=f"Forest plot of {part_words.ratio}s with 95% confidence intervals: "
        f"{listed([one.name for one in series])}.",
        columns=3,
        share_y=True,
        gap=0,
        height=round(_LINE_PIXELS * (top + 1.4)) + 85 + 24 * ((len(series) - 1) // 3),
    )


def _groups(series: Sequence[Series], part: str, words: Vocabulary) -> Iterator[list[_Row]]:
    """Terms share a row only if they make the same comparison at the same values of other variables."""
    groups: dict[object, tuple[list[_Row], dict[object, tuple[str, list[_Entry]]]]] = {}
    for one in series:
        coefficients = one.estimates.coefficients
        table = one.estimates.summary()[["ratio", "ratio_low", "ratio_high", "p_value"]].to_numpy(float)
        for coefficient, values in zip(coefficients, table, strict=True):
            factors = coefficient.factors
            if coefficient.part != part or not factors:
                continue
            held = held_at_reference(coefficient, coefficients)
            key = (
                frozenset((factor.variable, factor.reference) for factor in factors),
                frozenset(held.items()),
            )
            opening = [_Row(words.heading(variables_of(coefficient)), heading=True)]
            opening += [_Row(f"where {words.label(name)} is {value}") for name, value in held.items()]
            label = " × ".join(map(words.contrast, factors))
            if len(factors) == 1 and (sides := words.sides(factors[0])):
                label = sides[0]
                opening.append(_Row(sides[1], reference=True))
            terms = groups.setdefault(key, (opening, {}))[1]
            levels = frozenset((factor.variable, factor.level) for factor in factors)
            terms.setdefault(levels, (label, []))[1].append(_Entry(one, *values))
    for opening, terms in groups.values():
        yield opening + [_Row(label, tuple(entries)) for label, entries in terms.values()]


def _ratio_axis(entries: Sequence[_Entry], title: str) -> Axis:
    ends = np.array([1.0, *(end for entry in entries for end in (entry.low, entry.high))])
    logs = np.log(ends[~np.isnan(ends)].clip(1 / _WIDEST, _WIDEST))
    reach = float(np.abs(logs).max()) or math.log(2)
    # Leave each side of 1 room for the words that say what it means.
    low, high = min(logs.min(), -0.7 * reach) - 0.06 * reach, max(logs.max(), 0.7 * reach) + 0.06 * reach
    limits = math.exp(low), math.exp(high)
    ticks = _ticks(limits, reach)
    text = [f"{tick:.15g}" for tick in ticks]
    return Axis(title, limits=limits, log=True, ticks=ticks, tick_text=text, grid=False)


def _ticks(limits: tuple[float, float], reach: float) -> list[float]:
    if reach < math.log(1.15):
        step = float(f"{0.6 * reach:.1g}")
        return [1 - step, 1.0, 1 + step]
    spanning = (ticks for widest, ticks in _TICK_CHOICES if reach <= 1.1 * math.log(widest))
    inside = ([tick for tick in ticks if limits[0] <= tick <= limits[1]] for ticks in spanning)
    return next(ticks for ticks in inside if len(ticks) <= _MOST_TICKS)


def _directions(part: PartWords, limits: tuple[float, float]) -> list[Mark]:
    aside = (limits[1] / limits[0]) ** 0.02
    return [
        Texts(1 / aside, -0.7, [f"← {part.below}"], align="right", colour=MUTED, size=12),
        Texts(aside, -0.7, [f"{part.above} →"], align="left", colour=MUTED, size=12),
    ]


def _labels(placed: Sequence[tuple[_Row, float]]) -> Iterator[Mark]:
    styles: dict[tuple[bool, bool], list[tuple[str, float]]] = {}
    for row, middle in placed:
        styles.setdefault((row.heading, row.is_aside), []).extend(
            (text, middle + position - (len(row.wrapped) - 1) / 2)
            for position, text in enumerate(row.wrapped)
        )
    for (heading, aside), lines in styles.items():
        texts, heights = zip(*lines, strict=True)
        indent, colour = 0.02 if heading or aside else 0.07, MUTED if aside else INK
        yield Texts(indent, heights, texts, align="left", bold=heading, colour=colour)


def _series_marks(
    series: Series, lines: Sequence[tuple[_Entry, float]], limits: tuple[float, float]
) -> list[Mark]:
    ratio, low, high, y = np.array([(e.ratio, e.low, e.high, y) for e, y in lines]).reshape(-1, 4).T
    left, right = (limit ** (1 / 1.03) for limit in limits)
    marks: list[Mark] = [
        Points(
            np.where((ratio < left) | (ratio > right), np.nan, ratio),
            y,
            x_interval=(low.clip(left, right), high.clip(left, right)),
            colour=series.colour,
            name=series.name,
            marker=series.marker,
            hollow=series.hollow,
            hover=[f"{series.name}: {numbers.ratio_interval(e.ratio, e.low, e.high)}" for e, _ in lines],
        )
    ]
    if (low < left).any():
        marks.append(Points(left, y[low < left], colour=series.colour, marker="left"))
    if (high > right).any():
        marks.append(Points(right, y[high > right], colour=series.colour, marker="right"))
    return marks


def _numbers(
    lines: Sequence[tuple[_Entry, float]],
    references: Sequence[float],
    ratio_name: str,
    series: Sequence[Series],
) -> Iterator[Mark]:
    heights = [y for _, y in lines]
    yield Texts(0.1, -0.7, [f"{ratio_name.capitalize()} (95% CI)"], align="left", bold=True, size=12)
    yield Texts(0.98, -0.7, ["p"], align="right", bold=True, size=12)
    yield Texts(
        0.1, heights, [numbers.ratio_interval(e.ratio, e.low, e.high) for e, _ in lines], align="left"
    )
    yield Texts(0.98, heights, [numbers.p_value(entry.p_value) for entry, _ in lines], align="right")
    if references:
        yield Texts(0.1, references, ["1 (reference)"] * len(references), align="left", colour=MUTED)
    for one in series:
        if own := [y for entry, y in lines if entry.series is one]:
            yield Points(0.05, own, colour=one.colour, marker=one.marker, hollow=one.hollow, size=6)
