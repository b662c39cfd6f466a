"""Everything in a table's cells that deserves a look before it is analysed, found in one pass."""

import re
from collections import Counter
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from curecore.data.columns import PLAIN_NUMBER, distinct_cells, numbers_of, stray_text, suspect_levels
from curecore.data.limits import MOST_LEVELS
from curecore.data.metadata import is_reviewed
from curecore.data.subjects import subject_column
from curecore.data.suspects import suspect_numbers
from curecore.wording import level_name, listed_cells, listed_rows, listed_values, quoted

_WITH_UNIT = re.compile(rf"{PLAIN_NUMBER.pattern} ?([^\W\d_][^\s\d]*\d?|%)")


@dataclass(frozen=True)
class Problem:
    """`values` are the cells at fault, by name, or the unit that they share. `distinct` counts all values."""

    kind: Literal["stray-text", "unit", "possible-code"]
    column: str
    values: tuple[str, ...]
    text: str
    distinct: int = 0


def find_problems(frame: pd.DataFrame) -> list[Problem]:
    names = frame.columns.drop(subject_column(frame.head(0)) or [])
    problems = (_problem(frame[name]) for name in names)
    return [
        problem
        for problem in problems
        if problem and not (problem.kind == "possible-code" and is_reviewed(frame, problem.column))
    ]


def _problem(column: pd.Series) -> Problem | None:
    name = str(column.name)
    if column.dtype.kind in "iuf":
        values = numbers_of(column)
        suspects = suspect_numbers(values)
        return _possible_code(column, list(map(level_name, suspects)), np.isin(values, suspects))
    if column.dtype.kind != "O":
        return None
    codes, cells = distinct_cells(column)
    if not isinstance(column.dtype, pd.CategoricalDtype):
        stray = stray_text(cells)
        if unit := _shared_unit([cells[at] for at in stray] or cells, least=2 if stray else MOST_LEVELS // 4):
            where = np.flatnonzero(np.array([*(str(cell).endswith(unit) for cell in cells), False])[codes])
            text = (
                f"{quoted(name)} holds numbers with the unit {quoted(unit)}: "
                f"{listed_cells(column, where, 3)}."
            )
            return Problem("unit", name, (unit,), text, len(cells))
        if stray:
            where = np.flatnonzero(np.isin(codes, stray))
            text = f"{quoted(name)} holds numbers, but also {listed_cells(column, where)}."
            return Problem("stray-text", name, tuple(level_name(cells[at]) for at in stray), text, len(cells))
    if len(cells) > MOST_LEVELS:
        return None
    present = np.unique(codes[codes >= 0]).tolist()
    words = suspect_levels([level_name(cells[at]) for at in present])
    return _possible_code(
        column, words, np.isin(codes, [at for at in present if level_name(cells[at]) in words])
    )


def _possible_code(column: pd.Series, values: list[str], rows: np.ndarray) -> Problem | None:
    if not values:
        return None
    text = (
        f"{quoted(column.name)} holds {listed_values(values)}, which may stand for a missing value "
        f"({listed_rows(column.index, np.flatnonzero(rows), 5)})."
    )
    return Problem("possible-code", str(column.name), tuple(values), text)


def _shared_unit(cells: list[object], least: int) -> str | None:
    """The unit after the number, where many cells have one and all have the same."""
    units = Counter(found[1] for cell in cells[:2000] if (found := _WITH_UNIT.fullmatch(str(cell))))
    return next(iter(units)) if len(units) == 1 and units.total() >= least else None
