"""One column as the models see it: numbers, or the codes of a factor."""

import datetime
import difflib
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from numbers import Real

import numpy as np
import pandas as pd

from curecore.arrays import Floats, Ints
from curecore.data.limits import MOST_LEVELS
from curecore.data.suspects import number_notices, suspect_notices, suspect_numbers, suspect_words
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import level_name, listed_cells, listed_rows, listed_values, quoted

__all__ = ["Column", "encode_column", "level_name"]

PLAIN_NUMBER = re.compile(r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?")
_ANY_NUMBER = re.compile(r"[+-]?(?:[0-9]+(?:[.,][0-9]+)*\.?|[.,][0-9]+)(?:[eE][+-]?[0-9]+)?")
_DATES = (datetime.date, datetime.time, datetime.timedelta, np.datetime64, pd.Period)


@dataclass(frozen=True)
class Column:
    """`values` has NaN where missing, and may share memory with the table: never write to it."""

    name: str
    values: Floats
    levels: tuple[str, ...] = ()
    originals: tuple[object, ...] = ()
    notices: tuple[Notice, ...] = ()


def find_column(data: pd.DataFrame, name: str) -> pd.Series:
    """The one column called `name`, or a refusal that suggests the nearest."""
    if not isinstance(data, pd.DataFrame):
        raise InputError(f"The data must be a pandas DataFrame, not {type(data).__name__}; use read_table.")
    if name not in data.columns:
        names = {str(column).casefold(): column for column in data.columns}
        near = difflib.get_close_matches(str(name).casefold(), names, n=1)
        hint = f"Did you mean {quoted(names[near[0]])}? " if near else ""
        hint = f"{comma} " if (comma := comma_hint(str(name), data.columns)) else hint
        raise InputError(
            f"There is no column {quoted(name)}. {hint}The columns are {listed_values(data.columns, 20)}."
        )
    column = data[name]
    if isinstance(column, pd.DataFrame):
        raise InputError(f"{column.shape[1]} columns are named {quoted(name)}. Give each its own name.")
    return column


def protected(item: str) -> str:
    """As it is written in a comma-separated list."""
    return '"' + item.replace('"', '""') + '"' if re.search('[,"]', item) else item


def comma_hint(piece: str, names: Iterable[object]) -> str:
    """How to write a name whole, if `piece` is what a list left of it by splitting it at a comma."""
    for name in names:
        if isinstance(name, str) and "," in name and piece in map(str.strip, name.split(",")):
            return f"A comma separates items, so put double quotes around this name: {protected(name)}."
    return ""


def distinct_cells(column: pd.Series) -> tuple[Ints, list[object]]:
    """Each row's position in the list of distinct values, or -1 where it is missing or blank."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        codes, cells = column.array.codes.astype(np.intp), column.dtype.categories.tolist()
    else:
        try:
            codes, uniques = pd.factorize(column.to_numpy() if column.dtype == object else column)
        except TypeError:
            raise InputError(f"Column {quoted(column.name)} holds lists, not one value per row.") from None
        cells = list(uniques.tolist())
    kept = np.array([not (isinstance(cell, str) and not cell.strip()) for cell in cells], dtype=bool)
    if not kept.all():
        codes = np.append(np.where(kept, np.cumsum(kept) - 1, -1), -1)[codes]
        cells = [cell for cell, keep in zip(cells, kept, strict=True) if keep]
    return codes, cells


def is_number(cell: object) -> bool:
    return isinstance(cell, Real | Decimal | np.bool_)


def as_number(cell: object) -> float:
    """The number that a cell holds or spells, else NaN."""
    if is_number(cell) or (isinstance(cell, str) and PLAIN_NUMBER.fullmatch(cell.strip())):
        return float(cell)  # type: ignore[arg-type]
    return np.nan


def stray_text(cells: list[object]) -> list[int]:
    """Which distinct values are text in what is otherwise a column of numbers."""
    spelling = PLAIN_NUMBER if any(map(is_number, cells)) else _ANY_NUMBER
    text = [
        position
        for position, cell in enumerate(cells)
        if not (is_number(cell) or spelling.fullmatch(str(cell).strip()))
    ]
    numbers = len(cells) - len(text)
    return text if numbers > len(text) or numbers >= 10 else []


def compact_numbers(values: Floats) -> Floats | Ints:
    """Integers if every value is whole and none is missing, so that 3 is not shown as 3.0."""
    whole = (np.abs(values) < 2.0**53).all() and (values == np.rint(values)).all()
    return values.astype(np.int64) if whole else values


def numbers_of(column: pd.Series) -> Floats:
    """A column that has to be numeric, as floats; cells that are not numbers are named."""
    if column.dtype.kind in "biuf":
        if isinstance(column.dtype, np.dtype):
            return np.asarray(column.values, dtype=np.float64)
        return column.to_numpy(dtype=np.float64, na_value=np.nan)
    codes, cells = distinct_cells(column)
    _refuse_dates(column, cells)
    numbers = np.array([*map(as_number, cells), np.nan])[codes]
    stray = np.flatnonzero(np.isnan(numbers) & (codes >= 0))
    if len(stray):
        raise InputError(
            f"Column {quoted(column.name)} must hold numbers, but has {listed_cells(column, stray)}. "
            "Correct these cells, or declare them as missing codes."
        )
    return numbers


def encode_column(
    data: pd.DataFrame, name: str, *, categorical: bool = False, rows: Ints | None = None
) -> Column:
    """Encode the given rows of a column. Text is always a factor; True and False are 1 and 0."""
    column = _encode(find_column(data, name), name, categorical, rows)
    if column.levels:
        notices = suspect_notices(data, name, suspect_levels(column.levels))
    else:
        notices = number_notices(data, name, column.values)
    if notices:
        return replace(column, notices=(*column.notices, *notices))
    return column


def suspect_levels(levels: Sequence[str]) -> list[str]:
    numbers = np.array([as_number(level) for level in levels])
    if np.isnan(numbers).any():
        return suspect_words(levels)
    return list(map(level_name, suspect_numbers(numbers)))


def _encode(column: pd.Series, name: str, categorical: bool, rows: Ints | None) -> Column:
    if column.dtype.kind in "biuf":
        values = numbers_of(column)
        return _from_numbers(column, values if rows is None else values[rows], rows, categorical)

    codes, cells = distinct_cells(column)
    if rows is not None:
        codes = codes[rows]
    seen = np.flatnonzero(np.bincount(codes + 1, minlength=len(cells) + 1)[1:]).tolist()
    present = [cells[position] for position in seen]
    if not isinstance(column.dtype, pd.CategoricalDtype):
        _refuse_dates(column, present)
        spelt = [cell for cell in present if not is_number(cell)]
        # A few numbers stored as text among real ones do not make a factor.
        if not spelt or (len(spelt) < len(present) and not any(np.isnan(as_number(cell)) for cell in spelt)):
            return _from_numbers(column, np.array([*map(as_number, cells), np.nan])[codes], rows, categorical)
        if not categorical and (stray := stray_text(present)):
            where = np.flatnonzero(np.isin(codes, [seen[position] for position in stray]))
            raise InputError(
                f"Column {quoted(name)} holds numbers, but also "
                f"{listed_cells(column, where if rows is None else rows[where])}. Replace these cells with "
                "numbers, declare them as missing codes, or treat the column as categorical."
            )
        _refuse_many_levels(name, len(seen))
        seen = [seen[position] for position in sorted_order(present)]
    _refuse_many_levels(name, len(seen))

    # 2 and "2" share a name, and so a level.
    first: dict[str, object] = {}
    recode = np.full(len(cells) + 1, np.nan)
    for position in seen:
        level = level_name(cells[position])
        first.setdefault(level, cells[position])
        recode[position] = list(first).index(level)
    return Column(name, recode[codes], tuple(first), tuple(first.values()), _spelling_notices(name, first))


def sorted_order(cells: list[object]) -> list[int]:
    """Positions of `cells` in level order: by value if all are numbers, else by name."""
    numbers = np.array([as_number(cell) for cell in cells])
    if not np.isnan(numbers).any():
        return np.argsort(numbers, kind="stable").tolist()
    return sorted(range(len(cells)), key=lambda position: level_name(cells[position]))


def _from_numbers(column: pd.Series, values: Floats, rows: Ints | None, categorical: bool) -> Column:
    name = str(column.name)
    infinite = np.isinf(values)
    if infinite.any():
        where = np.flatnonzero(infinite) if rows is None else rows[infinite]
        raise InputError(
            f"Column {quoted(name)} is infinite in {listed_rows(column.index, where)}. "
            "Correct these cells, or leave them empty."
        )
    if not categorical:
        return Column(name, values)
    missing = np.isnan(values)
    distinct = np.unique(values[~missing])
    _refuse_many_levels(name, len(distinct))
    kind = {"b": bool, "i": int, "u": int}.get(column.dtype.kind, float)
    originals = tuple(kind(value) for value in distinct)
    names = tuple(map(level_name, originals))
    if len(set(names)) < len(names):
        names = tuple(map(repr, originals))
    return Column(name, np.where(missing, np.nan, np.searchsorted(distinct, values)), names, originals)


def _refuse_dates(column: pd.Series, cells: list[object]) -> None:
    if column.dtype.kind in "mM" or any(isinstance(cell, _DATES) for cell in cells):
        raise InputError(
            f"Column {quoted(column.name)} holds dates or clock times, not numbers. "
            "Turn a start date and an end date into a duration, and use that."
        )


def _refuse_many_levels(name: str, count: int) -> None:
    if count > MOST_LEVELS:
        raise InputError(
            f"Column {quoted(name)} has {count:,} different values, over the limit of {MOST_LEVELS} levels "
            "for a category. Merge levels, use it as a number, or leave it out."
        )


def _spelling_notices(name: str, levels: dict[str, object]) -> tuple[Notice, ...]:
    keys = [level.strip().casefold() for level in levels]
    if len(set(keys)) == len(keys):
        return ()
    alike = [level for level, key in zip(levels, keys, strict=True) if keys.count(key) > 1]
    text = (
        f"In {quoted(name)}, {listed_values(alike)} differ only in capitals or spaces, "
        "and count as separate levels. Merge them if they mean the same."
    )
    return (Notice("levels-alike", text, "warning"),)
