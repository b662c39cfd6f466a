"""Narrow a chart that reads as a table, such as a forest plot: names, plots and numbers on shared rows."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from curecore.arrays import Floats
from curecore.render.charts import layout
from curecore.render.charts.chart import Band, Bars, Chart, Line, Mark, Panel, Points, Rule, Span, Texts
from curecore.render.charts.text import LINE_HEIGHT, line_count, text_width, widest_word, wrapped

_NARROWEST_PLOT, _COMFORTABLE_PLOT = 105, 170
_LONGEST_WORD = 100  # a name's word is broken beyond this, before the plot gives way
_GAP, _INDENT = 7, 8
_AFTER_PLOT = 10  # so that a marker beside the numbers is not read as part of the plot
# How far into the next panel a heading may run when it has its row to itself.
_RUN_ON = 40


def is_table(chart: Chart) -> bool:
    first, *others = chart.panels
    shared = chart.share_y and len(chart.panel_rows) == 1 and first.y.limits is not None
    return shared and bool(others) and not any(panel.y.visible for panel in others)


def fit_rows(chart: Chart) -> Chart:
    """Numbers get the room that they need, and names wrap. Plots that then have none go on below."""
    first, panels = chart.panels[0], list(chart.panels)
    names = panels.pop(0) if _is_text(first) else None
    # Each plot goes with the numbers that follow it.
    groups: list[list[Panel]] = []
    for panel in panels:
        if groups and _is_text(panel):
            groups[-1].append(_packed(panel))
        else:
            groups.append([_packed(panel) if _is_text(panel) else panel])
    room = chart.width - layout.room_left(first.y) - layout.MARGIN - layout.right_margin(chart)
    least_names = _least_width(names, panels) if names else 0.0
    if (
        least_names + _needed([panel for group in groups for panel in group], _NARROWEST_PLOT, chart.gap)
        <= room
    ):
        groups = [[panel for group in groups for panel in group]]
    groups = [part for group in groups for part in _split(group, room - least_names, chart.gap)]

    if names:
        spare = room - max(_needed(group, _COMFORTABLE_PLOT, chart.gap) for group in groups)
        names = _packed(_wrap_names(names, panels, max(spare, least_names)), panels)
        room -= names.size + chart.gap
    rows = [
        [names, *_shared_out(row, room, chart.gap)] if names else _shared_out(row, room, chart.gap)
        for row in groups
    ]
    for row in rows:
        row[0] = replace(row[0], y=first.y)
    return replace(
        chart,
        panels=[panel for row in rows for panel in _wrap_notes(row)],
        row_lengths=[len(row) for row in rows],
        share_y=False,
    )


def _is_text(panel: Panel) -> bool:
    drawn = any(isinstance(mark, Line | Band | Bars) for mark in panel.marks)
    return not panel.x.visible and not drawn and any(isinstance(mark, Texts) for mark in panel.marks)


def _needed(panels: Sequence[Panel], plot: float, gap: float) -> float:
    # Two plots side by side need room for the labels at the ends of their axes.
    several = sum(not _is_text(panel) for panel in panels) > 1
    return sum(gap + (panel.size if _is_text(panel) else plot + 20 * several) for panel in panels)


def _split(group: list[Panel], room: float, gap: float) -> list[list[Panel]]:
    """Failing all else, a plot's numbers go on below it too."""
    parts = [[group[0]]]
    for panel in group[1:]:
        if _needed([*parts[-1], panel], 0.7 * _NARROWEST_PLOT, gap) > room:
            parts.append([])
        parts[-1].append(panel)
    return parts


def _shared_out(row: list[Panel], room: float, gap: float) -> list[Panel]:
    """Each panel with its width in pixels as its `size`."""
    plots = sum(panel.size for panel in row if not _is_text(panel))
    spare = max(room - sum(panel.size for panel in row if _is_text(panel)) - gap * (len(row) - 1), 1.0)
    if not plots:
        return [
            *row,
            Panel([], replace(row[0].x, visible=False), replace(row[0].y, visible=False), size=spare),
        ]
    return [panel if _is_text(panel) else replace(panel, size=spare * panel.size / plots) for panel in row]


@dataclass(frozen=True)
class _Item:
    """A text or a marker, and the pixels that it takes on either side of its position."""

    x: float
    y: float
    before: float
    after: float
    lines: int = 1


