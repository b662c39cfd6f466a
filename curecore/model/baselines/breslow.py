"""The Cox baseline for exact times. An event's own term is the log of the jump at its time."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import xlogy

from curecore.arrays import Flags, Floats, Ints
from curecore.model.baselines.augmented_sampler import AugmentedSampler
from curecore.model.baselines.cautions import coarse_times
from curecore.model.baselines.protocol import Baseline, ChainSetup, ModelSampler, Point
from curecore.model.baselines.steps import StepLikelihood, Steps, kaplan_meier
from curecore.model.engine.likelihood import Derivatives, Likelihood
from curecore.model.engine.priors import Prior
from curecore.model.engine.risk_sets import RiskSets
from curecore.notices import Notice


class Breslow(Steps):
    ties = "breslow"

    def __init__(self, risk_sets: RiskSets) -> None:
        super().__init__(risk_sets)
        self.steps_survived = risk_sets.step

    def likelihood(self, incidence: Floats, latency: Floats, prior: Prior | None = None) -> Likelihood:
        return BreslowLikelihood(self.risk_sets, incidence, latency, prior)

    def sampler(self, setup: ChainSetup) -> ModelSampler:
        return AugmentedSampler(self.risk_sets, setup)

    def chain_start(self, no_effects: Point, complete: tuple[Baseline, Point] | None) -> Point | None:
        """This chain moves a step at a time, where the others fit the whole model in their first round."""
        if complete is None:
            return None
        theirs, (coefficients, their_jumps) = complete
        if len(self.risk_sets.strata) > 1 or len(theirs.risk_sets.strata) > 1:  # they may be pooled otherwise
            return coefficients, no_effects[1]
        jumps = np.zeros(len(self.risk_sets.event_times))
        jumps[self.risk_sets.event_times.searchsorted(theirs.risk_sets.event_times)] = their_jumps
        return coefficients, jumps

    def cautions(self) -> list[Notice]:
        harm = (
            "Breslow's rule understates the cure fraction and distorts the ratios. Set the ties to auto or "
            "grouped."
        )
        return coarse_times(self.risk_sets, harm) + super().cautions()

    def own_terms(self, rows: Ints) -> Callable[[Floats], Floats]:
        return partial(xlogy, self.risk_sets.event[rows])

    def event_terms(self, own_hazard: Floats, steps: Ints) -> tuple[Floats, Floats]:
        return np.ones_like(own_hazard), np.zeros_like(own_hazard)

    def _after(self, times: Floats, last_event: float) -> Flags:
        return times > last_event


class BreslowLikelihood(StepLikelihood):
    def __init__(self, risk_sets: RiskSets, incidence: Floats, latency: Floats, prior: Prior | None) -> None:
        if (order := risk_sets.order) is not None:
            risk_sets = risk_sets.in_order(order, risk_sets.step)
            incidence, latency = incidence.take(order, axis=2), latency.take(order, axis=2)
        super().__init__(risk_sets, incidence, latency, prior)

    def start(self) -> tuple[Floats, Floats]:
        risk_sets, (survival, plateaus) = self._risk_sets, kaplan_meier(self._risk_sets)
        cured = plateaus[risk_sets.stratum]
        weights = risk_sets.event + risk_sets.undecided * (1 - cured / survival[risk_sets.step])
        return self._with_no_effects(cured.mean(), risk_sets.breslow(weights))

    def _of_data(self, coefficients: Floats, baseline: Floats, observed: Floats | None) -> Derivatives:
        sums, counts = self._sums(coefficients, baseline, observed), self._risk_sets.event_counts
        sums.log_likelihood[:] += np.log(baseline) @ counts
        at_risk = sums.at_risk
        return sums.derivatives(counts / baseline - at_risk, at_risk / baseline)
