"""Find the cells that a user means by a typed value."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from curecore.arrays import Flags
from curecore.data.columns import as_number, distinct_cells, numbers_of
from curecore.data.dates import day_number, rows_on
from curecore.wording import level_name

MISSING = "NA"  # what a step calls a missing cell


def value_key(value: object) -> str:
    """The same for "1", 1.0 and True, and for "Yes" and " yes"."""
    number = as_number(value)
    if not np.isnan(number):
        return level_name(number)
    text = level_name(value).strip().casefold()
    return {"true": "1", "false": "0"}.get(text, text)


def levels_meant(value: object, levels: Sequence[str], codes: Mapping[str, str]) -> list[str]:
    """The levels spelt like `value`; failing that, those that the file stores under that code."""
    key = value_key(value)
    return [level for level in levels if value_key(level) == key] or [
        level for level in levels if level in codes and value_key(codes[level]) == key
    ]


def rows_holding(column: pd.Series, values: Iterable[str], codes: Mapping[str, str]) -> dict[str, Flags]:
    """For each value, the rows that hold it. An exact spelling outranks the others."""
    found = _rows_spelt(column, values, codes)
    for value in [value for value, rows in found.items() if not rows.any()]:
        if value == MISSING:
            found[value] = column.isna().to_numpy()
        elif not np.isnan(day := day_number(value)):
            found[value] = rows_on(column, day)
    return found


def _rows_spelt(column: pd.Series, values: Iterable[str], codes: Mapping[str, str]) -> dict[str, Flags]:
    if column.dtype.kind in "biuf":
        numbers = numbers_of(column)
        return {
            value: np.isclose(numbers, as_number(value_key(value)), rtol=1e-14, atol=0) for value in values
        }
    positions, cells = distinct_cells(column)
    levels = [level_name(cell) for cell in cells]
    found = {}
    for value in values:
        meant = {value} if value in levels else set(levels_meant(value, levels, codes))
        found[value] = np.array([*(level in meant for level in levels), False])[positions]
    return found
