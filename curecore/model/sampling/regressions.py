"""Log-likelihoods of the chain's inner regressions, for a batch of chains.

Predictors have the shape (chains, columns, patients), and coefficients (chains, columns).
"""

from collections.abc import Callable
from functools import cache

import numpy as np

from curecore.arrays import Flags, Floats, Ints
from curecore.model.engine.algebra import linear_predictor, weighted_sums
from curecore.model.engine.likelihood import bounded
from curecore.model.engine.risk_sets import RiskSets

# From coefficients to the log-likelihood, the score and the information.
Regression = Callable[[Floats], tuple[Floats, Floats, Floats]]

_MULTINOMIAL_CELLS = 2_000_000
_CACHED_CELLS = 65_536


def logistic(predictors: Floats, outcome: Floats | Flags) -> Regression:
    def evaluate(coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        log_odds = bounded(linear_predictor(coefficients, predictors))
        odds = np.exp(log_odds)
        no = 1 / (1 + odds)
        yes = odds * no
        return (
            np.log(no).sum(axis=1) + np.vecdot(log_odds, outcome),
            weighted_sums(predictors, outcome - yes),
            (predictors * (yes * no)[:, None]) @ predictors.mT,
        )

    return evaluate


def multinomial(predictors: Floats, outcome: Ints, levels: int) -> Regression:
    """Each level after the first has a run of coefficients, against the first."""
    if levels == 2:
        return logistic(predictors, outcome.astype(float))
    chains, columns, patients = predictors.shape
    chosen = outcome[..., None, :] == np.arange(1, levels)[:, None]
    observed = (chosen @ predictors.mT).reshape(chains, -1)
    # The information sums p_a (1[a = b] - p_b) x_i x_j, which is symmetric in (a, b) and in (i, j).
    level_pair, column_pair = _pair_places(levels - 1), _pair_places(columns)
    length = max(_MULTINOMIAL_CELLS // (chains * (columns**2 + levels**2)), 256)
    blocks = [slice(start, start + length) for start in range(0, patients, length)]
    kept = _pair_products(predictors) if len(blocks) == 1 else None

    def evaluate(coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        chances = bounded(coefficients.reshape(chains, -1, columns) @ predictors)
        np.exp(chances, out=chances)
        total = 1 + chances.sum(axis=1)
        chances /= total[:, None]
        sums: Floats = np.zeros(1)
        for rows in blocks:
            weights = _pair_products(chances[:, :, rows])
            weights[:, level_pair.diagonal()] -= chances[:, :, rows]
            sums = sums - weights @ (_pair_products(predictors[:, :, rows]) if kept is None else kept).mT
        information = sums[:, level_pair[:, None, :, None], column_pair[None, :, None, :]]
        return (
            np.vecdot(coefficients, observed) - np.log(total).sum(axis=1),
            observed - (chances @ predictors.mT).reshape(chains, -1),
            information.reshape(chains, observed.shape[1], -1),
        )

    return evaluate


def _pair_products(rows: Floats) -> Floats:
    """Of each row on the middle axis with itself and each later one."""
    chains, count, patients = rows.shape
    products = np.empty((chains, count * (count + 1) // 2, patients))
    for row, first in enumerate(_pair_places(count).diagonal().tolist()):
        np.multiply(rows[:, row, None], rows[:, row:], out=products[:, first : first + count - row])
    return products


@cache
def _pair_places(count: int) -> Ints:
    """Where `_pair_products` puts each pair."""
    places, (rows, columns) = np.empty((count, count), dtype=np.intp), np.triu_indices(count)
    places[rows, columns] = places[columns, rows] = np.arange(len(rows))
    return places


def level_log_odds(coefficients: Floats, predictors: Floats) -> Floats:
    """Each level's log odds against the first: (chains, levels, patients)."""
    chains, columns, patients = predictors.shape
    by_level = coefficients.reshape(chains, -1, columns)
    log_odds = np.zeros((chains, by_level.shape[1] + 1, patients))
    log_odds[:, 1:] = by_level @ predictors
    return bounded(log_odds)


def ordered_levels(
    predictors: Floats, scores: Floats, own_scores: Floats, totals: Floats, weights: Floats
) -> Regression:
    """Weighted, with P(level j) proportional to exp(b_j + s_j theta'c). The coefficients are b, then theta.

    `own_scores` has each patient's s, and `totals` each level's sum of weights.
    """
    chains, columns, patients = predictors.shape
    levels, powers = len(scores), scores ** np.arange(3)[:, None]
    statistics = np.hstack((totals, weighted_sums(predictors, weights * own_scores)))
    length = max(_CACHED_CELLS // (chains * levels), 256)

    def evaluate(coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        value, expected = np.vecdot(coefficients, statistics), np.zeros_like(statistics)
        information = np.zeros((chains, levels + columns, levels + columns))
        for start in range(0, patients, length):
            c, w = predictors[:, :, start : start + length], weights[:, start : start + length]
            odds = scores[:, None] * linear_predictor(coefficients[:, levels:], c)[:, None]
            odds += coefficients[:, :levels, None]
            largest = odds.max(axis=1)
            odds -= largest[:, None]
            np.exp(odds, out=odds)
            total, first, second = (powers @ odds).transpose(1, 0, 2)
            mean, root = first / total, np.sqrt(w)
            odds *= (root / total)[:, None]  # the chances, times the root of the weight
            value -= np.vecdot(w, largest + np.log(total))
            expected += np.hstack((weighted_sums(odds, root), weighted_sums(c, w * mean)))
            rooted = c * root[:, None]
            information[:, :levels, :levels] -= odds @ odds.mT
            information[:, :levels, levels:] += (
                scores[:, None] * (odds @ rooted.mT) - odds @ (rooted * mean[:, None]).mT
            )
            information[:, levels:, levels:] += (rooted * (second / total - mean**2)[:, None]) @ rooted.mT
        information[:, range(levels), range(levels)] += expected[:, :levels]
        information[:, levels:, :levels] = information[:, :levels, levels:].mT
        return value, statistics - expected, information

    return evaluate


def cox(predictors: Floats, risk_sets: RiskSets, included: Floats) -> Regression:
    """Breslow's partial likelihood among the patients whose `included` is 1, as it is for every event."""
    counts = risk_sets.event_counts
    event_sums = predictors @ risk_sets.event

    def evaluate(coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        log_hazard = bounded(linear_predictor(coefficients, predictors))
        hazard = np.exp(log_hazard) * included
        weighted = predictors * hazard[:, None]
        totals = risk_sets.totals(hazard)
        means = risk_sets.totals(weighted) / totals[:, None]
        weighted *= risk_sets.at_own_time(counts / totals)[:, None]
        return (
            log_hazard @ risk_sets.event - np.log(totals) @ counts,
            event_sums - means @ counts,
            weighted @ predictors.mT - (means * counts) @ means.mT,
        )

    return evaluate
