"""The preparation steps, as they are declared and saved. `transforms` carries them out."""

from collections.abc import Iterable, Mapping
from functools import reduce
from itertools import pairwise
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from curecore.arrays import Floats
from curecore.data.prepare.declared import Declared
from curecore.wording import level_name, listed

DAYS_IN = {"days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
COMPETING = 2
Unit = Literal["days", "weeks", "months", "years"]
Order = Literal["day-first", "month-first"]
Operator = Literal["=", "!=", "<", "<=", ">", ">="]
OPERATOR_WORDS = {
    "=": "is",
    "!=": "is not",
    "<": "is below",
    "<=": "is at most",
    ">": "is above",
    ">=": "is at least",
}
_OPPOSITES = {"=": "!=", "!=": "=", "<": ">=", "<=": ">", ">": "<=", ">=": "<"}
COMBINATIONS = {
    "first": "first recorded of {all}",
    "earliest": "earliest of {all}",
    "latest": "latest of {all}",
    "any": "{any}",
    "recorded": "whether {any} is recorded",
}
Operation = Literal["sum", "difference", "product", "ratio", "power"]
OPERATION_SIGNS = {"sum": "+", "difference": "−", "product": "×", "ratio": "/", "power": "^"}
_OPERATIONS: dict[str, np.ufunc] = {
    "sum": np.add,
    "difference": np.subtract,
    "product": np.multiply,
    "ratio": np.divide,
    "power": np.power,
}
_LOGS = {"2": np.log2, "e": np.log, "10": np.log10}


class _OfColumn(Declared):
    """Every step says which columns it `uses`, and which it `sets` by making or changing them."""

    column: str

    @property
    def uses(self) -> tuple[str, ...]:
        return (self.column,)

    @property
    def sets(self) -> tuple[str, ...]:
        return ()


class _InPlace(_OfColumn):
    @property
    def sets(self) -> tuple[str, ...]:
        return (self.column,)


class _Named(Declared):
    name: str = Field(min_length=1)

    @property
    def sets(self) -> tuple[str, ...]:
        return (self.name,)


class _Paired(Declared):
    """A step that makes the two columns of an endpoint."""

    time: str = Field(min_length=1)
    event: str = Field(min_length=1)

    @property
    def sets(self) -> tuple[str, ...]:
        return self.time, self.event


class Filter(_OfColumn):
    """Keep the rows that pass. A missing value passes only "!=".

    `unit` is that of the values, where a time is now counted in another than when they were chosen.
    """

    kind: Literal["filter"] = "filter"
    operator: Operator = "="
    values: tuple[str, ...] = Field(min_length=1)
    unit: Unit | None = None

    @property
    def failing(self) -> str:
        """What is true of a row that is left out."""
        return self._in_words(_OPPOSITES[self.operator])

    def _in_words(self, operator: str) -> str:
        return (
            f"{self.column} {OPERATOR_WORDS[operator]} {' or '.join(self.values)} {self.unit or ''}".strip()
        )

    def __str__(self) -> str:
        return f"Keep rows where {self._in_words(self.operator)}"


class Duration(_Named):
    """`order` is needed only where dates such as 01/02/2020 leave it open. `inclusive` adds one day."""

    kind: Literal["duration"] = "duration"
    start: str
    end: str
    unit: Unit = "days"
    order: Order | None = None
    inclusive: bool = False

    @property
    def uses(self) -> tuple[str, ...]:
        return self.start, self.end

    def __str__(self) -> str:
        both = ", counting both days" if self.inclusive else ""
        return f"{self.name} = {self.unit} from {self.start} to {self.end}{both}"


class Recode(_InPlace):
    """Replace values. Levels that get the same name merge, and an empty name makes them missing."""

    kind: Literal["recode"] = "recode"
    values: dict[str, str] = Field(min_length=1)

    def __str__(self) -> str:
        changes = (f"{old} becomes {new or 'missing'}" for old, new in self.values.items())
        return f"In {self.column}, {listed(changes, most=20)}"


class DropUnit(_InPlace):
    """Read "12 mg" as 12."""

    kind: Literal["drop-unit"] = "drop-unit"
    unit: str = Field(min_length=1)

    def __str__(self) -> str:
        return f"In {self.column}, drop the unit {self.unit}"


class Cut(_Named, _OfColumn):
    """Each of `points` is the lowest value of a group."""

    kind: Literal["cut"] = "cut"
    points: tuple[float, ...] = Field(min_length=1)

    @property
    def levels(self) -> tuple[str, ...]:
        edges = [level_name(point) for point in sorted(set(self.points))]
        return f"< {edges[0]}", *(f"{low} to < {high}" for low, high in pairwise(edges)), f"≥ {edges[-1]}"

    def compute(self, values: Mapping[str, Floats]) -> Floats:
        return np.searchsorted(np.unique(self.points), values[self.column], side="right").astype(np.float64)

    def __str__(self) -> str:
        return (
            f"{self.name} = {self.column} in groups, cut at {listed(map(level_name, self.points), most=20)}"
        )


class Log(_Named, _OfColumn):
    """To base 2, a ratio is the effect of a doubling."""

    kind: Literal["log"] = "log"
    base: Literal["2", "e", "10"] = "e"
    plus: float = 0.0

    def compute(self, values: Mapping[str, Floats]) -> Floats:
        return _LOGS[self.base](values[self.column] + self.plus)

    def formula(self, of: str) -> str:
        added = f" + {level_name(self.plus)}" if self.plus else ""
        return f"{'ln' if self.base == 'e' else 'log' + self.base}({of}{added})"

    def __str__(self) -> str:
        return f"{self.name} = {self.formula(self.column)}"


class Rescale(_Named, _OfColumn):
    """Divide by `per`, so that a ratio is the effect of that many units."""

    kind: Literal["rescale"] = "rescale"
    per: float = Field(gt=0)

    def compute(self, values: Mapping[str, Floats]) -> Floats:
        return values[self.column] / self.per

    def __str__(self) -> str:
        return f"{self.name} = {self.column} in units of {level_name(self.per)}"


class Arithmetic(_Named):
    """Worked from left to right. An operand is a column, or failing that a number."""

    kind: Literal["arithmetic"] = "arithmetic"
    operation: Operation
    operands: tuple[str, ...] = Field(min_length=2)

    @property
    def uses(self) -> tuple[str, ...]:
        return self.operands

    def compute(self, values: Mapping[str, Floats]) -> Floats:
        operands = (values[name] if name in values else np.array(float(name)) for name in self.operands)
        return np.asarray(reduce(_OPERATIONS[self.operation], operands))

    def formula(self, of: Iterable[str]) -> str:
        return f" {OPERATION_SIGNS[self.operation]} ".join(of)

    def __str__(self) -> str:
        return f"{self.name} = {self.formula(self.operands)}"


class Combine(_Named):
    """`earliest` and `latest` take numbers or dates, and pass over those that are missing."""

    kind: Literal["combine"] = "combine"
    function: Literal["first", "earliest", "latest", "any", "recorded"]
    columns: tuple[str, ...] = Field(min_length=1)
    order: Order | None = None

    @property
    def uses(self) -> tuple[str, ...]:
        return self.columns

    def formula(self, of: Iterable[str]) -> str:
        names = list(of)
        return COMBINATIONS[self.function].format(all=listed(names), any=listed(names, last="or"))

    def __str__(self) -> str:
        return f"{self.name} = {self.formula(self.columns)}"


class Collapse(_OfColumn):
    """One row for each value of `column`, which identifies the patients."""

    kind: Literal["collapse"] = "collapse"

    def __str__(self) -> str:
        return f"Merge the rows of each {self.column} into one"


class Expand(_OfColumn):
    """Each row stands for as many patients as `column` says. The column itself goes."""

    kind: Literal["expand"] = "expand"

    def __str__(self) -> str:
        return f"Repeat each row as many times as {self.column} says"


class Landmark(_InPlace):
    """Keep those whose time is above `at`, and count it from there. `unit` is as for a `Filter`."""

    kind: Literal["landmark"] = "landmark"
    at: float = Field(gt=0)
    unit: Unit | None = None

    def __str__(self) -> str:
        when = f"{level_name(self.at)} {self.unit or ''}".strip()
        return f"Landmark: keep those still event-free when {self.column} is {when}, and count from then"


class CommonUnit(_OfColumn):
    """Bring times to one unit, where the column `units` gives each row's own."""

    kind: Literal["common-unit"] = "common-unit"
    units: str
    unit: Unit = "days"

    @property
    def uses(self) -> tuple[str, ...]:
        return self.column, self.units

    @property
    def sets(self) -> tuple[str, ...]:
        return self.uses

    def __str__(self) -> str:
        return f"Convert {self.column} to {self.unit}, from the units in {self.units}"


class Composite(_Paired):
    """The first of several endpoints, each of them a time and a flag."""

    kind: Literal["composite"] = "composite"
    parts: tuple[tuple[str, str], ...] = Field(min_length=2)

    @property
    def uses(self) -> tuple[str, ...]:
        return tuple(name for part in self.parts for name in part)

    def __str__(self) -> str:
        parts = listed(f"{event} (at {time})" for time, event in self.parts)
        return f"{self.time} and {self.event} = the first of {parts}"


class FromDates(_Paired):
    """From `start` to the first of `events`, unless one of `censors` comes sooner; else to `last_seen`.

    One of `competing` that comes first gives the event column the value `COMPETING`.
    """

    kind: Literal["dates"] = "dates"
    start: str
    events: tuple[str, ...] = Field(min_length=1)
    last_seen: str
    censors: tuple[str, ...] = ()
    unit: Unit = "days"
    order: Order | None = None
    competing: tuple[str, ...] = ()
    inclusive: bool = False

    @property
    def endings(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys((*self.events, *self.competing, *self.censors, self.last_seen)))

    @property
    def uses(self) -> tuple[str, ...]:
        return self.start, *self.endings

    def __str__(self) -> str:
        events = f"the first of {listed(self.events)}" if self.events[1:] else self.events[0]
        censors = (
            f"{listed(self.censors, last='or')} if that comes first, or else at " if self.censors else ""
        )
        competing = f"with {listed(self.competing, last='or')} competing, " if self.competing else ""
        both = ", counting both days" if self.inclusive else ""
        return (
            f"{self.time} and {self.event} = {self.unit} from {self.start} to {events}, "
            f"{competing}censored at {censors}{self.last_seen}{both}"
        )


Step = Annotated[
    Filter
    | Collapse
    | Expand
    | Landmark
    | Recode
    | DropUnit
    | CommonUnit
    | Duration
    | Cut
    | Log
    | Rescale
    | Arithmetic
    | Combine
    | Composite
    | FromDates,
    Field(discriminator="kind"),
]
