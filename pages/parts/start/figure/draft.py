"""A figure that is being worked on: its file, and every click so far. It lives in the visitor's workspace."""

from dataclasses import dataclass, field
from itertools import count
from threading import Lock
from typing import Any, Literal

from curecore.analysis.published import FigureClicks, Pair
from curecore.data.table import Source
from curecore.published.tracing.figure import Way
from pages.parts.session.workspace import workspace

_KEPT_AS = "published-figure"
_numbers = count()

# The four ticks in the order that they are asked for: the axis, and what to click.
TICKS: tuple[tuple[Literal["x", "y"], str], ...] = (
    ("x", "the first tick of the time axis"),
    ("x", "the last tick of the time axis"),
    ("y", "the lowest tick of the survival axis"),
    ("y", "the highest tick of the survival axis"),
)


@dataclass
class Marks:
    """Where the visitor has clicked, in the picture's pixels. A curve's points are in the order given."""

    ticks: tuple[float | None, ...] = (None,) * len(TICKS)
    curves: tuple[tuple[Pair, ...], ...] = ()

    @property
    def next_tick(self) -> int | None:
        return self.ticks.index(None) if None in self.ticks else None


@dataclass
class Draft:
    """`typed` has the value of each field, by its key. `shown` is false once the visitor has moved on."""

    source: Source
    shown: bool = True
    page: int = 1
    history: list[Marks] = field(default_factory=lambda: [Marks()])
    correcting: int | None = None  # the curve that a click adds a point to. None starts a new curve.
    ways: dict[int, Way] = field(default_factory=dict)
    typed: dict[str, Any] = field(default_factory=dict)
    last_click: float = 0.0
    clicking: Lock = field(default_factory=Lock)
    number: int = field(default_factory=lambda: next(_numbers))

    @property
    def marks(self) -> Marks:
        return self.history[-1]

    def set_tick(self, place: int, pixel: float | None) -> None:
        ticks = self.marks.ticks
        self.history.append(Marks((*ticks[:place], pixel, *ticks[place + 1 :]), self.marks.curves))

    def set_curve(self, place: int, points: tuple[Pair, ...]) -> None:
        """With no points, the curve goes."""
        curves = list(self.marks.curves)
        curves[place : place + 1] = [points] if points else []
        self.history.append(Marks(self.marks.ticks, tuple(curves)))
        if not points:  # the later curves move up, and must not inherit another's way
            self.ways = {earlier: way for earlier, way in self.ways.items() if earlier < place}
        self._forget_absent()

    def undo(self) -> None:
        del self.history[max(len(self.history) - 1, 1) :]
        self._forget_absent()

    def turn_to(self, page: int) -> None:
        self.page, self.history = page, [Marks()]
        self._forget_absent()

    def _forget_absent(self) -> None:
        present = range(len(self.marks.curves))
        self.ways = {place: way for place, way in self.ways.items() if place in present}
        self.correcting = self.correcting if self.correcting in present else None

    def take_up(self, clicks: FigureClicks) -> None:
        """Go on from a saved analysis of the same picture."""
        pixels, values = zip(*clicks.x, *clicks.y, strict=True)
        self.page, self.history = clicks.page, [Marks(), Marks(pixels, tuple(clicks.curves.values()))]
        self.ways = {place: clicks.how.get(name, "trace") for place, name in enumerate(clicks.curves)}
        self.typed |= {f"tick-value-{place}": value for place, value in enumerate(values)}


def kept_draft() -> Draft | None:
    kept = workspace().kept(_KEPT_AS)
    return None if kept is None else kept.value


def keep_draft(draft: Draft | None) -> None:
    workspace().keep(_KEPT_AS, None, draft)
