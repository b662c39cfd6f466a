"""Where the table lies among titles, notes and empty rows."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow.compute as pc

from curecore.arrays import Flags, Ints
from curecore.data.files.cells import MISSING_MARKS, RawColumn, flags
from curecore.data.limits import ROWS_AROUND
from curecore.data.suspects import is_limit, is_system_mark, suspect_words
from curecore.data.unreadable import UnreadableError
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, level_name, quoted

_VALUE = re.compile(r"[+\-−]?[.,]?\d[\d.,:/ '’\-]*(?:[eE][+-]?\d+)?")
_SUMMARY = re.compile(r"(?:(?:grand )?totals?|sum|mean|average|median|gesamt|summe)\b", re.IGNORECASE)
# These may also be a patient's name, initials or level, so they need more evidence.
_STATISTIC = re.compile(
    r"(?:n|count|s\.?[de]\.?|sem|st(?:andar)?d?\.? ?(?:dev\w*|error)|variance|min(?:imum)?|max(?:imum)?"
    r"|mode|range|iqr|q[13]|missing|%|percent\w*)[.:]?",
    re.IGNORECASE,
)
_NO_PATIENT = r"(?:sub[- ]?totals?|example)\b.*|e\.g\..*|(?:.* )?totals?:?|(?:mean|median|average):?"
_NOTE = re.compile(r" |^\W")
_MOST_HEADERS = 4
_FEWEST_SUMMED = 8
_WIDEST_LOOK = 200


@dataclass(frozen=True, eq=False)
class TableBounds:
    """Positions in the grid, from 0. `header` is None where there is none, as is the row of `labels`."""

    header: int | None
    body: Ints
    notices: tuple[Notice, ...]
    labels: int | None = None


@dataclass(frozen=True, eq=False)
class _Look:
    """Some rows, cell by cell. A value is a number or a date; a missing mark is neither value nor word."""

    rows: Ints
    cells: list[tuple[object, ...]]
    filled: Flags
    values: Flags
    words: Flags

    @classmethod
    def at(cls, columns: list[RawColumn], rows: Ints) -> "_Look":
        cells = list(zip(*(column.cells(rows) for column in columns), strict=True))
        kinds = np.array([[_kind(cell) for cell in row] for row in cells]).reshape(len(rows), len(columns))
        return cls(rows, cells, kinds != "empty", kinds == "value", kinds == "word")

    def first_cell(self, place: int) -> str:
        return next((level_name(cell) for cell in self.cells[place] if cell != ""), "")


def find_layout(columns: list[RawColumn], header_row: int | None) -> TableBounds:
    columns = [column for column in columns if column.filled.any()]
    if not columns:
        raise UnreadableError("It is empty: no cell holds anything.")
    occupied = np.zeros(len(columns[0].codes), bool)
    for column in columns:
        occupied |= column.filled
    rows, columns = np.flatnonzero(occupied), columns[:_WIDEST_LOOK]
    top = _Look.at(columns, rows[: 2 * ROWS_AROUND])
    later = slice(max(len(top.rows) // 2, 1), None)
    numeric = top.values[later].sum(axis=0) > top.words[later].sum(axis=0)

    comments = _comment_block(top, numeric)
    header: int | None
    if header_row is None and comments:
        header, start = int(top.rows[comments]), int(top.rows[comments]) + 1
    elif header_row is None:
        header, start = _find_header(top, numeric)
    elif header_row > len(occupied) or (header_row and not occupied[header_row - 1]):
        raise InputError(f"Row {header_row} is empty, so it is not the header. Choose another header row.")
    else:
        header, start = (header_row - 1 if header_row else None), header_row
    commented = comments > 0 and header == top.rows[comments]
    notices = _notices_above(top, header, start, numeric & (not commented)) if header_row is None else []
    full = np.flatnonzero(top.words[:comments].sum(axis=1) >= max(2, 0.8 * top.filled[comments].sum()))
    labels = int(top.rows[full[0]]) if commented and len(full) else None
    body = rows[rows >= start]
    if header is not None:
        body = _without_more_headers(columns, header, body, numeric, notices)
    body = _without_footer(columns, body, numeric, notices)
    return TableBounds(header, _without_subtotals(columns, body, numeric, notices), tuple(notices), labels)


def ends_in_totals(frame: pd.DataFrame) -> bool:
    """Whether every number in the last row is the sum or the mean of those above it, as a formula gives."""
    telling = 0
    for column in (column for _, column in frame.items() if column.dtype.kind in "if"):
        values = column.to_numpy(dtype=float)
        above, last = values[:-1][np.isfinite(values[:-1])], values[-1]
        if np.isnan(last):
            continue
        if len(above) < _FEWEST_SUMMED or np.abs(above).max() > 1e100:
            return False
        is_sum, is_mean = np.isclose(last, [above.sum(), above.mean()], rtol=1e-7, atol=0)
        if not (is_sum or is_mean):
            return False
        telling += bool(not above.min() <= last <= above.max() if is_sum else last not in above)
    return telling > 0


def _kind(cell: object) -> str:
    if not isinstance(cell, str):
        return "value"
    if not cell or cell in MISSING_MARKS or is_system_mark(cell):
        return "mark" if cell else "empty"
    return "value" if _VALUE.fullmatch(cell) else "word"


def _comment_block(top: _Look, numeric: Flags) -> int:
    """How many rows at the top begin with #, if the row after them is a header."""
    count = next((at for at in range(len(top.rows) - 1) if not top.first_cell(at).startswith("#")), 0)
    names = top.words[count]
    is_header = not top.values[count].any() and names.sum() >= 0.8 * top.filled[count:].any(axis=0).sum()
    # A single such row may be the header itself, as in "#,arm,age", above a patient or a row of units.
    sure = count > 1 or (numeric.any() and names[numeric].all() and top.first_cell(0) != "#")
    return count if is_header and sure else 0


