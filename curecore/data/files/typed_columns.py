"""Give raw columns their types: numbers, flags, dates or text."""

import datetime
import unicodedata
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from curecore.arrays import Floats, Ints
from curecore.data.columns import compact_numbers
from curecore.data.files.cells import RawColumn
from curecore.data.limits import MOST_LEVELS
from curecore.notices import Notice
from curecore.wording import listed_values, quoted

_FLAGS = {"true": True, "false": False}
_REGIONS = frozenset({"EU", "EUR", "EMEA", "APAC", "LATAM", "ROW", "RoW"})
_EXACT_WHOLE_NUMBERS = 2.0**53


@dataclass
class Typist:
    """Types the columns of one table, and collects what there is to say about them."""

    keep_case: bool
    notices: list[Notice] = field(default_factory=list)
    marks: dict[str, None] = field(default_factory=dict)
    worded: dict[str, list[str]] = field(default_factory=dict)
    unknown: dict[str, Ints] = field(default_factory=dict)

    def said(self) -> tuple[Notice, ...]:
        """The notices, with one for all the columns in which words were read as missing."""
        if not self.worded:
            return tuple(self.notices)
        words = dict.fromkeys(word for found in self.worded.values() for word in found)
        text = f"Read as missing: {listed_values(words)}, in {listed_values(self.worded, 4)}."
        return (*self.notices, Notice("words-for-missing", text, columns=tuple(self.worded)))

    def column(self, name: str, raw: RawColumn, numbers: Floats | None = None) -> pd.Series:
        """`numbers` is what each text is worth, for a column that holds numbers."""
        absent = raw.absent
        self.marks.update(dict.fromkeys(filter(None, raw.texts.filter(absent).to_pylist())))
        if raw.marked.any():
            self.worded[name] = raw.texts.filter(raw.marked).to_pylist()
        if len(rows := raw.unknown_rows):
            self.unknown[name] = rows
        if numbers is not None and not _are_long_identifiers(raw, numbers):
            if _all_numbers(raw, numbers):
                values = np.append(numbers, np.array(raw.typed, dtype=float))
                return pd.Series(compact_numbers(values[raw.codes]))
        else:
            numbers = np.full(len(absent), np.nan)

        cells = np.array([*raw.texts.to_pylist(), *raw.typed], dtype=object)
        is_number = ~np.isnan(numbers)
        cells[np.flatnonzero(is_number)] = numbers[is_number]
        cells[np.flatnonzero(absent)] = np.nan
        words = np.flatnonzero(~absent & ~is_number)
        if len(words) <= 20 * MOST_LEVELS:
            cells[words] = self._unify(name, cells[words].tolist(), np.bincount(raw.codes)[words].tolist())
        if "NA" in raw.texts.filter(absent).to_pylist() and _REGIONS.intersection(cells[words].tolist()):
            text = f"'NA' in {quoted(name)} was read as missing. If it is North America, write that in full."
            self.notices.append(Notice("na-region", text, "warning", columns=(name,)))
        return _narrowed(cells, raw.codes)

    def _unify(self, name: str, texts: list[str], counts: list[int]) -> list[str]:
        """Spell alike the texts that differ only in capitals, spaces or a full stop, as most rows have it."""
        tidied = [unicodedata.normalize("NFC", " ".join(text.split())) for text in texts]
        if self.keep_case:
            return tidied
        spellings: dict[str, dict[str, int]] = defaultdict(lambda: defaultdict(int))
        for text, count in zip(tidied, counts, strict=True):
            spellings[_plainly(text)][text] += count
        usual = {key: max(sorted(found), key=found.__getitem__) for key, found in spellings.items()}
        merged = [
            f"{listed_values(sorted(set(found) - {usual[key]}), 4)} as {quoted(usual[key])}"
            for key, found in spellings.items()
            if len(found) > 1
        ]
        if merged:
            text = f"Spellings in {quoted(name)} were merged into one level: {'; '.join(merged[:4])}"
            text += "; and more." if merged[4:] else "."
            self.notices.append(Notice("levels-merged", text, columns=(name,)))
        return [usual[_plainly(text)] for text in tidied]


def _plainly(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().removesuffix(".")


def _all_numbers(raw: RawColumn, numbers: Floats) -> bool:
    only_flags = np.isnan(numbers).all() and raw.typed and all(isinstance(cell, bool) for cell in raw.typed)
    return bool(
        (raw.absent | ~np.isnan(numbers)).all()
        and all(isinstance(cell, int | float) for cell in raw.typed)
        and not only_flags
    )


def _are_long_identifiers(raw: RawColumn, numbers: Floats) -> bool:
    """Digits that a float would round: two patients could get the same number."""
    long = np.abs(numbers) >= _EXACT_WHOLE_NUMBERS
    return bool(long.any()) and all(text.isdecimal() for text in raw.texts.filter(long).to_pylist())


def _narrowed(cells: NDArray[np.object_], codes: NDArray[np.int32]) -> pd.Series:
    gaps = pd.isna(cells)
    seen = cells[~gaps]
    if not len(seen):
        return pd.Series(np.full(len(codes), np.nan))
    if all(str(cell).casefold() in _FLAGS for cell in seen):
        values = np.array([_FLAGS.get(str(cell).casefold(), False) for cell in cells])[codes]
        return pd.Series(pd.arrays.BooleanArray(values, gaps[codes]) if gaps.any() else values)
    if all(isinstance(cell, datetime.date) and 1700 < cell.year < 2250 for cell in seen):
        return pd.Series(pd.to_datetime(cells)[codes])
    return pd.Series(cells[codes], dtype=object)
