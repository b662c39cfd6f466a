"""Draw a chart with Matplotlib, as SVG or PNG. No browser is needed."""

import io
import threading
import warnings
from typing import TYPE_CHECKING, Literal

import numpy as np

from curecore.render import numbers
from curecore.render.charts import layout
from curecore.render.charts.chart import (
    WIDTH,
    Axis,
    Chart,
)
from curecore.render.charts.static_marks import draw
from curecore.render.charts.static_style import PIXELS_PER_INCH, settings
from curecore.render.xml_text import xml_text

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

PRINT_DPI = 300
# Matplotlib's settings are global, and the dashboard draws from several threads.
_DRAWING = threading.Lock()


def to_svg(chart: Chart) -> bytes:
    """Text stays text, so that it can be searched and edited."""
    return _render(chart, "svg", PIXELS_PER_INCH, {"Date": None, "Title": xml_text(chart.title)})


def to_png(chart: Chart, dpi: int = PRINT_DPI) -> bytes:
    return _render(chart, "png", dpi, {"Software": None})


def _render(chart: Chart, kind: str, dpi: float, metadata: dict[str, str | None]) -> bytes:
    from matplotlib import style

    output = io.BytesIO()
    with _DRAWING, style.context(["default", settings()]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        figure = _figure(chart)
        # Never less than the whole figure, and more where a long label would be cut off.
        drawn = figure.get_tightbbox()
        box = drawn.union([drawn.padded(0.02), figure.bbox_inches])
        # A very tall figure is drawn more coarsely, to stay inside what the renderer can hold.
        dpi = min(dpi, 30_000 / max(box.width, box.height))
        figure.savefig(output, format=kind, dpi=dpi, metadata=metadata, bbox_inches=box)
    return output.getvalue()


def _figure(chart: Chart) -> "Figure":
    from matplotlib.backends.backend_agg import FigureCanvasAgg
    from matplotlib.figure import Figure

    names = layout.legend_names(chart)
    legend_columns = max(1, int(WIDTH // (max(map(layout.text_width, names), default=0) + 45)))
    if layout.legend_rows(names) == 1:
        legend_columns = len(names)
    grid = layout.grid(chart, -(-len(names) // legend_columns))
    figure = Figure(figsize=(WIDTH / PIXELS_PER_INCH, grid.height / PIXELS_PER_INCH))
    FigureCanvasAgg(figure)
    inner_width, inner_height = WIDTH - grid.left - grid.right, grid.height - grid.top - grid.bottom
    drawn: list[Axes] = []
    handles: dict[str, list[Artist]] = {name: [] for name in names}
    for index, panel in enumerate(chart.panels):
        row, column = divmod(index, chart.columns)
        (left, right), (top, bottom) = grid.across[column], grid.down[row]
        axes = figure.add_axes(
            (
                (grid.left + left * inner_width) / WIDTH,
                (grid.bottom + (1 - bottom) * inner_height) / grid.height,
                (right - left) * inner_width / WIDTH,
                (bottom - top) * inner_height / grid.height,
            ),
            facecolor="none",
            xscale="log" if panel.x.log else "linear",
            yscale="log" if panel.y.log else "linear",
        )
        if panel.title:
            axes.set_title(xml_text(panel.title), loc="left", weight="bold", size="medium", pad=4, y=1)
        for mark in panel.marks:
            artist = draw(axes, mark)
            if artist is not None and getattr(mark, "name", "") in handles:
                handles[getattr(mark, "name", "")].append(artist)
        drawn.append(axes)
    _set_axes(chart, drawn)
    if names:
        _add_legend(figure, handles, legend_columns)
    return figure


def _add_legend(figure: "Figure", handles: dict[str, list["Artist"]], columns: int) -> None:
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
        ncols=columns,
        frameon=False,
        borderaxespad=0.1,
        handletextpad=0.4,
        columnspacing=1.2,
    )
    for text, (name, _) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(xml_text(name))


def _set_axes(chart: Chart, drawn: list["Axes"]) -> None:
    spans = [(axes.get_xlim(), axes.get_ylim()) for axes in drawn]
    for index, (panel, axes) in enumerate(zip(chart.panels, drawn, strict=True)):
        row, column = divmod(index, chart.columns)
        above = range(column, len(drawn), chart.columns) if chart.share_x else [index]
        beside = range(len(drawn))[row * chart.columns :][: chart.columns] if chart.share_y else [index]
        x = _limits([chart.panels[other].x for other in (index, *above)], [spans[at][0] for at in above])
        y = _limits([chart.panels[other].y for other in (index, *beside)], [spans[at][1] for at in beside])
        _set_axis(axes, "x", panel.x)
        _set_axis(axes, "y", panel.y)
        axes.set(xlim=x, ylim=y)


def _limits(sharing: list[Axis], spans: list[tuple[float, float]]) -> tuple[float, float]:
    declared = (axis.limits for axis in sharing if axis.limits and axis.limits[0] != axis.limits[1])
    return next(declared, (float(np.min(spans)), float(np.max(spans))))


def _set_axis(axes: "Axes", which: Literal["x", "y"], axis: Axis) -> None:
    from matplotlib import ticker

    scale = axes.xaxis if which == "x" else axes.yaxis
    axes.spines["bottom" if which == "x" else "left"].set_visible(axis.visible and axis.line)
    scale.set_visible(axis.visible)
    scale.set_label_text(xml_text(axis.title))
    scale.grid(axis.grid)
    scale.set_minor_locator(ticker.NullLocator())
    scale.set_tick_params(length=2.5 if axis.line else 0, pad=3 if axis.line else 5)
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
