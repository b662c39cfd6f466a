"""The competing event's Cox model in a batch of chains. Its factor is r^d exp(-H(Y) r), cured or not."""

from collections.abc import Callable

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.model.cohort import Values
from curecore.model.design import Design
from curecore.model.engine.algebra import linear_predictor
from curecore.model.engine.likelihood import bounded
from curecore.model.engine.risk_sets import RiskSets
from curecore.model.sampling.posteriors import NormalPosterior
from curecore.model.sampling.regressions import cox
from curecore.model.sampling.streams import Streams


class CompetingSampler:
    """The chains keep `matrix` in step with the imputed values. `cumulative` is H at each one's time."""

    coefficients: Floats
    cumulative: Floats

    def __init__(
        self, risk_sets: RiskSets, design: Design, precision: Floats, values: Values, streams: Streams
    ) -> None:
        self.design, self.event = design, risk_sets.event
        self.matrix = design.build(values, len(streams), len(self.event))
        self._risk_sets, self._streams = risk_sets, streams
        self._posterior = NormalPosterior(np.zeros((len(streams), len(design))), precision)

    def redraw(self) -> None:
        risk = self._risk_sets
        self.coefficients = self._posterior.draw(cox(self.matrix, risk, risk.exposed), self._streams)
        hazard = np.exp(bounded(linear_predictor(self.coefficients, self.matrix)))
        self.cumulative = risk.at_own_time(risk.breslow(hazard))

    def likelihood_at(self, rows: Ints) -> Callable[[Floats], Floats]:
        """Each patient's log-likelihood, from their log relative hazard."""
        event, cumulative = self.event[rows], self.cumulative.take(rows, axis=1)
        return lambda log_hazard: event * log_hazard - cumulative * np.exp(log_hazard)
