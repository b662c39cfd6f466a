"""Yuen and Musta's test with the plain Grenander density and its limiting law."""

import math
from dataclasses import dataclass

import numpy as np

from curecore.followup.procedures.majorant import concave_majorant
from curecore.followup.tally import Tally


@dataclass(frozen=True)
class EndDensity:
    """How fast events still come at the `end` of follow-up, by when a share `total` has had one."""

    density: float
    total: float
    end: float

    def bound(self, epsilon: float, tau: float) -> float:
        """The least density there if `epsilon` of the uncured have their event from `end` to `tau`."""
        return epsilon * self.total / (tau - self.end)


@dataclass(frozen=True)
class GrenanderTest(EndDensity):
    """The density is read at `point`, just short of the end, where the estimator is consistent."""

    point: float
    censoring_survival: float
    patients: int

    def p_value(self, epsilon: float, tau: float) -> float:
        if self.density == 0:
            return 0.0
        scale = self.patients**0.33 * math.sqrt(self.end * self.censoring_survival / self.density)
        z = (self.bound(epsilon, tau) - self.density) * scale
        if z <= 0:
            return 1.0
        # The upper tail of the slope at 1 of the concave majorant of Brownian motion.
        tail = (1 + z * z) * math.erfc(z / math.sqrt(2)) - z * math.sqrt(2 / math.pi) * math.exp(-z * z / 2)
        return max(tail, 0.0)


def grenander_test(tally: Tally) -> GrenanderTest:
    majorant = concave_majorant(tally.event_curve)
    point = tally.end * (1 - tally.patients**-0.34)
    uncensored = float(np.prod(1 - tally.censored[:-1] / (tally.at_risk[:-1] + 1)))
    return GrenanderTest(
        majorant.density(point), majorant.total, tally.end, point, uncensored, tally.patients
    )
