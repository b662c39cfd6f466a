"""Redraw the cure model's parameters, and each patient's cure status, from the completed data."""

import numpy as np
from scipy.special import expit

from curecore.arrays import Floats, Ints
from curecore.imputation.sampler.posteriors import NormalPosterior
from curecore.imputation.sampler.regressions import cox, logistic
from curecore.imputation.sampler.start import Start
from curecore.imputation.sampler.state import PatientLikelihood, State
from curecore.imputation.sampler.streams import Streams
from curecore.model.baselines.grouped import Grouped
from curecore.model.baselines.parametric import Parametric
from curecore.model.engine.algebra import linear_predictor, weighted_sums
from curecore.model.engine.blocks import Dense
from curecore.model.engine.differences import STEP
from curecore.model.engine.likelihood import bounded
from curecore.model.engine.newton import climb
from curecore.model.engine.priors import Normal

# The last Newton step, of at most a third of a standard error, is taken without another look.
_TOLERANCE = 0.1
# No baseline parameter is drawn with a larger SD: one that the data leave free must not run away.
_LARGEST_BASELINE_SD = 1.0


class CoxDraws:
    """Algorithm 1 of Cipriani et al.: a logistic and a Cox regression, given the drawn cure status."""

    def __init__(self, state: State, start: Start, streams: Streams) -> None:
        split = state.alpha.shape[1]
        self._state, self._streams = state, streams
        self._alpha = NormalPosterior(state.alpha, start.precision[:split])
        self._beta = NormalPosterior(state.beta, start.precision[split:])
        self._undecided = np.flatnonzero(state.risk_sets.undecided)
        self._redraw_cure_status(self._hazard(state.beta))

    def redraw(self, with_status: bool) -> None:
        """The cure status is part of this chain, and so always drawn."""
        state, risk_sets = self._state, self._state.risk_sets
        weights = self._chance_uncured(self._hazard(state.beta))
        state.alpha = self._alpha.draw(logistic(state.incidence, state.uncured), self._streams)
        state.beta = self._beta.draw(cox(state.latency, risk_sets, state.uncured), self._streams)
        # The baseline follows the new beta, so that their product does not depend on where zero lies.
        hazard = self._hazard(state.beta)
        state.baseline = risk_sets.at_own_time(risk_sets.breslow(weights * hazard))
        self._redraw_cure_status(hazard)

    def near_fit(self) -> tuple[Floats, Floats]:
        weights = self._chance_uncured(self._hazard(self._state.beta)) * self._hazard(self._beta.mode)
        return np.concatenate((self._alpha.mode, self._beta.mode), axis=1), self._state.risk_sets.breslow(
            weights
        )

    def _redraw_cure_status(self, hazard: Floats) -> None:
        chance = self._chance_uncured(hazard).take(self._undecided, axis=1)
        self._state.uncured[:, self._undecided] = self._streams.uniform(len(self._undecided)) < chance

    def _hazard(self, beta: Floats) -> Floats:
        return np.exp(bounded(linear_predictor(beta, self._state.latency)))

    def _chance_uncured(self, hazard: Floats) -> Floats:
        state = self._state
        return state.risk_sets.chance_uncured(
            linear_predictor(state.alpha, state.incidence), state.baseline * hazard
        )


class ObservedDraws:
    """From the normal approximation of the observed likelihood, in which the cure status is summed out.

    The heights of a step function only follow the coefficients: the log of a small jump is far from normal.
    """

    def __init__(self, state: State, start: Start, streams: Streams, baseline: Grouped | Parametric) -> None:
        self._state, self._streams, self._baseline = state, streams, baseline
        self._prior = Normal(start.precision)
        self._mode = np.hstack((state.alpha, state.beta)), state.baseline
        self._parameters = state.baseline
        state.observed = self._likelihood_at

    def redraw(self, with_status: bool) -> None:
        state, streams = self._state, self._streams
        likelihood = self._baseline.likelihood(state.incidence, state.latency, self._prior)
        found, reduced = climb(likelihood, self._mode, tolerance=_TOLERANCE)
        if not np.isfinite(found.covariance).all():
            raise np.linalg.LinAlgError("the chain's own model did not converge")
        self._mode = found.coefficients, found.baseline
        step = weighted_sums(
            np.linalg.cholesky(found.covariance).astype(float), streams.normal(likelihood.size)
        )
        change = -linear_predictor(step, reduced.response)
        if isinstance(block := reduced.block, Dense):
            noise = streams.normal(change.shape[1]) * np.minimum(block.curvatures**-0.5, _LARGEST_BASELINE_SD)
            change += weighted_sums(block.axes, noise)
        state.alpha, state.beta = np.split(found.coefficients + step, [likelihood.split], axis=1)
        self._parameters = likelihood.moved(found.baseline, change)
        if with_status:
            self._redraw_cure_status()

    def near_fit(self) -> tuple[Floats, Floats]:
        return self._mode

    def _likelihood_at(self, rows: Ints) -> PatientLikelihood:
        if_uncured, if_cured = (
            self._baseline.log_if_uncured(self._parameters, rows),
            self._baseline.log_if_cured[rows],
        )
        return lambda log_odds, predictor: (
            np.logaddexp(log_odds + if_uncured(predictor), if_cured) - np.logaddexp(0.0, log_odds)
        )

    def _redraw_cure_status(self) -> None:
        """For the approximate method, with its summary of the outcome: d less the latency's score.

        Under proportional hazards and exact times that summary is the cumulative hazard.
        """
        state, patients = self._state, self._state.uncured.shape[1]
        if_uncured = self._baseline.log_if_uncured(self._parameters, np.arange(patients))
        log_odds = linear_predictor(state.alpha, state.incidence) - self._baseline.log_if_cured
        log_odds += if_uncured(bounded(linear_predictor(state.beta, state.latency)))
        state.uncured = (self._streams.uniform(patients) < expit(log_odds)).astype(float)
        step = np.full(log_odds.shape, STEP)
        state.baseline = state.risk_sets.event - (if_uncured(step) - if_uncured(-step)) / (2 * STEP)
