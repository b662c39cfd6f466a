"""Draws from the normal approximation of the observed likelihood, in which the cure status is summed out."""

import numpy as np
from scipy.special import expit

from curecore.arrays import Floats, Ints
from curecore.model.baselines.protocol import Baseline, ChainSetup, ModelSampler, PatientLikelihood
from curecore.model.engine.algebra import linear_predictor, weighted_sums
from curecore.model.engine.blocks import Dense
from curecore.model.engine.differences import STEP
from curecore.model.engine.likelihood import bounded
from curecore.model.engine.newton import climb
from curecore.model.engine.priors import Normal
from curecore.model.sampling.posteriors import TOLERANCE

# No baseline parameter is drawn with a larger SD: one that the data leave free must not run away.
_LARGEST_BASELINE_SD = 1.0


class ObservedSampler(ModelSampler):
    """The heights of a step function only follow the coefficients: a small jump's log is far from normal."""

    def __init__(self, baseline: Baseline, setup: ChainSetup) -> None:
        super().__init__(baseline.risk_sets.event, setup)
        self._baseline, self._prior = baseline, Normal(setup.precision)
        self._parameters = np.tile(setup.start[1], (len(setup.streams), 1))
        self._mode = np.hstack((self.alpha, self.beta)), self._parameters

    def redraw(self, with_status: bool) -> None:
        streams = self._streams
        likelihood = self._baseline.likelihood(self.incidence, self.latency, self._prior)
        found, reduced = climb(likelihood, self._mode, tolerance=TOLERANCE)
        if not np.isfinite(found.covariance).all():
            raise np.linalg.LinAlgError("the chain's own model did not converge")
        self._mode = found.coefficients, found.baseline
        root = np.linalg.cholesky(found.covariance).astype(float)
        step = weighted_sums(root, streams.normal(likelihood.size))
        change = -linear_predictor(step, reduced.response)
        if isinstance(block := reduced.block, Dense):
            noise = streams.normal(change.shape[1]) * np.minimum(block.curvatures**-0.5, _LARGEST_BASELINE_SD)
            change += weighted_sums(block.axes, noise)
        self.alpha, self.beta = np.split(found.coefficients + step, [likelihood.split], axis=1)
        self._parameters = likelihood.moved(found.baseline, change)
        if with_status:
            self._redraw_cure_status()

    def likelihood_at(self, rows: Ints) -> PatientLikelihood:
        return self._baseline.patient_likelihood(self._parameters, rows)

    def near_fit(self) -> tuple[Floats, Floats]:
        return self._mode

    def _redraw_cure_status(self) -> None:
        """`cumulative` is d less the latency's score, as it is under proportional hazards and exact times."""
        patients = len(self.event)
        if_uncured = self._baseline.log_if_uncured(self._parameters, np.arange(patients))
        log_odds = linear_predictor(self.alpha, self.incidence) - self._baseline.log_if_cured
        log_odds += if_uncured(bounded(linear_predictor(self.beta, self.latency)))
        self.uncured = (self._streams.uniform(patients) < expit(log_odds)).astype(float)
        step = np.full(log_odds.shape, STEP)
        self.cumulative = self.event - (if_uncured(step) - if_uncured(-step)) / (2 * STEP)
