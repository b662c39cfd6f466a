"""Numbers written as text, with either decimal mark and with or without thousands marks."""

from dataclasses import dataclass
from functools import cached_property
from typing import NoReturn

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from curecore.arrays import Flags, Floats
from curecore.data.files.cells import RawColumn, flags
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import listed_values, quoted

OTHER_MARK = {".": ",", ",": "."}
MARK_NAMES = {".": "point", ",": "comma"}
_GAPS = " '’\u00a0\u2009\u202f"
_TOO_MANY_FOR_CHANCE = 10
_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF0B, 0xFF1A)}
_EITHER_WAY = r"^[+-]?[1-9]\d{0,2}\.\d{3}$"


def _pattern(mark: str) -> str:
    other = OTHER_MARK[mark]
    grouped = rf"[1-9]\d{{0,2}}(?:[{other}{_GAPS}]\d{{3}})+|[1-9]\d?(?:[{other}]\d\d)+[{other}]\d{{3}}"
    fraction = r"\.\d*" if mark == "." else r",\d+"
    return rf"^[+\-−–]?(?:(?:\d+|{grouped})(?:{fraction})?|[{mark}]\d+)(?:[eE][+-]?\d+)?$"


@dataclass(frozen=True, eq=False)
class Numerals:
    """What each text of a column is worth under each decimal mark; NaN where it is then no number."""

    column: RawColumn
    under: dict[str, Floats]

    @classmethod
    def of(cls, column: RawColumn) -> "Numerals":
        texts = pc.if_else(column.absent, None, column.texts)
        try:
            plain = texts.cast(pa.float64()).to_numpy(zero_copy_only=False)
        except pa.ArrowInvalid:
            if pc.any(pc.match_substring_regex(texts, "[０-９]")).as_py():
                texts = pa.array([text and text.translate(_FULL_WIDTH) for text in texts.to_pylist()])
            return cls(column, {mark: _values(texts, mark) for mark in OTHER_MARK})
        marked = flags(pc.match_substring(column.texts, "."))
        if flags(
            pc.match_substring_regex(column.texts.filter(marked & ~column.absent)[:50], _EITHER_WAY)
        ).all():
            marked_texts = texts.filter(marked)
            other = plain.copy()
            other[marked] = _values(marked_texts, ",")
        else:
            other = np.where(marked, np.nan, plain)
        return cls(column, {".": plain, ",": other})

    @cached_property
    def doubtful(self) -> Flags:
        """The texts, such as 1,234, that are one number under a point and another under a comma."""
        point, comma = self.under["."], self.under[","]
        return (point != comma) & ~np.isnan(point) & ~np.isnan(comma)

    @cached_property
    def numeric(self) -> bool:
        """Whether these are numbers, though a few cells may not be."""
        is_number = ~np.isnan(self.under["."]) | ~np.isnan(self.under[","])
        numbers = is_number.sum() + sum(isinstance(cell, int | float) for cell in self.column.typed)
        return bool(numbers >= 10 or numbers > (~is_number & ~self.column.absent).sum())

    @cached_property
    def own_mark(self) -> str | None:
        """The mark that the column's own values call for."""
        point, comma = (int((~np.isnan(self.under[mark])).sum()) for mark in ".,")
        return None if point == comma or not self.numeric else "." if point > comma else ","

    def values(self, mark: str) -> Floats:
        """A 2.5 among decimal commas is still 2.5. A 2,5 among points may be a list, and stays text."""
        return np.where(np.isnan(self.under[mark]), self.under["."], self.under[mark])

    @property
    def has_both_marks(self) -> bool:
        point, comma = (~np.isnan(self.under[mark]) for mark in ".,")
        return bool((point & ~comma).any() and (comma & ~point).any())

    @property
    def example(self) -> str:
        return str(self.column.texts[int(np.argmax(self.doubtful))].as_py())

    @cached_property
    def hundreds(self) -> int:
        """How many unmarked values lie from 100 to 999, if all are whole numbers below 1000."""
        typed = [cell for cell in self.column.typed if isinstance(cell, int | float)]
        bare = np.abs(np.append(self.under["."][self.under["."] == self.under[","]], typed))
        return int((bare >= 100).sum()) if ((bare < 1000) & (bare % 1 == 0)).all() else 0

    def looks_grouped(self) -> bool:
        """968 beside 3,087: whole numbers, which have a mark exactly when they pass 999."""
        marked = int(self.doubtful.sum())
        return marked >= 3 and self.hundreds >= max(2, marked / 50)


