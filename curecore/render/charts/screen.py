"""Draw a chart with Plotly, for the screen."""

import html
import math
from typing import TYPE_CHECKING, Any

import numpy as np

from curecore.render.charts import layout
from curecore.render.charts.chart import (
    FAINT,
    FONT_SIZE,
    INK,
    MUTED,
    Axis,
    Band,
    Bars,
    Chart,
    Line,
    Mark,
    Panel,
    Points,
    Rule,
    Span,
    Texts,
)

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Spec = dict[str, Any]

_SYMBOLS = {
    "triangle": "triangle-up",
    "cross": "x",
    "tick": "line-ns",
    "left": "triangle-left",
    "right": "triangle-right",
}
_TEXT_POSITIONS = {"left": "middle right", "center": "middle center", "right": "middle left"}
_CLEAR = "rgba(0,0,0,0)"
# The page's own font, which at this scale is no wider than the layout assumes.
_FONT, _FONT_SCALE = '"Source Sans", Arial, sans-serif', 14 / 13


def escape(text: str) -> str:
    """Plotly reads its labels as HTML, `$` as TeX and `%{` as a template."""
    escaped = html.escape(text, quote=False).replace("$", "&#36;").replace("%{", "&#37;{")
    return escaped.replace("\n", "<br>")


def to_plotly(chart: Chart, dark: bool = False) -> "Figure":
    from plotly.graph_objects import Figure

    grid = layout.grid(chart)
    frame = _frame(chart, grid, dark)
    traces: list[Spec] = []
    for index, panel in enumerate(chart.panels):
        row, column = divmod(index, chart.columns)
        x, y = _axis_id("x", index), _axis_id("y", index)
        top, bottom = grid.down[index]
        x_axis = _axis(panel.x, dark) | {"anchor": y, "domain": grid.across[index]}
        y_axis = _axis(panel.y, dark) | {"anchor": x, "domain": (1 - bottom, 1 - top)}
        if chart.share_x and row:
            x_axis["matches"] = _axis_id("x", column)
        if chart.share_y and column:
            y_axis["matches"] = _axis_id("y", row * chart.columns)
        frame[x.replace("x", "xaxis")], frame[y.replace("y", "yaxis")] = x_axis, y_axis
        if panel.title:
            title = _label(f"<b>{escape(panel.title)}</b>", 0, f"{x} domain", 1, f"{y} domain", INK.on(dark))
            frame["annotations"].append(title | {"yanchor": "bottom", "font": _font(INK.on(dark))})
        # A panel without a trace would not be drawn at all.
        traces.append({"type": "scatter", "x": [], "y": [], "xaxis": x, "yaxis": y})
        for mark in panel.marks:
            if isinstance(mark, Rule | Span):
                _add_shape(frame, mark, panel, x, y, dark)
            else:
                traces += [trace | {"xaxis": x, "yaxis": y} for trace in _traces(mark, dark)]
    _list_each_name_once(traces, layout.legend_names(chart))
    return Figure(data=traces, layout=frame)


def _axis_id(letter: str, index: int) -> str:
    return f"{letter}{index + 1}" if index else letter


def _font(colour: str, size: float = FONT_SIZE) -> Spec:
    return {"family": _FONT, "size": round(size * _FONT_SCALE), "color": colour}


def _frame(chart: Chart, grid: layout.PanelGrid, dark: bool) -> Spec:
    font = _font(INK.on(dark))
    return {
        "template": {},
        "height": grid.height,
        "margin": {"l": grid.left, "r": grid.right, "t": grid.top, "b": grid.bottom, "autoexpand": False},
        "font": font,
        "paper_bgcolor": _CLEAR,
        "plot_bgcolor": _CLEAR,
        "barmode": "overlay",
        "hovermode": "closest",
        "dragmode": False,
        "showlegend": chart.legend,
        "legend": {
            "orientation": "h",
            **{"xref": "container", "x": 0, "xanchor": "left", "yref": "container", "y": 1, "yanchor": "top"},
            **{"font": font, "bgcolor": _CLEAR, "traceorder": "normal"},
            # Hiding a series would leave the numbers printed beside it.
            **{"itemclick": False, "itemdoubleclick": False},
        },
        "annotations": [],
        "shapes": [],
    }


def _axis(axis: Axis, dark: bool) -> Spec:
    font = _font(INK.on(dark))
    spec: Spec = {
        "type": "log" if axis.log else "linear",
        "visible": axis.visible,
        "title": {"text": escape(axis.title), "font": font, "standoff": 6},
        "tickfont": font,
        "tickangle": -axis.tick_angle,
        "ticks": "outside" if axis.line else "",
        "ticklen": 3,
        "ticklabelstandoff": 2 if axis.line else 6,
        "tickcolor": MUTED.on(dark),
        "showgrid": axis.grid,
        "gridcolor": "rgba(128,138,150,0.18)",
        "showline": axis.line,
        "linecolor": FAINT.on(dark),
        "zeroline": False,
        "fixedrange": True,
        "automargin": False,
        "exponentformat": "none",
    }
    if axis.limits is not None:
        spec["range"] = [_position(limit, axis) for limit in axis.limits]
    if axis.percent:
        spec["tickformat"] = ".1~%"
    if axis.ticks is not None:
        spec |= {"tickmode": "array", "tickvals": list(axis.ticks), "showticklabels": len(axis.ticks) > 0}
    elif axis.log:
        spec["minorloglabels"] = "complete"
    if axis.tick_text is not None:
        spec["ticktext"] = [escape(text) for text in axis.tick_text]
    return spec


