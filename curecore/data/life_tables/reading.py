"""Read a user's own life table: one file or several, each with one sheet or several."""

import csv
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import IO, Any, TypeAlias

import pandas as pd

from curecore.data.files.decoding import to_utf8
from curecore.data.files.formats import TEXT, WORKBOOKS, recognise
from curecore.data.files.isolation import run_worker
from curecore.data.files.reader import read_source
from curecore.data.files.separators import find_separator, records
from curecore.data.files.workbook import no_such_sheet, sheet_names
from curecore.data.life_tables.hazards import rates_from
from curecore.data.life_tables.headings import measure_in, sex_in
from curecore.data.life_tables.layouts import ROWS_SEARCHED, WHOLE_TABLE, Sheet, figures_in
from curecore.data.life_tables.rates import Rates
from curecore.data.table import ReadOptions, Source
from curecore.errors import InputError
from curecore.wording import level_name, listed, quoted

Table: TypeAlias = str | os.PathLike[str] | IO[Any] | Source | pd.DataFrame

# Several times the longest national series, and far less than a trial's file may be.
_MOST_BYTES, _MOST_SHEETS, _MOST_COLUMNS = 20_000_000, 150, 400
_NO_AGES = (
    "It has no column headed “age” with ages under it. Give that column this heading, or name it "
    '(columns, or --life-table-column "age=HEADING").'
)


def read_rates(
    tables: Table | Sequence[Table], sheet: str | None = None, columns: Mapping[str, str] | None = None
) -> Rates:
    """`columns` says what headings mean where that cannot be guessed, as {"age": "Vek", "male qx": "M"}."""
    given: Any = tables if isinstance(tables, list | tuple) else [tables]
    loaded = [one if isinstance(one, pd.DataFrame) else Source.load(one) for one in given]
    title = listed(one.name if isinstance(one, Source) else "your own table" for one in loaded)
    try:
        files = [
            [_of_frame(one, ())] if isinstance(one, pd.DataFrame) else list(_sheets(one, sheet))
            for one in loaded
        ]
        if columns:
            _check_names(columns, [sheet for file in files for sheet in file])
            files = [[sheet.named(columns) for sheet in file] for file in files]
        if not files:
            raise InputError(_NO_AGES)
        return rates_from(title, pd.concat(map(_figures, files)))
    except InputError as error:
        raise InputError(f"{quoted(title)} cannot be used as a life table. {error}") from None


def headings_of(sources: Sequence[Source]) -> list[str]:
    """The texts near the top of each sheet, among which the user can name the columns."""
    rows = (
        row for source in sources for sheet in _sheets(source, None) for row in sheet.rows[:ROWS_SEARCHED]
    )
    cells = (cell for row in rows if sum(map(bool, row)) > 1 for cell in row)
    return list(
        dict.fromkeys(cell for cell in cells if any(map(str.isalpha, cell)) and not cell[0].isdecimal())
    )


def _check_names(columns: Mapping[str, str], sheets: list[Sheet]) -> None:
    if not isinstance(columns, Mapping) or not all(
        isinstance(text, str) for pair in columns.items() for text in pair
    ):
        raise InputError('Name its columns as in {"age": "Vek", "male qx": "Muzi"}.')
    cells = {cell for sheet in sheets for row in sheet.rows for cell in row} | {WHOLE_TABLE}
    for role, heading in columns.items():
        if role not in ("age", "sex", "year") and not (measure_in(role) or sex_in(role)):
            raise InputError(
                f"A column cannot be {quoted(role)}. It can be age, sex, year, or a measure (mx, qx, px "
                "or lx) with any sex and denominator, such as “male qx per 1000”."
            )
        if heading not in cells:
            raise InputError(f"It has no heading {quoted(heading)}. Write that as it stands in the table.")


def _figures(sheets: list[Sheet]) -> pd.DataFrame:
    found, refusals = [], []
    for sheet in sheets:
        try:
            if (figures := figures_in(sheet)) is not None:
                found.append(figures)
        except InputError as error:  # a workbook's other sheets may hold other things by age
            refusals.append(error)
    if not found:
        raise refusals[0] if refusals else InputError(_NO_AGES)
    return pd.concat(found)


def _sheets(source: Source, wanted: str | None) -> Iterator[Sheet]:
    form, content = recognise(source.content)
    stem = Path(source.name).stem
    if len(content) > _MOST_BYTES:
        raise InputError("It is too large. Keep one country, and the years from the trial's first on.")
    if form == TEXT:
        text = to_utf8(content, None)[0]
        try:
            yield _sheet((stem,), records(text, find_separator(text)))
        except csv.Error:
            raise InputError("A quotation mark in it is not closed. Save it again.") from None
    elif form in WORKBOOKS:
        book = run_worker("sheets", form, content, sheet=wanted, every=True)
        if wanted is not None and not book:
            raise no_such_sheet(wanted, sheet_names(content, form))
        if len(book) > _MOST_SHEETS:
            raise InputError(f"It has {len(book):,} sheets. Keep those of the trial's years.")
        for name, columns in book.items():
            cells = ([distinct[code] for code in codes] for codes, distinct in columns)
            yield _sheet((name, stem), zip(*cells, strict=True))
    else:
        yield _of_frame(read_source(source, ReadOptions(sheet=wanted)).frame, (stem,))


def _of_frame(frame: pd.DataFrame, names: tuple[str, ...]) -> Sheet:
    return _sheet(names, [frame.columns, *frame.itertuples(index=False, name=None)])


def _sheet(names: tuple[str, ...], rows: Iterable[Iterable[object]]) -> Sheet:
    texts = [[" ".join(level_name(cell).split()) for cell in row][:_MOST_COLUMNS] for row in rows]
    texts = [row for row in texts if any(row)]
    width = max(map(len, texts), default=0)
    return Sheet(names, [row + [""] * (width - len(row)) for row in texts])
