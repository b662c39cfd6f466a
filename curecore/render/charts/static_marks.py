"""Draw one mark of a chart on Matplotlib axes."""

from typing import TYPE_CHECKING, Any

import numpy as np

from curecore.render.charts import layout
from curecore.render.charts.chart import FONT_SIZE, MUTED, Band, Bars, Line, Mark, Points, Rule, Span, Texts
from curecore.render.charts.static_style import PaperScale
from curecore.render.xml_text import xml_text

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes

_MARKERS = {
    **{"circle": "o", "square": "s", "diamond": "D", "triangle": "^"},
    **{"cross": "X", "tick": "|", "left": "<", "right": ">"},
}
_DASHES: dict[str, Any] = {"solid": "-", "dash": (0, (5, 4)), "dot": ":", "dashdot": "-."}


def draw(axes: "Axes", mark: Mark, scale: PaperScale) -> "Artist | None":
    """Draw a mark, and return what stands for it in a legend."""
    colour = mark.colour.light
    match mark:
        case Line():
            style = {
                "linewidth": mark.width * scale.point,
                "linestyle": _DASHES[mark.dash],
                "alpha": mark.opacity,
            }
            steps = "steps-post" if mark.step else "default"
            return axes.plot(*layout.floats(mark.x, mark.y), color=colour, drawstyle=steps, **style)[0]
        case Band():
            return _draw_band(axes, mark)
        case Points():
            return _draw_points(axes, mark, scale)
        case Bars():
            return _draw_bars(axes, mark)
        case Texts():
            _draw_texts(axes, mark, scale)
        case Rule() | Span():
            _draw_shape(axes, mark, scale)
    return None


def _draw_band(axes: "Axes", band: Band) -> "Artist":
    """Not by `fill`, which finds its limits one side at a time."""
    from matplotlib.patches import Polygon

    x, y = layout.band_outline(band)
    outline = np.column_stack((x, y) if len(x) else layout.floats(np.nan, np.nan))
    axes.update_datalim(outline)
    axes.autoscale_view()
    return axes.add_artist(Polygon(outline, color=band.colour.light, alpha=band.opacity, linewidth=0))


def _draw_points(axes: "Axes", points: Points, scale: PaperScale) -> "Artist":
    colour = points.colour.light
    whisker: dict[str, Any] = {"color": colour, "linewidth": 1.6 * scale.point, "alpha": points.opacity}
    if points.x_interval is not None:
        axes.plot(*layout.segments(*points.x_interval, points.y), **whisker)
    if points.y_interval is not None:
        axes.plot(*layout.segments(*points.y_interval, points.x)[::-1], **whisker)
    return axes.plot(
        *layout.floats(points.x, points.y),
        linestyle="none",
        marker=_MARKERS[points.marker],
        markersize=points.size * scale.point * (0.9 if points.marker == "diamond" else 1),
        color=colour,
        markerfacecolor="white" if points.hollow else colour,
        markeredgewidth=1.3 * scale.point if points.hollow or points.marker == "tick" else 0,
        alpha=points.opacity,
    )[0]


def _draw_bars(axes: "Axes", bars: Bars) -> "Artist":
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Patch

    position, length, thickness, base = layout.floats(bars.position, bars.length, bars.thickness, bars.base)
    near, far, end = position - thickness / 2, position + thickness / 2, base + length
    corners = np.array([[near, base], [near, end], [far, end], [far, base]]).transpose(2, 0, 1)
    corners = corners[~np.isnan(corners).any(axis=(1, 2)), :, :: -1 if bars.horizontal else 1]
    style: dict[str, Any] = {"facecolor": bars.colour.light, "alpha": bars.opacity, "linewidth": 0}
    collection = PolyCollection(list(corners), **style)
    (collection.sticky_edges.x if bars.horizontal else collection.sticky_edges.y).append(0)
    axes.add_collection(collection)
    axes.autoscale_view()
    return Patch(**style)


def _draw_texts(axes: "Axes", texts: Texts, scale: PaperScale) -> None:
    xs, ys, _ = layout.floats(texts.x, texts.y, np.zeros(len(texts.text)))
    style: dict[str, Any] = {"color": texts.colour.light, "weight": "bold" if texts.bold else "normal"}
    for x, y, text in zip(xs, ys, texts.text, strict=True):
        if text and not np.isnan(x + y):
            axes.text(x, y, xml_text(text), ha=texts.align, va="center", size=scale.font(texts.size), **style)


def _draw_shape(axes: "Axes", mark: Rule | Span, scale: PaperScale) -> None:
    from matplotlib.lines import Line2D
    from matplotlib.patches import Rectangle
    from matplotlib.transforms import blended_transform_factory

    xs, ys = layout.extent(mark)
    if not np.isfinite([*(xs or ()), *(ys or ())]).all():
        return
    frames = [axes.transData if extent else axes.transAxes for extent in (xs, ys)]
    common: dict[str, Any] = {"transform": blended_transform_factory(*frames), "color": mark.colour.light}
    (x0, x1), (y0, y1) = xs or (0, 1), ys or (0, 1)
    if isinstance(mark, Rule):
        style: dict[str, Any] = {"linewidth": mark.width * scale.point, "linestyle": _DASHES[mark.dash]}
        axes.add_artist(Line2D([x0, x1], [y0, y1], zorder=0.9, **common, **style))
    else:
        axes.add_artist(Rectangle((x0, y0), x1 - x0, y1 - y0, alpha=mark.opacity, lw=0, zorder=0, **common))
    if mark.label:
        at = layout.label_place(mark)
        axes.annotate(
            xml_text(mark.label),
            (at.x, at.y),
            xycoords=common["transform"],
            xytext=(2 if at.horizontal == "left" else -2, -2 if at.vertical == "top" else 2),
            textcoords="offset points",
            ha=at.horizontal,
            va=at.vertical,
            color=MUTED.light,
            size=scale.font(FONT_SIZE - 1),
        )
