"""A parametric baseline's own parameters, in the data's units."""

import numpy as np
import pandas as pd

from curecore.model.fitted_model import FittedModel
from curecore.model.variance import Estimand


def baseline_parameters(fit: FittedModel, level: float) -> pd.DataFrame:
    """With the intercept taken where every covariate is 0."""
    baseline, latency = fit.cohort.baseline, fit.layout.latency
    names = baseline.named_parameters(fit.solutions.baseline[0])[0]
    origin = np.append(np.zeros(len(fit.layout.incidence)), -latency.centre / latency.scale)

    def estimand(member: int) -> Estimand:
        parameters = fit.solutions.baseline[member].copy()
        parameters[0] += origin @ fit.solutions.coefficients[member]
        _, values, gradient = baseline.named_parameters(parameters)
        return Estimand(values, np.outer(gradient[:, 0], origin), gradient)

    found = fit.combine(*fit.delta_method(estimand))
    columns = zip(
        ("estimate", "std_error", "ci_low", "ci_high"),
        (found.estimate, found.std_error, *found.interval(level)),
        strict=True,
    )
    return pd.DataFrame({"parameter": names, **dict(columns)})