def choose_marks(
    columns: dict[str, Numerals], chosen: str | None, separator: str | None
) -> tuple[dict[str, str], str, list[Notice]]:
    """Each column's decimal mark, and the file's. A doubt that nothing in the file settles is refused."""
    marks = {name: column.own_mark for name, column in columns.items() if column.own_mark}
    shown = set(marks.values())
    overall = chosen or (next(iter(shown)) if len(shown) == 1 else None)
    notices = []
    if commas := [name for name, mark in marks.items() if mark == "," and (len(shown) > 1 or chosen == ".")]:
        text = (
            f"Unlike other columns, {listed_values(commas)} was read with a decimal comma: "
            "1,5 is one and a half."
        )
        notices.append(Notice("decimal-mixed", text, "warning", columns=tuple(commas)))
    grouped = []
    for name, column in columns.items():
        if column.numeric and column.doubtful.any() and (name not in marks or column.has_both_marks):
            marks[name] = chosen or _settle(column, overall, separator) or _refuse_doubt(name, column.example)
            if not chosen and OTHER_MARK[marks[name]] in column.example:
                grouped.append(name)
    if grouped:
        example = columns[grouped[0]].example
        text = (
            f"Thousands marks were found in {listed_values(grouped)}: {quoted(example)} was read as "
            f"{example.replace(',', '').replace('.', '')}. If it is a decimal mark, choose that."
        )
        clear = all(columns[name].looks_grouped() for name in grouped)
        notices.append(
            Notice("thousands-marks", text, "info" if clear else "warning", columns=tuple(grouped))
        )
    overall = overall or next(iter(marks.values()), ".")
    return dict.fromkeys(columns, overall) | marks, overall, notices


def _settle(column: Numerals, overall: str | None, separator: str | None) -> str | None:
    """The mark of a column whose own values do not decide it, where the rest of the file does."""
    written = "," if "," in column.example else "."
    if column.has_both_marks:
        return None
    if column.looks_grouped():
        if overall != written:
            return OTHER_MARK[written]
        return written if column.doubtful.sum() < _TOO_MANY_FOR_CHANCE else None
    if written == "." and separator == ",":
        return "."
    return overall or ("." if written == "." and separator != ";" and not column.hundreds else None)


def _refuse_doubt(name: str, example: str) -> NoReturn:
    written = "," if "," in example else "."
    whole, _, rest = example.partition(written)
    raise InputError(
        f"In column {quoted(name)}, {quoted(example)} is ambiguous: it is {whole}{rest} if the "
        f"{MARK_NAMES[written]} marks thousands, and a little over {whole} if it is the decimal mark. "
        "Choose the decimal mark, point or comma (decimal, or --decimal)."
    )


def _values(texts: pa.Array, mark: str) -> Floats:
    fits = flags(pc.match_substring_regex(texts, _pattern(mark)).fill_null(False))
    plain = pc.replace_substring_regex(texts.filter(fits), f"[{OTHER_MARK[mark]}{_GAPS}+]", "")
    plain = pc.replace_substring(pc.replace_substring_regex(plain, "[−–]", "-"), ",", ".")
    values = np.full(len(texts), np.nan)
    values[fits] = plain.cast(pa.float64()).to_numpy()
    return values
