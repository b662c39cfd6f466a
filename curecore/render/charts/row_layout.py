"""Lay out a chart of rows for any width.

Text gets the room that it needs, and the names and plots share the rest. Where that is too little, columns go
on in a further band below, and then each name stands above its row.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise

import numpy as np

from curecore.render.charts import layout
from curecore.render.charts.chart import (
    INK,
    MUTED,
    WIDTH,
    Axis,
    Bars,
    Chart,
    Line,
    Mark,
    Panel,
    Points,
    Span,
    Texts,
)
from curecore.render.charts.narrow import with_text_fitted
from curecore.render.charts.rows import Column, Entry, PlotColumn, Row, Style, TextColumn
from curecore.render.charts.text import LINE_HEIGHT, line_count, text_width, widest_word, wrapped

_NARROWEST_PLOT, _NARROWEST_NAMES, _NAMES_SHARE = 105, 100, 0.45
_PAD, _KEY = 5, 14  # pixels beside a text, and for its marker
_INDENTS = {"heading": 4, "aside": 4, "plain": 14, "indented": 28}
_ROW_GAP, _GROUP_GAP = 0.35, 0.3  # in lines

Groups = Sequence[Sequence[Row]]
Placed = list[tuple[str | Entry, float]]


def row_chart(
    title: str, groups: Groups, columns: Sequence[Column], alt: str, caption: str, width: float = WIDTH
) -> Chart:
    """Every other group of rows is shaded."""
    rows = [row for group in groups for row in group]
    columns = [_with_limits(column, rows, at) for at, column in enumerate(columns)]
    needs = [_least_width(column, [_cell(row, at) for row in rows]) for at, column in enumerate(columns)]
    widest = max(_INDENTS[row.kind] + text_width(row.label, row.kind == "heading") for row in rows) + _PAD
    # Two plots side by side need room for the labels at the ends of their axes.
    gap = (
        24
        if any(
            isinstance(one, PlotColumn) and isinstance(other, PlotColumn) for one, other in pairwise(columns)
        )
        else 0
    )
    room, least = width - layout.MARGIN - layout.END_LABEL, min(widest, _NARROWEST_NAMES)
    unbroken = [
        max(need, text_width(one.heading, True) + 2 * _PAD) for need, one in zip(needs, columns, strict=True)
    ]
    needs = unbroken if sum(unbroken) + widest + _NARROWEST_PLOT <= room else needs
    bands = _bands(columns, [need + gap for need in needs], room, least)
    spare = room - max(sum(needs[at] + gap for at in band) for band in bands)
    names = min(widest, max(least, _NAMES_SHARE * (spare + _NARROWEST_PLOT))) if spare >= least else 1.0
    names = max(min(names, spare), 1.0)

    panels, heights = [], []
    for band in bands:
        plots = [at for at in band if isinstance(columns[at], PlotColumn)] or band[-1:]
        extra = (room - names - sum(needs[at] + gap for at in band)) / len(plots)
        sizes = {at: needs[at] + (extra if at in plots else 0) for at in band}
        placed = _place(groups, sizes, names, room)
        headings = {at: _headings(columns[at], size) for at, size in sizes.items()}
        above = max(
            line_count(one.text[0]) for own in headings.values() for one in [*own, Texts(0, 0, [" "])]
        )
        y = Axis(limits=(placed.end, -above - 0.3), visible=False)
        panels.append(Panel([*placed.shading, *placed.labels], _pixel_axis(names), y, size=names))
        for at, size in sizes.items():
            column, marks = columns[at], [*placed.shading, *headings[at]]
            if isinstance(column, PlotColumn):
                marks += [*placed.targets, *_plotted(column, placed.cells[at])]
                panels.append(Panel(marks, column.axis, y, title=column.heading, size=size))
            else:
                panels.append(
                    Panel(
                        [*marks, *_printed(column, placed.cells[at], size)], _pixel_axis(size), y, size=size
                    )
                )
        heights += [LINE_HEIGHT * (placed.end + above + 0.3)] * (len(band) + 1)
    chart = Chart(
        title,
        panels,
        alt=alt,
        caption=caption,
        columns=len(panels),
        gap=gap,
        width=width,
        row_lengths=[len(band) + 1 for band in bands],
        layout_for=partial(row_chart, title, groups, columns, alt, caption),
    )
    return with_text_fitted(chart, heights)


def _cell(row: Row, column: int) -> Sequence[str | Entry]:
    return row.cells[column] if column < len(row.cells) else ()


def _with_limits(column: Column, rows: Sequence[Row], at: int) -> Column:
    if isinstance(column, TextColumn) or column.axis.limits:
        return column
    entries = [line for row in rows for line in _cell(row, at) if isinstance(line, Entry)]
    marked = [column.rule and column.rule.x, *(row.target for row in rows)]
    ends = np.array([*marked, *(end for one in entries for end in (one.value, one.low, one.high))], float)
    low, high = np.sort(ends[np.isfinite(ends)])[[0, -1]] if np.isfinite(ends).any() else (0.0, 1.0)
    margin = 0.06 * (high - low) or 0.05
    return replace(column, axis=replace(column.axis, limits=(low - margin, high + margin)))


def _pixel_axis(width: float) -> Axis:
    return Axis(limits=(0, width), visible=False)


def _least_width(column: Column, cells: Sequence[Sequence[str | Entry]]) -> float:
    if isinstance(column, PlotColumn):
        shares = (_rule_share(column), 1 - _rule_share(column))
        sides = zip(_sides(column), shares, strict=False)
        return max([_NARROWEST_PLOT, *((widest_word(side) + _PAD) / share for side, share in sides)])
    lines = (line for cell in cells for line in cell)
    widths = [text_width(one) if isinstance(one, str) else text_width(one.text) + _KEY for one in lines]
    return max([widest_word(column.heading, bold=True), *widths]) + 2 * _PAD


def _sides(column: PlotColumn) -> tuple[str, ...]:
    return (f"←\u00a0{column.sides[0]}", f"{column.sides[1]}\u00a0→") if column.sides else ()


def _rule_share(column: PlotColumn) -> float:
    return 0.5 if column.rule is None else float(layout.pixels(column.axis, column.rule.x or 0.0, 1.0)[0])


def _bands(columns: Sequence[Column], needs: Sequence[float], room: float, names: float) -> list[list[int]]:
    """A plot stays with the text that follows it, for as long as there is room without the names."""
    bands: list[list[int]] = [[]]
    plots = [at for at, column in enumerate(columns) if isinstance(column, PlotColumn)]
    for at, need in enumerate(needs):
        if at in plots[1:]:
            need = names + sum(needs[at : next((later for later in plots if later > at), None)])
        if bands[-1] and sum(needs[own] for own in bands[-1]) + need > room:
            bands.append([])
        bands[-1].append(at)
    return bands


@dataclass
class _Band:
    """Heights are in lines, from the top."""

    cells: dict[int, Placed]
    labels: list[Mark]
    shading: list[Mark]
    targets: list[Mark]
    end: float = 0.0


def _place(groups: Groups, sizes: dict[int, float], names: float, room: float) -> _Band:
    band = _Band({at: [] for at in sizes}, [], [], [])
    labels: dict[str, list[tuple[float, str]]] = {}
    for index, group in enumerate(groups):
        start, band.end = band.end, band.end + _GROUP_GAP
        for row in group:
            # A name runs on over the columns that its row leaves blank.
            filled = next((at for at in sizes if _cell(row, at)), max(sizes) + 1)
            beside = names + sum(size for at, size in sizes.items() if at < filled)
            above = names == 1.0 and beside < text_width(row.label, True) + _INDENTS[row.kind] + _PAD
            label = wrapped(
                row.label,
                (room if above else beside) - _INDENTS[row.kind] - _PAD + 0.01,
                row.kind == "heading",
            )
            lines, own = max(len(_cell(row, at)) for at in sizes), max(line_count(label), 1)
            height = own + lines if above else max(own, lines)
            labels.setdefault(row.kind, []).append((band.end + (own if above else height) / 2, label))
            middle = band.end + (own + lines / 2 if above else height / 2)
            for at, placed in band.cells.items():
                cell = _cell(row, at)
                placed += [(line, middle + place - (len(cell) - 1) / 2) for place, line in enumerate(cell)]
            if row.target is not None:
                band.targets.append(
                    Line([row.target] * 2, [middle - lines / 2, middle + lines / 2], name="Truth")
                )
            band.end += height + (_ROW_GAP if lines else 0)
        if index % 2 == 0:
            band.shading.append(Span(y=(start, band.end), opacity=0.07))
    for kind, found in labels.items():
        heights, texts = zip(*found, strict=True)
        colour = MUTED if kind == "aside" else INK
        band.labels.append(
            Texts(_INDENTS[kind], heights, texts, align="left", bold=kind == "heading", colour=colour)
        )
    return band


def _headings(column: Column, size: float) -> list[Texts]:
    def heading(x: float, text: str, room: float, **style: object) -> Texts:
        lines = wrapped(text, max(room, widest_word(text, "bold" in style)), "bold" in style)
        return Texts(x, -0.2 - line_count(lines) / 2, [lines], size=12, **style)  # type: ignore[arg-type]

    if isinstance(column, TextColumn):
        return [
            heading(
                _text_x(column, size), column.heading, size - 2 * _PAD + 0.01, align=column.align, bold=True
            )
        ]
    if column.sides is None:
        return []
    share, (below, above) = _rule_share(column), _sides(column)
    left, right = (_along(column.axis, share + side * _PAD / size) for side in (-1, 1))
    return [
        heading(left, below, share * size - _PAD, align="right", colour=MUTED),
        heading(right, above, (1 - share) * size - _PAD, align="left", colour=MUTED),
    ]


def _along(axis: Axis, share: float) -> float:
    assert axis.limits is not None
    low, high = axis.limits
    return low * (high / low) ** share if axis.log else low + (high - low) * share


def _text_x(column: TextColumn, size: float) -> float:
    return _PAD if column.align == "left" else size - _PAD


def _by_style(placed: Placed) -> Iterator[tuple[Style, list[Entry], np.ndarray]]:
    entries = [(line, y) for line, y in placed if isinstance(line, Entry)]
    for style in dict.fromkeys(entry.style for entry, _ in entries):
        own = [(entry, y) for entry, y in entries if entry.style is style]
        yield style, [entry for entry, _ in own], np.array([y for _, y in own])


def _printed(column: TextColumn, placed: Placed, size: float) -> Iterator[Mark]:
    x = [_text_x(column, size) + (0 if isinstance(line, str) else _KEY) for line, _ in placed]
    texts = [line if isinstance(line, str) else line.text for line, _ in placed]
    yield Texts(x, [y for _, y in placed], texts, align=column.align, colour=column.colour)
    for style, _, y in _by_style(placed):
        yield Points(
            _PAD + _KEY / 2, y, colour=style.colour, marker=style.marker, hollow=style.hollow, size=6
        )


def _plotted(column: PlotColumn, placed: Placed) -> Iterator[Mark]:
    yield from [column.rule] if column.rule else []
    left, right = _along(column.axis, 0.015), _along(column.axis, 0.985)
    for style, entries, y in _by_style(placed):
        value, low, high = np.array([(one.value, one.low, one.high) for one in entries]).T
        if column.bars:
            yield Bars(y, value, thickness=0.85, horizontal=True, colour=style.colour, name=style.name)
            continue
        points = Points(value, y, colour=style.colour, marker=style.marker, hollow=style.hollow)
        yield replace(
            points,
            x=np.where((value < left) | (value > right), np.nan, value),
            x_interval=(low.clip(left, right), high.clip(left, right)),
            name=style.name,
            hover=[": ".join(filter(None, (style.name, one.text))) for one in entries],
        )
        if (low < left).any():
            yield Points(left, y[low < left], colour=style.colour, marker="left")
        if (high > right).any():
            yield Points(right, y[high > right], colour=style.colour, marker="right")
