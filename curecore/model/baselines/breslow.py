"""The Cox baseline for exact times. An event's own term is the log of the jump at its time."""

import numpy as np

from curecore.arrays import Flags, Floats, Ints
from curecore.model.baselines.steps import StepLikelihood, Steps, kaplan_meier
from curecore.model.engine.likelihood import Derivatives, Likelihood
from curecore.model.engine.priors import Prior


class Breslow(Steps):
    @property
    def steps_survived(self) -> Ints:
        return self.risk_sets.step

    def likelihood(self, incidence: Floats, latency: Floats, prior: Prior | None = None) -> Likelihood:
        return _BreslowLikelihood(self.risk_sets, incidence, latency, prior)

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
