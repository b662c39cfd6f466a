"""A small table as rows of cells, before it is known which rows are headings."""

import re
from typing import Any

import numpy as np
import pandas as pd

from curecore.data.files.reader import read_source
from curecore.data.table import ReadOptions, Source
from curecore.errors import InputError
from curecore.published.curves import MOST_CURVES, MOST_POINTS
from curecore.wording import level_name, quoted

Cell = float | str | None
Rows = list[list[Cell]]

ARM_HEADING = re.compile(r"(?i)\b(arms?|group|strat(a|um)|treatment|trt|rx|curve|dataset|series)\W*$")
TIME_HEADING = re.compile(r"(?i)^[xt]$|time|day|week|month|year|^t\W?risk")
_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"(?![+−-]?[1-9]\d{0,2},\d{3}\b)[+−-]?\d*,\d*(e[+-]?\d+)?\s*%?", re.IGNORECASE)


def rows_of(table: Any) -> Rows:
    """From a DataFrame, a path or an open file. Empty rows and columns are left out."""
    if isinstance(table, pd.DataFrame):
        named = not isinstance(table.columns, pd.RangeIndex)
        frame = table if table.index.name is None else table.reset_index()
        headings = [list(frame.columns)] if named else []
    else:
        frame, headings = read_source(Source.load(table), ReadOptions(header_row=0)).frame, []
    if len(frame) > MOST_CURVES * MOST_POINTS or frame.size > 4 * MOST_CURVES * MOST_POINTS:
        raise InputError(f"The table has {len(frame):,} rows: too many for the points of a figure.")
    given = [*headings, *frame.astype(object).to_numpy().tolist()]
    decimal_commas = any(_DECIMAL_COMMA.fullmatch(str(value).strip()) for row in given for value in row)
    rows = [[_cell(value, decimal_commas) for value in row] for row in given]
    filled = [place for place, column in enumerate(zip(*rows, strict=True)) if set(column) != {None}]
    return [[row[place] for place in filled] for row in rows if set(row) != {None}]


def _cell(value: object, decimal_commas: bool) -> Cell:
    """Unless other cells show that commas are decimal, "1,250" is a whole number."""
    if isinstance(value, int | float | np.number):
        return None if np.isnan(value) else float(value)
    text = "" if pd.isna(value) is True else str(value).strip()
    if _NUMBER.fullmatch(bare := text.replace("−", "-").removesuffix("%").strip()):
        return float(bare.replace(",", "." if decimal_commas else ""))
    return text or None


def text_of(cell: Cell) -> str:
    return "" if cell is None else level_name(cell)


def number_in(cell: Cell, place: str) -> float:
    if not isinstance(cell, float):
        found = "an empty cell" if cell is None else quoted(cell)
        raise InputError(f"There is {found} among {place}, where a number belongs. Mend or delete that row.")
    return cell


def arm_column(headings: list[str], body: Rows) -> int | None:
    """The column that says whose each row is: mostly words, or else headed as one."""
    for place, column in enumerate(zip(*body, strict=True)):
        if 2 * sum(isinstance(cell, str) and not cell[0].isdigit() for cell in column) > len(column):
            return place
    for place, column in enumerate(zip(*body, strict=True)):
        # "Treatment" may as well head that arm's own numbers, which do not repeat so.
        if ARM_HEADING.search(headings[place]) and len(set(column)) <= min(MOST_CURVES, len(column) / 2):
            return place
    return None
