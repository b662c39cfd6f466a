"""Lay a chart out again, with its text at full size, for a narrow window or a journal's column."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import TypeGuard

import numpy as np

from curecore.render.charts import layout
from curecore.render.charts.chart import Axis, Band, Bars, Chart, Line, Mark, Panel, Points, Texts
from curecore.render.charts.text import LINE_HEIGHT, line_count, text_width, widest_word, wrapped

_NARROWEST_PANEL = 190  # with its axis
_LOWEST_PANEL = 130
_TICK_LABEL_SHARE = 0.36
_LEGEND_SYMBOL = 70
_TEXT_GAP = 6


def fitted(chart: Chart, width: float) -> Chart:
    """Panels move to further rows, text wraps, and the figure grows taller to hold it."""
    if chart.layout_for is not None:
        return replace(chart.layout_for(width), title=chart.title)
    heights = [height for _, height in layout.panel_sizes(chart)]
    chart = replace(chart, width=width)
    if (columns := max(1, int(width // _NARROWEST_PANEL))) < chart.columns:
        if chart.panels[0].y.tick_text is None:
            heights = [max(_LOWEST_PANEL, min(height, 0.75 * width / columns)) for height in heights]
        chart = _in_columns(chart, columns)
    return with_text_fitted(chart, heights)


def with_text_fitted(chart: Chart, heights: Sequence[float]) -> Chart:
    """For its own width, with each panel at least this high."""
    chart = replace(chart, panels=[_wrap_names(panel, chart.width) for panel in chart.panels])
    heights = [max(height, _room_for_ticks(one.y)) for one, height in zip(chart.panels, heights, strict=True)]
    chart = replace(chart, panels=list(map(_clear_of_first_number, chart.panels, layout.panel_sizes(chart))))
    panels = [
        _fit_panel(panel, across, down)
        for panel, (across, _), down in zip(chart.panels, layout.panel_sizes(chart), heights, strict=True)
    ]
    if chart.columns == 1:
        panels = [replace(panel, size=height) for panel, height in zip(panels, heights, strict=True)]
    return _with_heights(replace(chart, panels=panels), heights)


def _wrap_names(panel: Panel, width: float) -> Panel:
    """The legend's entries, and the names along the y axis."""
    marks = [
        replace(mark, name=wrapped(mark.name, width - _LEGEND_SYMBOL))
        if isinstance(mark, Line | Band | Points | Bars)
        else mark
        for mark in panel.marks
    ]
    y = panel.y
    if y.tick_text is not None:
        y = replace(y, tick_text=[wrapped(text, _TICK_LABEL_SHARE * width) for text in y.tick_text])
    return replace(panel, marks=marks, y=y)


def _room_for_ticks(y: Axis) -> float:
    lines = np.array([line_count(text) for text in y.tick_text or ()])
    if not y.visible or y.limits is None or y.ticks is None or lines.max(initial=0) < 2:
        return 0.0
    shares = np.abs(np.diff(y.ticks)) / abs(y.limits[1] - y.limits[0])
    needed = (LINE_HEIGHT * (lines[1:] + lines[:-1]) / 2 + _TEXT_GAP) / shares
    return float(needed.max(initial=LINE_HEIGHT * lines.max()))


def _in_columns(chart: Chart, columns: int) -> Chart:
    """An axis or a title that the panels share moves to the new first column, or to the new last row."""
    x_titles, y_titles = ({getattr(one, axis).title for one in chart.panels} - {""} for axis in "xy")
    panels = []
    for place, panel in enumerate(chart.panels):
        x, y = panel.x, chart.panels[0].y if chart.share_y and not place % columns else panel.y
        if len(x_titles) == 1:
            x = replace(x, title=min(x_titles) if place >= len(chart.panels) - columns else "")
        if len(y_titles) == 1:
            y = replace(y, title="" if place % columns else min(y_titles))
        panels.append(replace(panel, x=x, y=y))
    return replace(chart, panels=panels, columns=columns, share_x=False, share_y=False)


