"""How much is missing, and in which combinations."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Ints
from curecore.data.columns import distinct_cells, find_column


@dataclass(frozen=True, eq=False)
class Missingness:
    """Of the incomplete variables only, worst first. `patterns` marks gaps, commonest pattern first."""

    patients: int
    variables: tuple[str, ...]
    patterns: Flags
    counts: Ints

    @property
    def missing(self) -> Ints:
        return np.asarray(self.counts @ self.patterns)

    @property
    def incomplete(self) -> int:
        return int(self.counts[self.patterns.any(axis=1)].sum())


def find_missingness(data: pd.DataFrame, names: Iterable[str], rows: Ints) -> Missingness:
    gaps = {name: gap for name in names if (gap := gaps_in(find_column(data, name))[rows]).any()}
    variables = sorted(gaps, key=lambda name: -gaps[name].sum())
    pattern = np.zeros(len(rows), np.intp)
    for name in variables:
        pattern = pd.factorize(2 * pattern + gaps[name])[0]
    _, examples, counts = np.unique(pattern, return_index=True, return_counts=True)
    order = np.argsort(-counts, kind="stable")
    patterns = np.array([gaps[name][examples[order]] for name in variables], bool).reshape(-1, len(order)).T
    return Missingness(len(rows), tuple(variables), patterns, counts[order])


def gaps_in(column: pd.Series) -> Flags:
    return distinct_cells(column)[0] < 0 if column.dtype.kind == "O" else column.isna().to_numpy()
