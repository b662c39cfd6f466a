"""What the two step-function baselines share. Their parameters are the jumps at the event times.

A patient has the log odds a of being uncured, pi = expit(a), the relative hazard r, the event flag d, and the
cumulative hazard u = H r that they are known to have come through. Apart from the events' own terms,

    loglik = sum_events (a + log r - u) + sum_(censored before the tail) softplus(a - u) - sum softplus(a)

Derivatives are taken by the heights H_k. A patient touches one height or two adjacent ones, so that block of
the information is tridiagonal. Each stratum has heights of its own, which are not joined to the next one's.
"""

from abc import abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.special import expit

from curecore.arrays import Flags, Floats, Ints
from curecore.errors import ModelError
from curecore.model.baselines.cautions import no_plateau
from curecore.model.baselines.curves import Curves
from curecore.model.baselines.protocol import Baseline, PatientScores, SlopeDerivatives
from curecore.model.baselines.time_slopes import with_time_slopes
from curecore.model.engine.algebra import linear_predictor, weighted_sums
from curecore.model.engine.blocks import Tridiagonal
from curecore.model.engine.likelihood import PREDICTOR_BOUND, Derivatives, Likelihood, bounded
from curecore.model.engine.priors import Prior
from curecore.model.engine.risk_sets import RiskSets
from curecore.notices import Notice


class Steps(Baseline):
    """`steps_survived` is the height that each patient's u stands on."""

    steps_survived: Ints

    def __init__(self, risk_sets: RiskSets) -> None:
        self.risk_sets = risk_sets
        self.log_if_cured = np.where(risk_sets.event, -np.inf, 0.0)

    @abstractmethod
    def own_terms(self, rows: Ints) -> Callable[[Floats], Floats]:
        """Each event's own term of the log-likelihood, from its jump times r."""

    @abstractmethod
    def event_terms(self, own_hazard: Floats, steps: Ints) -> tuple[Floats, Floats]:
        """The score and information, by log r, of the own terms of events that have this jump times r."""

    @abstractmethod
    def _after(self, times: Floats, last_event: float) -> Flags: ...

    def log_if_uncured(self, parameters: Floats, rows: Ints) -> Callable[[Floats], Floats]:
        risk, own_terms = self.risk_sets, self.own_terms(rows)
        survived = risk.accumulate(parameters).take(self.steps_survived[rows], axis=1) * risk.exposed[rows]
        own_jumps = parameters.take(risk.step[rows] - 1, axis=1)
        in_tail = 3 * PREDICTOR_BOUND * (1 - risk.exposed[rows])

        def at(log_hazard: Floats) -> Floats:
            hazard = np.exp(log_hazard)
            return own_terms(own_jumps * hazard) - survived * hazard - in_tail

        return at

    def patient_scores(self, parameters: Floats, log_odds: Floats, predictors: Floats) -> PatientScores:
        risk, hazard, own_jumps = self.risk_sets, np.exp(predictors), parameters[self.risk_sets.step - 1]
        cumulative = risk.accumulate(parameters)[self.steps_survived] * hazard
        uncured = risk.chance_uncured(log_odds, cumulative)
        own = risk.event * self.event_terms(own_jumps * hazard, risk.step)[0]
        # The height that u stands on, and the two that an event's jump lies between. Step 0 has none.
        places = np.column_stack((self.steps_survived, risk.step, risk.step_before[risk.step])) - 1
        by_height = np.column_stack((-uncured * hazard, own / own_jumps, -own / own_jumps)) * (places >= 0)
        return PatientScores(uncured - expit(log_odds), own - uncured * cumulative, by_height, places.clip(0))

    def curves(self, parameters: Floats, predictors: Floats, times: Floats, stratum: int = 0) -> Curves:
        own = self.risk_sets.strata[stratum]
        event_times = self.risk_sets.event_times[own]
        passed = event_times.searchsorted(times, side="right")
        heights = np.append(1.0, parameters[own].cumsum())[passed]
        places = np.maximum(own.start + passed - 1, 0)
        log_cumulative = predictors[:, None] + np.log(heights)
        by_height = np.broadcast_to(1 / heights[:, None], (*log_cumulative.shape, 1))
        by_predictor = np.broadcast_to(1.0, log_cumulative.shape)
        after = self._after(times, event_times.max(initial=0.0))
        return Curves(log_cumulative, by_predictor, by_height, places[:, None], passed == 0, after)

    def quadrature(self, horizon: float) -> tuple[Floats, Floats]:
        """Each step's middle and width."""
        event_times = np.unique(self.risk_sets.event_times)
        edges = np.concatenate(([0.0], event_times[event_times < horizon], [horizon]))
        return (edges[1:] + edges[:-1]) / 2, np.diff(edges)

    @property
    def time_slopes(self) -> SlopeDerivatives:
        return partial(with_time_slopes, self.risk_sets, self.steps_survived, self.event_terms)

    def named_parameters(self, parameters: Floats) -> tuple[list[str], Floats, Floats]:
        raise ModelError(
            "The Cox baseline is a step function, with no named parameters. Use predict_survival."
        )

    def cautions(self) -> list[Notice]:
        return no_plateau(self.risk_sets, "that no event can come later")


