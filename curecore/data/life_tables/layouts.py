"""Find the figures in a sheet of cells, however a statistical office has laid them out.

Ages run down a column, or along the heading of a table with a row for each year. Sex, year and measure may
each be given by a column of their own, by a column's heading, or by the title or name of the sheet.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate

import pandas as pd

from curecore.data.life_tables import headings
from curecore.data.life_tables.rates import BOTH
from curecore.errors import InputError

_ROWS_SEARCHED, _HEADING_ROWS, _FEWEST_AGES = 40, 4, 3
_DECIMAL_COMMA = re.compile(r"0,\d+")


@dataclass(frozen=True)
class Sheet:
    """`names` are the sheet's and then its file's. Rows are equally long."""

    names: tuple[str, ...]
    rows: list[list[str]]


def figures_in(sheet: Sheet) -> pd.DataFrame | None:
    """A row of sex, year, age, measure and value for each figure; None if the sheet has no ages."""
    if (found := _heading_rows(sheet.rows)) is None:
        return None
    top, first = found
    title = " ".join(cell for row in sheet.rows[:top] for cell in row)
    heads, body = sheet.rows[top:first], pd.DataFrame(sheet.rows[first:])
    columns = list(zip(*heads, strict=True))
    margins = {
        role: next((place for place, cells in enumerate(columns) if any(map(names_it, cells))), None)
        for role, names_it in (
            ("age", headings.is_age_heading),
            ("year", headings.is_year_heading),
            ("sex", headings.is_sex_heading),
        )
    }
    by_row = {role: body[place] for role, place in margins.items() if place is not None}
    for role, read in (("age", headings.age_in), ("year", headings.year_in)):
        if role in by_row:
            by_row[role] = by_row[role].map({cell: read(cell) for cell in by_row[role].unique()})
    if "sex" in by_row:
        by_row["sex"] = by_row["sex"].map(lambda cell: headings.sex_in(cell) or cell)

    context = (*sheet.names, title)
    sex = next(filter(None, map(headings.sex_in, context)), BOTH)
    year = next(filter(None, map(headings.year_in, sheet.names)), 0.0)
    decimal_comma = any(_DECIMAL_COMMA.fullmatch(cell) for row in sheet.rows[first:][:200] for cell in row)
    parts = []
    for place, own, per in _value_columns(heads, set(margins.values()), "age" in by_row, context):
        values = body[place].map(lambda cell: headings.number_in(cell, decimal_comma))
        parts.append(pd.DataFrame({"sex": sex, "year": year, **own, **by_row, "value": values / per}))
    if not parts:
        raise InputError(
            "It has ages, but no column is headed as death rates (mx), chances of dying (qx) or survivors "
            "(lx). Head the columns so, for example “male qx” and “female qx”."
        )
    return pd.concat(parts).dropna(subset=["age", "year"])


def _heading_rows(rows: list[list[str]]) -> tuple[int, int] | None:
    """Where the heading starts, and the first row of figures."""
    for at, row in enumerate(rows[:_ROWS_SEARCHED]):
        for place in (place for place, cell in enumerate(row) if headings.is_age_heading(cell)):
            below = range(at + 1, min(at + 1 + _HEADING_ROWS, len(rows)))
            first = next((one for one in below if headings.age_in(rows[one][place]) is not None), None)
            if first is not None:
                sexes_above = at > 0 and len(set(filter(None, map(headings.sex_in, rows[at - 1])))) > 1
                return at - sexes_above, first
        ages = sum(headings.age_in(cell) is not None for cell in row)
        if ages >= _FEWEST_AGES and any(map(headings.is_year_heading, row)):
            return at, at + 1
    return None


def _value_columns(
    heads: list[list[str]], margins: set[int | None], ages_down: bool, context: tuple[str, ...]
) -> Iterator[tuple[int, dict[str, object], float]]:
    """Each column's place, what its heading says, and what its figures are per."""
    # A sex or a year in an upper row stands over the columns to its right, until the next.
    spread = [list(accumulate(row, _carried)) for row in heads[:-1]] + heads[-1:]
    columns = {place: cells for place, cells in enumerate(zip(*spread, strict=True)) if place not in margins}
    measures = {place: headings.measure_in(" ".join(cells)) for place, cells in columns.items()}
    # Only where no column names a measure does the title's hold for all.
    implied = None if any(measures.values()) else next(filter(None, map(headings.measure_in, context)), None)
    for place, cells in columns.items():
        said: dict[str, object] = {
            "sex": next(filter(None, map(headings.sex_in, cells)), None),
            "year": next(filter(None, map(headings.year_in, cells)), None),
            "age": None if ages_down else headings.age_in(cells[-1]),
        }
        said = {role: value for role, value in said.items() if value is not None}
        measure = measures[place] or (implied if said else None)
        if measure and (ages_down or "age" in said) and heads[-1][place] + heads[0][place]:
            per = next(filter(None, map(headings.denominator_in, (*cells, *context))), 1.0)
            yield place, said | {"measure": measure}, per


def _carried(left: str, cell: str) -> str:
    return cell or (left if headings.sex_in(left) or headings.year_in(left) else "")
