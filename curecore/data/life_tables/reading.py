"""Read a user's own life table: one file or several, each with one sheet or several."""

import csv
import os
from collections.abc import Iterable, Iterator, Sequence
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
from curecore.data.life_tables.layouts import Sheet, figures_in
from curecore.data.life_tables.rates import Rates
from curecore.data.table import ReadOptions, Source
from curecore.errors import InputError
from curecore.wording import level_name, listed, quoted

Table: TypeAlias = str | os.PathLike[str] | IO[Any] | Source | pd.DataFrame

# Several times the longest national series, and far less than a trial's file may be.
_MOST_BYTES, _MOST_SHEETS, _MOST_COLUMNS = 20_000_000, 150, 400


def read_rates(tables: Table | Sequence[Table], sheet: str | None = None) -> Rates:
    given: Any = tables if isinstance(tables, list | tuple) else [tables]
    loaded = [one if isinstance(one, pd.DataFrame) else Source.load(one) for one in given]
    title = listed(one.name if isinstance(one, Source) else "your own table" for one in loaded)
    try:
        return rates_from(title, pd.concat([_figures(one, sheet) for one in loaded] or [_no_ages()]))
    except InputError as error:
        raise InputError(f"{quoted(title)} cannot be used as a life table. {error}") from None


def _figures(table: Source | pd.DataFrame, wanted: str | None) -> pd.DataFrame:
    sheets = [_of_frame(table, ())] if isinstance(table, pd.DataFrame) else _sheets(table, wanted)
    found, refusals = [], []
    for sheet in sheets:
        try:
            if (figures := figures_in(sheet)) is not None:
                found.append(figures)
        except InputError as error:  # a workbook's other sheets may hold other things by age
            refusals.append(error)
    if refusals and not found:
        raise refusals[0]
    return pd.concat(found) if found else _no_ages()


def _no_ages() -> pd.DataFrame:
    raise InputError("It has no column headed “age” with ages under it. Give that column this heading.")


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
        names = sheet_names(content, form)
        if wanted is not None and wanted not in names:
            raise no_such_sheet(wanted, names)
        if wanted is None and len(names) > _MOST_SHEETS:
            raise InputError(f"It has {len(names):,} sheets. Keep those of the trial's years.")
        for name in names if wanted is None else [wanted]:
            columns = run_worker("sheets", form, content, sheet=name)["columns"]
            cells = ([distinct[code] for code in codes] for codes, distinct in columns)
            yield _sheet((name, stem), zip(*cells, strict=True))
    else:
        yield _of_frame(read_source(source, ReadOptions(sheet=wanted)).frame, (stem,))


def _of_frame(frame: pd.DataFrame, names: tuple[str, ...]) -> Sheet:
    return _sheet(names, [frame.columns, *frame.itertuples(index=False, name=None)])


def _sheet(names: tuple[str, ...], rows: Iterable[Iterable[object]]) -> Sheet:
    texts = [[level_name(cell).strip() for cell in row][:_MOST_COLUMNS] for row in rows]
    texts = [row for row in texts if any(row)]
    width = max(map(len, texts), default=0)
    return Sheet(names, [row + [""] * (width - len(row)) for row in texts])
