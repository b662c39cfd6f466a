"""Each method's colour and marker, the same in every figure."""

from curecore.methods import METHOD_NAMES
from curecore.render.charts.chart import BLUE, GREEN, MUTED, VERMILION
from curecore.render.charts.rows import Style

METHOD_STYLES = {
    "full": Style(METHOD_NAMES["full"], colour=GREEN, marker="triangle"),
    "complete-case": Style(METHOD_NAMES["complete-case"], colour=MUTED, marker="square"),
    "exact": Style(METHOD_NAMES["exact"], colour=BLUE, marker="circle"),
    "approximate": Style(METHOD_NAMES["approximate"], colour=VERMILION, marker="diamond"),
}