def _items(mark: Mark) -> list[_Item]:
    if isinstance(mark, Points):
        return [_Item(x, y, mark.size / 2, 0) for x, y in zip(*layout.floats(mark.x, mark.y), strict=True)]
    if not isinstance(mark, Texts):
        return []
    share = {"left": 0.0, "center": 0.5, "right": 1.0}[mark.align]
    return [
        _Item(x, y, share * width, (1 - share) * width + 3, line_count(text))
        for x, y, text in _placed(mark)
        if (width := text_width(text, mark.bold))
    ]


def _placed(texts: Texts) -> list[tuple[float, float, str]]:
    xs, ys, _ = layout.floats(texts.x, texts.y, np.zeros(len(texts.text)))
    return list(zip(xs, ys, texts.text, strict=True))


def _heights(panels: Sequence[Panel]) -> Floats:
    """The rows on which these panels have something."""
    found = [item.y for panel in panels for mark in panel.marks for item in _items(mark)]
    bars = [mark.position for panel in panels for mark in panel.marks if isinstance(mark, Bars)]
    return np.concatenate([found, *map(np.atleast_1d, bars)])


def _level(y: float, other: float) -> bool:
    """Rows are 1 apart, and a name that stands between two rows meets both."""
    return abs(y - other) < 0.7


def _run_on(y: float, taken: Floats) -> float:
    return 0.0 if not len(taken) or any(_level(y, other) for other in taken) else _RUN_ON


def _packed(panel: Panel, beside: Sequence[Panel] = ()) -> Panel:
    """The panel with its columns set as close as their texts allow, and its width in pixels as its `size`."""
    items = [item for mark in panel.marks for item in _items(mark) if not np.isnan(item.x + item.y)]
    first = _AFTER_PLOT if any(isinstance(mark, Points) for mark in panel.marks) else 0
    places: dict[float, float] = {}
    ends: dict[float, float] = {}  # how far each row is filled
    for x in sorted({item.x for item in items}):
        column = [item for item in items if item.x == x]
        after = [
            max((end + _GAP for y, end in ends.items() if _level(y, item.y)), default=3) + item.before
            for item in column
        ]
        places[x] = max(*after, max(places.values()) + _INDENT if places else first + column[0].before)
        ends |= {item.y: places[x] + item.after for item in column}
    taken = _heights(beside)
    filled = max((end - _run_on(y, taken) for y, end in ends.items()), default=0.0)
    width = max(filled + 1, widest_word(panel.title, bold=True))
    marks = [
        replace(mark, x=np.interp(mark.x, list(places), list(places.values())))  # type: ignore[arg-type]
        if isinstance(mark, Texts | Points) and places
        else mark
        for mark in panel.marks
    ]
    return replace(panel, marks=marks, x=replace(panel.x, limits=(0, width)), size=width)


def _kept_for_others(names: Panel, beside: Sequence[Panel]) -> Callable[[float, float], float]:
    """For a name at x and y: what the counts after it take, less how far it may run into the next panel."""
    taken, items = _heights(beside), [item for mark in names.marks for item in _items(mark)]

    def kept(x: float, y: float) -> float:
        later = (item for item in items if item.x > x and _level(item.y, y))
        return max((item.before + item.after + _GAP for item in later), default=-_run_on(y, taken))

    return kept


def _least_width(names: Panel, beside: Sequence[Panel]) -> float:
    kept = _kept_for_others(names, beside)
    widths = [
        min(widest_word(text, mark.bold), _LONGEST_WORD) + kept(x, y)
        for mark in names.marks
        if isinstance(mark, Texts)
        for x, y, text in _placed(mark)
    ]
    return max(widths) + _INDENT + _GAP


def _wrap_names(names: Panel, beside: Sequence[Panel], width: float) -> Panel:
    kept = _kept_for_others(names, beside)
    return _rewrapped(names, lambda mark, x, y: width - _INDENT - _GAP - kept(x, y) + 0.01)


def _wrap_notes(row: list[Panel]) -> list[Panel]:
    """Words inside a plot wrap at its edge, or run on as far as its neighbours leave their row blank."""

    def wrap(place: int) -> Panel:
        panel, before = _clear_of_bars(row[place]), row[max(place - 1, 0) : place]

        def room(mark: Texts, x: float, y: float) -> float:
            at = float(layout.pixels(panel.x, x, panel.size)[0])
            left = at + (before[0].size if before and _run_on(y, _heights(before)) else 0)
            right = panel.size - at + sum(_blank_start(after, y) for after in row[place + 1 : place + 2])
            return {"left": right, "center": 2 * min(at, right), "right": left}[mark.align]

        return _rewrapped(panel, room, whole_words=True)

    return [panel if _is_text(panel) or panel.x.limits is None else wrap(at) for at, panel in enumerate(row)]


