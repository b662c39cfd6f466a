"""The cure model's log-likelihood, score and information, for several data sets at once.

A patient has the log odds a of being uncured, pi = expit(a), the relative hazard r, the cumulative hazard
u = H(Y) r and the event flag d. With d_k events at the k-th event time,

    loglik = sum_k d_k log(H_k - H_(k-1)) - sum softplus(a)
             + sum_events (a + log r - u) + sum_(censored before the tail) softplus(a - u)

The parameters are the coefficients and the heights H_k. Each patient touches one height, so the baseline
block of the information is tridiagonal.
"""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.model.engine.algebra import linear_predictor, weighted_sums
from curecore.model.engine.risk_sets import RiskSets, accumulate, sum_from_the_end

# Linear predictors are held within this bound, where exp() and its square are still finite.
PREDICTOR_BOUND = 200.0
# Patients are taken in blocks of about this many cells, which stay in the processor's cache.
_BLOCK_CELLS = 65_536


@dataclass(frozen=True)
class Derivatives:
    """Every array has the data sets on its first axis.

    `cross` is the information between coefficients and heights. `diagonal` and `off_diagonal` are
    the heights' own block, with the curvature that suits a step in the logarithms of the jumps;
    wherever the score of the heights is zero, it is the observed information.
    """

    log_likelihood: Floats
    score: Floats
    information: Floats
    height_score: Floats
    cross: Floats
    diagonal: Floats
    off_diagonal: Floats


@dataclass(frozen=True)
class _Block:
    rows: slice
    steps: slice
    step_starts: Ints


class Likelihood:
    """Data sets that share their times and events, and differ in their covariates."""

    def __init__(self, risk_sets: RiskSets, incidence: Floats, latency: Floats) -> None:
        self.risk_sets = risk_sets
        self.incidence = incidence
        self.latency = latency
        self.sets, self.split, patients = incidence.shape
        self.size = self.split + latency.shape[1]
        length = max(_BLOCK_CELLS // (self.sets * self.size), 2048)
        self._blocks = [self._block(slice(start, start + length)) for start in range(0, patients, length)]

    def _block(self, rows: slice) -> _Block:
        step = self.risk_sets.step[rows]
        starts = np.flatnonzero(np.concatenate(([True], step[1:] != step[:-1])))
        return _Block(rows, slice(step[0], step[-1] + 1), starts)

    def derivatives(self, coefficients: Floats, jumps: Floats, observed: Floats | None = None) -> Derivatives:
        """Where `observed` is 0, give the complete-data information, whose step is that of EM."""
        counts = self.risk_sets.event_counts
        heights = accumulate(jumps)
        log_likelihood = np.log(jumps) @ counts
        score = np.zeros((self.sets, self.size))
        information = np.zeros((self.sets, self.size, self.size))
        by_step = np.zeros((self.sets, self.size + 2, heights.shape[1]))
        for block in self._blocks:
            log_likelihood += self._add(block, coefficients, heights, observed, score, information, by_step)
        information[:, self.split :, : self.split] = information[:, : self.split, self.split :].mT

        at_risk = sum_from_the_end(by_step[:, -2, 1:])
        height_score = counts / jumps - at_risk
        height_score[:, :-1] -= height_score[:, 1:].copy()
        curvature = at_risk / jumps
        diagonal = curvature - by_step[:, -1, 1:]
        diagonal[:, :-1] += curvature[:, 1:]
        return Derivatives(
            log_likelihood, score, information, height_score, by_step[:, :-2, 1:], diagonal, -curvature[:, 1:]
        )

    def _add(
        self,
        block: _Block,
        coefficients: Floats,
        heights: Floats,
        observed: Floats | None,
        score: Floats,
        information: Floats,
        by_step: Floats,
    ) -> Floats:
        """Add one block's share to the running sums, and return its log-likelihood."""
        risk, rows, split = self.risk_sets, block.rows, self.split
        x, z = self.incidence[:, :, rows], self.latency[:, :, rows]
        event, undecided = risk.event[rows], risk.undecided[rows]

        log_odds = bounded(linear_predictor(coefficients[:, :split], x))  # a
        log_hazard = bounded(linear_predictor(coefficients[:, split:], z))  # log r
        odds, hazard = np.exp(log_odds), np.exp(log_hazard)
        cured = 1 / (1 + odds)  # 1 - pi
        uncured = odds * cured  # pi
        cumulative = heights.take(risk.step[rows], axis=1) * hazard  # u
        log_odds_cured = cumulative - log_odds  # u - a, for a patient still event-free
        capped = np.minimum(log_odds_cured, 2 * PREDICTOR_BOUND)
        normaliser = 1 + undecided * np.exp(capped)
        posterior = risk.exposed[rows] / normaliser  # q = P(uncured | outcome): 1, expit(a - u) or 0
        variance = posterior * (1 - posterior)  # v, the variance of the unseen cure status
        if observed is not None:
            variance *= observed[:, None]

        variance_cumulative = variance * cumulative  # v u
        curvature = posterior - variance_cumulative  # q - v u
        score[:, :split] += weighted_sums(x, posterior - uncured)  # q - pi
        score[:, split:] += weighted_sums(z, event - posterior * cumulative)  # d - q u
        information[:, :split, :split] += (x * (uncured * cured - variance)[:, None]) @ x.mT  # pi(1-pi) - v
        information[:, :split, split:] += (x * variance_cumulative[:, None]) @ z.mT  # v u
        information[:, split:, split:] += (z * (curvature * cumulative)[:, None]) @ z.mT  # q u - v u^2

        by_height = np.empty((self.sets, self.size + 2, len(event)))
        variance_hazard = variance * hazard
        np.multiply(x, variance_hazard[:, None], out=by_height[:, :split])  # with a: v r
        np.multiply(z, (curvature * hazard)[:, None], out=by_height[:, split:-2])  # with log r: q r - v u r
        np.multiply(posterior, hazard, out=by_height[:, -2])  # minus the score: q r
        np.multiply(variance_hazard, hazard, out=by_height[:, -1])  # minus its own information: v r^2
        by_step[:, :, block.steps] += np.add.reduceat(by_height, block.step_starts, axis=2)
        # softplus(a - u) = log(normaliser) - (u - a)
        softplus_terms = np.log(normaliser * cured).sum(axis=1)
        return softplus_terms + (log_hazard - log_odds_cured) @ event - capped @ undecided


def bounded(predictor: Floats) -> Floats:
    """Clip in place; `np.clip` costs several times as much on small arrays."""
    np.minimum(predictor, PREDICTOR_BOUND, out=predictor)
    return np.maximum(predictor, -PREDICTOR_BOUND, out=predictor)


def chance_uncured(risk_sets: RiskSets, log_odds: Floats, cumulative: Floats) -> Floats:
    """q: 1 after an event, 0 in the tail, and otherwise expit(a - u)."""
    log_odds_cured = np.minimum(cumulative - log_odds, 2 * PREDICTOR_BOUND)
    return risk_sets.exposed / (1 + risk_sets.undecided * np.exp(log_odds_cured))
