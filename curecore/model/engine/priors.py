"""Smooth priors on the standardised coefficients."""

from dataclasses import dataclass

import numpy as np
from scipy.special import expit

from curecore.arrays import Floats


@dataclass(frozen=True)
class LogF:
    """The log-F(1, 1) density, b/2 - log(1 + exp b), with b = `unit` times a coefficient.

    A unit of 0 is flat.
    """

    unit: Floats

    def at(self, coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        """The log density, its gradient, and minus its second derivatives."""
        effect = coefficients * self.unit
        chance = expit(effect)
        log_density = (effect / 2 - np.logaddexp(0.0, effect)).sum(axis=1)
        return log_density, self.unit * (0.5 - chance), self.unit**2 * chance * (1 - chance)


@dataclass(frozen=True)
class Normal:
    precision: Floats

    def at(self, coefficients: Floats) -> tuple[Floats, Floats, Floats]:
        gradient = self.precision * coefficients
        return (
            -np.vecdot(gradient, coefficients) / 2,
            -gradient,
            np.broadcast_to(self.precision, gradient.shape),
        )


Prior = LogF | Normal
