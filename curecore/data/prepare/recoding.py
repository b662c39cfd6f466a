"""Change a column's values or its type, and settle what type it then has."""

import re
from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from curecore.arrays import Flags
from curecore.data.columns import as_number, compact_numbers, distinct_cells, numbers_of, sorted_order
from curecore.data.matching import MISSING
from curecore.errors import InputError
from curecore.wording import level_name, quoted

_DECIMAL_COMMA = re.compile(r",(?=\d\d?\s*$)")  # before three digits it may mark thousands


def level_names(column: pd.Series) -> list[str]:
    """The values that occur, in level order."""
    if isinstance(column.dtype, pd.CategoricalDtype):
        return [level_name(cell) for cell in column.cat.remove_unused_categories().cat.categories]
    _, cells = distinct_cells(column)
    return list(dict.fromkeys(level_name(cells[position]) for position in sorted_order(cells)))


def replaced(column: pd.Series, changes: Sequence[tuple[Flags, str]]) -> pd.Series:
    """Give each set of rows a new value, all at once; "" is missing. Merged levels keep the earlier place."""
    changes = [(rows, "" if new == MISSING else new) for rows, new in changes]
    if column.dtype.kind in "iufM" and not any(new for _, new in changes):
        return column.mask(np.logical_or.reduce([rows for rows, _ in changes]))
    if any(new and np.isnan(as_number(new)) for _, new in changes):
        column = as_category(column)
    codes, cells = distinct_cells(column)
    codes, cells = np.where(codes < 0, len(cells), codes), [*cells, None]
    for rows, new in changes:
        for position in np.unique(codes[rows]).tolist():
            cells[position] = new.strip() or None
    if isinstance(column.dtype, pd.CategoricalDtype):
        names = [None if cell is None else level_name(cell) for cell in cells]
        levels = {name: None for name in names if name is not None}
        values = np.array([*names, None], dtype=object)[codes]
        return pd.Series(pd.Categorical(values, categories=list(levels)), column.index)
    return _rebuilt(column, codes, cells)


def without_unit(column: pd.Series, unit: str) -> pd.Series:
    codes, cells = distinct_cells(column)
    for position, cell in enumerate(cells):
        if isinstance(cell, str) and cell.casefold().endswith(unit.casefold()):
            number = as_number(_DECIMAL_COMMA.sub(".", cell[: -len(unit)]))
            cells[position] = cell if np.isnan(number) else number
    return _rebuilt(column, codes, cells)


def as_category(column: pd.Series) -> pd.Series:
    if isinstance(column.dtype, pd.CategoricalDtype):
        return column
    codes, cells = distinct_cells(column)
    ordered = [cells[position] for position in sorted_order(cells)]
    if column.dtype.kind not in "biuf":
        cells, ordered = list(map(level_name, cells)), list(dict.fromkeys(map(level_name, ordered)))
    return pd.Series(pd.Categorical(np.array([*cells, None], dtype=object)[codes], ordered), column.index)


def as_numbers(column: pd.Series, codes: Mapping[str, str]) -> pd.Series:
    """A labelled column goes back to the codes that its file stores."""
    if codes:
        column = column.astype(object).map(lambda level: codes.get(level, level))
    try:
        return pd.Series(compact_numbers(numbers_of(column)), column.index)
    except InputError as error:
        raise InputError(f"{quoted(column.name)} cannot be treated as a number. {error}") from None


def _rebuilt(column: pd.Series, codes: np.ndarray, cells: list[object]) -> pd.Series:
    """Numbers if nothing else is left, as when the last "<0.5" has been replaced."""
    numbers = np.array([*map(as_number, cells), np.nan])
    if all(cell is None or not np.isnan(number) for cell, number in zip(cells, numbers[:-1], strict=True)):
        return pd.Series(compact_numbers(numbers[codes]), column.index)
    values = np.array([*(np.nan if cell is None else cell for cell in cells), np.nan], dtype=object)
    return pd.Series(values[codes], column.index, dtype=object)
