"""One sheet of an xlsx, xls or ods workbook, through calamine."""

import datetime
import io
import re
import zipfile
from array import array
from collections.abc import Callable
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

_CELL = rb'<(?:\w+:)?c\s(?=[^>]*?\br="([A-Z]+)(\d+)")'
_FORMULA = re.compile(
    _CELL + rb"([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*<[^>]*>)\s*(?:<(?:\w+:)?v\b[^>]*>([^<]*))?"
)
_ERROR = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*(?<!/)>.*?v>(#[^<]*)<', re.DOTALL)
_NEGATIVE = re.compile(_CELL + rb"[^>]*>\s*<(?:\w+:)?v>(-[\d.]+)<")

_KNOWN_ERRORS = (b"#N/A", b"#DIV/0!", b"#VALUE!", b"#NUM!", b"#REF!", b"#NAME?")


def unpack(
    content: bytes, check_shape: Callable[[int, int], None], sheet: str | None, every: bool = False
) -> dict[str, Any]:
    """With `every`, the answer is each sheet's columns by its name."""
    read = _read_every if every else _read
    try:
        return read(content, check_shape, sheet)
    except CalamineError:
        # calamine minds flaws in a zip that spreadsheets pass over, such as a part with two dates.
        if not content.startswith(b"PK"):
            raise
        packed = io.BytesIO()
        with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(packed, "w") as new:
            for name in old.namelist():
                new.writestr(name, old.read(name))
        return read(packed.getvalue(), check_shape, sheet)


def _read_every(content: bytes, check_shape: Callable[[int, int], None], sheet: str | None) -> dict[str, Any]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    found, height = {}, 0
    for entry in book.sheets_metadata:
        if entry.typ == SheetTypeEnum.WorkSheet and sheet in (None, entry.name):
            cells = book.get_sheet_by_name(entry.name)
            height += cells.height
            check_shape(height, cells.width)
            found[entry.name] = list(map(_coded, zip(*cells.to_python(), strict=True)))
    return found


def _read(content: bytes, check_shape: Callable[[int, int], None], sheet: str | None) -> dict[str, Any]:
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    found = [entry for entry in book.sheets_metadata if entry.typ == SheetTypeEnum.WorkSheet]
    names = [entry.name for entry in found]
    if sheet is None:
        visible = [entry.name for entry in found if entry.visible == SheetVisibleEnum.Visible]
        loaded = {name: book.get_sheet_by_name(name) for name in visible or names}
        sizes = {name: cells.height * (cells.width > 1) for name, cells in loaded.items()}
        # A cover page or a code book is much shorter than the patients' table.
        tables = [name for name, size in sizes.items() if 5 * size >= max(sizes.values())]
        sheet, cells = tables[0], loaded[tables[0]]
    elif sheet in names:
        tables, cells = [sheet], book.get_sheet_by_name(sheet)
    else:
        return {"sheets": names, "sheet": None}

    last_row, last_column = cells.end or (0, 0)
    check_shape(last_row + 1, last_column + 1)
    rows = cells.to_python(skip_empty_area=False)
    xml, recalculates = _sheet_xml(content, sheet)
    if b"v>-" in xml:
        # A code such as -9 in a cell formatted as a date comes out as midnight.
        for letters, number, value in _NEGATIVE.findall(xml):
            row, column = rows[int(number) - 1], _place(letters)
            if isinstance(row[column], datetime.time | datetime.date):
                row[column] = float(value)
    for letters, number, error in _ERROR.findall(xml) if b't="e"' in xml else ():
        # calamine gives an error as an empty cell, which among dates would say that nothing happened.
        if error in _KNOWN_ERRORS and int(number) <= len(rows) and _place(letters) < len(rows[0]):
            rows[int(number) - 1][_place(letters)] = error.decode()
    for (top, left), (bottom, _) in cells.merged_cell_ranges or ():
        # A cell merged down several rows shows its value for each of them.
        for row in rows[top + 1 : bottom + 1]:
            if left < len(row):
                row[left] = rows[top][left]
    return {
        "sheets": names,
        "sheet": sheet,
        "rivals": tables[1:],
        "rows": len(rows),
        "uncalculated": _uncalculated(xml, recalculates),
        "columns": list(map(_coded, zip(*rows, strict=True))),
    }


def _sheet_xml(content: bytes, sheet: str) -> tuple[bytes, bool]:
    """A sheet of an xlsx file as stored, and whether the file asks to be calculated when it is opened."""
    try:
        archive = zipfile.ZipFile(io.BytesIO(content))
        parts = {name.replace("\\", "/").lower(): name for name in archive.namelist()}
        book, links = (
            archive.read(parts[name]) for name in ("xl/workbook.xml", "xl/_rels/workbook.xml.rels")
        )
        entry = next(
            at for at in ElementTree.fromstring(book).iterfind(".//{*}sheet") if at.get("name") == sheet
        )
        link = next(value for key, value in entry.attrib.items() if key.endswith("}id"))
        target = next(at.attrib["Target"] for at in ElementTree.fromstring(links) if at.get("Id") == link)
        path = target[1:] if target.startswith("/") else f"xl/{target}"
        return archive.read(parts[path.lower()]), bool(re.search(rb'fullCalcOnLoad="(?:1|true)"', book))
    except (zipfile.BadZipFile, KeyError, StopIteration, ElementTree.ParseError):
        return b"", False


def _uncalculated(xml: bytes, recalculates: bool) -> dict[int, tuple[str, int]]:
    """For each column with formulas that have no result, the first such cell and their number.

    A program that writes formulas without working them out leaves each value empty, or puts 0 for all.
    """
    formulas = _FORMULA.findall(xml) if re.search(rb"[<:]f[ >]", xml) else []
    worked_out = {letters for letters, _, _, value in formulas if value not in (b"", b"0")}
    found: dict[int, tuple[str, int]] = {}
    for letters, number, attributes, value in formulas:
        no_result = not value and b't="str"' not in attributes  # text that is empty is a result
        if no_result or (recalculates and letters not in worked_out):
            first, count = found.get(_place(letters), ((letters + number).decode(), 0))
            found[_place(letters)] = first, count + 1
    return found


def _place(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def _coded(cells: tuple[object, ...]) -> tuple["array[int]", list[object]]:
    distinct: dict[object, int] = {}
    return array("i", [distinct.setdefault(cell, len(distinct)) for cell in cells]), list(distinct)