def _find_header(top: _Look, numeric: Flags) -> tuple[int | None, int]:
    """The row that puts most words above columns of numbers, and the row at which the body starts."""
    widths = top.filled.sum(axis=1)
    used = 4 * top.filled.sum(axis=0) >= len(top.rows)
    first_full = int(np.argmax(widths >= 0.6 * np.quantile(widths, 0.75)))
    is_comment = np.array([top.first_cell(place).startswith("# ") for place in range(len(top.rows))])
    named = top.words[:, numeric].sum(axis=1)
    # A row of patients' values ends the search, so that no patient is ever skipped as a note.
    is_patient = (top.values[:, numeric].sum(axis=1) > named) & (widths >= max(3, 0.8 * used.sum()))
    last = int(np.argmax(is_patient)) if is_patient.any() else len(named)
    scores = [
        (
            int(named[place]) - is_comment[place] / 2,
            len({cell for cell, use in zip(row, used, strict=True) if use and cell != ""}),
        )
        for place, row in enumerate(top.cells[:last])
    ]
    best = max(range(last), key=scores.__getitem__, default=None)
    if best is not None and named[best] and widths[best] >= 0.5 * used.sum():
        # Of two rows as good as each other, a title is the one with an empty row after it.
        while (
            best + 1 < last and scores[best + 1] == scores[best] and top.rows[best + 1] > top.rows[best] + 1
        ):
            best += 1
    elif numeric.any() and not named[first_full] and top.values[first_full].any():
        return None, int(top.rows[first_full])
    else:
        best = first_full
    return int(top.rows[best]), int(top.rows[best]) + 1


def _notices_above(top: _Look, header: int | None, start: int, numeric: Flags) -> list[Notice]:
    notices = []
    above = np.flatnonzero(top.rows < (start if header is None else header))
    if len(above):
        text = (
            f"The table starts in row {start + (header is None)}. Skipped above it: "
            f"{counted(len(above), 'row')}, beginning {quoted(top.first_cell(0))}."
        )
        has_numbers = top.values[above][:, numeric].sum() > len(above)
        notices.append(Notice("rows-above", text, "warning" if has_numbers else "info"))
    if header is None:
        text = "The first row holds values, not names, so the columns are numbered. Or choose a header row."
        notices.append(Notice("no-header", text, "warning"))
    return notices


def _without_more_headers(
    columns: list[RawColumn], header: int, body: Ints, numeric: Flags, notices: list[Notice]
) -> Ints:
    """Drop the header where a new page repeats it, and rows of units, labels or codes directly under it."""
    repeats = np.full(len(body), sum(column.filled[header] for column in columns) > 1)
    for column in columns:
        if repeats.any() and column.filled[header]:
            repeats &= column.codes[body] == column.codes[header]
    if repeats.any():
        text = f"The header is repeated in {counted(int(repeats.sum()), 'later row')}, which was skipped."
        notices.append(Notice("header-repeated", text))
        body = body[~repeats]
    look = _Look.at(columns, body[:ROWS_AROUND])
    count = 0
    while count < min(_MOST_HEADERS, len(body) - 2) and _heads_columns(look, count, numeric):
        count += 1
    if count:
        text = (
            f"Skipped under the header, for holding words and no numbers: {counted(count, 'row')} from row "
            f"{body[0] + 1} of the file, beginning {quoted(look.first_cell(0))}."
        )
        plain = (look.words[:count, numeric].sum(axis=1) >= 3).all()
        notices.append(Notice("second-header", text, "info" if plain else "warning"))
    return body[count:]


