"""Draw a regression's parameters from their posterior, for a batch of chains."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Flags, Floats
from curecore.model.engine.algebra import linear_predictor, weighted_sums
from curecore.model.sampling.regressions import Regression
from curecore.model.sampling.streams import Streams

# The last Newton step, of at most a third of a standard error, is taken without another look.
TOLERANCE = 0.1
_LONGEST_STEP = 4.0
_MOST_STEPS = 100
_MOST_HALVINGS = 30


class NormalPosterior:
    """The normal approximation at the mode. Each search starts from the previous mode, which is near."""

    def __init__(self, start: Floats, precision: Floats) -> None:
        self.mode = start
        self._precision, self._curvature = precision, np.diag(precision)

    def draw(self, regression: Regression, streams: Streams) -> Floats:
        if not self.mode.size:
            return self.mode
        information = self.find_mode(regression)
        return self.mode + _correlated(information, streams)

    def find_mode(self, regression: Regression, tolerance: float = TOLERANCE) -> Floats:
        """Move `mode` there, and return the information."""
        here = self.mode
        value, score, information = self._with_prior(regression, here)
        for _ in range(_MOST_STEPS):
            step = _solve(information, score)
            running = np.vecdot(step, score) > tolerance
            if not running.any():
                self.mode = here + step
                return information
            length = running / np.maximum(np.abs(step).max(axis=1) / _LONGEST_STEP, 1.0)
            to_beat = value
            for _ in range(_MOST_HALVINGS):
                there = here + length[:, None] * step
                value, score, information = self._with_prior(regression, there)
                if not (worse := running & ~(value >= to_beat)).any():
                    break
                length[worse] /= 2
            here = there
        raise np.linalg.LinAlgError("an inner regression did not converge")

    def _with_prior(self, regression: Regression, at: Floats) -> tuple[Floats, Floats, Floats]:
        value, score, information = regression(at)
        prior_gradient = self._precision * at
        return (
            value - np.vecdot(prior_gradient, at) / 2,
            score - prior_gradient,
            information + self._curvature,
        )


@dataclass(frozen=True)
class LinearDraw:
    """`fitted` is the least-squares solution; `drawn` and `residual_sd` come from the posterior."""

    fitted: Floats
    drawn: Floats
    residual_sd: Floats


def draw_linear(predictors: Floats, outcome: Floats, streams: Streams) -> LinearDraw:
    """The usual flat prior. The outcome is standardised, and aliased columns get no coefficient."""
    gram = predictors @ predictors.mT
    kept = independent_columns(gram)
    if not kept.all():
        gram = np.where(kept[:, :, None] & kept[:, None, :], gram, np.eye(kept.shape[1]))
    outcome = np.broadcast_to(outcome, (len(streams), predictors.shape[2]))
    fitted = _solve(gram, weighted_sums(predictors, outcome) * kept)
    residuals = outcome - linear_predictor(fitted, predictors)
    # The floor serves a variable that the others determine exactly.
    squares = np.maximum(np.vecdot(residuals, residuals), 1e-18)
    residual_sd = np.sqrt(squares / streams.chi_square(predictors.shape[2] - kept.sum(axis=1)))[:, None]
    return LinearDraw(fitted, fitted + residual_sd * kept * _correlated(gram, streams), residual_sd)


def independent_columns(gram: Floats) -> Flags:
    """Which columns add something to those before them, given their cross-products."""
    length = np.sqrt(gram.diagonal(axis1=1, axis2=2)) + 1e-100
    unit = gram / (length[:, :, None] * length[:, None, :]) + 1e-11 * np.eye(gram.shape[1])
    return np.linalg.cholesky(unit).diagonal(axis1=1, axis2=2) > 1e-4


def _solve(matrices: np.ndarray, vectors: Floats) -> np.ndarray:
    return np.linalg.solve(matrices, vectors[:, :, None])[:, :, 0]


def _correlated(precision: Floats, streams: Streams) -> Floats:
    """Normal noise whose covariance is the inverse of `precision`."""
    return _solve(np.linalg.cholesky(precision).mT, streams.normal(precision.shape[1]))