def _fit_panel(panel: Panel, width: float, height: float) -> Panel:
    x = replace(panel.x, title=wrapped(panel.x.title, width + 2 * _TEXT_GAP))
    return replace(
        panel,
        marks=[_thinned(mark, x, width) for mark in panel.marks],
        title=wrapped(panel.title, width + _TEXT_GAP, bold=True),
        x=_fit_ticks(x, width),
        y=replace(panel.y, title=wrapped(panel.y.title, height + LINE_HEIGHT)),
    )


def _fit_ticks(x: Axis, width: float) -> Axis:
    """Numbers are thinned out. Names are all kept: wrapped, or failing that slanted."""
    if x.ticks is None and x.limits and not x.log and width < _NARROWEST_PANEL:
        x = replace(x, ticks=_round_ticks(*sorted(x.limits)))
    if x.ticks is None or len(x.ticks) < 2 or x.tick_angle:
        return x
    texts = x.tick_text or [f"{tick:.0%}" if x.percent else f"{tick:g}" for tick in x.ticks]
    places = layout.pixels(x, x.ticks, width)
    if not _collide(places, texts):
        return x
    if not any(character.isalpha() for text in texts for character in text):
        origin = 1 if x.log else 0
        kept = _every_few(places, texts, list(x.ticks).index(origin) if origin in x.ticks else 0)
        return replace(x, ticks=x.ticks[kept], tick_text=x.tick_text and x.tick_text[kept])
    room = np.abs(np.diff(places)).min() - _TEXT_GAP
    if max(map(widest_word, texts)) <= room:
        return replace(x, tick_text=[wrapped(text, room) for text in texts])
    return replace(x, tick_text=[text.replace("\n", " ") for text in texts], tick_angle=45)


def _round_ticks(low: float, high: float) -> list[float] | None:
    """The renderers' own choice is too dense for a very narrow panel."""
    if not low < high:
        return None
    rough = (high - low) / 5
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [round(step * count, 12) for count in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _is_row_of_numbers(mark: Mark, x: Axis) -> TypeGuard[Texts]:
    return isinstance(mark, Texts) and not np.ndim(mark.y) and np.size(mark.x) > 1 and x.limits is not None


def _clear_of_first_number(panel: Panel, size: tuple[float, float]) -> Panel:
    """A number at the very start of the axis sticks out towards the name of its row."""
    rows = (mark for mark in panel.marks if _is_row_of_numbers(mark, panel.x))
    out = max(
        (text_width(row.text[0]) / 2 - layout.pixels(panel.x, row.x, size[0])[0] for row in rows), default=0
    )
    if out <= 0 or panel.y.tick_text is None:
        return panel
    blank = "\u00a0" * math.ceil((out + 2) / text_width(" "))
    names = [(name + "\n").replace("\n", blank + "\n")[:-1] for name in panel.y.tick_text]
    return replace(panel, y=replace(panel.y, tick_text=names))


def _thinned(mark: Mark, x: Axis, width: float) -> Mark:
    """A row of numbers along the axis, such as those at risk, is thinned as the axis's own are."""
    if not _is_row_of_numbers(mark, x):
        return mark
    kept = _every_few(layout.pixels(x, mark.x, width), mark.text)
    return replace(mark, x=np.asarray(mark.x)[kept], text=mark.text[kept])


def _every_few(places: np.ndarray, texts: Sequence[str], keep: int = 0) -> slice:
    choices = (slice(keep % step, None, step) for step in range(1, len(texts) + 1))
    return next(kept for kept in choices if not _collide(places[kept], texts[kept]))


def _collide(places: np.ndarray, texts: Sequence[str]) -> bool:
    widths = np.array([text_width(text) for text in texts])
    return bool((np.abs(np.diff(places)) < (widths[1:] + widths[:-1]) / 2 + _TEXT_GAP).any())


def _with_heights(chart: Chart, heights: Sequence[float]) -> Chart:
    """As tall as it takes for the panels to have these heights."""
    roomy = replace(chart, height=100_000)
    given = [height for _, height in layout.panel_sizes(roomy)]
    spare = sum(given[row[0]] - max(heights[place] for place in row) for row in chart.panel_rows)
    return replace(chart, height=math.ceil(roomy.height - spare))
