"""Results, which go to standard output."""

import json
import math
import sys
import textwrap
from collections.abc import Iterable
from enum import StrEnum
from typing import Annotated

import pandas as pd
from typer import Option

from curecore.cli.messages import printable, tell
from curecore.notices import Notice
from curecore.render.blocks import Block, Bullets, Code, Details, Heading, Paragraph, Table, walk
from curecore.render.formats.csv_file import to_csv

_WIDEST_TEXT = 100


class OutputStyle(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


Format = Annotated[
    OutputStyle, Option("--format", help="table is for reading; csv and json keep every digit.")
]


def emit(
    frame: pd.DataFrame,
    style: OutputStyle,
    notices: Iterable[Notice] = (),
    blocks: Iterable[Block] | None = None,
) -> None:
    """Print `frame` as CSV or JSON records. For reading, print `blocks` if given, less their figures."""
    readable = (
        list(walk([Table("", frame)] if blocks is None else blocks)) if style is OutputStyle.table else []
    )
    for notice in dict.fromkeys([*notices, *(block for block in readable if isinstance(block, Notice))]):
        remedy = f" ({notice.flag})" if notice.flag else ""
        tell(f"{'Warning' if notice.level == 'warning' else 'Note'}: {notice.text}{remedy}")
    if style is OutputStyle.csv:
        sys.stdout.write(to_csv(frame).decode())
    elif style is OutputStyle.json:
        rows = frame.to_dict("records")
        print(json.dumps([{key: _for_json(cell) for key, cell in row.items()} for row in rows], indent=2))
    else:
        print(printable("\n\n".join(filter(None, map(_as_text, readable)))))


def _for_json(cell: object) -> object:
    """JSON has no NaN or infinity."""
    return None if cell is pd.NA or (isinstance(cell, float) and not math.isfinite(cell)) else cell


def _as_text(block: Block) -> str:
    match block:
        case Heading(text, level):
            return f"{text}\n{'=-'[level - 1] * len(text)}"
        case Details(title):
            return _as_text(Heading(title, 2))
        case Paragraph(text):
            return textwrap.fill(text, _WIDEST_TEXT)
        case Bullets(items):
            return "\n".join(
                textwrap.fill(item, _WIDEST_TEXT, initial_indent="- ", subsequent_indent="  ")
                for item in items
            )
        case Code(text):
            return text
        case Table():
            return "\n".join(
                filter(
                    None, [block.title, *_table_lines(block), textwrap.fill(block.small_print, _WIDEST_TEXT)]
                )
            )
    return ""


def _table_lines(table: Table) -> list[str]:
    rows = [[cell.replace("\n", " ") for cell in row] for row in [table.headings, *table.cells()]]
    for position in table.indented_rows:
        rows[position + 1][0] = f"  {rows[position + 1][0]}"
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    rows.insert(1, ["-" * width for width in widths])
    layout = list(zip(widths, table.numeric_columns(), strict=True))
    return [
        "  ".join(
            cell.rjust(width) if numeric else cell.ljust(width)
            for cell, (width, numeric) in zip(row, layout, strict=True)
        ).rstrip()
        for row in rows
    ]
