"""Algorithm 1 of Cipriani et al.: a logistic and a Cox regression, given the drawn cure status."""

from collections.abc import Callable

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.model.baselines.protocol import ChainSetup, ModelSampler, PatientLikelihood
from curecore.model.engine.algebra import linear_predictor
from curecore.model.engine.likelihood import bounded
from curecore.model.engine.risk_sets import RiskSets
from curecore.model.sampling.multinomial import Multinomial, Tabulated
from curecore.model.sampling.posteriors import NormalPosterior
from curecore.model.sampling.regressions import Regression, cox


class AugmentedSampler(ModelSampler):
    def __init__(self, risk_sets: RiskSets, setup: ChainSetup) -> None:
        super().__init__(risk_sets.event, setup)
        self._risk_sets, self._undecided = risk_sets, np.flatnonzero(risk_sets.undecided)
        self._exposed = risk_sets.before_the_tail()
        self._rows = slice(len(self._exposed.step))
        self._logistic = _logistic_regression(setup)
        self._alpha = NormalPosterior(self.alpha, setup.precision[: self.alpha.shape[1]])
        self._beta = NormalPosterior(self.beta, setup.precision[self.alpha.shape[1] :])
        self.cumulative = np.tile(risk_sets.at_own_time(setup.start[1]), (len(setup.streams), 1))
        self._redraw_cure_status(self._hazard(self.beta))

    def redraw(self, with_status: bool) -> None:
        """The cure status is part of this chain, and so always drawn."""
        risk_sets, weights = self._risk_sets, self._chance_uncured(self._hazard(self.beta))
        self.alpha = self._alpha.draw(self._logistic(self.uncured), self._streams)
        self.beta = self._beta.draw(cox(self.latency, risk_sets, self.uncured), self._streams)
        # The baseline follows the new beta, so that their product does not depend on where zero lies.
        hazard = self._hazard(self.beta)
        self.cumulative = risk_sets.at_own_time(self._exposed.breslow(weights * hazard))
        self._redraw_cure_status(hazard)

    def likelihood_at(self, rows: Ints) -> PatientLikelihood:
        """With the drawn cure status G, it is G a + d log r - G H(Y) r - softplus(a)."""
        uncured, event = self.uncured.take(rows, axis=1), self.event[rows]
        cumulative = uncured * self.cumulative.take(rows, axis=1)

        def at(log_odds: Floats, log_hazard: Floats) -> Floats:
            value, term = uncured * log_odds, event * log_hazard
            value += term
            np.exp(log_hazard, out=term)
            term *= cumulative
            value -= term
            np.exp(log_odds, out=term)
            term += 1
            value -= np.log(term, out=term)
            return value

        return at

    def near_fit(self) -> tuple[Floats, Floats]:
        weights = self._chance_uncured(self._hazard(self.beta)) * self._hazard(self._beta.mode)
        return np.hstack((self._alpha.mode, self._beta.mode)), self._exposed.breslow(weights)

    def _redraw_cure_status(self, hazard: Floats) -> None:
        chance = self._chance_uncured(hazard).take(self._undecided, axis=1)
        self.uncured[:, self._undecided] = self._streams.uniform(len(self._undecided)) < chance

    def _hazard(self, beta: Floats) -> Floats:
        return np.exp(bounded(linear_predictor(beta, self.latency[:, :, self._rows])))

    def _chance_uncured(self, hazard: Floats) -> Floats:
        log_odds = linear_predictor(self.alpha, self.incidence[:, :, self._rows])
        return self._exposed.chance_uncured(log_odds, self.cumulative[:, self._rows] * hazard)


def _logistic_regression(setup: ChainSetup) -> Callable[[Floats], Regression]:
    """Of any cure status, on the incidence predictors as they then are."""
    if (table := setup.incidence_rows) is not None:
        tabulated = Tabulated(table.rows, len(setup.streams))
        return lambda uncured: tabulated.given(table.places(), uncured)
    split = Multinomial(setup.incidence[0], setup.changing)
    return lambda uncured: split.given(setup.incidence.take(split.changing, axis=2), uncured[:, None])
