"""Each patient's age, sex and year of birth, as a life table needs them."""

import datetime
from typing import Any

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Floats, Ints
from curecore.data.columns import distinct_cells, find_column, numbers_of
from curecore.data.dates import ORDERS, DateOrderError, day_numbers, holds_day_counts
from curecore.data.life_tables.headings import sex_in
from curecore.data.life_tables.rates import FEMALE, MALE, OLDEST
from curecore.errors import InputError
from curecore.wording import counted, level_name, listed_cells, listed_rows, listed_values, quoted

FIRST_YEAR, LAST_YEAR = 1900, 2100
# The day that each program counts its dates from. Stata's is that of SAS.
DAY_ZEROS = {
    "excel": datetime.date(1899, 12, 30),
    "sas": datetime.date(1960, 1, 1),
    "r": datetime.date(1970, 1, 1),
}
PROGRAMS = {"excel": "Excel", "sas": "SAS or Stata", "r": "R"}
_YEAR = 365.25
_EPOCH = datetime.date(1970, 1, 1).toordinal()


def ages(data: pd.DataFrame, name: str, rows: Ints) -> Floats:
    column = find_column(data, name)
    values = numbers_of(column)[rows]
    _refuse_gaps(column, rows[np.isnan(values)], "age")
    if len(wrong := np.sort(rows[(values < 0) | (values > OLDEST)])):
        raise InputError(
            f"Column {quoted(name)} must hold the age at entry in years, but has "
            f"{listed_cells(column, wrong)}. Convert it to years, or correct those cells."
        )
    return values


def sex_levels(column: pd.Series) -> dict[str, str | None]:
    """Each value of the column, and the sex that it names beyond doubt."""
    return {level: sex_in(level) for level in sorted(map(level_name, distinct_cells(column)[1]))}


def are_male(data: pd.DataFrame, name: str, male: Any, rows: Ints) -> Flags:
    column = find_column(data, name)
    codes, cells = distinct_cells(column)
    codes = codes[rows]
    _refuse_gaps(column, rows[codes < 0], "sex")
    levels = {code: level_name(cells[code]) for code in np.unique(codes).tolist()}
    named = {code: sex_in(level) for code, level in levels.items()}
    has = f"Column {quoted(name)} has {listed_values(sorted(levels.values()))}"
    if male is None and set(named.values()) <= {FEMALE, MALE}:
        return np.isin(codes, [code for code, sex in named.items() if sex == MALE])
    if len(levels) > 2:
        raise InputError(
            f"{has}, but a life table knows only females and males. Recode the other values, leave those "
            "patients out, or use a table for both sexes together."
        )
    if male is None:
        raise InputError(f"{has}. Say which of them means male, as `male` or with --male.")
    men = [code for code, level in levels.items() if level == level_name(male)]
    # In a trial of one sex nobody need have that value, unless it only spells theirs in another way.
    misspelt = sex_in(level_name(male)) == MALE and MALE in named.values()
    if not men and (len(levels) > 1 or misspelt):
        raise InputError(f"{has}, and not {quoted(male)}. Say which of them means male.")
    return np.isin(codes, men)


def counts_days(column: pd.Series) -> bool:
    """Whether it holds plain numbers that are no calendar years, and so may count days from some date."""
    return (
        column.dtype.kind != "M"
        and not _numbers(column).between(FIRST_YEAR, LAST_YEAR).all()
        and holds_day_counts(column)
    )


def span_of_days(column: pd.Series, day_zero: str) -> str:
    """The years that its numbers stand for, as "2005 to 2006"."""
    days = _numbers(column).agg(["min", "max"]) + DAY_ZEROS[day_zero].toordinal() - _EPOCH
    return " to ".join(dict.fromkeys(f"{1970 + day // _YEAR:.0f}" for day in days))


def _numbers(column: pd.Series) -> pd.Series:
    return pd.to_numeric(column.astype(object), errors="coerce").dropna()


def entry_years(data: pd.DataFrame, year: str | float, rows: Ints, day_zero: str | None = None) -> Floats:
    """In years of 365.25 days since 1970. A whole year stands for its middle."""
    if isinstance(year, str):
        column = find_column(data, year)
        years = pd.to_numeric(column.astype(object), errors="coerce").to_numpy(float, na_value=np.nan)[rows]
        if counts_days(column) and (day_zero or not ((years >= FIRST_YEAR) & (years <= LAST_YEAR)).any()):
            return _from_day_counts(column, rows, years, day_zero)
        if column.dtype.kind == "M" or not ((years >= FIRST_YEAR) & (years <= LAST_YEAR)).any():
            return _from_dates(column, rows)
        _refuse_gaps(column, rows[column.isna().to_numpy()[rows]], "year of entry")
        _refuse_other_times(column, rows, years)
    else:
        years = np.full(len(rows), float(year))
    return years - 1970 + (0.5 if (years == np.floor(years)).all() else 0.0)


def birth_years(entry: Floats, age: Floats) -> Ints:
    days = np.floor((entry - age) * _YEAR + 1e-6).astype("datetime64[D]")
    return days.astype("datetime64[Y]").astype(np.intp) + 1970


def _from_day_counts(column: pd.Series, rows: Ints, days: Floats, day_zero: str | None) -> Floats:
    # Counted as SAS or R do, Excel's dates of the last 60 years would all lie in the future.
    if day_zero is None and _numbers(column).min() > (datetime.date.today() - DAY_ZEROS["sas"]).days:
        day_zero = "excel"
    if day_zero is None:
        readings = "; ".join(f"{span_of_days(column, zero)} in {name}" for zero, name in PROGRAMS.items())
        raise InputError(
            f"Column {quoted(column.name)} holds plain numbers. As dates they are {readings}. Say which "
            f"program wrote them (day_zero, or --day-zero: {', '.join(DAY_ZEROS)})."
        )
    if day_zero == "excel":  # whose sheets may mix such numbers with dates
        return _from_dates(column, rows)
    _refuse_gaps(column, rows[column.isna().to_numpy()[rows]], "date of entry")
    entry = (days + DAY_ZEROS[day_zero].toordinal() - _EPOCH) / _YEAR
    _refuse_other_times(column, rows, 1970 + entry)
    return entry


def _from_dates(column: pd.Series, rows: Ints) -> Floats:
    try:
        # Day and month may be swapped: the year, which is all that matters, is the same.
        days = day_numbers([column], None)[0][0]
    except InputError as error:
        if not isinstance(error, DateOrderError):
            raise InputError(f"{error} A column of calendar years will do too.") from None
        days = day_numbers([column], ORDERS[0])[0][0]
    _refuse_gaps(column, rows[np.isnan(days[rows])], "date of entry")
    entry = (days[rows] - _EPOCH) / _YEAR
    _refuse_other_times(column, rows, 1970 + entry)
    return entry


def _refuse_other_times(column: pd.Series, rows: Ints, years: Floats) -> None:
    if len(wrong := np.sort(rows[~((years >= FIRST_YEAR) & (years <= LAST_YEAR))])):
        raise InputError(
            f"Column {quoted(column.name)} must hold the date or calendar year of entry, but has "
            f"{listed_cells(column, wrong)}. Correct those cells, or give one year for everyone."
        )


def _refuse_gaps(column: pd.Series, lacking: Ints, what: str) -> None:
    if len(lacking):
        raise InputError(
            f"Column {quoted(column.name)} has no {what} for {counted(len(lacking), 'patient')} "
            f"({listed_rows(column.index, np.sort(lacking))}). A life table needs everyone's, and it is not "
            "imputed. Fill it in, or leave those patients out."
        )
