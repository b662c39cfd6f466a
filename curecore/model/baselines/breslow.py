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
        return _BreslowLikelihood(self.risk_sets, incidence, latency, prior)

    def sampler(self, setup: ChainSetup) -> ModelSampler:
        return AugmentedSampler(self.risk_sets, setup)

    def chain_start(self, no_effects: Point, complete: tuple[Baseline, Point] | None) -> Point | None:
        """This chain moves a step at a time, where the others fit the whole model in their first round."""
        if complete is None:
            return None
        theirs, (coefficients, their_jumps) = complete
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

    def _after(self, times: Floats) -> Flags:
        return times > self.risk_sets.event_times[-1]


class _BreslowLikelihood(StepLikelihood):
    def start(self) -> tuple[Floats, Floats]:
        risk_sets, survival = self._risk_sets, kaplan_meier(self._risk_sets)
        weights = risk_sets.event + risk_sets.undecided * (1 - survival[-1] / survival[risk_sets.step])
        return self._with_no_effects(survival[-1], risk_sets.breslow(weights))

    def _of_data(self, coefficients: Floats, baseline: Floats, observed: Floats | None) -> Derivatives:
        sums, counts = self._sums(coefficients, baseline, observed), self._risk_sets.event_counts
        sums.log_likelihood[:] += np.log(baseline) @ counts
        at_risk = sums.at_risk
        return sums.derivatives(counts / baseline - at_risk, at_risk / baseline)
