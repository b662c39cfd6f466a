"""Everything in a table's cells that deserves a look before it is analysed, found in one pass."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import pandas as pd

from curecore.data.columns import (
    PLAIN_NUMBER,
    as_number,
    distinct_cells,
    is_number,
    numbers_of,
    stray_text,
    suspect_levels,
)
from curecore.data.limits import MOST_LEVELS
from curecore.data.metadata import is_reviewed
from curecore.data.subjects import subject_column
from curecore.data.suspects import is_limit, suspect_dates, suspect_numbers, suspect_words
from curecore.wording import counted, level_name, listed_cells, listed_rows, listed_values, quoted

_WITH_UNIT = re.compile(rf"{PLAIN_NUMBER.pattern} ?([^\W\d_][^\s\d]*\d?|%)")


@dataclass(frozen=True)
class Problem:
    """`values` are the cells at fault, by name, or the unit that they share. `distinct` counts all values."""

    kind: Literal["stray-text", "unit", "possible-code", "not-a-date"]
    column: str
    values: tuple[str, ...]
    text: str
    distinct: int = 0

    @property
    def codes(self) -> tuple[str, ...]:
        """Those of the values that may stand for missing."""
        if self.kind == "possible-code":
            return self.values
        return () if self.kind == "unit" else tuple(suspect_words(self.values))


@dataclass(frozen=True)
class SharedCodes:
    """Codes of one kind in several columns. If `universal`, they could be a real value in no other."""

    found: dict[str, tuple[str, ...]]
    values: tuple[str, ...]
    universal: bool

    @property
    def text(self) -> str:
        return (
            f"{listed_values(self.values)} may stand for a missing value in "
            f"{counted(len(self.found), 'column')}: {listed_values(self.found, 5)}."
        )


def find_problems(frame: pd.DataFrame) -> list[Problem]:
    names = frame.columns.drop(subject_column(frame.head(0)) or [])
    problems = (_problem(frame[name]) for name in names)
    return [
        problem
        for problem in problems
        if problem and not (problem.kind == "possible-code" and is_reviewed(frame, problem.column))
    ]


def shared_codes(frame: pd.DataFrame, problems: Sequence[Problem]) -> list[SharedCodes]:
    """A system uses the same codes throughout: words, negative numbers, high numbers or far-off dates."""
    kinds: dict[str, dict[str, list[str]]] = defaultdict(lambda: defaultdict(list))
    for problem in problems:
        for code in problem.codes:
            number = as_number(code)
            kind = (
                "low" if number < 0 else "high" if number > 0 else "date" if suspect_dates([code]) else "word"
            )
            kinds[kind][problem.column].append(code)
    shared = []
    for kind, found in kinds.items():
        if len(found) > 1:
            values = tuple(sorted({code for codes in found.values() for code in codes}))
            cells = [*values, *(number for number in map(as_number, values) if not np.isnan(number))]
            others = (
                column for name, column in frame.items() if name not in found and column.dtype.kind != "M"
            )
            # 99 is an age in the next cut of the data, if not in this one.
            universal = kind != "high" and not any(column.isin(cells).any() for column in others)
            shared.append(
                SharedCodes({name: tuple(codes) for name, codes in found.items()}, values, universal)
            )
    return shared


def problem_texts(frame: pd.DataFrame) -> list[str]:
    """For where there are no buttons: codes that several columns share are named once."""
    problems = find_problems(frame)
    shared = shared_codes(frame, problems)
    reported = {(name, code) for group in shared for name, codes in group.found.items() for code in codes}
    alone = (one for one in problems if not all((one.column, value) in reported for value in one.values))
    return [group.text for group in shared] + [one.text for one in alone]


def _problem(column: pd.Series) -> Problem | None:
    name = str(column.name)
    if column.dtype.kind in "iuf":
        values = numbers_of(column)
        suspects = suspect_numbers(values)
        return _possible_code(column, list(map(level_name, suspects)), np.isin(values, suspects))
    if column.dtype.kind != "O":
        return None
    codes, cells = distinct_cells(column)
    if late := suspect_dates(cells):
        return _possible_code(column, list(map(level_name, late)), column.isin(late).to_numpy())
    if odd := _among_dates(cells, codes):
        where = np.flatnonzero(np.isin(codes, odd))
        text = f"{quoted(name)} holds dates, but also {listed_cells(column, where)}."
        return Problem("not-a-date", name, tuple(level_name(cells[at]) for at in odd), text, len(cells))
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
            strays = tuple(level_name(cells[at]) for at in stray)
            if limit := next(filter(is_limit, strays), None):
                text += f" {quoted(limit)} is a result beyond a limit, not a missing one."
            return Problem("stray-text", name, strays, text, len(cells))
    if len(cells) > MOST_LEVELS:
        return None
    present = np.unique(codes[codes >= 0]).tolist()
    words = suspect_levels([level_name(cells[at]) for at in present])
    return _possible_code(
        column, words, np.isin(codes, [at for at in present if level_name(cells[at]) in words])
    )


def _among_dates(cells: list[object], codes: np.ndarray) -> list[int]:
    """Which cells cannot be a date in any spelling, where most are stored as dates."""
    is_date = np.array([*(isinstance(cell, datetime.date) for cell in cells), False])
    if 2 * is_date[codes].sum() <= (codes >= 0).sum():
        return []
    return [
        at
        for at, cell in enumerate(cells)
        if is_number(cell) or isinstance(cell, datetime.time) or not any(map(str.isdigit, str(cell)))
    ]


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
