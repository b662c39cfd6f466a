"""Draw a chart with Matplotlib, as SVG, PNG or PDF. No browser is needed."""

import gc
import io
import os
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Literal, cast

import numpy as np

from curecore.render import numbers
from curecore.render.charts import layout
from curecore.render.charts.chart import (
    FONT_SIZE,
    MUTED,
    WIDTH,
    Axis,
    Chart,
)
from curecore.render.charts.narrow import fitted
from curecore.render.charts.png import as_png
from curecore.render.charts.static_marks import draw
from curecore.render.charts.static_style import PIXELS_PER_INCH, PaperScale, font_share, settings
from curecore.render.charts.text import LINE_HEIGHT, line_count, wrapped
from curecore.render.xml_text import xml_text

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

PRINT_DPI, _JOURNAL_DPI = 300, 600
_DPI = {"svg": PIXELS_PER_INCH, "png": PRINT_DPI}
SMALLEST_POINTS = 7.0
COLUMN_MILLIMETRES = {"single": 89, "double": 183}
# Matplotlib's settings are global, and the dashboard draws from several threads.
_DRAWING = threading.Lock()


def to_svg(chart: Chart) -> bytes:
    """Text stays text, so that it can be searched and edited."""
    return drawn_as(chart, "svg")["svg"]


def to_png(chart: Chart) -> bytes:
    return drawn_as(chart, "png")["png"]


def drawn_as(chart: Chart, *kinds: str) -> dict[str, bytes]:
    """The chart keeps each file, so that a second format of a report draws nothing again."""
    if lacking := [kind for kind in kinds if kind not in chart.files]:
        chart.files.update(_render(chart, {kind: _DPI[kind] for kind in lacking}, PaperScale()))
    return {kind: chart.files[kind] for kind in kinds}


def for_journal(chart: Chart, kind: str, millimetres: float, title: str = "") -> bytes:
    """A "pdf", "svg" or "png" of that width, under `title`, with no text below `SMALLEST_POINTS`."""
    points = millimetres / 25.4 * 72
    width = min(WIDTH, points / SMALLEST_POINTS * FONT_SIZE * font_share())
    heading = wrapped(" ".join(title.split()), width - 4 * layout.MARGIN, bold=True)
    return _render(
        replace(fitted(chart, width), note=chart.note),
        {kind: _JOURNAL_DPI},
        PaperScale(points / width, SMALLEST_POINTS),
        heading,
    )[kind]


