"""Allow for having made several tests."""

import numpy as np

from curecore.arrays import Floats


def holm(p_values: Floats) -> Floats:
    """Adjusted for the number that are not NaN.

    statsmodels' version collects the whole process's garbage at each call, which holds up every visitor.
    """
    order = np.argsort(p_values)[: np.count_nonzero(np.isfinite(p_values))]
    adjusted = np.full(len(p_values), np.nan)
    adjusted[order] = np.minimum(np.maximum.accumulate(p_values[order] * np.arange(len(order), 0, -1)), 1)
    return adjusted
