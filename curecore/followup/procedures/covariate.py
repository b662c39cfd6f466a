"""The test of Yuen, Musta and Van Keilegom that follow-up is sufficient in every level of a covariate."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats
from curecore.followup.procedures.kernel import GRID_POINTS, densities_at_end, smooth_density
from curecore.followup.procedures.majorant import concave_majorant
from curecore.followup.procedures.resampling import modelled_outcomes
from curecore.followup.procedures.smoothed import SmoothedTest
from curecore.followup.tally import Tally
from curecore.progress import Progress, silent

SELECTION_QUANTILE = 0.975


@dataclass(frozen=True, eq=False)
class LevelTest(SmoothedTest):
    """One level. Each sample has its own end and total, and so its own bound."""

    resampled_totals: Floats
    resampled_ends: Floats

    def statistic(self, epsilon: float, tau: float) -> float:
        return self.density - self.bound(epsilon, tau)

    def upper_limit(self, epsilon: float, tau: float) -> float:
        """An upper limit for the statistic: largest in the level most likely to be followed too briefly."""
        bounds = epsilon * self.resampled_totals / (tau - self.resampled_ends)
        return float(np.quantile(self.resampled - bounds, SELECTION_QUANTILE))


@dataclass(frozen=True)
class CovariateTest:
    """The null is that follow-up is insufficient in at least one of `levels`."""

    levels: Mapping[str, LevelTest]

    def all_levels_p(self, epsilon: float, tau: float) -> float:
        return max(level.p_value(epsilon, tau) for level in self.levels.values())

    def selected(self, epsilon: float, tau: float) -> str:
        return max(self.levels, key=lambda name: self.levels[name].upper_limit(epsilon, tau))

    def selected_p(self, epsilon: float, tau: float) -> float:
        return self.levels[self.selected(epsilon, tau)].p_value(epsilon, tau)


def level_test(
    tally: Tally, resamples: int, rng: np.random.Generator, progress: Progress = silent
) -> LevelTest:
    patients, curve = tally.patients, tally.event_curve
    majorant = concave_majorant(curve)
    grid = np.linspace(0, tally.end, GRID_POINTS)
    pilot = smooth_density(majorant, grid, tally.end * min(patients ** (-1 / 9), 0.5))
    pilot -= min(pilot.min(), 0)
    # Events at time 0 have no density: they keep their own chance, and the pilot shares out the rest.
    at_zero = float(curve.shares[0]) if curve.times[0] == 0 else 0.0
    if area := np.trapezoid(pilot, grid):
        pilot *= (curve.total - at_zero) / area
    outcomes = modelled_outcomes(
        tally,
        np.append(0.0, (grid[:-1] + grid[1:]) / 2),
        np.append(at_zero, (pilot[:-1] + pilot[1:]) / 2 * grid[1]),
    )
    majorants, ends = [majorant], [tally.end]
    for sample in outcomes.sample_curves(patients, resamples, rng, progress):
        majorants.append(concave_majorant(sample))
        ends.append(sample.end)
    densities = densities_at_end(majorants, np.array(ends), min(patients ** (-7 / 30), 0.5))
    return LevelTest(
        density=float(densities[0]),
        total=curve.total,
        end=tally.end,
        centre=float(pilot[-1]),
        resampled=densities[1:],
        resampled_totals=np.array([sample.total for sample in majorants[1:]]),
        resampled_ends=np.array(ends[1:]),
    )
