"""Read delimited text: CSV and its relatives."""

import csv
import re
from dataclasses import replace
from itertools import islice, zip_longest

import numpy as np
import pyarrow as pa
import pyarrow.csv

from curecore.arrays import Ints
from curecore.data.files.cells import RawColumn
from curecore.data.files.decoding import to_utf8
from curecore.data.files.formats import TEXT
from curecore.data.files.grid import Grid, table_from_grid
from curecore.data.files.separators import find_separator, records
from curecore.data.limits import MOST_COLUMNS, MOST_ROWS, ROWS_AROUND, check_shape
from curecore.data.table import FileTable, ReadOptions
from curecore.errors import InputError

_CELLS_AT_ONCE = 500_000
# A spreadsheet that expected another separator took each line for one cell, and saved it so.
_LINES_IN_QUOTES = re.compile(rb'(?:"(?:[^"\n,;]|"")*+[,;](?:[^"\n]|"")*+"\n){3}')
_QUOTED_LINE = re.compile(rb'^"((?:[^"\n]|"")*+)"$', re.MULTILINE)
_EXCEL_COLUMNS = 16_384
_SPACES_PER_FIELD = 10


def read_delimited(content: bytes, options: ReadOptions) -> FileTable:
    content, encoding, notices = to_utf8(content, options.encoding)
    if _LINES_IN_QUOTES.match(content):
        content = _QUOTED_LINE.sub(lambda line: line[1].replace(b'""', b'"'), content)
    separator = options.separator or find_separator(content)
    _check_size(content, separator)
    try:
        grid = _split_regular(content, separator) or _split_any(content, separator)
    finally:
        pa.default_memory_pool().release_unused()
    table = table_from_grid(grid, TEXT, options)
    detected = replace(table.detected, encoding=encoding, separator=separator)
    return replace(table, detected=detected, notices=(*notices, *table.notices))


def _check_size(content: bytes, separator: str) -> None:
    """Refuse what is plainly too large before any of it is held as cells."""
    lines = content.count(b"\n") + 1
    if lines > MOST_ROWS + ROWS_AROUND:
        try:
            rows = sum(1 for _ in islice(records(content, separator), MOST_ROWS + ROWS_AROUND + 1))
        except csv.Error:
            rows = lines
        check_shape(rows - ROWS_AROUND, 1)
    width = content.count(separator.encode()) // lines + 1
    # Excel may pad every row to its last column, and aligned text has many spaces to a field.
    if width > _EXCEL_COLUMNS * (_SPACES_PER_FIELD if separator == " " else 1):
        check_shape(0, width)
    if separator != " " and b'"' not in content:
        check_shape(lines - ROWS_AROUND, min(width, MOST_COLUMNS))


def _split_regular(content: bytes, separator: str) -> Grid | None:
    """The quick way, for a file whose lines are all rows of one width. None for any other."""
    width = content.count(separator.encode(), 0, max(content.find(b"\n"), 0)) + 1
    if separator == " " or b' "' in content or content.count(b'"') % 2 or not 1 < width <= MOST_COLUMNS:
        return None
    lines = content.count(b"\n") + (not content.endswith(b"\n"))
    check_shape(lines - ROWS_AROUND, width)
    names = list(map(str, range(width)))
    try:
        table = pyarrow.csv.read_csv(
            pa.BufferReader(content),
            pyarrow.csv.ReadOptions(column_names=names, use_threads=False, block_size=2**23),
            pyarrow.csv.ParseOptions(delimiter=separator),
            pyarrow.csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string())),
        )
    except pa.ArrowInvalid:
        return None
    if table.num_rows != lines:
        return None
    return Grid([RawColumn.of_text(column) for column in table.columns], separator)


def _split_any(content: bytes, separator: str) -> Grid:
    try:
        return _split(content, separator, strict=True)
    except InputError as refusal:
        # `"a" ,b` breaks the strict rule harmlessly: every line is still a row.
        if content.count(b'"') % 2 == 0 and "quotation" in str(refusal):
            grid = _split(content, separator, strict=False)
            if grid.lines is not None and grid.lines[-1] == len(grid.lines):
                return grid
        raise


def _split(content: bytes, separator: str, *, strict: bool) -> Grid:
    reader = records(content, separator, strict=strict)
    blocks: list[tuple[int, list[pa.Array]]] = []
    rows: list[list[str]] = []
    lengths, lines, width = [], [0], 1
    try:
        for row in reader:
            lengths.append(len(row))
            lines.append(reader.line_num)
            if len(row) > width:
                while row and not row[-1]:
                    row.pop()
                width = max(width, len(row))
                check_shape(len(lengths) - ROWS_AROUND, width)
            rows.append(row)
            if len(rows) * width > _CELLS_AT_ONCE:
                check_shape(len(lengths) - ROWS_AROUND, width)
                blocks.append(_block(rows))
                rows = []
    except csv.Error:
        raise InputError(
            f'A quotation mark (") in the row that starts on line {lines[-1] + 1:,} is not closed where it '
            "should be, or a cell there is far too long. Mend that line, or save the file again."
        ) from None
    blocks.append(_block(rows))
    columns = [
        RawColumn.of_text(
            pa.chunked_array(
                [block[place] if place < len(block) else pa.repeat("", size) for size, block in blocks],
                pa.string(),
            )
        )
        for place in range(width)
    ]
    ends: Ints = np.array(lines[1:])
    return Grid(columns, separator, np.array(lengths), ends, ends_abruptly=not content.endswith(b"\n"))


def _block(rows: list[list[str]]) -> tuple[int, list[pa.Array]]:
    return len(rows), [pa.array(cells, pa.string()) for cells in zip_longest(*rows, fillvalue="")]
