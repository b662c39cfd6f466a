"""Whether the rows that share a value of some column are one patient, judged by content alone.

Two rows of one patient do not contradict each other on age, sex or arm: they agree, or one is blank. Two
strangers mostly do. So each other column's contradictions among such pairs are set against chance.
"""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from curecore.arrays import Flags, Floats, Ints

MOST_ROWS_EACH = 20
_ROWS_SAMPLED = 2000
_FEWEST_COPIES = 3
_FINE = 0.1  # two strangers share a measurement less often than this
_SLIPS = 0.05  # of the contradictions that chance would give
_EVIDENCE = 7.0  # about a thousand to one against chance
# A date, perhaps with a time of day or as the start of a period.
_DATE = re.compile(r"\d{1,4}[-/. ]\w{1,9}[-/., ]+\d{2,4}(?:T\d\d?:.*| .*)?|\d\d?[A-Za-z]{3}\d{2,4}")
_QUANTITY = re.compile(r"[<>≤≥]? ?-?\d+(?:[.,]\d+|(?:[.,]\d+)?(?: ?[-–] ?\d+)? \D+)")

Cells = NDArray[Any]


@dataclass(frozen=True)
class Resemblance:
    """The other columns that vary, as seen in pairs of rows that share a value.

    A column is carried if the pairs do not contradict each other on it, and changed if it is well filled
    and they do.
    """

    carried: int
    changed: int
    evidence: float
    measurement_carried: bool
    measurement_unrelated: bool
    number_changed: bool
    complementary: bool

    @property
    def beyond_chance(self) -> bool:
        return self.carried >= 2 and self.measurement_carried and self.evidence >= _EVIDENCE

    @property
    def coarsely(self) -> bool:
        """Likewise, but in categories alone, as a diagnosis's code also fixes its site and chapter."""
        return self.carried >= 3 and self.evidence >= 4 * _EVIDENCE


@dataclass(frozen=True, eq=False)
class Key:
    """A column that may identify patients. `codes` number its values as they first appear, -1 if missing."""

    name: object
    cells: Cells
    codes: Ints
    distinct: int

    @classmethod
    def of(cls, name: object, cells: Cells) -> "Key":
        codes, values = _factorized(cells)
        return cls(name, cells, codes, len(values))

    @cached_property
    def again(self) -> Ints:
        """The rows whose value an earlier row has."""
        before = np.maximum.accumulate(np.append(-1, self.codes[:-1]))
        return np.flatnonzero((self.codes >= 0) & (self.codes <= before))

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        """Some repeats, each with the row of its value before it."""
        order = np.argsort(self.codes, kind="stable")
        ordered = self.codes[order]
        follows = thinned(np.flatnonzero((ordered[1:] == ordered[:-1]) & (ordered[1:] >= 0)))
        return order[follows], order[follows + 1]

    @property
    def fills_table(self) -> bool:
        recorded = self.distinct + len(self.again)
        return 10 * recorded >= 9 * len(self.codes) and recorded <= MOST_ROWS_EACH * self.distinct


