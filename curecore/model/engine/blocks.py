"""The baseline's own block of the information: long and tridiagonal for steps, small for a distribution.

Right-hand sides have the shape (columns, data sets, parameters).
"""

from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dpttrf, dpttrs

from curecore.arrays import Flags, Floats, Ints

# Directions that the data leave free get this curvature, and so a variance of a billion.
LEAST_CURVATURE = 1e-9


@dataclass(frozen=True)
class Tridiagonal:
    diagonal: Floats
    off_diagonal: Floats

    def solve(self, right: Floats) -> tuple[Floats, Flags]:
        """The solutions, and which data sets' blocks are positive definite. `right` is overwritten."""
        pivots, multipliers, definite = _factorise(self.diagonal, self.off_diagonal)
        solved, _ = dpttrs(pivots, multipliers, right.reshape(len(right), -1).T, overwrite_b=True)
        return solved.T.reshape(right.shape), definite

    def variances(self, places: Ints, slopes: Floats) -> Floats:
        """For the first data set, of functions that each depend on the one height in `places`."""
        diagonal, off_diagonal = self.diagonal[:1], self.off_diagonal[:1]
        forward = _factorise(diagonal, off_diagonal)[0]
        backward = _factorise(diagonal[:, ::-1], off_diagonal[:, ::-1])[0]
        return (slopes**2 / (forward + backward[::-1] - diagonal[0])[places])[..., 0]


@dataclass(frozen=True)
class Dense:
    """Held by its principal axes. Upward curvature counts as downward, which makes a step one of ascent."""

    curvatures: Floats
    axes: Floats
    definite: Flags

    @classmethod
    def of(cls, information: Floats, insist: Flags | bool) -> "Dense":
        """Where `insist` is True, any finite block passes for positive definite."""
        finite = np.isfinite(information.sum(axis=(1, 2)))
        curvatures, axes = np.linalg.eigh(np.where(finite[:, None, None], information, 1.0))
        definite = finite & ((curvatures[:, 0] > -LEAST_CURVATURE) | insist)
        return cls(np.maximum(np.abs(curvatures), LEAST_CURVATURE), axes, definite)

    @property
    def root(self) -> Floats:
        """A square root of the inverse."""
        return self.axes / np.sqrt(self.curvatures)[:, None, :]

    def solve(self, right: Floats) -> tuple[Floats, Flags]:
        root = self.root
        return (right.transpose(1, 0, 2) @ root @ root.mT).transpose(1, 0, 2), self.definite

    def variances(self, places: Ints, slopes: Floats) -> Floats:
        """For the first data set, of functions with these gradients."""
        return ((slopes @ self.root[0]) ** 2).sum(axis=-1)


Block = Tridiagonal | Dense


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
