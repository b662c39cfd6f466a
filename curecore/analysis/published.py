"""What was read off a published figure, as it is saved. It is enough to rebuild the same patients again."""

from typing import Literal

from pydantic import Field

from curecore.analysis.declared import Choices

REBUILT_FILE = "rebuilt_patients.csv"

Pair = tuple[float, float]


class PublishedArm(Choices):
    """The points of its curve and its row of the risk table. `median` is only compared with."""

    times: tuple[float, ...]
    survival: tuple[float, ...]
    risk_times: tuple[float, ...]
    at_risk: tuple[int, ...]
    median: float | None = Field(default=None, gt=0)


class FigureClicks(Choices):
    """The arguments of `trace_figure`. The picture itself is not saved."""

    sha256: str
    page: int = 1
    x: tuple[Pair, Pair]
    y: tuple[Pair, Pair]
    curves: dict[str, tuple[Pair, ...]]
    how: dict[str, Literal["trace", "stop", "join"]] = Field(default_factory=dict)


class PublishedFigure(Choices):
    """`hazard_ratio` is only compared with. `doubts` are the warnings of tracing and rebuilding."""

    citation: str = ""
    arms: dict[str, PublishedArm] = Field(min_length=1)
    events: int | dict[str, int] | None = None
    hazard_ratio: float | None = Field(default=None, gt=0)
    clicks: FigureClicks | None = None
    doubts: tuple[str, ...] = ()
