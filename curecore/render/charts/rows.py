"""A chart that reads as a table, such as a forest plot: named rows, with columns of text and of intervals."""

import math
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Literal

from curecore.render.charts.chart import INK, Axis, Colour, Marker, Rule


@dataclass(frozen=True, eq=False)
class Style:
    """With a `name`, it is an entry of the legend."""

    name: str
    _: KW_ONLY
    colour: Colour
    marker: Marker = "circle"
    hollow: bool = False


@dataclass(frozen=True)
class Entry:
    """A plot draws its value and limits. A column of text prints its `text`, after its marker."""

    style: Style
    value: float
    low: float = math.nan
    high: float = math.nan
    text: str = ""


@dataclass(frozen=True)
class Row:
    """`cells` has, for each column, the lines of this row. The last columns may be left out.

    A `target`, such as a true value, is a stroke across the row in each plot.
    """

    label: str
    cells: Sequence[Sequence[str | Entry]] = ()
    kind: Literal["heading", "aside", "plain", "indented"] = "plain"
    target: float | None = None


@dataclass(frozen=True)
class TextColumn:
    heading: str = ""
    align: Literal["left", "right"] = "left"
    colour: Colour = INK


@dataclass(frozen=True)
class PlotColumn:
    """An interval that passes the limits of `axis` ends in an arrow. Without limits, it holds them all.

    `sides` say what lies below and above the `rule`.
    """

    axis: Axis
    rule: Rule | None = None
    sides: tuple[str, str] | None = None
    _: KW_ONLY
    heading: str = ""
    bars: bool = False


Column = TextColumn | PlotColumn
