"""Read the formats that declare their variables: SAS, SPSS, Stata, R and Parquet."""

import re
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from curecore.data.columns import compact_numbers, distinct_cells, sorted_order
from curecore.data.files.calendars import as_dates
from curecore.data.files.cells import RawColumn
from curecore.data.files.decoding import to_utf8
from curecore.data.files.grid import refuse_repeated_names
from curecore.data.files.isolation import run_worker
from curecore.data.files.typed_columns import Typist
from curecore.data.files.workbook import no_such_sheet, sheet_notices
from curecore.data.limits import MOST_LEVELS, check_shape
from curecore.data.metadata import attach
from curecore.data.table import FileTable, ReadOptions
from curecore.data.unreadable import UnreadableError, damaged, not_a_table
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import level_name, listed, listed_values, quoted

_SAS_ENCODING_AT, _MAC_ROMAN = 70, 69
_XPT_RECORD = 80
_XPT_MEMBER = re.compile(rb"HEADER RECORD\*{7}MEMB(?:ER|V8)")


def read_data_set(content: bytes, form: str, options: ReadOptions) -> FileTable:
    found = _unpack(content, form, options)
    sheets, sheet = tuple(found.get("sheets", ())), found.get("sheet")
    if "unparsed" in found:
        raise UnreadableError(
            "It holds an R object that Curecore cannot step over, such as raw bytes or compiled code. "
            "Save the data frame alone, with saveRDS."
        )
    if found["variables"] is None:
        raise no_such_sheet(options.sheet, sheets) if sheets else not_a_table("R data without a data frame")
    encoding = options.encoding
    notices: list[Notice] = []
    if "undecoded" in found:
        declared = "mac-roman" if form == "sas7bdat" and content[_SAS_ENCODING_AT] == _MAC_ROMAN else None
        found["variables"], encoding, notices = _decoded(found["variables"], encoding or declared)
    variables = [variable for variable in found["variables"] if variable["values"] is not None]
    lengths = {len(variable["values"]) for variable in variables}
    if len(lengths) > 1:
        raise damaged(form)
    if not any(lengths):
        raise InputError("It has no rows, or no columns. Check that the data were saved in it.")
    check_shape(lengths.pop(), len(variables))
    names = [variable["name"].strip() or f"column_{place}" for place, variable in enumerate(variables, 1)]
    refuse_repeated_names(names)

    typist = Typist(options.keep_case, sheet_notices(options, sheet, sheets, rivals=True))
    typist.notices += [*notices, *_skipped(found["variables"])]
    series, labels, codes = {}, {}, {}
    for name, variable in zip(names, variables, strict=True):
        series[name], codes[name] = _labelled(name, _series(name, variable, typist), variable, typist.notices)
        if isinstance(label := variable["label"], str) and label.strip() not in ("", name):
            labels[name] = label.strip()
        if unit := variable.get("unit"):
            labels[name] = f"{labels.get(name, name)} ({unit})"
        for low, high in variable.get("missing", ()):
            span = level_name(low) if low == high else f"{level_name(low)} to {level_name(high)}"
            typist.marks[f"{span} in {name}"] = None
    frame = pd.DataFrame(series, copy=False)
    attach(frame, labels, {name: stored for name, stored in codes.items() if stored})
    detected = ReadOptions(sheet=sheet, encoding=encoding)
    return FileTable(frame, form, detected, sheets, tuple(typist.marks), typist.said(), typist.unknown)


def _unpack(content: bytes, form: str, options: ReadOptions) -> dict[str, Any]:
    if form == "parquet":
        from curecore.data.files.parquet import parquet_variables

        return {"variables": parquet_variables(content)}
    if form in ("rds", "rda"):
        return dict(run_worker("r_objects", form, content, kind=form, sheet=options.sheet))
    member: dict[str, Any] = {}
    if form == "xpt":
        content, member = _one_member(content, options.sheet)
    chosen = options.encoding is not None
    return member | dict(run_worker("statistical", form, content, kind=form, undecoded=chosen))


def _one_member(content: bytes, wanted: str | None) -> tuple[bytes, dict[str, Any]]:
    """A transport file may hold several data sets, which the parser would run together."""
    starts = [found.start() for found in _XPT_MEMBER.finditer(content) if found.start() % _XPT_RECORD == 0]
    if len(content) % _XPT_RECORD or not starts:
        raise damaged("xpt")
    if len(starts) == 1:
        return content, {}
    width = 32 if b"LIBV8" in content[:_XPT_RECORD] else 8
    names = [content[start + 168 : start + 168 + width].decode("latin-1").strip() for start in starts]
    if wanted is not None and wanted not in names:
        raise no_such_sheet(wanted, names)
    place = names.index(wanted) if wanted else 0
    member = content[starts[place] : [*starts, len(content)][place + 1]]
    return content[: starts[0]] + member, {"sheets": names, "sheet": names[place]}