def _heads_columns(look: _Look, place: int, numeric: Flags) -> bool:
    """Whether a row has words above columns of numbers, and nothing that a patient's row would have."""
    row = look.cells[place]
    words = [str(row[at]) for at in np.flatnonzero(look.words[place] & numeric)]
    names = [word for word in words if not (is_limit(word) or suspect_words([word]))]
    has_level = any(
        row[at] == look.cells[later][at] and not suspect_words([str(row[at])])
        for at in np.flatnonzero(look.words[place] & ~numeric)
        for later in range(place + 1, len(look.rows))
        if look.values[later].any()
    )
    gaps = [not str(cell).strip("-–— ") for cell in row]
    # With one column of numbers, a word in it is as likely a patient's; a row of units leaves gaps.
    enough = len(set(names)) > 1 or (bool(names) and any(gaps)) or all(gaps)
    return enough and not look.values[place].any() and not has_level


def _without_subtotals(columns: list[RawColumn], body: Ints, numeric: Flags, notices: list[Notice]) -> Ints:
    """Drop subtotals and a template's example, where such a word stands in place of a patient's number."""
    first = columns[0]
    if len(columns) < 2 or not (numeric[0] or 2 * len(first.texts) > len(body) >= _FEWEST_SUMMED):
        return body
    labels = flags(pc.match_substring_regex(first.texts, f"^(?:{_NO_PATIENT})$", ignore_case=True))
    found = np.append(labels, np.zeros(len(first.typed), bool))[first.codes[body]]
    if not 0 < 4 * found.sum() <= len(body):
        return body
    text = (
        f"Skipped within the table, as totals or examples: {counted(int(found.sum()), 'row')} from row "
        f"{body[found][0] + 1} of the file, beginning {quoted(first.cells(body[found][:1])[0])}."
    )
    notices.append(Notice("rows-within", text, "warning"))
    return body[~found]


def _is_summary(columns: list[RawColumn], look: _Look, place: int, numeric: Flags) -> bool:
    """Whether a row is labelled as a total or a statistic."""
    first, at = look.first_cell(place), int(np.argmax(look.filled[place]))
    if _STATISTIC.fullmatch(first):
        beside = [look.first_cell(near) for near in (place - 1, place + 1) if 0 <= near < len(look.rows)]
        if not (numeric[at] or any(_SUMMARY.match(cell) or _STATISTIC.fullmatch(cell) for cell in beside)):
            return False
    elif not _SUMMARY.match(first):
        return False
    codes = columns[at].codes
    # "Total" may also be a level, as of a resection, in a row that is filled like any patient's.
    among_levels = look.filled[place].all() and len(set(codes[look.rows])) < len(look.rows)
    return bool((codes == codes[look.rows[place]]).sum() == 1 and not among_levels)


def _without_footer(columns: list[RawColumn], body: Ints, numeric: Flags, notices: list[Notice]) -> Ints:
    """Drop notes and totals under the last patient."""
    if len(body) < 3 or len(columns) < 2:
        return body
    look = _Look.at(columns, body[-min(ROWS_AROUND, len(body) - 1) :])
    after_gap = np.diff(body)[-len(look.rows) :] > 1
    kept = len(look.rows)
    for place in reversed(range(len(look.rows))):
        first, width = look.first_cell(place), look.filled[place].sum()
        summary = _is_summary(columns, look, place, numeric)
        no_numbers = not look.values[place, numeric].any() and look.words[place].any()
        # A patient's code has digits, and may stand alone in a row that is yet to be filled.
        lone_word = width == 1 and len(columns) > 2 and first.isalpha()
        prose = (
            no_numbers
            and width <= len(columns) / 2
            and (lone_word or _NOTE.search(first) or look.words[place, numeric].any())
        )
        if summary or prose or (no_numbers and after_gap[place] and width < len(columns)):
            kept = place
        elif not no_numbers:
            break
    if kept == len(look.rows):
        return body
    text = (
        f"Skipped under the table, as notes or totals: {counted(len(look.rows) - kept, 'row')} from row "
        f"{look.rows[kept] + 1} of the file, beginning {quoted(look.first_cell(kept))}."
    )
    notices.append(Notice("rows-below", text, "warning" if look.values[kept:].any() else "info"))
    return body[: len(body) - len(look.rows) + kept]