def thinned(rows: Ints) -> Ints:
    return rows[:: -(-len(rows) // _ROWS_SAMPLED) or 1]


def may_identify(cells: Cells) -> bool:
    """Codes or names; or whole numbers that are long, or were given out in turn. No dates or measurements."""
    if cells.dtype.kind in "iuf":
        head = cells[:_ROWS_SAMPLED].astype(float)
        head = head[~np.isnan(head)]
        if not len(head) or not 0 <= (low := head.min()) <= head.max() - 4 or (head != np.floor(head)).any():
            return False
        if len(values := pd.unique(head)) < 5:
            return False
        # Ages also leave few numbers out, but do not start where a numbering does.
        shuffled = (low <= 1 or low >= 100) and values.max() - low < 1.1 * len(values) - 1
        return bool(low >= 1e5 or shuffled or (values[1:] > values[:-1]).mean() >= 0.9)
    if cells.dtype.kind != "O":
        return False
    values = _factorized(cells[:_ROWS_SAMPLED])[1]
    return len(values) >= 5 and 2 * sum(map(_is_measured, values[:20])) < len(values[:20])


def copied_rows(columns: dict[object, Cells]) -> Ints:
    """Rows that equal an earlier one in every column, if far more do than chance explains; else none.

    Chance is judged for each measurement by the rows that agree on all that is unrelated to it.
    """
    none = np.zeros(0, np.intp)
    numbers = [name for name, cells in columns.items() if cells.dtype.kind in "iuf"]
    size = len(next(iter(columns.values())))
    if any(_hardly_repeats(columns[name]) for name in numbers if columns[name].dtype.kind == "f"):
        return none
    rows, whole = np.arange(size), np.zeros(size, np.intp)
    for name in dict.fromkeys([*numbers, *columns]):
        whole = _refined(whole, columns[name][rows])
        tied = np.bincount(whole)[whole] > 1
        rows, whole = rows[tied], whole[tied]
        if len(rows) <= _FEWEST_COPIES:
            return none
    again = rows[pd.Series(whole).duplicated().to_numpy()]
    alike = {name: 2 * _pair_count(_factorized(columns[name])[0] + 1) / size**2 for name in numbers}
    fine = sorted((name for name in numbers if alike[name] < _FINE), key=alike.__getitem__)
    if len(again) < _FEWEST_COPIES or len(fine) < 2:
        return none
    sample = thinned(np.arange(size))
    related = pd.DataFrame({name: columns[name][sample] for name in numbers}).corr("spearman").abs() > 0.5
    for name in fine[:3]:
        rest = np.zeros(size, np.intp)
        for other, cells in columns.items():
            if other not in related or not related.loc[name, other]:
                rest = _refined(rest, cells)
        if _pair_count(whole) < 10 * _pair_count(rest) * alike[name]:
            return none
    return again


def _hardly_repeats(cells: Cells) -> bool:
    ordered = np.sort(cells)
    return len(cells) - 1 - int(np.count_nonzero(ordered[1:] > ordered[:-1])) < _FEWEST_COPIES


def _refined(groups: Ints, cells: Cells) -> Ints:
    return _factorized(groups * (len(cells) + 1) + _factorized(cells)[0] + 1)[0]


def _pair_count(groups: Ints) -> float:
    sizes = np.bincount(groups).astype(float)
    return float(sizes @ (sizes - 1) / 2)


def are_copies(key: Key, columns: dict[object, Cells]) -> bool:
    """Whether every pair is the same in every column."""
    one, other = key.pairs
    return all(
        ((cells[one] == cells[other]) | (pd.isna(cells[one]) & pd.isna(cells[other]))).all()
        for cells in columns.values()
    )


def resemblance(key: Key, columns: dict[object, Cells]) -> Resemblance:
    one, other = key.pairs
    sample = thinned(np.arange(len(key.codes)))
    rows, pairs = np.concatenate([one, other, sample]), len(one)
    found = []
    for name, cells in columns.items():
        codes = _factorized(cells[rows])[0]
        left, right, usual = np.split(codes, [pairs, 2 * pairs])
        counts = np.bincount(usual[usual >= 0])
        if name == key.name or np.count_nonzero(counts) < 2 or _follows(key, cells, sample, usual):
            continue
        filled = counts.sum() / len(usual)
        alike = ((counts / counts.sum()) ** 2).sum()
        both = (left >= 0) & (right >= 0)
        measured = alike < _FINE and _is_measured(cells[sample[np.argmax(usual >= 0)]])
        found.append(
            (filled, alike, both.mean(), (both & (left != right)).mean(), measured, cells.dtype != "O")
        )
    filled, alike, overlap, observed, measured, number = np.array(found, float).reshape(-1, 6).T
    chance: Floats = filled**2 * (1 - alike)
    fine: Flags = measured > 0
    carried = (observed <= _SLIPS * chance) & (pairs * chance >= 0.4)
    changed = (observed > _SLIPS * chance) & (filled >= 0.8)
    return Resemblance(
        carried=int(carried.sum()),
        changed=int(changed.sum()),
        evidence=float(-pairs * np.log1p(-chance[carried]).sum()),
        measurement_carried=bool((carried & fine).any()),
        measurement_unrelated=bool((changed & fine & (observed > 0.75 * chance)).any()),
        number_changed=bool((changed & (number > 0)).any()),
        complementary=bool((carried & (overlap == 0) & (pairs * chance >= 3)).sum() >= 2),
    )


def _follows(key: Key, cells: Cells, sample: Ints, codes: Ints) -> bool:
    """Whether a column says nothing of its own: it numbers the rows, or restates the key in other units."""
    if cells.dtype.kind not in "iufM":
        return False
    known = sample[(codes >= 0) & (key.codes[sample] >= 0)]
    values = cells[known].astype(float)
    if len(known) == len(sample) and (values[1:] > values[:-1]).all():
        return True
    if key.cells.dtype.kind not in "iuf" or len(pd.unique(values)) <= 2:
        return False
    values = values[np.argsort(key.cells[known], kind="stable")]
    return bool((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())


def _is_measured(cell: object) -> bool:
    return not isinstance(cell, str) or bool(_DATE.fullmatch(cell) or _QUANTITY.fullmatch(cell))


def _factorized(cells: Cells) -> tuple[Ints, Cells]:
    try:
        return pd.factorize(cells)
    except TypeError:  # lists in the cells
        return np.full(len(cells), -1), cells[:0]
