"""How far a confidence limit would move under another seed."""

import numpy as np

from curecore.arrays import Floats
from curecore.model.estimates import Estimates

MONTE_CARLO_ERRORS = 2.5  # a limit within this many of no effect could as well lie on its other side
_Z = 1.96


def limit_errors(fit: Estimates, resamples: int) -> Floats:
    """The Monte Carlo error of each coefficient's confidence limits, in standard errors.

    The estimate varies by B/K, the variance between imputations B by 2B²/(K - 1), and a bootstrap variance
    V by 2V²/resamples in each of the K data sets.
    """
    variance, count = np.zeros(len(fit.coefficients)), 1
    if fit.imputed:
        table, count = fit.summary(), len(fit.solutions)
        share = (table["mc_error"] / table["std_error"]).to_numpy(float) ** 2
        variance += share + (_Z * (count + 1) * share) ** 2 / (2 * (count - 1))
    if fit.standard_errors == "bootstrap":
        variance += _Z**2 / (2 * resamples * count)
    return np.sqrt(variance)
