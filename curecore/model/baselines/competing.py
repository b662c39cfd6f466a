"""The baseline of a competing event: Breslow's steps, in a Cox model from which nobody is cured.

Its layout has an incidence intercept, like every other, which has no effect and is held at 0.
"""

from dataclasses import replace

import numpy as np

from curecore.arrays import Flags, Floats
from curecore.model.baselines.breslow import Breslow, BreslowLikelihood
from curecore.model.baselines.cautions import coarse_times
from curecore.model.baselines.protocol import PatientScores
from curecore.model.engine.likelihood import Derivatives, Likelihood
from curecore.model.engine.priors import Prior
from curecore.model.engine.risk_sets import RiskSets
from curecore.notices import Notice


class Competing(Breslow):
    def __init__(self, risk_sets: RiskSets) -> None:
        super().__init__(risk_sets.without_cure())

    def likelihood(self, incidence: Floats, latency: Floats, prior: Prior | None = None) -> Likelihood:
        return _CoxLikelihood(self.risk_sets, incidence, latency, prior)

    def patient_scores(self, parameters: Floats, log_odds: Floats, predictors: Floats) -> PatientScores:
        scores = super().patient_scores(parameters, log_odds, predictors)
        return replace(scores, by_log_odds=np.zeros_like(log_odds))

    def cautions(self) -> list[Notice]:
        harm = "among the competing events, their hazard and its ratios are somewhat understated."
        return coarse_times(self.risk_sets, harm)

    def _after(self, times: Floats, last_event: float) -> Flags:
        return np.zeros(len(times), dtype=bool)


class _CoxLikelihood(BreslowLikelihood):
    def start(self) -> tuple[Floats, Floats]:
        return self._with_no_effects(0.5, self._risk_sets.breslow(self._risk_sets.exposed))

    def _of_data(self, coefficients: Floats, baseline: Floats, observed: Floats | None) -> Derivatives:
        risk, sums = self._risk_sets, self._sums(coefficients, baseline, observed)
        counts, at_risk = risk.event_counts, sums.at_risk
        sums.log_likelihood[:] = (
            np.vecdot(coefficients[:, 1:], self.latency @ risk.event)
            + np.log(baseline) @ counts
            - np.vecdot(baseline, at_risk)
        )
        sums.score[:, 0] = 0.0
        return sums.derivatives(counts / baseline - at_risk, at_risk / baseline)