def _decoded(variables: Any, chosen: str | None) -> tuple[Any, str, list[Notice]]:
    """Text that came as bytes, in the encoding that a text file with the same words would be given."""
    foreign: dict[str, str] = {}
    _each_text(variables, lambda text: text if text.isascii() else foreign.setdefault(text, text))
    # A fixed-width field may end in the middle of a character, so a chosen encoding is only looked up.
    sample = b"" if chosen else "\n".join(foreign).encode("latin-1")
    _, encoding, notices = to_utf8(sample or b" ", chosen)
    foreign = {text: text.encode("latin-1").decode(encoding, "replace") for text in foreign}
    return _each_text(variables, lambda text: foreign.get(text, text)), encoding, notices


def _each_text(found: Any, change: Callable[[str], str]) -> Any:
    if isinstance(found, dict):
        return {_each_text(key, change): _each_text(value, change) for key, value in found.items()}
    if isinstance(found, list | tuple):
        return type(found)(_each_text(item, change) for item in found)
    return change(found) if isinstance(found, str) else found


def _skipped(variables: list[dict[str, Any]]) -> list[Notice]:
    names = tuple(variable["name"] for variable in variables if variable["values"] is None)
    text = f"Left out, for not holding one plain value per row: {listed_values(names)}."
    return [Notice("columns-skipped", text, columns=names)] if names else []


def _series(name: str, variable: dict[str, Any], typist: Typist) -> pd.Series:
    """Text stays text here, even if it spells numbers: the file says so."""
    values = variable["values"]
    if "levels" in variable:
        levels = ["" if level is None else level_name(level) for level in variable["levels"]]
        positions = np.nan_to_num(values).astype(np.intp)
        if ((positions < 0) | (positions > len(levels))).any():
            raise damaged("data")
        every = np.append(np.arange(1, len(levels) + 1), positions)
        named = typist.column(name, RawColumn.of_cells(every, ["", *levels]).take(np.arange(len(every))))
        if name in typist.unknown:
            rows = typist.unknown[name] - len(levels)
            typist.unknown[name] = rows[rows >= 0]
        order = named.iloc[: len(levels)].dropna().unique()
        return pd.Series(pd.Categorical(named.iloc[len(levels) :], categories=order))
    if isinstance(values, np.ndarray) and variable.get("calendar"):
        codes, distinct = pd.factorize(values)
        cells = as_dates(name, distinct, typist.notices, *variable["calendar"])
        return typist.column(name, RawColumn.of_cells(codes + 1, ["", *cells]))
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf":
        return pd.Series(compact_numbers(values) if values.dtype.kind == "f" else values)
    codes, distinct = pd.factorize(np.asarray(values, dtype=object))
    raw = RawColumn.of_cells(codes + 1, ["", *distinct.tolist()])
    return typist.column(name, raw.take(np.arange(len(codes))))


def _labelled(
    name: str, column: pd.Series, variable: dict[str, Any], notices: list[Notice]
) -> tuple[pd.Series, dict[str, str]]:
    """Value labels make a factor, in the order of their codes. Returns it, and each level's code."""
    named = {
        level_name(code).strip(): str(text).strip() for code, text in variable.get("value_labels", {}).items()
    }
    if not named:
        return column, {}
    codes, cells = distinct_cells(column)
    stored = [level_name(cell) for cell in cells]
    with_label = [code for code in stored if named.get(code)]
    unlabelled = len(stored) - len(with_label)
    # One label on 99, or a label at each end of a scale, does not make a measurement a factor.
    if unlabelled and (len(with_label) <= 2 * unlabelled or len(stored) > MOST_LEVELS):
        if with_label:
            meanings = listed((f"{code} is {quoted(named[code])}" for code in with_label), most=8)
            text = (
                f"Only some values of {quoted(name)} have a label ({meanings}), so its values were kept as "
                "they are. If one of these means missing, declare it as a missing code."
            )
            notices.append(Notice("partly-labelled", text, "warning", columns=(name,)))
        return column, {}
    texts = [named.get(code) or code for code in stored]
    repeats = Counter(texts)
    levels = [
        text if repeats[text] == 1 else f"{text} ({code})" for text, code in zip(texts, stored, strict=True)
    ]
    factor = pd.Categorical.from_codes(codes, levels).reorder_categories(
        [levels[at] for at in sorted_order(cells)]
    )
    return pd.Series(factor), dict(zip(levels, stored, strict=True))
