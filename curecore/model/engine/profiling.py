"""Eliminate the baseline hazard from the information, by one banded solve."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpttrf, dpttrs

from curecore.arrays import Flags, Floats
from curecore.model.engine.algebra import linear_predictor, weighted_sums
from curecore.model.engine.likelihood import Derivatives


@dataclass(frozen=True)
class ProfileDerivatives:
    """Score and information of the coefficients, with the baseline following them to first order.

    A step `s` in the coefficients moves the heights by `height_step - s @ response`. `height_gain` is
    twice the log-likelihood that `height_step` alone would gain. Where `definite` is False the
    baseline block was not positive definite, and the other fields mean nothing.
    """

    score: Floats
    information: Floats
    height_step: Floats
    response: Floats
    height_gain: Floats
    definite: Flags

    def log_jump_step(self, step: Floats, jumps: Floats) -> Floats:
        change = self.height_step - linear_predictor(step, self.response)
        change[:, 1:] -= change[:, :-1].copy()
        return change / jumps


def profile(derivatives: Derivatives) -> ProfileDerivatives:
    sets, size, times = derivatives.cross.shape
    pivots, multipliers, definite = _factorise(derivatives.diagonal, derivatives.off_diagonal)
    right = np.empty((size + 1, sets, times))
    right[:size] = derivatives.cross.transpose(1, 0, 2)
    right[size] = derivatives.height_score
    solved, _ = dpttrs(pivots, multipliers, right.reshape(size + 1, -1).T, overwrite_b=True)
    solved = solved.T.reshape(size + 1, sets, times)
    response, height_step = solved[:size].transpose(1, 0, 2), solved[size]
    return ProfileDerivatives(
        score=derivatives.score - weighted_sums(derivatives.cross, height_step),
        information=derivatives.information - derivatives.cross @ response.mT,
        height_step=height_step,
        response=response,
        height_gain=np.vecdot(derivatives.height_score, height_step),
        definite=definite,
    )


def height_variances(derivatives: Derivatives) -> Floats:
    """The variance that each height would have if the coefficients were known."""
    diagonal, off_diagonal = derivatives.diagonal, derivatives.off_diagonal
    forward = _factorise(diagonal, off_diagonal)[0].reshape(diagonal.shape)
    backward = _factorise(diagonal[:, ::-1], off_diagonal[:, ::-1])[0].reshape(diagonal.shape)
    return 1 / (forward + backward[:, ::-1] - diagonal)


def _factorise(diagonal: Floats, off_diagonal: Floats) -> tuple[Floats, Floats, Flags]:
    """Factorise all the data sets' blocks as one long tridiagonal matrix."""
    sets, times = diagonal.shape
    diagonal, joined = diagonal.copy(), np.zeros((sets, times))
    joined[:, :-1] = off_diagonal
    definite = np.isfinite(diagonal.sum(axis=1))
    while True:
        if not definite.all():
            diagonal[~definite], joined[~definite] = 1.0, 0.0
        # The LAPACK wrapper wants an off-diagonal of length 1 even for a 1-by-1 matrix.
        pivots, multipliers, failed_at = dpttrf(diagonal.ravel(), joined.ravel()[: max(sets * times - 1, 1)])
        if not failed_at:
            return pivots, multipliers, definite
        definite[(failed_at - 1) // times] = False
