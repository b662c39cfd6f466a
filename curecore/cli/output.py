"""Results go to standard output; notices, progress and refusals to standard error."""

import json
import math
import re
import shutil
import sys
import textwrap
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import Annotated

import pandas as pd
from typer import Option

from curecore.notices import Notice
from curecore.progress import Progress
from curecore.render.blocks import Block, Bullets, Code, Details, Heading, Paragraph, Table, walk
from curecore.render.formats.csv_file import to_csv

_WIDEST_TEXT = 100
# A terminal would obey these if they came from a column name.
_CONTROL = re.compile(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]")


class Style(StrEnum):
    table = "table"
    csv = "csv"
    json = "json"


Format = Annotated[Style, Option("--format", help="table is for reading; csv and json keep every digit.")]


def emit(
    frame: pd.DataFrame, style: Style, notices: Iterable[Notice] = (), blocks: Iterable[Block] | None = None
) -> None:
    """Print `frame` as CSV or JSON records. For reading, print `blocks` if given, less their figures."""
    readable = list(walk([Table("", frame)] if blocks is None else blocks)) if style is Style.table else []
    for notice in dict.fromkeys([*notices, *(block for block in readable if isinstance(block, Notice))]):
        tell(f"{'Warning' if notice.level == 'warning' else 'Note'}: {notice.text}")
    if style is Style.csv:
        sys.stdout.write(to_csv(frame).decode())
    elif style is Style.json:
        rows = frame.to_dict("records")
        print(json.dumps([{key: _for_json(cell) for key, cell in row.items()} for row in rows], indent=2))
    else:
        print(_CONTROL.sub(" ", "\n\n".join(filter(None, map(_as_text, readable)))))


def tell(text: str) -> None:
    print(_CONTROL.sub(" ", text), file=sys.stderr)


@contextmanager
def terminal_progress() -> Iterator[Progress]:
    """One line that rewrites itself and is erased at the end; in a log, a line for each quarter."""
    interactive, quarters = sys.stderr.isatty(), 0
    width = shutil.get_terminal_size().columns - 1

    def report(share: float, text: str) -> None:
        nonlocal quarters
        line = f"{share:4.0%} {text}"
        if interactive:
            print(f"\r{line[:width]:{width}}", end="", file=sys.stderr, flush=True)
        elif int(4 * share) > quarters:
            quarters = int(4 * share)
            tell(line)

    try:
        yield report
    finally:
        if interactive:
            print(f"\r{'':{width}}\r", end="", file=sys.stderr, flush=True)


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
                filter(None, [block.title, *_table_lines(block), textwrap.fill(block.caption, _WIDEST_TEXT)])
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
