"""Describe the patients, overall and in groups: the numbers of a baseline table."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Floats, Ints
from curecore.data.columns import Column, encode_column

_FEW_CODES = 5


@dataclass(frozen=True, eq=False)
class Description:
    """One variable in one group. A factor has `counts`, by level; a number has the rest."""

    known: int
    missing: int
    counts: Ints
    mean: float = np.nan
    sd: float = np.nan
    quartiles: tuple[float, ...] = (np.nan,) * 3


def described_columns(
    data: pd.DataFrame, names: Iterable[str], rows: Ints, categorical: Collection[str] = ()
) -> list[Column]:
    """A number with two values, or a few whole ones, is described as levels: its median says little."""
    columns = []
    for name in dict.fromkeys(names):
        column = encode_column(data, name, categorical=name in categorical, rows=rows)
        distinct = pd.unique(column.values[~np.isnan(column.values)])
        if not column.levels and len(distinct) <= (_FEW_CODES if (distinct % 1 == 0).all() else 2):
            column = encode_column(data, name, categorical=True, rows=rows)
        columns.append(column)
    return columns


def describe(column: Column, members: Flags) -> Description:
    values = column.values[members]
    seen = values[~np.isnan(values)]
    known, missing = len(seen), len(values) - len(seen)
    if column.levels or not known:
        return Description(known, missing, np.bincount(seen.astype(np.intp), minlength=len(column.levels)))
    sd = float(seen.std(ddof=1)) if known > 1 else np.nan
    quartiles = tuple(np.quantile(seen, (0.25, 0.5, 0.75)).tolist())
    return Description(known, missing, np.zeros(0, np.intp), float(seen.mean()), sd, quartiles)


def standardised_difference(one: Description, other: Description) -> float:
    """The gap in pooled standard deviations. For a factor it is Mahalanobis's distance between the shares."""
    if min(one.known, other.known) < 2:
        return np.nan
    if not len(one.counts):
        return _distance(np.array([one.mean - other.mean]), np.array([[(one.sd**2 + other.sd**2) / 2]]))
    shares = [group.counts / group.known for group in (one, other)]
    first, second = (np.diag(share) - np.outer(share, share) for share in shares)
    return _distance(shares[0] - shares[1], (first + second) / 2)


def complete_rows(columns: Sequence[Column]) -> Flags:
    return ~np.logical_or.reduce([np.isnan(column.values) for column in columns])


def _distance(gap: Floats, covariance: Floats) -> float:
    solved = np.linalg.lstsq(covariance, gap, rcond=1e-12)[0]
    # Groups that do not overlap at all are infinitely far apart.
    return float(np.sqrt(max(float(gap @ solved), 0.0))) if np.allclose(covariance @ solved, gap) else np.inf
