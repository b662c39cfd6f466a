"""Yuen and Musta's test with the smoothed Grenander density and a smoothed bootstrap."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats
from curecore.followup.procedures.grenander import EndDensity
from curecore.followup.procedures.kernel import GRID_POINTS, densities_at_end, smooth_distribution
from curecore.followup.procedures.majorant import concave_majorant
from curecore.followup.procedures.resampling import modelled_outcomes
from curecore.followup.tally import Tally
from curecore.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class SmoothedTest(EndDensity):
    """The `resampled` densities scatter about `centre`. They serve every epsilon and tau."""

    centre: float
    resampled: Floats

    def p_value(self, epsilon: float, tau: float) -> float:
        return float(np.mean(self.resampled - self.centre < self.density - self.bound(epsilon, tau)))


def smoothed_test(
    tally: Tally, resamples: int, rng: np.random.Generator, progress: Progress = silent
) -> SmoothedTest:
    patients, end = tally.patients, tally.end
    majorant = concave_majorant(tally.event_curve)
    grid = np.linspace(0, end, GRID_POINTS)
    pilot = smooth_distribution(majorant, grid, end * min(0.7 * patients ** (-1 / 9), 0.5))
    chances = np.diff(np.clip(np.maximum.accumulate(pilot), 0, 1), prepend=0.0)
    samples = modelled_outcomes(tally, grid, chances).sample_curves(patients, resamples, rng, progress)
    densities = densities_at_end(
        [majorant, *map(concave_majorant, samples)],
        np.full(resamples + 1, end),
        min(patients ** (-1 / 5), 0.5),
    )
    centre = float((pilot[-1] - pilot[-2]) / grid[1])
    return SmoothedTest(float(densities[0]), majorant.total, end, centre, densities[1:])
