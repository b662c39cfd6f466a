"""Find the figures in a sheet of cells, however a statistical office has laid them out.

Ages run down a column, or along the heading of a table with a row for each year. Sex, year and measure may
each be given by a column of their own, by a column's heading, or by the title or name of the sheet.
"""

import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import accumulate

import pandas as pd

from curecore.data.life_tables import headings
from curecore.data.life_tables.rates import BOTH, FEMALE, MALE
from curecore.errors import InputError

WHOLE_TABLE = "*"
ROWS_SEARCHED = 40
_HEADING_ROWS, _FEWEST_AGES, _FEWEST_YEARS, _MOST_SEXES, _MOST_MEASURES = 4, 3, 3, 4, 20
_DECIMAL_COMMA = re.compile(r"0,\d+|\d+,(?:\d\d?|\d{4,})")


@dataclass(frozen=True)
class Sheet:
    """`names` are the sheet's and then its file's. Rows are equally long."""

    names: tuple[str, ...]
    rows: list[list[str]]

    def named(self, columns: Mapping[str, str]) -> "Sheet":
        """With each of the user's headings replaced by what they say it is, such as "male qx".

        What they say of the `WHOLE_TABLE` outranks its names. Once they name a measure, no other counts.
        """
        roles = {heading: role for role, heading in columns.items()}
        of_whole = tuple(role for role, heading in columns.items() if heading == WHOLE_TABLE)
        if any(headings.measure_in(role) for role in columns if role not in of_whole):
            texts = {cell for row in self.rows for cell in row if not cell[:1].isdecimal()}
            roles = {text: "other" for text in texts if headings.measure_in(text)} | roles
        return Sheet((*of_whole, *self.names), [[roles.get(cell, cell) for cell in row] for row in self.rows])


def figures_in(sheet: Sheet) -> pd.DataFrame | None:
    """A row of sex, year, age, measure and value for each figure; None if the sheet has no ages.

    `assumed` marks the figures of an age-by-year table that names no measure, which are taken for qx.
    """
    if (found := _heading_rows(sheet.rows)) is None:
        return None
    top, first, age_place = found
    title = " ".join(cell for row in sheet.rows[:top] for cell in row)
    heads, body = sheet.rows[top:first], pd.DataFrame(sheet.rows[first:])
    context = (*sheet.names, title)
    margins, by_row = _margins(heads, body, age_place)
    whole = {
        "sex": next(filter(None, map(headings.sex_in, context)), BOTH),
        "year": next(filter(None, map(headings.year_in, sheet.names)), 0.0),
        "per": next(filter(None, map(headings.denominator_in, context)), 1.0),
        "assumed": False,
    }
    decimal_comma = any(_DECIMAL_COMMA.fullmatch(cell) for row in sheet.rows[first:][:200] for cell in row)
    parts = [
        pd.DataFrame(
            whole
            | own
            | by_row
            | {"value": _each(body[place], lambda cell: headings.number_in(cell, decimal_comma))}
        )
        for place, own in _value_columns(heads, margins, by_row, context)
    ]
    if not parts:
        raise InputError(
            "It has ages, but no column is headed as death rates (mx), chances of dying (qx) or survivors "
            "(lx). Head the columns so, for example “male qx” and “female qx”, or name them."
        )
    figures = pd.concat(parts).dropna(subset=["age", "year", "measure"])
    return figures.assign(value=figures["value"] / figures.pop("per"))


def _heading_rows(rows: list[list[str]]) -> tuple[int, int, int | None] | None:
    """Where the heading starts, the first row of figures, and the column of ages unless they run across."""
    for at, row in enumerate(rows[:ROWS_SEARCHED]):
        for place in (place for place, cell in enumerate(row) if headings.is_age_heading(cell)):
            below = range(at + 1, min(at + 1 + _HEADING_ROWS, len(rows)))
            first = next((one for one in below if headings.age_in(rows[one][place]) is not None), None)
            if first is not None and sum(map(bool, row)) > 1:
                return _with_rows_above(rows, at), first, place
        ages = sum(headings.age_in(cell) is not None for cell in row)
        if ages >= _FEWEST_AGES and any(map(headings.is_year_heading, row)):
            return at, at + 1, None
    for at in range(ROWS_SEARCHED):  # ages without a heading
        run = [one[0] for one in rows[at : at + _FEWEST_AGES]]
        if at and len(run) == _FEWEST_AGES and all(map(headings.says_it_is_an_age, run)):
            first = at - (not any(rows[at - 1][1:]))  # a line that names the period
            top = next((one + 1 for one in reversed(range(first)) if not any(rows[one][1:])), 0)
            return (top, first, 0) if top < first else None
    return None


