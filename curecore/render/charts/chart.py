"""A figure as neutral data, drawn by Plotly on screen and by Matplotlib in documents.

Every string is plain text: each renderer escapes it, and "\\n" breaks a line. Positions are in data units,
also on a log axis, and a position that is not finite is not drawn. Sizes are pixels.
"""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field
from itertools import accumulate, pairwise
from typing import Literal

from numpy.typing import ArrayLike

WIDTH = 820  # the page's text column on a 1280 px screen, and a document's text width
FONT_SIZE = 13

Marker = Literal["circle", "square", "diamond", "triangle", "cross", "tick", "left", "right"]
Dash = Literal["solid", "dash", "dot", "dashdot"]


@dataclass(frozen=True)
class Colour:
    """One role's colour on a light and on a dark background."""

    light: str
    dark: str

    def on(self, dark: bool) -> str:
        return self.dark if dark else self.light


INK = Colour("#1f2933", "#e8ecf1")
MUTED = Colour("#66707c", "#9aa5b1")
FAINT = Colour("#d5dae0", "#3a424d")

# Okabe and Ito's colour-blind-safe hues, lightened for a dark background.
BLUE = Colour("#0072b2", "#56b4e9")
VERMILION = Colour("#d55e00", "#f5893d")
GREEN = Colour("#009e73", "#2fc79d")
PURPLE = Colour("#b8569a", "#dd94c1")
AMBER = Colour("#c48600", "#f0c242")
SKY = Colour("#45a5dc", "#a9d9f5")

_GROUP_COLOURS = (BLUE, VERMILION, GREEN, PURPLE, AMBER, SKY, MUTED)
_GROUP_DASHES: tuple[Dash, ...] = ("solid", "dash", "dot", "dashdot")
_GROUP_MARKERS: tuple[Marker, ...] = ("circle", "square", "diamond", "triangle", "cross")


def group_colour(index: int) -> Colour:
    return _GROUP_COLOURS[index % len(_GROUP_COLOURS)]


def group_dash(index: int) -> Dash:
    """Solid until the colours repeat."""
    return _GROUP_DASHES[index // len(_GROUP_COLOURS) % len(_GROUP_DASHES)]


def group_marker(index: int) -> Marker:
    return _GROUP_MARKERS[index % len(_GROUP_MARKERS)]


@dataclass(frozen=True, eq=False)
class Line:
    """With `step`, each value holds until the next x. Marks that share a `name` share a legend entry."""

    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    colour: Colour = INK
    name: str = ""
    step: bool = False
    dash: Dash = "solid"
    width: float = 2.0
    opacity: float = 1.0


@dataclass(frozen=True, eq=False)
class Band:
    x: ArrayLike
    low: ArrayLike
    high: ArrayLike
    _: KW_ONLY
    colour: Colour = MUTED
    name: str = ""
    step: bool = False
    opacity: float = 0.15


@dataclass(frozen=True, eq=False)
class Points:
    """Markers, each with an optional interval (lows, highs) along x or y."""

    x: ArrayLike
    y: ArrayLike
    _: KW_ONLY
    x_interval: tuple[ArrayLike, ArrayLike] | None = None
    y_interval: tuple[ArrayLike, ArrayLike] | None = None
    colour: Colour = INK
    name: str = ""
    marker: Marker = "circle"
    hollow: bool = False
    size: float = 8.0
    opacity: float = 1.0
    hover: Sequence[str] = ()


@dataclass(frozen=True, eq=False)
class Bars:
    """Bars centred on `position`, from `base` to `base + length`. A grid's cell is a bar of length 1."""

    position: ArrayLike
    length: ArrayLike
    _: KW_ONLY
    thickness: ArrayLike = 0.8
    base: ArrayLike = 0.0
    horizontal: bool = False
    colour: Colour = BLUE
    name: str = ""
    opacity: float = 1.0
    hover: Sequence[str] = ()


@dataclass(frozen=True, kw_only=True)
class Rule:
    """A line across the whole panel: vertical at `x`, or horizontal at `y`."""

    x: float | None = None
    y: float | None = None
    colour: Colour = MUTED
    dash: Dash = "dash"
    width: float = 1.0
    label: str = ""


@dataclass(frozen=True, kw_only=True)
class Span:
    """Shading behind the marks. A direction that is left out covers the whole panel."""

    x: tuple[float, float] | None = None
    y: tuple[float, float] | None = None
    colour: Colour = MUTED
    opacity: float = 0.1
    label: str = ""


@dataclass(frozen=True, eq=False)
class Texts:
    """Text at data positions, centred vertically. A single x or y serves every text."""

    x: ArrayLike
    y: ArrayLike
    text: Sequence[str]
    _: KW_ONLY
    align: Literal["left", "center", "right"] = "center"
    colour: Colour = INK
    bold: bool = False
    size: float = FONT_SIZE


Mark = Line | Band | Points | Bars | Rule | Span | Texts


@dataclass(frozen=True)
class Axis:
    """`limits` of (high, low) reverse the axis. A panel that holds only text needs limits."""

    title: str = ""
    _: KW_ONLY
    limits: tuple[float, float] | None = None
    log: bool = False
    ticks: Sequence[float] | None = None
    tick_text: Sequence[str] | None = None
    tick_angle: float = 0.0  # degrees anticlockwise
    percent: bool = False  # label 0.25 as 25%
    grid: bool = True
    line: bool = True
    visible: bool = True


@dataclass(frozen=True, eq=False)
class Panel:
    """`size` is the panel's relative width in a single row, or its relative height in a single column."""

    marks: Sequence[Mark]
    x: Axis = field(default_factory=Axis)
    y: Axis = field(default_factory=Axis)
    _: KW_ONLY
    title: str = ""
    size: float = 1.0


@dataclass(frozen=True, eq=False)
class Chart:
    """Panels fill rows of `columns`. Give panels that share an axis the same limits.

    `share_x` aligns the panels of a column, and `share_y` those of a row; each panel still shows whatever
    its own axes declare. `title` names the figure in documents and files, `alt` describes it to someone
    who cannot see it, and `caption` is printed beneath it. Design a chart for `WIDTH`: `narrow.fitted`
    lays it out for any other, and is what sets `width`. A chart of rows knows its own `layout_for` any width.
    """

    title: str
    panels: Sequence[Panel]
    _: KW_ONLY
    alt: str
    caption: str = ""
    note: str = ""  # drawn inside the figure in every file, so that the two cannot be parted
    columns: int = 1
    share_x: bool = False
    share_y: bool = False
    height: int = 380
    gap: float = 12.0  # between columns, beside what their axes need
    legend: bool = True
    width: float = WIDTH
    row_lengths: Sequence[int] = ()  # in place of `columns`: rows that each divide the width in their own way
    layout_for: Callable[[float], "Chart"] | None = None
    files: dict[str, bytes] = field(default_factory=dict, init=False, repr=False)  # as drawn so far, by kind

    @property
    def panel_rows(self) -> list[range]:
        """The places in `panels` of each row."""
        count = len(self.panels)
        starts = (
            [0, *accumulate(self.row_lengths)]
            if self.row_lengths
            else [*range(0, count, self.columns), count]
        )
        return [range(start, end) for start, end in pairwise(starts)]
