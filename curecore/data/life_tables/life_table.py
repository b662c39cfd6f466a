"""A life table, matched to patients by age, sex and calendar year."""

from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from curecore.arrays import Floats, Ints
from curecore.data.life_tables import patients
from curecore.data.life_tables.rates import BOTH, FEMALE, MALE, OLDEST, US, Rates, us_rates
from curecore.data.life_tables.reading import Table, read_rates
from curecore.data.prepare.steps import DAYS_IN
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, listed, quoted

# A table that ends too young, or lies in another era, matters once it does so for this share of patients.
_NOTABLE_SHARE, _NOTABLE_YEARS = 0.05, 15
_ON_THE_DAY = 1e-9


@dataclass(frozen=True)
class LifeTable:
    """The general population's mortality, for `CureModel(background=...)`.

    As in R's `survexp`, a patient moves to the next age and calendar year on each birthday, and the hazard
    is constant in between. Beyond the table's ages or years, the nearest holds.

    Args:
        table: "us" for the United States, 1940 to 2020; or your own as a file, a list of files such as one
            for each sex, or a DataFrame.
        age: The column of ages at entry, in years.
        unit: Of the time column: "days", "weeks", "months" or "years".
        sex: The column of sexes, unless the table is for both together.
        year: The column with the date or calendar year of entry, or one year for everyone. A table of a
            single period needs none.
        male: The value of `sex` that means male, unless that is plain from words such as "M" and "F".
        sheet: Read only this sheet of a workbook. By default all are read, as years or sexes.
    """

    table: Table | Sequence[Table] | Rates = field(compare=False, repr=False)
    _: KW_ONLY
    age: str
    unit: str
    sex: str | None = None
    year: str | float | None = None
    male: Any = None
    sheet: str | None = None
    rates: Rates = field(init=False)

    def __post_init__(self) -> None:
        if not isinstance(self.unit, str) or self.unit not in DAYS_IN:
            raise InputError(
                f"A life table needs the unit of the time column: {listed(DAYS_IN, last='or')}; got "
                f"{self.unit!r}."
            )
        year, first, last = self.year, patients.FIRST_YEAR, patients.LAST_YEAR
        if not (isinstance(year, str | None) or (isinstance(year, Real) and first <= float(year) <= last)):
            raise InputError(f"The year of entry must be a column, or from {first} to {last}; got {year!r}.")
        rates = self.table
        if not isinstance(rates, Rates):
            rates = us_rates() if isinstance(rates, str) and rates == US else read_rates(rates, self.sheet)
        for name in ("table", "rates"):  # an open file could not go to a worker process
            object.__setattr__(self, name, rates)
        has = f"The life table has {rates.coverage}"
        if self.sex is None and rates.sexes != (BOTH,):
            raise InputError(f"{has}. Name the column that holds each patient's sex.")
        if year is None and rates.years:
            raise InputError(f"{has}. Give the year when patients entered, or a column of years or dates.")

    def matched(self, data: pd.DataFrame, rows: Ints, times: Floats) -> "MatchedPopulation":
        """For the patients in these rows, who were followed for `times`."""
        rates, years_per_unit = self.rates, DAYS_IN[self.unit] / DAYS_IN["years"]
        age, followed = patients.ages(data, self.age, rows), times * years_per_unit
        self._refuse_impossible(age, followed)
        notices = self._beyond_the_ages(age + followed)
        born = np.zeros(len(rows), dtype=np.intp)
        if rates.years and self.year is not None:
            entry = patients.entry_years(data, self.year, rows)
            born = patients.birth_years(entry, age)
            notices += self._beyond_the_years(1970 + entry, followed)
        kinds, own = np.unique(2 * born + self._sexes(data, rows), return_inverse=True)
        ages = np.arange(max(rates.last_age, OLDEST) + 1)
        hazards = rates.hazards[
            kinds[:, None] % 2,
            rates.periods(kinds[:, None] // 2 + ages),
            np.clip(ages, rates.first_age, rates.last_age) - rates.first_age,
        ]
        kind, entry_age = np.zeros(len(data), dtype=np.intp), np.full(len(data), np.nan)
        kind[rows], entry_age[rows] = own, age
        return MatchedPopulation(hazards, kind, entry_age, years_per_unit, tuple(notices))

    def _sexes(self, data: pd.DataFrame, rows: Ints) -> Ints:
        """Each patient's place among the table's sexes."""
        sexes = self.rates.sexes
        if self.sex is None or sexes == (BOTH,):
            return np.zeros(len(rows), dtype=np.intp)
        male = patients.are_male(data, self.sex, self.male, rows)
        for sex, members in ((FEMALE, ~male), (MALE, male)):
            if members.any() and sex not in sexes:
                raise InputError(
                    f"The life table has no {sex}s, but the trial has {int(members.sum()):,}. Give the file "
                    "for each sex together."
                )
        return male * (len(sexes) - 1)

    def _refuse_impossible(self, age: Floats, followed: Floats) -> None:
        if young := int((age < self.rates.first_age).sum()):
            raise InputError(
                f"The life table starts at age {self.rates.first_age}, but {quoted(self.age)} is lower for "
                f"{counted(young, 'patient')}, down to {age.min():g}. Check that it is in years, or give a "
                "table that covers those ages."
            )
        if (age + followed).max() > OLDEST + 5:
            oldest = int((age + followed).argmax())
            raise InputError(
                f"With times in {self.unit}, a patient aged {age[oldest]:g} was followed for "
                f"{followed[oldest]:,.0f} years. Check the unit of the time column, and that "
                f"{quoted(self.age)} is in years."
            )

    def _beyond_the_ages(self, reached: Floats) -> list[Notice]:
        last = self.rates.last_age
        if not (count := int((reached >= last + 1).sum())):
            return []
        text = (
            f"The life table ends at age {last}, and {counted(count, 'patient')} lived beyond that, up to "
            f"{int(reached.max())}. Its last rate was used for them, which understates their other deaths."
        )
        if count < _NOTABLE_SHARE * len(reached):
            return [Notice("beyond-life-table", text)]
        return [Notice("beyond-life-table", f"{text} Give a table that reaches older ages.", "warning")]

    def _beyond_the_years(self, entry: Floats, followed: Floats) -> list[Notice]:
        first, last = self.rates.years[0], self.rates.years[-1]
        start, end = int(entry.min()), int((entry + followed).max())
        if first <= start and end <= last:
            return []
        text = (
            f"The life table covers {first:.0f} to {last:.0f}, and follow-up runs from {start} to {end}. "
            "Outside those years, the nearest year's rates were used."
        )
        far = (np.maximum(first - entry, entry - last) > _NOTABLE_YEARS).mean() >= _NOTABLE_SHARE
        if far:
            return [Notice("life-table-years", f"{text} Check the year of entry.", "warning")]
        return [Notice("life-table-years", text)]


@dataclass(frozen=True, eq=False)
class MatchedPopulation:
    """`hazards` has a row of yearly hazards by age for each sex and year of birth: a patient's `kind`."""

    hazards: Floats
    kind: Ints
    entry_age: Floats
    years_per_unit: float
    notices: tuple[Notice, ...]

    def hazard(self, rows: Ints, times: Floats) -> Floats:
        """A death on a birthday belongs to the year of age that it ends."""
        start = self.entry_age[rows]
        age = np.maximum(start + times * self.years_per_unit - _ON_THE_DAY, start)
        return self.hazards[self.kind[rows], self._whole(age)] * self.years_per_unit

    def cumulative_hazard(self, rows: Ints, times: Floats) -> Floats:
        kind, start = self.kind[rows, None], self.entry_age[rows, None]
        before = self.hazards.cumsum(axis=1) - self.hazards

        def since_birth(age: Floats) -> Floats:
            whole = self._whole(age)
            return before[kind, whole] + self.hazards[kind, whole] * (age - whole)

        return since_birth(start + times * self.years_per_unit) - since_birth(start)

    def _whole(self, age: Floats) -> Ints:
        return np.minimum(age, self.hazards.shape[1] - 1).astype(np.intp)
