"""Turn a grid of cells, from text or from a sheet, into a named and typed table."""

import unicodedata
from collections import Counter
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
import pandas as pd

from curecore.arrays import Ints
from curecore.data.files.cells import RawColumn
from curecore.data.files.layout import TableBounds, ends_in_totals, find_layout
from curecore.data.files.numerals import Numerals, choose_marks
from curecore.data.files.typed_columns import Typist
from curecore.data.limits import check_shape
from curecore.data.metadata import attach
from curecore.data.table import FileTable, ReadOptions
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, level_name, listed, quoted


@dataclass(frozen=True, eq=False)
class Grid:
    """For text whose rows differ in length, `lengths` counts each row's fields and `lines` locates it."""

    columns: list[RawColumn]
    separator: str | None = None
    lengths: Ints | None = None
    lines: Ints | None = None
    ends_abruptly: bool = False


def table_from_grid(grid: Grid, form: str, options: ReadOptions) -> FileTable:
    layout = find_layout(grid.columns, options.header_row)
    table = _table(grid, layout, form, options)
    if not ends_in_totals(table.frame):
        return table
    text = f"Row {layout.body[-1] + 1} of the file holds the totals or means of its columns, and was skipped."
    notices = (*layout.notices, Notice("row-of-totals", text, "warning"))
    return _table(grid, replace(layout, body=layout.body[:-1], notices=notices), form, options)


def _table(grid: Grid, layout: TableBounds, form: str, options: ReadOptions) -> FileTable:
    if not len(layout.body):
        raise InputError("It has a header and no rows under it. Check the file, and the header row.")
    notices = list(layout.notices)
    names = [""] * len(grid.columns)
    if layout.header is not None:
        names = [heading(column.cells([layout.header])[0]) for column in grid.columns]
        if _has_row_names(grid, layout):
            names = ["", *names[:-1]]
            text = "The header is one field short, so each row's first field was taken as R's row name."
            notices.append(Notice("row-names", text, "info" if grid.separator == " " else "warning"))
        else:
            notices += _check_lengths(grid, layout, names)
            names = _with_other_header_row(grid, layout, names)

    kept = [
        place for place, name in enumerate(names) if name or grid.columns[place].filled[layout.body].any()
    ]
    check_shape(len(layout.body), len(kept))
    refuse_repeated_names(names)
    titles = {place: names[place] or _spare_name(place, names) for place in kept}
    numerals = {title: Numerals.of(grid.columns[place].take(layout.body)) for place, title in titles.items()}
    marks, decimal, mark_notices = choose_marks(numerals, options.decimal, grid.separator)

    typist, series = Typist(options.keep_case), {}
    for title in titles.values():
        found = numerals.pop(title)
        series[title] = typist.column(
            title, found.column, found.values(marks[title]) if found.numeric else None
        )
    if layout.header is not None and not names[kept[0]] and len(kept) > 1:
        first = series[titles[kept[0]]].to_numpy()
        if first.dtype.kind == "i" and first[0] in (0, 1) and (np.diff(first) == 1).all():
            del series[titles[kept[0]]]  # row numbers, as R and pandas write them
    frame = pd.DataFrame(series, copy=False)
    if layout.labels is not None:
        labels = {
            title: heading(grid.columns[place].cells([layout.labels])[0]).lstrip("# " if place == 0 else "")
            for place, title in titles.items()
        }
        attach(frame, {title: labels[title] for title in series if labels[title] not in ("", title)}, {})
    return FileTable(
        frame,
        form,
        ReadOptions(decimal=decimal, header_row=0 if layout.header is None else layout.header + 1),
        missing_marks=tuple(typist.marks),
        notices=(*notices, *mark_notices, *typist.said()),
        unknown=typist.unknown,
    )


def refuse_repeated_names(names: list[str]) -> None:
    repeated = [
        f"{quoted(name)} (columns {listed((str(at + 1) for at, own in enumerate(names) if own == name), 8)})"
        for name, count in Counter(names).items()
        if name and count > 1
    ]
    if repeated:
        raise InputError(
            f"Two or more columns have the same name: {listed(repeated, 4)}. "
            "Give each its own name, or choose another header row."
        )


def heading(cell: object) -> str:
    # A heading that is a moment keeps its clock, by which saved analyses know the column.
    text = str(cell) if isinstance(cell, datetime) else level_name(cell)
    return unicodedata.normalize("NFC", " ".join(text.split()))


def _with_other_header_row(grid: Grid, layout: TableBounds, names: list[str]) -> list[str]:
    """In a header of two rows, a column that has no name in one takes it from the other."""
    for row in () if layout.header is None else (layout.header + 1, layout.header - 1):
        if 0 <= row < layout.body[0] and sum(column.filled[row] for column in grid.columns) > 1:
            spare = [
                heading(column.cells([row])[0]) if column.filled[layout.body].any() else ""
                for column in grid.columns
            ]
            usable = set(spare) - set(names) - {name for name, count in Counter(spare).items() if count > 1}
            names = [
                name or (other if other in usable else "") for name, other in zip(names, spare, strict=True)
            ]
    return names


def _spare_name(place: int, names: list[str]) -> str:
    name = f"column_{place + 1}"
    while name in names:
        name += "_"
    return name


def _has_row_names(grid: Grid, layout: TableBounds) -> bool:
    if grid.lengths is None or layout.header is None:
        return False
    named, body = grid.lengths[layout.header], layout.body
    return bool(
        (grid.lengths[body] == named + 1).all()
        and (named > 1 or grid.separator != ",")
        and len(grid.columns) > named
        and grid.columns[named].filled[body].any()
        and len(np.unique(grid.columns[0].codes[body])) == len(body)
    )


def _check_lengths(grid: Grid, layout: TableBounds, names: list[str]) -> list[Notice]:
    """A row with too many or too few fields may have its values under the wrong names."""
    if grid.lengths is None or grid.lines is None or layout.header is None:
        return []
    body, lines, allowed = layout.body, grid.lines, grid.lengths[layout.header]
    lengths, needed = grid.lengths[body], max(place + 1 for place, name in enumerate(names) if name)

    def where(rows: Ints) -> str:
        return (
            f"line{'s' * (len(rows) > 1)} {listed((f'{line:,}' for line in lines[rows[:5]]), 5, len(rows))}"
        )

    spills = np.zeros(len(body), bool)
    for column in grid.columns[allowed:]:
        spills |= column.filled[body]
    if spills.any():
        raise InputError(
            f"The header has {counted(needed, 'name')}, but there are more fields on {where(body[spills])}. "
            "A value may hold the separator without quotes: mend it, or choose another "
            "separator or header row."
        )
    short = body[lengths < needed]
    if len(short) == 1 and short[0] == len(lines) - 1 and grid.ends_abruptly:
        raise InputError(
            f"It seems cut off: the last row, on {where(short)}, stops short. Copy the file again."
        )
    if len(short) and grid.separator == " ":
        raise InputError(
            f"There are fewer fields than names on {where(short)}, and spaces do not show which is absent. "
            "Write NA for a missing value, or choose another separator."
        )
    odd = body[(lengths < needed) | (lengths > max(allowed, np.median(lengths)))]
    if not len(odd):
        return []
    text = (
        f"The number of fields differs from the header's on {where(odd)}. The difference was taken as empty "
        "cells at the end: check that the values there are in the right columns."
    )
    return [Notice("uneven-rows", text, "warning")]