def _render(
    chart: Chart, dpis: Mapping[str, float], scale: PaperScale, heading: str = ""
) -> dict[str, bytes]:
    """A file of each kind in `dpis`, from one figure."""
    from matplotlib import style

    title = xml_text(heading.replace("\n", " ") or chart.title)
    with _DRAWING, _uncollected(), style.context(["default", settings(scale)]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        packers = _drawn(_figure(chart, scale, heading), dpis, title)
    return {kind: pack() for kind, pack in packers.items()}  # meanwhile another thread may draw


@contextmanager
def _uncollected() -> Iterator[None]:
    """A figure's many objects would set off collections of the whole heap, though all soon go together."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _drawn(figure: "Figure", dpis: Mapping[str, float], title: str) -> dict[str, Callable[[], bytes]]:
    """For each kind, what then gives its file."""
    # Never less than the whole figure, and more where a long label would be cut off.
    drawn = figure.get_tightbbox()
    box = drawn.union([drawn, figure.bbox_inches]).frozen()
    packers: dict[str, Callable[[], bytes]] = {}
    for kind, wanted in dpis.items():
        # A very tall figure is drawn more coarsely, to stay inside what the renderer can hold.
        dpi = min(wanted, 30_000 / max(box.width, box.height))
        if kind == "png":
            figure.savefig(os.devnull, format="rgba", dpi=dpi, bbox_inches=box)
            pixels = np.asarray(cast("FigureCanvasAgg", figure.canvas).buffer_rgba())
            packers[kind] = partial(as_png, pixels, dpi)
        else:
            output, date = io.BytesIO(), "Date" if kind == "svg" else "CreationDate"
            figure.savefig(
                output, format=kind, dpi=dpi, metadata={date: None, "Title": title}, bbox_inches=box
            )
            packers[kind] = output.getvalue
    return packers


def _figure(chart: Chart, scale: PaperScale, heading: str) -> "Figure":
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    names, grid = layout.legend_names(chart), layout.grid(chart)
    note = wrapped(chart.note, chart.width - 4 * layout.MARGIN)
    above, below = (LINE_HEIGHT * line_count(text) + 8 if text else 0 for text in (heading, note))
    width, height = chart.width, grid.height + above + below
    # Finely, because at a screen's resolution small text is measured wider than it prints.
    figure = Figure(figsize=(scale.inches(width), scale.inches(height)), dpi=PRINT_DPI)
    FigureCanvasAgg(figure)
    if heading:
        figure.text(4 / width, 1 - 4 / height, xml_text(heading), weight="bold", va="top")
    if note:
        figure.text(4 / width, (below - 4) / height, xml_text(note), color=MUTED.light, va="top")
    inner_width, inner_height = width - grid.left - grid.right, grid.height - grid.top - grid.bottom
    drawn: list[Axes] = []
    handles: dict[str, list[Artist]] = {name: [] for name in names}
    for panel, (left, right), (top, bottom) in zip(chart.panels, grid.across, grid.down, strict=True):
        axes = figure.add_axes(
            (
                (grid.left + left * inner_width) / width,
                (below + grid.bottom + (1 - bottom) * inner_height) / height,
                (right - left) * inner_width / width,
                (bottom - top) * inner_height / height,
            ),
            facecolor="none",
            xscale="log" if panel.x.log else "linear",
            yscale="log" if panel.y.log else "linear",
        )
        if panel.title:
            axes.set_title(
                xml_text(panel.title), loc="left", weight="bold", size="medium", pad=5.3 * scale.point, y=1
            )
        for mark in panel.marks:
            artist = draw(axes, mark, scale)
            if artist is not None and getattr(mark, "name", "") in handles:
                handles[getattr(mark, "name", "")].append(artist)
        drawn.append(axes)
    _set_axes(chart, drawn, scale)
    if names:
        _add_legend(figure, handles, layout.legend_columns(chart), 1 - above / height)
    return figure


def _add_legend(figure: "Figure", handles: dict[str, list["Artist"]], columns: int, top: float) -> None:
    from matplotlib.patches import Polygon

    # A name shows its first line, marker or bar, and its band only failing those.
    entries = [
        (name, min(found, key=lambda one: isinstance(one, Polygon))) for name, found in handles.items()
    ]
    columns = min(columns, len(entries))
    entries = [entry for column in range(columns) for entry in entries[column::columns]]  # read across
    # Labels are set afterwards, because Matplotlib leaves out any that start with an underscore.
    legend = figure.legend(
        [handle for _, handle in entries],
        ["-"] * len(entries),
        loc="upper left",
        bbox_to_anchor=(0, top),
        ncols=columns,
        frameon=False,
        borderaxespad=0.1,
        handletextpad=0.4,
        columnspacing=1.2,
    )
    for text, (name, _) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(xml_text(name))


def _set_axes(chart: Chart, drawn: list["Axes"], scale: PaperScale) -> None:
    spans = [(axes.get_xlim(), axes.get_ylim()) for axes in drawn]
    for index, (panel, axes) in enumerate(zip(chart.panels, drawn, strict=True)):
        row, column = divmod(index, chart.columns)
        above = range(column, len(drawn), chart.columns) if chart.share_x else [index]
        beside = range(len(drawn))[row * chart.columns :][: chart.columns] if chart.share_y else [index]
        x = _limits([chart.panels[other].x for other in (index, *above)], [spans[at][0] for at in above])
        y = _limits([chart.panels[other].y for other in (index, *beside)], [spans[at][1] for at in beside])
        _set_axis(axes, "x", panel.x, scale.point)
        _set_axis(axes, "y", panel.y, scale.point)
        axes.set(xlim=x, ylim=y)


def _limits(sharing: list[Axis], spans: list[tuple[float, float]]) -> tuple[float, float]:
    declared = (axis.limits for axis in sharing if axis.limits and axis.limits[0] != axis.limits[1])
    return next(declared, (float(np.min(spans)), float(np.max(spans))))


def _set_axis(axes: "Axes", which: Literal["x", "y"], axis: Axis, point: float) -> None:
    from matplotlib import ticker

    scale = axes.xaxis if which == "x" else axes.yaxis
    axes.spines["bottom" if which == "x" else "left"].set_visible(axis.visible and axis.line)
    scale.set_visible(axis.visible)
    scale.set_label_text(xml_text(axis.title))
    scale.grid(axis.grid)
    scale.set_minor_locator(ticker.NullLocator())
    scale.set_tick_params(
        length=3.3 * point if axis.line else 0, width=point, pad=(4 if axis.line else 6.7) * point
    )
    if axis.ticks is not None:
        scale.set_major_locator(ticker.FixedLocator(list(axis.ticks)))
    elif axis.log and np.ptp(np.log10(axis.limits or scale.get_view_interval())) > 0.8:
        scale.set_major_locator(ticker.LogLocator(subs=(1, 2, 5)))
    else:
        scale.set_major_locator(ticker.MaxNLocator("auto", steps=[1, 2, 5, 10]))
    if axis.tick_text is not None:
        scale.set_major_formatter(ticker.FixedFormatter([xml_text(text) for text in axis.tick_text]))
    elif axis.percent:
        scale.set_major_formatter(lambda value, _: f"{numbers.number(round(100 * value, 9), 6)}%")
    else:
        scale.set_major_formatter(lambda value, _: numbers.number(round(value, 12), 6))
    if axis.tick_angle:
        align = "right" if axis.tick_angle > 0 else "left"
        for label in scale.get_ticklabels():
            label.set(rotation=axis.tick_angle, horizontalalignment=align, rotation_mode="anchor")
