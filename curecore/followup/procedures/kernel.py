"""Triweight smoothing of a majorant on [0, end], with a linear correction at both boundaries.

The density is a sum of steps and the majorant a sum of hinges, one for each knot, so that every
integral is a difference of the kernel's polynomial moments and needs no quadrature.
"""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial import Polynomial

from curecore.arrays import Floats
from curecore.followup.procedures.majorant import Majorant

GRID_POINTS = 5000
_TRIWEIGHT = 35 / 32 * Polynomial([1, 0, -1]) ** 3
_MOMENTS = [(_TRIWEIGHT * Polynomial.basis(power)).integ() for power in range(3)]


def _corrected_moment(power: int, start: Floats, low: Floats | float, high: Floats | float) -> Floats:
    """Integral above `start` of u^power times the kernel that is corrected to [low, high]."""
    m0, m1, m2 = (moment(high) - moment(low) for moment in _MOMENTS)
    start = np.clip(start, low, high)
    own, following = (moment(high) - moment(start) for moment in _MOMENTS[power : power + 2])
    return np.asarray((m2 * own - m1 * following) / (m0 * m2 - m1**2))


def _offsets(majorant: Majorant, grid: Floats, bandwidth: float) -> tuple[Floats, Floats, Floats]:
    """Each knot, and the kernel's two limits, in bandwidths back from each grid point."""
    times = grid[:, None]
    low, high = np.maximum(-1, (times - grid[-1]) / bandwidth), np.minimum(1, times / bandwidth)
    return (times - majorant.knots) / bandwidth, low, high


def smooth_density(majorant: Majorant, grid: Floats, bandwidth: float) -> Floats:
    """The smoothed density on a grid that ends where follow-up does."""
    return _corrected_moment(0, *_offsets(majorant, grid, bandwidth)) @ majorant.drops


def smooth_distribution(majorant: Majorant, grid: Floats, bandwidth: float) -> Floats:
    """The smoothed majorant on a grid that ends where follow-up does."""
    knots, low, high = _offsets(majorant, grid, bandwidth)
    hinges = _corrected_moment(1, knots, low, high) - knots * _corrected_moment(0, knots, low, high)
    return majorant.total - bandwidth * (hinges @ majorant.drops)


def densities_at_end(majorants: Sequence[Majorant], ends: Floats, relative_bandwidth: float) -> Floats:
    """The smoothed density of each majorant at its own end, with a bandwidth in proportion to it."""
    owner = np.repeat(np.arange(len(majorants)), [len(majorant.knots) for majorant in majorants])
    knots = np.concatenate([majorant.knots for majorant in majorants])
    drops = np.concatenate([majorant.drops for majorant in majorants])
    weights = _corrected_moment(0, (1 - knots / ends[owner]) / relative_bandwidth, 0.0, 1.0)
    return np.bincount(owner, drops * weights, minlength=len(majorants)).astype(float)
