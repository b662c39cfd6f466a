"""The logistic regression of two or more levels, for a batch of chains.

Each level after the first has a run of coefficients, against the first. The information sums
p_a (1[a = b] - p_b) x_i x_j, which is symmetric in (a, b) and in (i, j), so each pair is taken once.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from curecore.arrays import Flags, Floats, Ints
from curecore.model.engine.likelihood import PREDICTOR_BOUND
from curecore.model.sampling.regressions import Regression

_MOST_PAIR_CELLS = 2_000_000
# With two levels and more columns than this, one matrix product is quicker than the pairs.
_FEW_COLUMNS = 7


@dataclass(frozen=True)
class _Rows:
    """`predictors` is (chains, columns, rows), or (1, columns, rows) if the chains share them.

    A row stands for `counts` patients.
    """

    predictors: Floats
    counts: Floats | None = None

    def sums(self, coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        """Of the log normaliser, of p_a x_i, and of the information by pairs of levels and of columns."""
        chances = _product(coefficients, self.predictors)
        log_total = _normalise(chances)
        weights = _pair_products(chances)
        for level, place in enumerate(_pair_places(chances.shape[1]).diagonal().tolist()):
            weights[:, place] -= chances[:, level]
        if self.counts is not None:
            for each_row in (log_total, chances, weights):
                each_row *= self.counts
        return log_total.sum(axis=1), _product(chances, self.predictors.mT), -self._by_pairs(weights)

    def _by_pairs(self, weights: Floats) -> Floats:
        x = self.predictors
        chains, columns, rows = x.shape
        length = max(_MOST_PAIR_CELLS // (chains * columns * (columns + 1) // 2), 256)
        if weights.shape[1] == 1 and (rows > length or (chains > 1 and columns > _FEW_COLUMNS)):
            first, second = _pairs(columns)
            return ((x * weights) @ x.mT)[:, None, first, second]
        if rows <= length:
            return _product(weights, self._column_pairs.mT)
        blocks = (slice(start, start + length) for start in range(0, rows, length))
        return np.sum([_product(weights[:, :, own], _pair_products(x[:, :, own]).mT) for own in blocks], 0)

    @cached_property
    def _column_pairs(self) -> Floats:
        return _pair_products(self.predictors)


class Multinomial:
    """A regression that is fitted again and again while only some patients' predictors change.

    The others' are the same in every chain and round, and often as each other's, so they are held once.
    """

    def __init__(self, predictors: Floats, changing: Flags) -> None:
        """`predictors` is any one chain's, as (columns, patients)."""
        self.changing = np.flatnonzero(changing)
        self._fixed = np.where(changing, 0.0, predictors)
        self._distinct = [] if changing.all() else [_distinct_rows(predictors[:, ~changing])]

    def given(self, predictors: Floats, chosen: Floats) -> Regression:
        """`predictors` are those of the `changing` patients, and `chosen` is as in `multinomial`."""
        observed = _product(chosen, self._fixed.T[None])
        observed += chosen.take(self.changing, axis=2) @ predictors.mT
        return _regression([*self._distinct, _Rows(predictors)], observed)


def multinomial(predictors: Floats, chosen: Floats) -> Regression:
    """`chosen` is (chains, levels - 1, patients), and 1 at a patient's own level. Chains may share it."""
    return _regression([_Rows(predictors)], chosen @ predictors.mT)


def level_log_odds(coefficients: Floats, predictors: Floats) -> Floats:
    """Each level's log odds against the first: (chains, levels, patients)."""
    chains, (_, columns, patients) = len(coefficients), predictors.shape
    by_level = coefficients.reshape(chains, -1, columns)
    log_odds = np.zeros((chains, by_level.shape[1] + 1, patients))
    log_odds[:, 1:] = _product(by_level, predictors)
    return log_odds


def _regression(parts: list[_Rows], observed: Floats) -> Regression:
    chains, runs, columns = observed.shape
    parts = [part for part in parts if part.predictors.size]
    level_pair, column_pair = _pair_places(runs)[:, None, :, None], _pair_places(columns)[None, :, None, :]

    def evaluate(coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        sums = zip(*(part.sums(coefficients.reshape(observed.shape)) for part in parts), strict=True)
        log_total, expected, information = (sum(others, first) for first, *others in sums)
        return (
            np.vecdot(coefficients, observed.reshape(chains, -1)) - log_total,
            (observed - expected).reshape(chains, -1),
            information[:, level_pair, column_pair].reshape(chains, runs * columns, -1),
        )

    return evaluate


def _normalise(log_odds: Floats) -> Floats:
    """Turn log odds into chances in place, and return the logarithm of what they were divided by."""
    shift: Floats | float = 0.0
    if log_odds.max() > PREDICTOR_BOUND:
        shift = np.maximum(log_odds.max(axis=1), 0.0)
        log_odds -= shift[:, None]
    first, *others = np.exp(log_odds, out=log_odds).transpose(1, 0, 2)
    total = sum(others, first + np.exp(-shift))
    log_odds /= total[:, None]
    return np.log(total, out=total) + shift


def _distinct_rows(predictors: Floats) -> _Rows:
    # Sorting by any one mixture of the columns brings equal rows together.
    ordered = predictors[:, np.argsort(np.cos(np.arange(len(predictors))) @ predictors)]
    starts = np.flatnonzero(np.append(True, (ordered[:, 1:] != ordered[:, :-1]).any(axis=0)))
    counts = np.diff(starts, append=ordered.shape[1]).astype(float)
    return _Rows(ordered.take(starts, axis=1)[None], counts if counts.max() > 1 else None)


def _product(left: Floats, right: Floats) -> Floats:
    """`left @ right`. Where the chains share `right`, one large product is quicker than one for each."""
    if len(right) > 1:
        return left @ right
    return (left.reshape(-1, left.shape[2]) @ right[0]).reshape(*left.shape[:2], -1)


def _pair_products(rows: Floats) -> Floats:
    """Of each row on the middle axis with itself and each later one."""
    chains, count, patients = rows.shape
    products = np.empty((chains, count * (count + 1) // 2, patients))
    for row, first in enumerate(_pair_places(count).diagonal().tolist()):
        np.multiply(rows[:, row, None], rows[:, row:], out=products[:, first : first + count - row])
    return products


@cache
def _pairs(count: int) -> tuple[Ints, Ints]:
    return np.triu_indices(count)


@cache
def _pair_places(count: int) -> Ints:
    """Where `_pair_products` puts each pair."""
    places, (rows, columns) = np.empty((count, count), dtype=np.intp), _pairs(count)
    places[rows, columns] = places[columns, rows] = np.arange(len(rows))
    return places
