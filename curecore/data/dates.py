"""Calendar dates, however they are written, as day numbers. The order of day and month is never guessed."""

import datetime
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Floats, Ints
from curecore.data.columns import distinct_cells, is_number
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import level_name, listed, listed_cells, quoted

ORDERS = ("day-first", "month-first")
DATES_ROUTE = (
    "build the endpoint from the dates: choose “I have dates” on the Data page, or give --start, "
    "--event-dates and --last-seen."
)

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_CLOCK = r"(?:[T :]\s*\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)?\s*(?:[AP]M|Z|[+-]\d\d:?\d\d)?)?"
_YEAR = r"(?P<year>\d{4}|\d\d)"
_FORMS = [
    re.compile(form + _CLOCK, re.IGNORECASE)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d{1,2})[-/.](?P<day>\d{1,2})",
        r"(?P<year>(?:19|20)\d\d)(?P<month>\d\d)(?P<day>\d\d)",
        rf"(?P<first>\d{{1,2}})[-/.] ?(?P<second>\d{{1,2}})[-/.] ?{_YEAR}",
        rf"(?P<day>\d{{1,2}})[-/. ]*(?P<month>[a-z]{{3,9}})[-/., ]*{_YEAR}",
        rf"(?P<month>[a-z]{{3,9}})\.? (?P<day>\d{{1,2}}),? {_YEAR}",
    )
]
_LAST_SHORT_YEAR = 50
_EXCEL_DAY_ZERO = datetime.date(1899, 12, 30).toordinal()
_EXCEL_DAYS = (3_000, 80_000)  # below this a number is likelier a year
_LONGEST_GAP_YEARS = 25
_CELLS_TRIED = 200


class DateOrderError(InputError):
    """The dates can be read day first or month first."""


class UnreadDatesError(InputError):
    """`cells` are the distinct values of `column` that are no dates."""

    column: str = ""
    cells: tuple[str, ...] = ()


@dataclass(frozen=True, eq=False)
class _Dates:
    column: pd.Series
    under: dict[str, Floats]
    unread: dict[str, Ints]
    kinds: frozenset[str]


def day_numbers(columns: list[pd.Series], order: str | None) -> tuple[list[Floats], list[Notice]]:
    """Each column as days, with NaN where missing. The columns share one order of day and month."""
    found = [_read(column) for column in columns]
    failures = {name: sum(len(dates.unread[name]) for dates in found) for name in ORDERS}
    chosen = order or min(ORDERS, key=failures.__getitem__)
    for dates in found:
        if len(unread := dates.unread[chosen]):
            written = (
                f" written {chosen}" if len(set(failures.values())) > 1 or "either" in dates.kinds else ""
            )
            error = UnreadDatesError(
                f"Column {quoted(dates.column.name)} must hold whole dates{written}, but has "
                f"{listed_cells(dates.column, unread)}. Correct these cells, or declare "
                "them as missing codes."
            )
            error.column = str(dates.column.name)
            error.cells = tuple(map(level_name, dates.column.iloc[unread].unique()))
            raise error
    for dates in found:
        differ = np.flatnonzero(np.abs(dates.under[ORDERS[0]] - dates.under[ORDERS[1]]) > 0)
        if order is None and not any(failures.values()) and len(differ):
            raise DateOrderError(
                f"The dates in {quoted(dates.column.name)}, such as "
                f"{listed_cells(dates.column, differ[:1])}, "
                "could have the day or the month first. Choose day-first or month-first."
            )
    examples = {"serial" in dates.kinds: dates.column.name for dates in found if dates.column.notna().any()}
    if len(examples) > 1:
        raise InputError(
            f"{quoted(examples[False])} holds dates and the other column, {quoted(examples[True])}, "
            "plain numbers, whose day zero is not known. Save both as dates."
        )
    far_off = [notice for dates in found for notice in _far_off(dates.column, dates.under[chosen])]
    return [dates.under[chosen] for dates in found], [*_notices(found), *far_off]


def readable_days(column: pd.Series, order: str | None) -> Floats:
    """NaN for a cell that is no date, and without an `order`, for one that the column leaves in doubt."""
    dates = _read(column)
    day_first, month_first = (len(dates.unread[name]) for name in ORDERS)
    if order is None and day_first == month_first:
        return np.where(dates.under[ORDERS[0]] == dates.under[ORDERS[1]], dates.under[ORDERS[0]], np.nan)
    return dates.under[order or ORDERS[month_first < day_first]]


def short_years(column: pd.Series) -> Flags:
    """The rows whose year is written with two digits."""
    codes, cells = distinct_cells(column)
    return np.array([*("short year" in _parse(cell)[2] for cell in cells), False])[codes]


def holds_day_counts(column: pd.Series) -> bool:
    """Whether any of its dates is a plain number, whose day zero the table does not give."""
    return "serial" in _read(column).kinds


def day_number(text: str) -> float:
    """One date that can be read only one way, else NaN."""
    day_first, month_first, _ = _parse(text)
    return day_first if day_first == month_first else np.nan


def rows_on(column: pd.Series, day: float) -> Flags:
    """The rows whose cell can only be read as this day."""
    under = _read(column).under
    return np.asarray((under[ORDERS[0]] == day) & (under[ORDERS[1]] == day))


