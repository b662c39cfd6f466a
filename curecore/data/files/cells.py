"""A column as a file holds it: each distinct cell once, and each row's position among them."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import ArrayLike, NDArray

from curecore.arrays import Flags, Ints
from curecore.data.suspects import SYSTEM_MARK

_NUMBER_OR_EMPTY = r"^(?:-?[\d.,]+)?$"
# "None" is absent on purpose: it is an answer, as in "prior therapy: None".
_BLANKS = ("NA", "N/A", "n/a", "NaN", "nan", "NAN", ".", "<NA>", "NULL", "null", "\\N", "#NULL!")
_ERRORS = ("#N/A", "#DIV/0!", "#VALUE!", "#NUM!", "#REF!", "#NAME?", "#NV")
MISSING_MARKS = (*_BLANKS, *_ERRORS)
# These say that there is nothing to record.
_NOTHING = r"(?i)not applicable|blank|null|--"
_PADDING = " \t\n\r\v\f\u00a0\u2007\u2009\u202f\u200b\u200e\u200f\u3000\ufeff"


@dataclass(frozen=True, eq=False)
class RawColumn:
    """`codes` point into `texts`, and past their end into `typed`: the numbers, dates and flags."""

    codes: NDArray[np.int32]
    texts: pa.Array
    typed: Sequence[object] = ()

    @classmethod
    def of_text(cls, column: pa.ChunkedArray) -> Self:
        encoded = column.combine_chunks().fill_null("").dictionary_encode()
        return cls(encoded.indices.to_numpy(), pc.utf8_trim(encoded.dictionary, _PADDING))

    @classmethod
    def of_cells(cls, codes: ArrayLike, cells: Sequence[object]) -> Self:
        is_typed = np.array([not isinstance(cell, str) for cell in cells], dtype=bool)
        new_place = np.argsort(np.argsort(is_typed, kind="stable")).astype(np.int32)
        texts = pa.array([cell for cell in cells if isinstance(cell, str)], pa.string())
        typed = [cell for cell in cells if not isinstance(cell, str)]
        return cls(new_place[np.asarray(codes, dtype=np.intp)], pc.utf8_trim(texts, _PADDING), typed)

    @cached_property
    def filled(self) -> Flags:
        """Which rows hold anything at all."""
        return np.append(flags(pc.not_equal(self.texts, "")), np.ones(len(self.typed), bool))[self.codes]

    @cached_property
    def marked(self) -> Flags:
        """Which of `texts` are a system's words for a gap, such as [Not Available]."""
        marked = flags(pc.match_substring_regex(self.texts, SYSTEM_MARK))
        dashes = flags(pc.equal(self.texts, "--"))
        # Among words it may be an answer: "none", or the opposite of "++".
        if dashes.any() and (dashes | flags(pc.match_substring_regex(self.texts, _NUMBER_OR_EMPTY))).all():
            return marked | dashes
        return marked

    @cached_property
    def absent(self) -> Flags:
        """Which of `texts` mean that the value is missing."""
        return flags(pc.is_in(self.texts, pa.array(("", *MISSING_MARKS)))) | self.marked

    @property
    def unknown_rows(self) -> Ints:
        """Those that say that the value is not known, as [Unknown] and a formula's error do."""
        marked = self.marked & ~flags(pc.match_substring_regex(self.texts, _NOTHING))
        unknown = np.flatnonzero(marked | flags(pc.is_in(self.texts, pa.array(_ERRORS))))
        return np.flatnonzero(np.isin(self.codes, unknown)) if len(unknown) else unknown

    def cells(self, rows: Ints | Sequence[int]) -> list[object]:
        codes, count = self.codes[rows], len(self.texts)
        texts = iter(self.texts.take(codes[codes < count]).to_pylist())
        return [next(texts) if code < count else self.typed[code - count] for code in codes.tolist()]

    def take(self, rows: Ints) -> "RawColumn":
        """These rows, and only the cells that occur in them."""
        codes, count = self.codes[rows], len(self.texts)
        used = np.zeros(count + len(self.typed), bool)
        used[codes] = True
        typed = [cell for cell, is_used in zip(self.typed, used[count:].tolist(), strict=True) if is_used]
        return RawColumn((np.cumsum(used, dtype=np.int32) - 1)[codes], self.texts.filter(used[:count]), typed)


def flags(array: pa.Array) -> Flags:
    return np.asarray(array.to_numpy(zero_copy_only=False), dtype=bool)
