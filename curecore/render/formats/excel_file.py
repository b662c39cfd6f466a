"""Tables as an Excel workbook: one sheet each, numbers as numbers and text never as a formula."""

import io
import math
import re
from collections.abc import Sequence
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from curecore.render.blocks import Table
from curecore.render.xml_text import xml_text

_SHEET_NAME_LENGTH = 31
_WIDEST_COLUMN = 70


def to_excel(title: str, tables: Sequence[tuple[str, str, Table]]) -> bytes:
    """`tables` has each one's sheet name, label in the report, and content. The last sheet lists them all."""
    output = io.BytesIO()
    with Workbook(output, {"in_memory": True}) as workbook:
        workbook.set_properties({"title": xml_text(title), "comments": "Made with Curecore"})
        contents: list[tuple[str, ...]] = []
        for wanted, label, table in tables:
            name = _sheet_name(wanted, _SHEET_NAME_LENGTH) or label
            if name.casefold() in {"contents", "history", *(row[0].casefold() for row in contents)}:
                name = f"{_sheet_name(wanted, _SHEET_NAME_LENGTH - len(label) - 3)} ({label})"
            _add_sheet(workbook, name, table)
            contents.append((name, label, table.title, table.caption))
        listing = pd.DataFrame(contents, columns=["Sheet", "Number", "Table", "Notes"])
        _add_sheet(workbook, "Contents", Table("Contents", listing))
    return output.getvalue()


def _sheet_name(title: str, length: int) -> str:
    allowed = " ".join(re.sub(r"[\[\]:*?/\\'\U00010000-\U0010ffff]", " ", xml_text(title)).split())
    if len(allowed) <= length:
        return allowed
    return allowed[: length + 1].rpartition(" ")[0].rstrip(",;") or allowed[:length]


def _add_sheet(workbook: Workbook, name: str, table: Table) -> None:
    """The headings are the first row and nothing else is on the sheet, so that programs can read it."""
    frame = table.frame if table.values is None else table.values
    sheet = workbook.add_worksheet(name)
    heading = workbook.add_format({"bold": True, "bottom": 1, "bg_color": "#E9EEF3", "num_format": "@"})
    # Typed as text, so that even editing a cell does not turn `=1+1` into a formula.
    text = workbook.add_format({"num_format": "@", "text_wrap": True, "valign": "top"})
    for column, (label, cells) in enumerate(frame.items()):
        values = list(cells.astype(object))
        number = workbook.add_format(
            {"num_format": _number_format(table, str(label), values), "valign": "top"}
        )
        _write(sheet, 0, column, str(label), heading, number)
        for row, value in enumerate(values, 1):
            _write(sheet, row, column, value, text, number)
        widest = max(len(value) if isinstance(value, str) else 9 for value in (str(label), *values))
        sheet.set_column(column, column, min(widest + 3, _WIDEST_COLUMN))
    if table.note:
        _write(sheet, 0, frame.shape[1], "note", heading, heading)
        for row in range(1, len(frame) + 1):
            sheet.write_string(row, frame.shape[1], xml_text(table.note))
    sheet.freeze_panes(1, 0)
    sheet.set_landscape()
    sheet.fit_to_pages(1, 0)


def _number_format(table: Table, column: str, values: list[Any]) -> str:
    """How many digits to show. The cell itself always holds the full value."""
    known = [value for value in values if isinstance(value, Real) and math.isfinite(value)]
    write = table.formats.get(column)
    if known and write is not None and all(write(value).endswith("%") for value in known):
        return "0.0%" if all(abs(float(value)) <= 1 for value in known) else "General"
    if all(float(value).is_integer() for value in known):
        return "0"
    return "General" if any(0 < abs(float(value)) < 0.001 for value in known) else "0.000"


def _write(sheet: Worksheet, row: int, column: int, value: object, text: Format, number: Format) -> None:
    if value is None or pd.isna(value) is True:
        return
    if isinstance(value, bool | np.bool_):
        sheet.write_boolean(row, column, bool(value))
    elif isinstance(value, Real) and math.isfinite(value):
        sheet.write_number(row, column, float(value), number)
    elif (words := xml_text(str(value))).startswith("<r>") and words.endswith("</r>"):
        # XlsxWriter would take this for its own rich-text markup.
        sheet.write_rich_string(row, column, words[0], words[1], words[2:], text)
    else:
        sheet.write_string(row, column, words, text)