def serial_notices(column: pd.Series) -> list[Notice]:
    """Between two such columns day zero cancels out. Against a calendar date it does not."""
    example = next((cell for cell in distinct_cells(column)[1] if "serial" in _parse(cell)[2]), None)
    if example is None:
        return []
    text = (
        f"The numbers in {quoted(column.name)} were read as Excel's dates, so that {level_name(example)} is "
        f"{datetime.date.fromordinal(int(_parse(example)[0]))}. Stata and SAS count from 1960 and R from "
        "1970: if the numbers came from there, save them as dates."
    )
    return [Notice("dates-as-numbers", text, "warning")]


def holds_dates(column: pd.Series) -> bool:
    """Whether most of its values are calendar dates. Plain numbers do not count."""
    if column.dtype.kind != "O":
        return column.dtype.kind == "M"
    parsed = [_parse(cell) for cell in column.dropna().iloc[:_CELLS_TRIED].unique() if not is_number(cell)]
    return 2 * sum(not np.isnan(cell[:2]).all() for cell in parsed) > len(parsed)


def holds_date_numbers(column: pd.Series) -> bool:
    """Whether most of its values are a spreadsheet's day numbers, or written as 20201231."""
    cells = column.dropna().iloc[:_CELLS_TRIED].unique() if column.dtype.kind in "iuf" else ()
    return 2 * sum(not np.isnan(_parse(cell)[0]) for cell in cells) > len(cells)


def lacks_some_date(column: pd.Series) -> bool:
    """Whether a cell is blank, or holds something else than a date, such as "none"."""
    return column.hasnans or any(np.isnan(_parse(cell)[:2]).all() for cell in distinct_cells(column)[1])


def _read(column: pd.Series) -> _Dates:
    codes, cells = distinct_cells(column)
    parsed = [_parse(cell) for cell in cells]
    under = {
        order: np.array([*(cell[at] for cell in parsed), np.nan])[codes] for at, order in enumerate(ORDERS)
    }
    unread = {order: np.flatnonzero(np.isnan(days) & (codes >= 0)) for order, days in under.items()}
    return _Dates(column, under, unread, frozenset(kind for cell in parsed for kind in cell[2]))


def _parse(cell: object) -> tuple[float, float, tuple[str, ...]]:
    """The day number if the day comes first, that if the month does, and what kind of writing this is."""
    if isinstance(cell, datetime.date):
        return cell.toordinal(), cell.toordinal(), ("stored",)
    if is_number(cell) and _EXCEL_DAYS[0] < float(cell) < _EXCEL_DAYS[1]:  # type: ignore[arg-type]
        day = _EXCEL_DAY_ZERO + int(cell)  # type: ignore[call-overload]
        return day, day, ("serial",)
    text = level_name(cell).strip()
    parts = next((found.groupdict() for form in _FORMS if (found := form.fullmatch(text))), None)
    if parts is None:
        return np.nan, np.nan, ()
    year, kinds = int(parts["year"]), ("short year",) if len(parts["year"]) == 2 else ()
    if kinds:
        year += 2000 if year <= _LAST_SHORT_YEAR else 1900
    if "first" in parts:
        first, second = parts["first"], parts["second"]
        return _ordinal(year, second, first), _ordinal(year, first, second), (*kinds, "either")
    days = _ordinal(year, parts["month"], parts["day"])
    return days, days, kinds


def _ordinal(year: int, month: str, day: str) -> float:
    try:
        number = int(month) if month.isdecimal() else _MONTHS.index(month[:3].lower()) + 1
        return datetime.date(year, number, int(day)).toordinal()
    except ValueError:
        return np.nan


def _far_off(column: pd.Series, days: Floats) -> list[Notice]:
    """One date such as 31/12/9999 would pass for a very long follow-up, and so for a plateau."""
    known = np.sort(days[~np.isnan(days)])
    starts = known[1:][np.diff(known) > 365 * _LONGEST_GAP_YEARS]
    if not len(starts):
        return []
    eras = np.searchsorted(starts, days, side="right")
    usual = np.bincount(eras[~np.isnan(days)]).argmax()
    apart = np.flatnonzero((eras != usual) & ~np.isnan(days))
    text = (
        f"{quoted(column.name)} has {listed_cells(column, apart)}, "
        f"over {_LONGEST_GAP_YEARS} years from its other dates. Correct a slip, and declare a date that "
        "stands for unknown as a missing code."
    )
    return [Notice("dates-far-off", text, "warning")]


def _notices(found: list[_Dates]) -> list[Notice]:
    """One for each cause, however many columns share it."""

    def holding(*kinds: str) -> str:
        return listed(quoted(dates.column.name) for dates in found if dates.kinds.issuperset(kinds))

    notices = []
    if names := holding("short year"):
        text = (
            f"There are two-digit years in {names}. Up to {_LAST_SHORT_YEAR} they were read as 20xx, and "
            "above as 19xx."
        )
        notices.append(Notice("short-years", text, "warning"))
    if names := holding("stored", "either"):
        text = (
            f"Some dates are stored as text in {names}. That can mean that the spreadsheet expected day and "
            "month in the other order, and swapped them in the rest. Check them against the source."
        )
        notices.append(Notice("dates-mixed", text, "warning"))
    if names := holding("serial"):
        notices.append(Notice("dates-as-numbers", f"The numbers in {names} were read as counts of days."))
    return notices
