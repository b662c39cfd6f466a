"""The forest plot: several fits side by side for each term, on a log axis, with the numbers beside them."""

import math
import textwrap
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from curecore.model.cohort import Cohort
from curecore.model.design import Factor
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
    counts: str = ""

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
    series = []
    for method, fit in fits.items():
        style, prior = METHOD_STYLES[method], ", weak prior" if fit.model.penalty == "weak" else ""
        name = f"{style.name}{prior} (n = {numbers.count(fit.patients)})"
        series.append(Series(name, fit, style.colour, style.marker))
    return series


def forest(
    series: Sequence[Series],
    part: str,
    words: Vocabulary,
    title: str = "",
    only: Collection[str] | None = None,
) -> Chart | None:
    """One part's terms, or those made of `only` some variables; None if there are none.

    Fits may differ in their terms and reference levels, but not in the kind of their ratios.
    """
    groups = list(_groups(series, part, words, only))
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
    intervals = even_intervals([(entry.ratio, entry.low, entry.high) for entry, _ in lines])
    extra = 0.085 * max(max(map(len, intervals)) - _USUAL_NUMBER_CHARACTERS, 0)
    printed = _numbers(lines, intervals, references, f"{part_words.ratio.capitalize()} ({words.ci})", series)
    return Chart(
        words.about_endpoint(title or f"forest plot, {part_words.title.lower()}"),
        [
            Panel([*shading, *_labels(placed)], text_x, y, size=2.95),
            Panel([*shading, *plot], x, y, size=2.7 - extra),
            Panel([*shading, *printed], text_x, y, size=2.45 + extra),
        ],
        alt=f"Forest plot of {part_words.ratio}s with {words.percent} confidence intervals: "
        f"{listed([one.name for one in series])}.",
        caption="Events and patients count everyone whose value is recorded.",
        columns=3,
        share_y=True,
        gap=0,
        height=round(_LINE_PIXELS * (top + 1.4)) + 85 + 24 * ((len(series) - 1) // 3),
    )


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


def _groups(
    series: Sequence[Series], part: str, words: Vocabulary, only: Collection[str] | None
) -> Iterator[list[_Row]]:
    """Terms share a row only if they make the same comparison at the same values of other variables."""
    groups: dict[object, tuple[list[_Row], dict[object, tuple[_Row, list[_Entry]]]]] = {}
    cohorts = sorted((one.estimates.cohort for one in series), key=len, reverse=True)
    for one in series:
        coefficients = one.estimates.coefficients
        table = words.shown_ratios(one.estimates)[["ratio", "ratio_low", "ratio_high", "p_value"]].to_numpy(
            float
        )
        for coefficient, values in zip(coefficients, table, strict=True):
            factors = coefficient.factors
            if coefficient.part != part or not factors:
                continue
            if only is not None and not set(variables_of(coefficient)) <= set(only):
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
                opening.append(_Row(sides[1], reference=True, counts=_counts(cohorts, factors, True)))
            terms = groups.setdefault(key, (opening, {}))[1]
            levels = frozenset((factor.variable, factor.level) for factor in factors)
            row = _Row(label, counts=_counts(cohorts, factors))
            terms.setdefault(levels, (row, []))[1].append(_Entry(one, *values))
    for opening, terms in groups.values():
        yield opening + [replace(row, entries=tuple(entries)) for row, entries in terms.values()]


def _counts(cohorts: Sequence[Cohort], factors: Sequence[Factor], reference: bool = False) -> str:
    """Events and patients at these levels, or at their `reference`, in the first cohort that has them."""
    names = [factor.variable for factor in factors]
    cohort = next(one for one in cohorts if all(name in one.values for name in names))
    members = cohort.complete(names)
    for factor in factors:
        variable, level = cohort.variables[factor.variable], factor.reference if reference else factor.level
        if level is None and variable.categories == ("0", "1"):
            level = "0" if reference else "1"
        if level is not None:
            if level not in variable.categories:  # another model codes it as a number
                return ""
            members &= cohort.values[factor.variable] == variable.reference_first[level]
    return f"{numbers.count(cohort.event[members].sum())} / {numbers.count(members.sum())}"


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
    counted = [(row.counts, middle) for row, middle in placed if row.counts]
    yield Texts(0.98, -0.7, ["Events / patients"], align="right", bold=True, size=12)
    yield Texts(0.98, [y for _, y in counted], [text for text, _ in counted], align="right", colour=MUTED)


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
    intervals: Sequence[str],
    references: Sequence[float],
    heading: str,
    series: Sequence[Series],
) -> Iterator[Mark]:
    heights = [y for _, y in lines]
    yield Texts(0.1, -0.7, [heading], align="left", bold=True, size=12)
    yield Texts(0.98, -0.7, ["p"], align="right", bold=True, size=12)
    yield Texts(0.1, heights, intervals, align="left")
    yield Texts(0.98, heights, [numbers.p_value(entry.p_value) for entry, _ in lines], align="right")
    if references:
        yield Texts(0.1, references, ["1 (reference)"] * len(references), align="left", colour=MUTED)
    for one in series:
        if own := [y for entry, y in lines if entry.series is one]:
            yield Points(0.05, own, colour=one.colour, marker=one.marker, hollow=one.hollow, size=6)
