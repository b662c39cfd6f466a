"""Each method's colour and marker, the same in every figure."""

from dataclasses import dataclass

from curecore.methods import METHOD_NAMES
from curecore.render.charts.chart import BLUE, GREEN, MUTED, VERMILION, Colour, Marker


@dataclass(frozen=True)
class MethodStyle:
    name: str
    colour: Colour
    marker: Marker


METHOD_STYLES = {
    "full": MethodStyle(METHOD_NAMES["full"], GREEN, "triangle"),
    "complete-case": MethodStyle(METHOD_NAMES["complete-case"], MUTED, "square"),
    "exact": MethodStyle(METHOD_NAMES["exact"], BLUE, "circle"),
    "approximate": MethodStyle(METHOD_NAMES["approximate"], VERMILION, "diamond"),
}
