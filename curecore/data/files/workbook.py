"""Read one sheet of an Excel or OpenDocument workbook."""

from collections.abc import Sequence
from dataclasses import replace

from curecore.data.files.cells import RawColumn
from curecore.data.files.grid import Grid, heading, table_from_grid
from curecore.data.files.isolation import run_worker
from curecore.data.table import FileTable, ReadOptions
from curecore.data.unreadable import UnreadableError, not_a_table
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import listed, listed_values, quoted

_ROWS_OF_A_SHEET = {"xls": 2**16, "xlsx": 2**20, "ods": 2**20}


def read_workbook(content: bytes, form: str, options: ReadOptions) -> FileTable:
    if form == "xls":
        _refuse_lookalikes(content)
    book = run_worker("sheets", form, content, sheet=options.sheet)
    sheets, sheet = tuple(book["sheets"]), book["sheet"]
    if sheet is None:
        raise no_such_sheet(options.sheet, sheets)
    columns = [RawColumn.of_cells(*column) for column in book["columns"]]
    try:
        table = table_from_grid(Grid(columns), form, options)
    except InputError as error:
        if len(sheets) == 1:
            raise
        raise InputError(f"Sheet {quoted(sheet)}: {error} The sheets are {listed_values(sheets)}.") from None
    return replace(
        table,
        detected=replace(table.detected, sheet=sheet),
        sheets=sheets,
        notices=(
            *sheet_notices(options, sheet, sheets, bool(book["rivals"])),
            *_if_full(form, book["rows"]),
            *_if_uncalculated(book["uncalculated"], columns, table),
            *table.notices,
        ),
    )


def sheet_names(content: bytes, form: str) -> tuple[str, ...]:
    """For choosing another sheet where the one that was tried cannot be read."""
    return tuple(run_worker("sheets", form, content, sheet="")["sheets"])


def no_such_sheet(sheet: str | None, sheets: Sequence[str]) -> InputError:
    return InputError(
        f"It has no sheet or data set {quoted(sheet)}. Choose among {listed_values(sheets, 20)}."
    )


def sheet_notices(
    options: ReadOptions, sheet: str | None, sheets: Sequence[str], rivals: bool
) -> list[Notice]:
    """Say which was read, unless the user chose it or there is no other."""
    if options.sheet is not None or len(sheets) < 2:
        return []
    others = listed_values(name for name in sheets if name != sheet)
    text = f"{quoted(sheet)} was read. The file also holds {others}: choose the sheet to read another."
    return [Notice("sheet-chosen", text, "warning" if rivals else "info")]


def _if_full(form: str, rows: int) -> list[Notice]:
    if rows != _ROWS_OF_A_SHEET[form]:
        return []
    text = (
        f"The sheet is full, at {rows:,} rows. Any further patients were lost in saving it: use CSV instead."
    )
    return [Notice("sheet-full", text, "warning")]


def _if_uncalculated(
    found: dict[int, tuple[str, int]], columns: list[RawColumn], table: FileTable
) -> list[Notice]:
    if not found:
        return []
    header = (table.detected.header_row or 1) - 1
    names = tuple(heading(columns[place].cells([header])[0]) for place in found if place < len(columns))
    named = len(names) == len(found) and set(names) <= set(table.frame.columns)
    cells = listed((first for first, _ in found.values()), 4, sum(count for _, count in found.values()))
    text = (
        f"Formulas{f' in {listed_values(names, 4)}' if named else ''} have never been calculated ({cells}), "
        "and so read as missing or as 0. Open the file in a spreadsheet, save it, and read it again."
    )
    return [Notice("formulas-uncalculated", text, "warning", columns=names if named else ())]


def _refuse_lookalikes(content: bytes) -> None:
    """Word files and protected workbooks come in the same container as xls."""
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise UnreadableError("The workbook is protected by a password. Save a copy without one.")
    if "WordDocument".encode("utf-16-le") in content and "Workbook".encode("utf-16-le") not in content:
        raise not_a_table("a Word document")
