"""The Cox baseline for grouped times, such as scheduled scans (Prentice and Gloeckler, 1978).

An event at the k-th event time happened somewhere since the one before:

    pi (exp(-H_(k-1) r) - exp(-H_k r)) = pi exp(-u) (1 - exp(-w)),  with u = H_(k-1) r and w = jump_k r.

The last height is infinite. Its jump keeps a place among the parameters, where nothing depends on it.
"""

from collections.abc import Callable

import numpy as np

from curecore.arrays import Flags, Floats, Ints
from curecore.model.baselines.cautions import grouped_times
from curecore.model.baselines.observed_sampler import ObservedSampler
from curecore.model.baselines.protocol import ChainSetup, ModelSampler
from curecore.model.baselines.steps import StepLikelihood, Steps, kaplan_meier
from curecore.model.engine.algebra import linear_predictor, weighted_sums
from curecore.model.engine.likelihood import Derivatives, Likelihood, bounded
from curecore.model.engine.priors import Prior
from curecore.model.engine.risk_sets import RiskSets
from curecore.notices import Notice


class Grouped(Steps):
    ties = "grouped"

    def __init__(self, risk_sets: RiskSets) -> None:
        super().__init__(risk_sets)
        self.steps_survived = np.where(risk_sets.event, risk_sets.step_before[risk_sets.step], risk_sets.step)

    def likelihood(self, incidence: Floats, latency: Floats, prior: Prior | None = None) -> Likelihood:
        return _GroupedLikelihood(self, incidence, latency, prior)

    def sampler(self, setup: ChainSetup) -> ModelSampler:
        return ObservedSampler(self, setup)

    def cautions(self) -> list[Notice]:
        return grouped_times(self.risk_sets) + super().cautions()

    def own_terms(self, rows: Ints) -> Callable[[Floats], Floats]:
        risk = self.risk_sets
        within = risk.event[rows] * ~risk.is_last[risk.step[rows]]
        return lambda own_hazard: within * _log_interval(own_hazard)

    def event_terms(self, own_hazard: Floats, steps: Ints) -> tuple[Floats, Floats]:
        own = np.clip(own_hazard, 1e-300, 700.0)
        score = own / np.expm1(own) * ~self.risk_sets.is_last[steps]  # w / (e^w - 1)
        return score, score * (own + score - 1)

    def _after(self, times: Floats, last_event: float) -> Flags:
        return times >= last_event


class _GroupedLikelihood(StepLikelihood):
    def __init__(self, baseline: Grouped, incidence: Floats, latency: Floats, prior: Prior | None) -> None:
        risk, survived = baseline.risk_sets, baseline.steps_survived
        order, events = np.argsort(survived, kind="stable"), risk.events_by_step()
        reordered = risk.in_order(order, survived)
        super().__init__(reordered, incidence.take(order, axis=2), latency.take(order, axis=2), prior)
        self._baseline = baseline
        self._event_latency, self._event_steps = latency.take(events, axis=2), risk.step[events]
        self._first_events = (risk.event_counts.cumsum() - risk.event_counts).astype(np.intp)

    def start(self) -> tuple[Floats, Floats]:
        risk = self._baseline.risk_sets
        survival, plateaus = kaplan_meier(risk)
        before, after = np.array([survival[risk.step_before], survival])[:, 1:] - plateaus.repeat(
            np.diff(risk.bounds)
        )
        jumps = np.log(before / np.where(risk.is_last[1:], before / np.e, after))
        return self._with_no_effects(plateaus[risk.stratum].mean(), jumps)

    def _of_data(self, coefficients: Floats, baseline: Floats, observed: Floats | None) -> Derivatives:
        sums, z, split = self._sums(coefficients, baseline, observed), self._event_latency, self.split
        log_hazard = bounded(linear_predictor(coefficients[:, split:], z))
        own = baseline.take(self._event_steps - 1, axis=1) * np.exp(log_hazard)  # w
        score, information = self._baseline.event_terms(own, self._event_steps)

        # The shared sums gave each event the term log r, which log(1 - exp(-w)) replaces.
        within = ~self._risk_sets.is_last[self._event_steps]
        sums.log_likelihood[:] += (within * _log_interval(own) - log_hazard).sum(axis=1)
        sums.score[:, split:] += weighted_sums(z, score - 1)
        weighted = z * information[:, None]
        sums.information[:, split:, split:] += weighted @ z.mT
        sums.by_step[:, split:-2] += self._risk_sets.by_heights(self._per_jump(weighted) / baseline[:, None])

        at_risk = sums.at_risk
        curvature = self._per_jump(information) / baseline**2 + at_risk / baseline
        curvature[:, self._risk_sets.is_last[1:]] = 1.0
        return sums.derivatives(self._per_jump(score) / baseline - at_risk, curvature)

    def _per_jump(self, by_event: Floats) -> Floats:
        return np.add.reduceat(by_event, self._first_events, axis=-1)


def _log_interval(own_hazard: Floats) -> Floats:
    """log(1 - exp(-w))"""
    return np.log(1e-300 - np.expm1(-own_hazard))
