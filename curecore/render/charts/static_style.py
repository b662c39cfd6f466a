"""Matplotlib's fonts and settings for Curecore's figures."""

import logging
from dataclasses import dataclass
from functools import cache
from typing import Any

from curecore.render.charts.chart import FAINT, FONT_SIZE, INK, MUTED

PIXELS_PER_INCH = 96
_TEXT_FONTS = ("Arial", "Liberation Sans", "Helvetica", "DejaVu Sans")
_EAST_ASIAN_FONTS = (
    *("Noto Sans CJK JP", "Noto Sans CJK SC", "Microsoft YaHei", "Yu Gothic", "Malgun Gothic"),
    *("PingFang SC", "Hiragino Sans", "Arial Unicode MS", "Droid Sans Fallback"),
)


@cache
def _fonts() -> list[str]:
    from matplotlib.font_manager import fontManager

    # A fallback font that has no bold face is no news to the user.
    logging.getLogger("matplotlib.font_manager").setLevel(logging.ERROR)
    installed = {font.name for font in fontManager.ttflist}
    return [name for name in (*_TEXT_FONTS, *_EAST_ASIAN_FONTS) if name in installed]


def font_share() -> float:
    """Layouts assume Arial's widths, and Matplotlib's own font is wider, so it is set smaller."""
    return 0.88 if _fonts()[0] == "DejaVu Sans" else 1.0


@dataclass(frozen=True)
class PaperScale:
    """From a chart's pixels to points on paper."""

    point: float = 72 / PIXELS_PER_INCH
    smallest_font: float = 0.0

    def font(self, pixels: float) -> float:
        return max(pixels * self.point * font_share(), self.smallest_font)

    def inches(self, pixels: float) -> float:
        return pixels * self.point / 72


def settings(scale: PaperScale) -> dict[str, Any]:
    return {
        "font.family": [*_fonts(), "sans-serif"],
        "font.sans-serif": list(_TEXT_FONTS),
        "font.size": scale.font(FONT_SIZE),
        "text.parse_math": False,  # `$x$` is a name, not a formula
        "text.hinting": "no_hinting",  # slow, and of no use at print resolution
        "svg.fonttype": "none",
        "pdf.fonttype": 42,  # journals refuse the default, Type 3
        "axes.labelpad": 5.3 * scale.point,
        **dict.fromkeys(("axes.linewidth", "grid.linewidth"), 1.07 * scale.point),
        "svg.hashsalt": "curecore",
        "axes.axisbelow": True,
        "axes.edgecolor": FAINT.light,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "grid.color": "#e8eaec",
        "lines.solid_capstyle": "butt",
        **dict.fromkeys(("text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"), INK.light),
        **dict.fromkeys(("xtick.color", "ytick.color"), MUTED.light),
    }