def _position(value: float, axis: Axis) -> float:
    """Ranges and annotations on a log axis take the logarithm; traces and shapes take the value."""
    return math.log10(value) if axis.log else value


def _traces(mark: Mark, dark: bool) -> list[Spec]:
    colour = mark.colour.on(dark)
    base: Spec = {"type": "scatter", "hoverinfo": "skip", "name": escape(getattr(mark, "name", ""))}
    hover = [escape(text) for text in getattr(mark, "hover", ())]
    pointing: Spec = {"hovertext": hover, "hoverinfo": "text"} if hover else {}
    if isinstance(mark, Line):
        x, y = layout.floats(mark.x, mark.y)
        shape = "hv" if mark.step else "linear"
        line = {"color": colour, "width": mark.width, "dash": mark.dash, "shape": shape}
        return [
            base
            | {"x": x, "y": y, "mode": "lines", "line": line, "opacity": mark.opacity, "hoverinfo": "x+y"}
        ]
    if isinstance(mark, Band):
        x, y = layout.band_outline(mark)
        fill = {"mode": "none", "fill": "toself", "fillcolor": colour, "opacity": mark.opacity}
        return [base | {"x": x, "y": y} | fill]
    if isinstance(mark, Points):
        return [base | whisker for whisker in _whiskers(mark, colour)] + [
            base | _markers(mark, colour) | pointing
        ]
    if isinstance(mark, Bars):
        position, length, width, start = layout.floats(mark.position, mark.length, mark.thickness, mark.base)
        x, y, orientation = (length, position, "h") if mark.horizontal else (position, length, "v")
        bars = {
            "type": "bar",
            "x": x,
            "y": y,
            "orientation": orientation,
            "width": width,
            "base": start.tolist(),
        }
        return [
            base | bars | {"marker": {"color": colour, "line_width": 0}, "opacity": mark.opacity} | pointing
        ]
    assert isinstance(mark, Texts)
    x, y, _ = layout.floats(mark.x, mark.y, np.zeros(len(mark.text)))
    text = [f"<b>{escape(text)}</b>" if mark.bold else escape(text) for text in mark.text]
    style = {"textposition": _TEXT_POSITIONS[mark.align], "textfont": _font(colour, mark.size)}
    return [base | {"x": x, "y": y, "mode": "text", "text": text, "cliponaxis": False} | style]


def _whiskers(points: Points, colour: str) -> list[Spec]:
    style = {"mode": "lines", "line": {"color": colour, "width": 1.6}, "opacity": points.opacity, "name": ""}
    whiskers = []
    if points.x_interval is not None:
        x, y = layout.segments(*points.x_interval, points.y)
        whiskers.append(style | {"x": x, "y": y})
    if points.y_interval is not None:
        y, x = layout.segments(*points.y_interval, points.x)
        whiskers.append(style | {"x": x, "y": y})
    return whiskers


def _markers(points: Points, colour: str) -> Spec:
    x, y = layout.floats(points.x, points.y)
    marker = {
        "symbol": _SYMBOLS.get(points.marker, points.marker),
        "size": points.size,
        "color": _CLEAR if points.hollow else colour,
        "line": {"color": colour, "width": 1.3 if points.hollow or points.marker == "tick" else 0},
    }
    return {"x": x, "y": y, "mode": "markers", "marker": marker, "opacity": points.opacity}


def _list_each_name_once(traces: list[Spec], names: list[str]) -> None:
    """A name's legend entry shows its first line, marker or bar, and its band only failing those."""
    ranks = {escape(name): rank for rank, name in enumerate(names)}
    for trace in sorted(traces, key=lambda trace: "fill" in trace):
        rank = ranks.pop(trace.get("name", ""), None)
        trace["showlegend"] = rank is not None
        trace["legendrank"] = rank


def _label(markup: str, x: float, xref: str, y: float, yref: str, colour: str) -> Spec:
    place = {"x": x, "xref": xref, "y": y, "yref": yref, "xanchor": "left", "yanchor": "top", "align": "left"}
    return place | {"text": markup, "showarrow": False, "font": _font(colour, FONT_SIZE - 1)}


def _add_shape(frame: Spec, mark: Rule | Span, panel: Panel, x: str, y: str, dark: bool) -> None:
    colour = mark.colour.on(dark)
    if isinstance(mark, Rule):
        style: Spec = {"type": "line", "line": {"color": colour, "dash": mark.dash, "width": mark.width}}
    else:
        style = {"type": "rect", "fillcolor": colour, "opacity": mark.opacity, "line_width": 0}
    xs, ys = layout.extent(mark)
    if not np.isfinite([*(xs or ()), *(ys or ())]).all():
        return
    xref, yref = x if xs else f"{x} domain", y if ys else f"{y} domain"
    (x0, x1), (y0, y1) = xs or (0, 1), ys or (0, 1)
    place = {"xref": xref, "yref": yref, "x0": x0, "x1": x1, "y0": y0, "y1": y1, "layer": "below"}
    frame["shapes"].append(place | style)
    if not mark.label:
        return
    at = layout.label_place(mark)
    across = at.x if xs is None else _position(at.x, panel.x)
    down = at.y if ys is None else _position(at.y, panel.y)
    label = _label(escape(mark.label), across, xref, down, yref, MUTED.on(dark))
    frame["annotations"].append(label | {"xanchor": at.horizontal, "yanchor": at.vertical})