def _blank_start(panel: Panel, y: float) -> float:
    items = (item for mark in panel.marks for item in _items(mark) if _level(item.y, y))
    return min((item.x - item.before for item in items), default=0.0) - _GAP if _is_text(panel) else 0.0


def _clear_of_bars(panel: Panel) -> Panel:
    """Numbers that stand past the last tick keep clear of it, and the axis is squeezed instead."""
    x = panel.x
    if x.log or x.limits is None or x.ticks is None:
        return panel
    low, last = x.limits[0], max(x.ticks, default=np.inf)
    beyond = [
        mark
        for mark in panel.marks
        if isinstance(mark, Texts) and mark.align == "right" and np.min(mark.x) > last
    ]
    if not beyond:
        return panel
    share = (max(text_width(text) for mark in beyond for text in mark.text) + _GAP) / panel.size
    end = max(x.limits[1], low + (last - low) / max(1 - share, 0.4))
    marks = [
        replace(mark, x=end) if isinstance(mark, Texts) and mark in beyond else mark for mark in panel.marks
    ]
    return replace(panel, marks=marks, x=replace(x, limits=(low, end)))


def _rewrapped(
    panel: Panel, room: Callable[[Texts, float, float], float], whole_words: bool = False
) -> Panel:
    def wrap(mark: Texts) -> Texts:
        texts = [
            wrapped(
                text, max(room(mark, x, y), widest_word(text, mark.bold) if whole_words else 0), mark.bold
            )
            for x, y, text in _placed(mark)
        ]
        return replace(mark, text=texts)

    return replace(panel, marks=[wrap(mark) if isinstance(mark, Texts) else mark for mark in panel.marks])


def spread_rows(panels: Sequence[Panel], height: float) -> tuple[list[Panel], float]:
    """Move the rows apart wherever wrapped text needs it. Returns the panels and their new height."""
    limits = panels[0].y.limits
    assert limits is not None
    per_unit = height / abs(limits[1] - limits[0])
    edges = [
        *limits,
        *(y for panel in panels for mark in panel.marks if isinstance(mark, Span) for y in mark.y or ()),
    ]
    columns = []
    for panel in panels:
        lines = dict.fromkeys(edges, 0)
        for item in (item for mark in panel.marks for item in _items(mark) if not np.isnan(item.y)):
            lines[item.y] = max(lines.get(item.y, 0), item.lines)
        columns.append(sorted(lines.items()))
    knots = np.unique([y for column in columns for y, _ in column])
    steps = np.diff(knots)
    for column in columns:
        for (start, above), (end, below) in pairwise(column):
            if max(above, below) > 1:
                between = slice(*np.searchsorted(knots, [start, end]))
                needed = LINE_HEIGHT * (above + below) / 2 / per_unit
                steps[between] *= max(1.0, needed / steps[between].sum())
    shifts = np.append(0, np.cumsum(steps - np.diff(knots)))

    def moved(y: ArrayLike) -> Floats:
        (values,) = layout.floats(y)
        return values + np.interp(values, knots, shifts)

    return [_moved_panel(panel, limits, moved) for panel in panels], height + per_unit * shifts[-1]


def _moved_panel(panel: Panel, limits: tuple[float, float], moved: Callable[[ArrayLike], Floats]) -> Panel:
    def move(mark: Mark) -> Mark:
        match mark:
            case Texts() | Points() | Line():
                return replace(mark, y=moved(mark.y))
            case Bars(horizontal=True):
                return replace(mark, position=moved(mark.position))
            case Span() if mark.y is not None:
                return replace(mark, y=tuple(moved(mark.y)))
            case Rule() if mark.y is not None:
                return replace(mark, y=moved(mark.y)[0])
        return mark

    ticks = panel.y.ticks and list(moved(panel.y.ticks))
    y = replace(panel.y, limits=tuple(moved(limits)), ticks=ticks)
    return replace(panel, marks=[move(mark) for mark in panel.marks], y=y)