def _with_rows_above(rows: list[list[str]], at: int) -> int:
    """A row of sexes, or of years, may stand over the one that heads the ages."""
    for read in (headings.sex_in, headings.year_in) * 2:
        if at > 0 and len(set(filter(None, map(read, rows[at - 1])))) > 1:
            at -= 1
    return at


def _margins(
    heads: list[list[str]], body: pd.DataFrame, age_place: int | None
) -> tuple[set[int | None], dict[str, pd.Series]]:
    """The places of the columns that say whose each row is, and what they say."""
    places, by_row = {age_place}, {}
    if age_place is not None:
        by_row["age"] = _each(body[age_place], headings.age_in)
        periods = _each(
            body[age_place].where(~body.drop(columns=age_place).any(axis=1), ""), headings.year_in
        )
        if periods.notna().iloc[0]:
            by_row["year"] = periods.astype(float).ffill()
    for place, cells in enumerate(zip(*heads, strict=True)):
        if place in places:
            continue
        # A sex, a year or a measure may be written only where it changes.
        column = body[place].mask(body[place] == "").ffill().fillna("") if body[place].any() else body[place]
        values = column.unique() if age_place is None else column[by_row["age"].notna()].unique()
        if "year" not in by_row and any(map(headings.is_year_heading, cells)):
            by_row["year"] = _each(column if age_place is not None else body[place], headings.year_in)
        elif "sex" not in by_row and len(values) <= _MOST_SEXES and _holds_sexes(cells, list(values)):
            sexes = _each(column, lambda cell: headings.sex_in(cell) or cell)
            # M beside H is Spanish for a woman, so one initial among codes settles nothing.
            known = {FEMALE, MALE} <= set(sexes) or all(map(headings.sex_in, values))
            by_row["sex"] = sexes if known else column
        elif (
            "measure" not in by_row
            and len(values) <= _MOST_MEASURES
            and any(map(headings.measure_in, values))
        ):
            by_row["measure"] = _each(column, headings.measure_in)
            if any(map(headings.denominator_in, values)):
                by_row["per"] = _each(column, lambda cell: headings.denominator_in(cell) or 1.0)
        else:
            continue
        places.add(place)
    return places, by_row


def _holds_sexes(heading: tuple[str, ...], values: list[str]) -> bool:
    return any(map(headings.is_sex_heading, heading)) or {FEMALE, MALE} <= set(map(headings.sex_in, values))


def _value_columns(
    heads: list[list[str]],
    margins: set[int | None],
    by_row: Mapping[str, pd.Series],
    context: tuple[str, ...],
) -> Iterator[tuple[int, dict[str, object]]]:
    """Each column's place, and what its heading says."""
    # A sex or a year in an upper row stands over the columns to its right, until the next.
    spread = [list(accumulate(row, _carried)) for row in heads[:-1]] + heads[-1:]
    columns = {place: cells for place, cells in enumerate(zip(*spread, strict=True)) if place not in margins}
    measures = {place: headings.measure_in(" ".join(cells)) for place, cells in columns.items()}
    years = {
        place: next(filter(None, map(headings.year_in, cells)), None) for place, cells in columns.items()
    }
    # Only where no column names a measure does the title's hold for all.
    unnamed = not any(measures.values())
    implied = next(filter(None, map(headings.measure_in, context)), None) if unnamed else None
    by_year = "age" not in by_row or len(set(filter(None, years.values()))) >= _FEWEST_YEARS
    value_seen = False
    for place, cells in columns.items():
        said: dict[str, object] = {
            "sex": next(filter(None, map(headings.sex_in, cells)), None),
            "year": years[place],
            "age": None if "age" in by_row else headings.age_in(cells[-1]),
        }
        said = {role: value for role, value in said.items() if value is not None}
        if headings.is_value_heading(cells[-1]) and not years[place] and ("sex" in by_row or not said):
            holds_figures, value_seen, said = not value_seen, True, {}
        else:
            holds_figures = bool(said)
        if measures[place] or (implied and holds_figures):
            said["measure"] = measures[place] or implied
        elif "measure" not in by_row and unnamed and by_year and holds_figures:
            said |= {"measure": "qx", "assumed": True}
        elif not ("measure" in by_row and holds_figures):
            continue
        if per := next(filter(None, map(headings.denominator_in, cells)), None):
            said["per"] = per
        if ("age" in by_row or "age" in said) and any(row[place] for row in heads):
            yield place, said


def _carried(left: str, cell: str) -> str:
    return cell or (left if headings.sex_in(left) or headings.year_in(left) else "")


def _each(column: pd.Series, read: Callable[[str], object]) -> pd.Series:
    return column.map({cell: read(cell) for cell in column.unique()})
