"""The saved settings of the baseline, of background mortality, and of the comparison of baselines."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator

from curecore.analysis.declared import CellValue, Choices
from curecore.data.life_tables.life_table import LifeTable
from curecore.data.life_tables.rates import OLDEST, Rates, us_rates
from curecore.data.prepare.steps import DAYS_IN
from curecore.errors import InputError
from curecore.model.baselines.table import BASELINES, DEFAULT_BASELINE


class OwnTable(Choices):
    """A user's life table is kept whole, so that a replay needs no second file. See `Rates.lines`."""

    title: str
    first_age: int = Field(ge=0, le=OLDEST)
    hazards: dict[str, str] = Field(repr=False)
    assumed_qx: bool = False

    @classmethod
    def of(cls, rates: Rates) -> Self:
        return cls(
            title=rates.title, first_age=rates.first_age, hazards=rates.lines(), assumed_qx=rates.assumed_qx
        )


class LifeTableChoice(Choices):
    """The arguments of `LifeTable`. The unit is the endpoint's."""

    table: Literal["us"] | OwnTable
    age: str
    sex: str | None = None
    year: str | int | float | None = None
    male: CellValue | None = None
    day_zero: Literal["excel", "sas", "r"] | None = None

    def life_table(self, unit: str | None) -> LifeTable:
        if unit not in DAYS_IN:
            raise InputError(
                "A life table needs the unit of the time column. Choose days, weeks, months or years on the "
                "Data page, or give --unit."
            )
        return LifeTable(
            rates_of(self.table),
            age=self.age,
            unit=unit,
            sex=self.sex,
            year=self.year,
            male=self.male,
            day_zero=self.day_zero,
        )


def rates_of(table: Literal["us"] | OwnTable) -> Rates:
    return (
        us_rates()
        if table == "us"
        else Rates.from_lines(table.title, table.first_age, table.hazards, table.assumed_qx)
    )


class BaselineChoice(Choices):
    """Shared by every model of an analysis. As text, `background` is a column of expected hazards."""

    name: str = DEFAULT_BASELINE
    background: str | LifeTableChoice | None = None
    background_multiplier: float = Field(default=1.0, gt=0, le=100)

    @field_validator("name")
    @classmethod
    def _known(cls, name: str) -> str:
        if name not in BASELINES:
            raise ValueError(f"the baseline must be one of {', '.join(BASELINES)}")
        return name

    def model_options(self, unit: str | None) -> dict[str, Any]:
        """The keyword arguments of `CureModel`, for times in this unit."""
        source = self.background
        return {
            "baseline": self.name,
            "background": source.life_table(unit) if isinstance(source, LifeTableChoice) else source,
            "background_multiplier": self.background_multiplier,
        }


class TailChoice(Choices):
    """`horizon` is in the unit of the time column; by default a round time, twice as long as follow-up."""

    horizon: float | None = Field(default=None, gt=0)
