"""A life table, matched to patients by age, sex and calendar year."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from curecore.arrays import Floats, Ints
from curecore.data.life_tables import patients
from curecore.data.life_tables.rates import BOTH, FEMALE, MALE, OLDEST, US, Rates, us_rates
from curecore.data.life_tables.reading import Table, read_rates
from curecore.data.metadata import time_to_landmark
from curecore.data.prepare.steps import DAYS_IN
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, listed, quoted

# A table that ends too young, or lies in another era, matters once it does so for this share of patients.
_NOTABLE_SHARE, _NOTABLE_YEARS = 0.05, 15
_AGE_FEW_REACH = 99
_ON_THE_DAY = 1e-9


@dataclass(frozen=True)
class LifeTable:
    """The general population's mortality, for `CureModel(background=...)`.

    As in R's `survexp`, a patient moves to the next age and calendar year on each birthday, and the hazard
    is constant in between. Rates go on rising past the table's last age. Outside its years the nearest holds,
    but a year of the pandemic is not carried forward.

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
        columns: What the table's headings mean, where that is not guessed: {"age": "Vek", "male qx": "Muzi"}.
        day_zero: "excel", "sas" or "r", where the dates of entry are plain numbers. Stata counts as SAS does.
    """

    table: Table | Sequence[Table] | Rates = field(compare=False, repr=False)
    _: KW_ONLY
    age: str
    unit: str
    sex: str | None = None
    year: str | float | None = None
    male: Any = None
    sheet: str | None = None
    columns: Mapping[str, str] | None = field(default=None, compare=False)
    day_zero: str | None = None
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
        if self.day_zero not in (None, *patients.DAY_ZEROS):
            raise InputError(
                f"day_zero must be {listed(patients.DAY_ZEROS, last='or')}; got {self.day_zero!r}."
            )
        rates = self.table
        if not isinstance(rates, Rates):
            rates = (
                us_rates()
                if isinstance(rates, str) and rates == US
                else read_rates(rates, self.sheet, self.columns)
            )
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
        waited = time_to_landmark(data) * years_per_unit
        age, followed = patients.ages(data, self.age, rows) + waited, times * years_per_unit
        self._refuse_impossible(age, followed)
        notices = [*self._assumed(), *self._beyond_the_ages(age + followed)]
        born = np.zeros(len(rows), dtype=np.intp)
        if rates.years and self.year is not None:
            entry = patients.entry_years(data, self.year, rows, self.day_zero)
            born = patients.birth_years(entry + waited, age)
            notices += self._entry_notices(data, 1970 + entry)
            notices += self._beyond_the_years(1970 + entry, followed + waited)
        kinds, own = np.unique(2 * born + self._sexes(data, rows), return_inverse=True)
        every_age = rates.at_every_age()
        ages = np.arange(every_age.shape[2])
        hazards = every_age[kinds[:, None] % 2, rates.periods(kinds[:, None] // 2 + ages), ages]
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

    def _assumed(self) -> list[Notice]:
        notices = []
        if self.rates.sexes == (BOTH,):
            unused = f", and {quoted(self.sex)} was not used" if self.sex else ""
            text = (
                f"The life table's one set of rates was taken for women and men alike{unused}. If they "
                "are those of one sex, give the other's too."
            )
            notices.append(Notice("life-table-one-sex", text, "warning" if self.sex else "info"))
        if self.rates.assumed_qx:
            text = (
                "The life table does not say what its figures are, and they were taken for chances of dying "
                '(qx). If they are yearly rates, name them so (--life-table-column "mx=*").'
            )
            notices.append(Notice("life-table-measure", text))
        return notices

    def _entry_notices(self, data: pd.DataFrame, entry: Floats) -> list[Notice]:
        if not isinstance(self.year, str):
            return []
        span = " to ".join(dict.fromkeys(str(int(year)) for year in (entry.min(), entry.max())))
        text = f"By {quoted(self.year)}, patients entered in {span}"
        if self.day_zero is None or not patients.counts_days(data[self.year]):
            return [Notice("entry-years", f"{text}.")]
        program = patients.PROGRAMS[self.day_zero]
        return [Notice("entry-day-zero", f"{text}, with its numbers taken as the dates of {program}.")]

    def _beyond_the_ages(self, reached: Floats) -> list[Notice]:
        last = self.rates.last_age
        count = int((reached >= last + 1).sum())
        if not count and last >= _AGE_FEW_REACH:
            return []
        text = f"The life table ends at age {last}"
        if count:
            text += f", and {counted(count, 'patient')} lived beyond that, up to {int(reached.max())}"
        course = (
            "its last rate holds"
            if last >= us_rates().last_age
            else "rates rise as they do in the United States"
        )
        text += f". Past that age, also at any later horizon, it is assumed that {course}."
        if count < _NOTABLE_SHARE * len(reached):
            return [Notice("beyond-life-table", text)]
        return [Notice("beyond-life-table", f"{text} Give a table that reaches older ages.", "warning")]

    def _beyond_the_years(self, entry: Floats, followed: Floats) -> list[Notice]:
        first, last = self.rates.years[0], self.rates.years[-1]
        start, end = int(entry.min()), int((entry + followed).max())
        if first <= start and end <= last:
            return []
        code, text = (
            "life-table-years",
            f"The life table covers {first:.0f} to {last:.0f}, and follow-up runs from {start} to {end}. ",
        )
        if end > last and (usual := self.rates.years[self.rates.carried_forward]) != last:
            code = "life-table-pandemic"
            text += (
                f"Later years have the rates of {usual:.0f}, since the pandemic raised those of {last:.0f}."
            )
        else:
            text += "Outside those years, the nearest year's rates were used."
        if (np.maximum(first - entry, entry - last) > _NOTABLE_YEARS).mean() >= _NOTABLE_SHARE:
            return [Notice(code, f"{text} Check the year of entry.", "warning")]
        return [Notice(code, text)]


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
