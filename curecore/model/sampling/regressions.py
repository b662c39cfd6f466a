"""Log-likelihoods of the chain's inner regressions, for a batch of chains.

Predictors have the shape (chains, columns, patients), and coefficients (chains, columns).
"""

import math
from collections.abc import Callable

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.model.engine.algebra import linear_predictor, weighted_sums
from curecore.model.engine.likelihood import bounded
from curecore.model.engine.risk_sets import RiskSets

# From coefficients to the log-likelihood, the score and the information.
Regression = Callable[[Floats], tuple[Floats, Floats, Floats]]

_CACHED_CELLS = 65_536
_RUN = 16
_UP_TO_EACH = np.triu(np.ones((_RUN, _RUN)))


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
    flags = np.broadcast_to(included > 0, (len(predictors), predictors.shape[2]))
    strata = [
        _cox_in_stratum(predictors, risk_sets, [rows[own] for own in flags.take(rows, axis=1)])
        for rows in risk_sets.latest_first
    ]

    def evaluate(coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        sums = zip(*(stratum(coefficients) for stratum in strata), strict=True)
        value, score, information = (sum(others, first) for first, *others in sums)
        return value, score, information

    return evaluate


def _cox_in_stratum(predictors: Floats, risk_sets: RiskSets, members: list[Ints]) -> Regression:
    """Each chain's own `members` come latest first, so that a running sum is one over a risk set.

    Shorter lists are padded at the end, which is in no risk set.
    """
    chains, columns, _ = predictors.shape
    width = _RUN * math.ceil(max(map(len, members)) / _RUN)
    x, (event, counts) = np.zeros((chains, columns, width)), np.zeros((2, chains, width))
    for chain, rows in enumerate(members):
        x[chain, :, : len(rows)] = predictors[chain].take(rows, axis=1)
        event[chain, : len(rows)] = risk_sets.event[rows]
        counts[chain, : len(rows)] = risk_sets.closing_counts[rows]
    event_sums = weighted_sums(x, event)

    def evaluate(coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        log_hazard = bounded(linear_predictor(coefficients, x))
        hazard = np.exp(log_hazard)
        totals, sums = hazard.cumsum(axis=1), _running_sums(x * hazard[:, None])
        jumps = counts / totals
        value = np.vecdot(log_hazard, event) - np.vecdot(np.log(totals), counts)
        score = event_sums - weighted_sums(sums, jumps)
        weighted = x * (hazard * jumps[:, ::-1].cumsum(axis=1)[:, ::-1])[:, None]
        sums *= np.sqrt(jumps / totals)[:, None]
        return value, score, weighted @ x.mT - sums @ sums.mT

    return evaluate


def _running_sums(values: Floats) -> Floats:
    """As `cumsum` on the last axis, but a run at a time, which is twice as quick. It overwrites `values`."""
    runs = values.reshape(-1, values.shape[-1] // _RUN, _RUN)
    runs[:, 1:, 0] += (runs[:, :-1] @ np.ones(_RUN)).cumsum(axis=1)
    return (runs.reshape(-1, _RUN) @ _UP_TO_EACH).reshape(values.shape)
