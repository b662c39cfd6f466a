"""The logistic regression of two or more levels, for a batch of chains.

Each level after the first has a run of coefficients, against the first. The information between levels a and
b is minus the sum of p_a p_b x x', and that of a with itself is the total of those sums over every other b.
So only the sums for each pair of different levels, and each pair of columns, are taken.
"""

from dataclasses import dataclass
from functools import cache, cached_property, reduce
from operator import add

import numpy as np

from curecore.arrays import Flags, Floats, Ints
from curecore.model.engine.likelihood import PREDICTOR_BOUND
from curecore.model.sampling.pairs import Pairs, every_pair
from curecore.model.sampling.regressions import Regression

_MOST_PAIR_CELLS = 2_000_000
# With two levels and more columns than this, one matrix product is quicker than the pairs.
_FEW_COLUMNS = 7
# Long sums for this few rows are quicker one row at a time.
_FEW_ROWS = 6


@dataclass
class _Rows:
    """`predictors` is (chains, columns, rows), or (1, columns, rows) if the chains share them.

    A row stands for `counts` patients, as (chains or 1, 1, rows).
    """

    predictors: Floats
    pairs: Pairs
    counts: Floats | None = None

    def sums(self, coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        """Of the log normaliser, of p_a x_i, and of p_a p_b x_i x_j."""
        chances, log_total = _chances(_product(coefficients, self.predictors))
        weights, later = every_pair(chances.shape[1], apart=1).products(chances), chances[:, 1:]
        if self.counts is not None:
            log_total *= self.counts[:, 0]
            weights *= self.counts
            later *= self.counts
        return log_total.sum(axis=1), _product(later, self.predictors.mT), self._by_pairs(weights)

    def _by_pairs(self, weights: Floats) -> Floats:
        x = self.predictors
        chains, columns, rows = x.shape
        length = max(_MOST_PAIR_CELLS // (chains * len(self.pairs)), 256)
        if weights.shape[1] == 1 and (rows > length or (chains > 1 and columns > _FEW_COLUMNS)):
            return ((x * weights) @ x.mT)[:, None, *self.pairs.members]
        if rows <= length:
            return _product(weights, self._column_pairs.mT)
        blocks = (slice(start, start + length) for start in range(0, rows, length))
        return np.sum(
            [_product(weights[:, :, own], self.pairs.products(x[:, :, own]).mT) for own in blocks], 0
        )

    @cached_property
    def _column_pairs(self) -> Floats:
        return self.pairs.products(self.predictors)


class Multinomial:
    """A regression that is fitted again and again while only some patients' predictors change.

    The others' are the same in every chain and round, and often as each other's, so they are held once.
    """

    def __init__(self, predictors: Floats, changing: Flags, pairs: Pairs | None = None) -> None:
        """`predictors` is any one chain's, as (columns, patients)."""
        self.changing = np.flatnonzero(changing)
        self._pairs = pairs or every_pair(len(predictors))
        self._fixed = np.where(changing, 0.0, predictors)
        self._distinct = [] if changing.all() else [_distinct_rows(predictors[:, ~changing], self._pairs)]

    def given(self, predictors: Floats, chosen: Floats) -> Regression:
        """`predictors` are those of the `changing` patients, and `chosen` is as in `multinomial`."""
        observed = _product(chosen, self._fixed.T[None])
        observed += chosen.take(self.changing, axis=2) @ predictors.mT
        return _regression([*self._distinct, _Rows(predictors, self._pairs)], observed)


class Tabulated:
    """A logistic regression on patients who each have one of a few `rows`, as (columns, rows)."""

    def __init__(self, rows: Floats, chains: int) -> None:
        self._rows, self._chains = rows, chains
        self._offsets = rows.shape[1] * np.arange(chains)[:, None]
        self._table = _Rows(rows[None], every_pair(len(rows)))

    def given(self, places: Ints, outcome: Floats) -> Regression:
        cells, size = (places + self._offsets).ravel(), self._chains * self._rows.shape[1]
        counts, chosen = (
            np.bincount(cells, weights, size).reshape(self._chains, 1, -1).astype(float)
            for weights in (None, outcome.ravel())
        )
        self._table.counts = counts
        return _regression([self._table], chosen @ self._rows.T)


def multinomial(predictors: Floats, chosen: Floats) -> Regression:
    """`chosen` is (chains, levels - 1, patients), and 1 at a patient's own level. Chains may share it."""
    pairs, observed = every_pair(predictors.shape[1]), chosen @ predictors.mT
    of_all, latest = _regression([_Rows(predictors, pairs)], observed), list[Floats]()

    def evaluate(coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        """A few chains with rare levels often need further steps, while the others stand still."""
        moved = (coefficients != latest[0]).any(axis=1) if latest else np.ones(1, dtype=bool)
        if 0 < moved.mean() <= 0.5:
            value, score, information = (part.copy() for part in latest[1:])
            of_few = _regression([_Rows(predictors[moved], pairs)], observed[moved])
            value[moved], score[moved], information[moved] = of_few(coefficients[moved])
        else:
            value, score, information = of_all(coefficients)
        latest[:] = coefficients.copy(), value, score, information
        return value, score, information

    return evaluate


def level_log_odds(coefficients: Floats, predictors: Floats) -> Floats:
    """Each level's log odds against the first: (chains, levels, patients)."""
    chains, (_, columns, patients) = len(coefficients), predictors.shape
    by_level = coefficients.reshape(chains, -1, columns)
    log_odds = np.zeros((chains, by_level.shape[1] + 1, patients))
    log_odds[:, 1:] = _product(by_level, predictors)
    return log_odds


def _regression(parts: list[_Rows], observed: Floats) -> Regression:
    chains, runs, columns = observed.shape
    pairs, (places, totals) = parts[0].pairs, _by_levels(runs)
    parts = [part for part in parts if part.predictors.size]

    def evaluate(coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        sums = zip(*(part.sums(coefficients.reshape(observed.shape)) for part in parts), strict=True)
        log_total, expected, by_pairs = (sum(others, first) for first, *others in sums)
        information = pairs.square(np.hstack((-by_pairs, totals @ by_pairs))).take(places, axis=1)
        return (
            np.vecdot(coefficients, observed.reshape(chains, -1)) - log_total,
            (observed - expected).reshape(chains, -1),
            information.transpose(0, 1, 3, 2, 4).reshape(chains, runs * columns, -1),
        )

    return evaluate


def _chances(log_odds: Floats) -> tuple[Floats, Floats]:
    """Of every level, the first too; and the logarithm of what the odds were divided by."""
    chains, runs, rows = log_odds.shape
    chances, shift = np.empty((chains, runs + 1, rows)), None
    if log_odds.max() > PREDICTOR_BOUND:
        shift = np.maximum(log_odds.max(axis=1), 0.0)
        log_odds -= shift[:, None]
    first = 1.0 if shift is None else np.exp(-shift)
    odds = np.exp(log_odds, out=log_odds)
    total: Floats = reduce(add, odds.transpose(1, 0, 2)) + first
    np.divide(first, total, out=chances[:, 0])
    np.divide(odds, total[:, None], out=chances[:, 1:])
    np.log(total, out=total)
    return chances, total if shift is None else total + shift


def _distinct_rows(predictors: Floats, pairs: Pairs) -> _Rows:
    # Sorting by any one mixture of the columns brings equal rows together.
    ordered = predictors[:, np.argsort(np.cos(np.arange(len(predictors))) @ predictors)]
    starts = np.flatnonzero(np.append(True, (ordered[:, 1:] != ordered[:, :-1]).any(axis=0)))
    counts = np.diff(starts, append=ordered.shape[1]).astype(float)
    return _Rows(ordered.take(starts, axis=1)[None], pairs, counts[None, None] if counts.max() > 1 else None)


def _product(left: Floats, right: Floats) -> Floats:
    """`left @ right`. Where the chains share `right`, one large product is quicker than one for each."""
    if len(right) == 1:
        return (left.reshape(-1, left.shape[2]) @ right[0]).reshape(*left.shape[:2], -1)
    if left.shape[2] > right.shape[2] and left.shape[1] <= _FEW_ROWS:
        return (left[:, :, None] @ right[:, None])[:, :, 0]
    return left @ right


@cache
def _by_levels(runs: int) -> tuple[Ints, Floats]:
    """Where any two runs' sums lie, among the pairs' and then the levels' totals; and what a total adds."""
    pairs = every_pair(runs + 1, apart=1)
    places = pairs.places[1:, 1:].copy()
    np.fill_diagonal(places, len(pairs) + np.arange(runs))
    return places, np.eye(runs + 1)[1:, pairs.members].sum(axis=1)
