"""The preparation steps, as they are declared and saved. `transforms` carries them out."""

from collections.abc import Iterable, Mapping
from functools import reduce
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BaseModel, ConfigDict, Field, ValidationError

from curecore.arrays import Floats
from curecore.errors import InputError
from curecore.wording import level_name, listed, quoted

DAYS_IN = {"days": 1.0, "weeks": 7.0, "months": 365.25 / 12, "years": 365.25}
Operator = Literal["=", "!=", "<", "<=", ">", ">="]
OPERATOR_WORDS = {
    "=": "is",
    "!=": "is not",
    "<": "is below",
    "<=": "is at most",
    ">": "is above",
    ">=": "is at least",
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


class Declared(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, coerce_numbers_to_str=True)

    @classmethod
    def checked(cls, **fields: object) -> Self:
        """Build from what a user typed, refusing in plain words."""
        try:
            return cls.model_validate(fields)
        except ValidationError as error:
            fault = error.errors()[0]
            place = ".".join(part for part in fault["loc"] if isinstance(part, str))
            raise InputError(
                f"{quoted(fault['input'])} is not valid for '{place}'. {fault['msg']}."
            ) from None


class Filter(Declared):
    """Keep the rows that pass. A missing value passes only "!="."""

    kind: Literal["filter"] = "filter"
    column: str
    operator: Operator = "="
    values: tuple[str, ...] = Field(min_length=1)

    @property
    def condition(self) -> str:
        sign = {"!=": "≠", "<=": "≤", ">=": "≥"}.get(self.operator, self.operator)
        return f"{self.column} {sign} {', '.join(self.values)}"

    def __str__(self) -> str:
        return f"Keep rows where {self.column} {OPERATOR_WORDS[self.operator]} {' or '.join(self.values)}"


class Duration(Declared):
    """`order` is needed only where dates such as 01/02/2020 leave it open. `inclusive` adds one day."""

    kind: Literal["duration"] = "duration"
    name: str = Field(min_length=1)
    start: str
    end: str
    unit: Literal["days", "weeks", "months", "years"] = "days"
    order: Literal["day-first", "month-first"] | None = None
    inclusive: bool = False

    def __str__(self) -> str:
        both = ", counting both days" if self.inclusive else ""
        return f"{self.name} = {self.unit} from {self.start} to {self.end}{both}"


class Recode(Declared):
    """Replace values. Levels that get the same name merge, and an empty name makes them missing."""

    kind: Literal["recode"] = "recode"
    column: str
    values: dict[str, str] = Field(min_length=1)

    def __str__(self) -> str:
        changes = (f"{old} becomes {new or 'missing'}" for old, new in self.values.items())
        return f"In {self.column}, {listed(changes, most=20)}"


class DropUnit(Declared):
    """Read "12 mg" as 12."""

    kind: Literal["drop-unit"] = "drop-unit"
    column: str
    unit: str = Field(min_length=1)

    def __str__(self) -> str:
        return f"In {self.column}, drop the unit {self.unit}"


class Cut(Declared):
    """Each of `points` is the lowest value of a group."""

    kind: Literal["cut"] = "cut"
    name: str = Field(min_length=1)
    column: str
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


class Log(Declared):
    """To base 2, a ratio is the effect of a doubling."""

    kind: Literal["log"] = "log"
    name: str = Field(min_length=1)
    column: str
    base: Literal["2", "e", "10"] = "e"
    plus: float = 0.0

    def compute(self, values: Mapping[str, Floats]) -> Floats:
        return _LOGS[self.base](values[self.column] + self.plus)

    def formula(self, of: str) -> str:
        added = f" + {level_name(self.plus)}" if self.plus else ""
        return f"{'ln' if self.base == 'e' else 'log' + self.base}({of}{added})"

    def __str__(self) -> str:
        return f"{self.name} = {self.formula(self.column)}"


class Rescale(Declared):
    """Divide by `per`, so that a ratio is the effect of that many units."""

    kind: Literal["rescale"] = "rescale"
    name: str = Field(min_length=1)
    column: str
    per: float = Field(gt=0)

    def compute(self, values: Mapping[str, Floats]) -> Floats:
        return values[self.column] / self.per

    def __str__(self) -> str:
        return f"{self.name} = {self.column} in units of {level_name(self.per)}"


class Arithmetic(Declared):
    """Worked from left to right. An operand is a column, or failing that a number."""

    kind: Literal["arithmetic"] = "arithmetic"
    name: str = Field(min_length=1)
    operation: Operation
    operands: tuple[str, ...] = Field(min_length=2)

    def compute(self, values: Mapping[str, Floats]) -> Floats:
        operands = (values[name] if name in values else np.array(float(name)) for name in self.operands)
        return np.asarray(reduce(_OPERATIONS[self.operation], operands))

    def formula(self, of: Iterable[str]) -> str:
        return f" {OPERATION_SIGNS[self.operation]} ".join(of)

    def __str__(self) -> str:
        return f"{self.name} = {self.formula(self.operands)}"


Step = Annotated[
    Filter | Duration | Recode | DropUnit | Cut | Log | Rescale | Arithmetic, Field(discriminator="kind")
]


def column_set_by(step: Step) -> str | None:
    """The column that a step makes or changes."""
    if isinstance(step, Filter):
        return None
    return step.column if isinstance(step, Recode | DropUnit) else step.name
