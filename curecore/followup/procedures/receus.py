"""RECeUS (Selukar and Othus): parametric fits with and without cure, and who is left uncured at the end."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats
from curecore.errors import FitError
from curecore.followup.procedures.parametric import GatheredTimes, ParametricFit, fit_family
from curecore.followup.tally import Tally

FAMILIES = ("exponential", "Weibull", "gamma", "log-logistic")
LEAST_CURED = 0.025
MOST_UNCURED = 0.05


@dataclass(frozen=True)
class Receus:
    fits: tuple[ParametricFit, ...]

    @property
    def best(self) -> ParametricFit:
        return min(self.fits, key=lambda fit: fit.aic)

    @property
    def supported(self) -> bool:
        return self.best.cured > LEAST_CURED and self.best.ratio < MOST_UNCURED


def receus(tally: Tally, expected: Floats | None = None) -> Receus | str:
    """The fits, or a reason why there are none that can follow a colon.

    With the `expected` hazard of each patient who died, in order of time, they describe the excess deaths.
    """
    if np.count_nonzero(tally.event_curve.times) < 3:
        return "the parametric models need events at three or more different times after 0"
    gathered = GatheredTimes.of(tally, expected)
    try:
        return Receus(tuple(fit for family in FAMILIES for fit in fit_family(tally, gathered, family)))
    except FitError as error:
        return str(error)