@dataclass(frozen=True)
class Sums:
    """`by_step` holds, for each height: its information with each coefficient, sum q r, and sum v r^2."""

    log_likelihood: Floats
    score: Floats
    information: Floats
    by_step: Floats
    risk_sets: RiskSets

    @property
    def at_risk(self) -> Floats:
        return self.risk_sets.sum_from_the_end(self.by_step[:, -2])

    def derivatives(self, jump_score: Floats, curvature: Floats) -> Derivatives:
        """`curvature` is each jump's own.

        It suits a step in the log jumps, and is exact where the score is 0.
        """
        diagonal = curvature - self.by_step[:, -1]
        shared = curvature[:, 1:] * self.risk_sets.joined
        diagonal[:, :-1] += shared
        block = Tridiagonal(diagonal, -shared)
        score, cross = self.risk_sets.by_heights(jump_score), self.by_step[:, :-2]
        return Derivatives(self.log_likelihood, self.score, self.information, score, cross, block)


@dataclass(frozen=True)
class _Block:
    rows: slice
    steps: slice | Ints
    step_starts: Ints


class StepLikelihood(Likelihood):
    """`risk_sets.step` must rise along the patients, and be the height that each one's u stands on."""

    def __init__(self, risk_sets: RiskSets, incidence: Floats, latency: Floats, prior: Prior | None) -> None:
        super().__init__(incidence, latency, prior)
        self._risk_sets = risk_sets
        self._blocks = [self._block(rows) for rows in self._slices(0, self.patients)]

    def _block(self, rows: slice) -> _Block:
        step = self._risk_sets.step[rows]
        starts = np.flatnonzero(np.concatenate(([True], step[1:] != step[:-1])))
        unbroken = step[-1] - step[0] + 1 == len(starts)
        return _Block(rows, slice(step[0], step[-1] + 1) if unbroken else step[starts], starts)

    def moved(self, baseline: Floats, change: Floats, length: Floats | float = 1.0) -> Floats:
        """The step is taken in the logarithms of the jumps, which keeps them positive."""
        in_jumps = change.copy()
        in_jumps[:, 1:] -= change[:, :-1] * self._risk_sets.joined
        return baseline * np.exp(length * (in_jumps / baseline))

    def _with_no_effects(self, cured: float, jumps: Floats) -> tuple[Floats, Floats]:
        coefficients = np.zeros((self.sets, self.size))
        coefficients[:, 0] = np.log((1 - cured) / cured)
        return coefficients, np.repeat(jumps[None], self.sets, axis=0)

    def _sums(self, coefficients: Floats, jumps: Floats, observed: Floats | None) -> Sums:
        heights = self._risk_sets.accumulate(jumps)
        log_likelihood = np.zeros(self.sets)
        score = np.zeros((self.sets, self.size))
        information = np.zeros((self.sets, self.size, self.size))
        by_step = np.zeros((self.sets, self.size + 2, heights.shape[1]))
        for block in self._blocks:
            log_likelihood += self._add(block, coefficients, heights, observed, score, information, by_step)
        information[:, self.split :, : self.split] = information[:, : self.split, self.split :].mT
        return Sums(log_likelihood, score, information, by_step[:, :, 1:], self._risk_sets)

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
        risk, rows, split = self._risk_sets, block.rows, self.split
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


def kaplan_meier(risk_sets: RiskSets) -> tuple[Floats, Floats]:
    """On each step from step 0, kept just above zero; and each stratum's last value."""
    at_risk = risk_sets.totals(np.ones(len(risk_sets.step)))
    survival = np.exp(risk_sets.accumulate(np.log1p(-risk_sets.event_counts / (at_risk + 0.5))))
    return survival, survival[risk_sets.bounds[1:]]
