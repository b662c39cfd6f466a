"""A parametric baseline's own parameters, in the data's units."""

from functools import partial

import numpy as np
import pandas as pd

from curecore.model.fitted_model import FittedModel
from curecore.model.variance import Estimand


def _named(fit: FittedModel, member: int) -> Estimand:
    """With the intercept taken where every covariate is 0."""
    latency, parameters = fit.layout.latency, fit.solutions.baseline[member].copy()
    origin = np.append(np.zeros(len(fit.layout.incidence)), -latency.centre / latency.scale)
    parameters[0] += origin @ fit.solutions.coefficients[member]
    _, values, gradient = fit.cohort.baseline.named_parameters(parameters)
    return Estimand(values, np.outer(gradient[:, 0], origin), gradient)


def all_parameters(fit: FittedModel, member: int) -> Estimand:
    """The coefficients, and then the baseline's parameters."""
    back, own = fit.layout.to_original_units(), _named(fit, member)
    assert own.by_baseline is not None
    return Estimand(
        np.append(back @ fit.solutions.coefficients[member], own.estimates),
        np.vstack((back, own.by_coefficients)),
        np.pad(own.by_baseline, ((len(back), 0), (0, 0))),
    )


def baseline_parameters(fit: FittedModel, level: float) -> pd.DataFrame:
    names = fit.cohort.baseline.named_parameters(fit.solutions.baseline[0])[0]
    found = fit.combine(*fit.delta_method(partial(_named, fit)))
    columns = zip(
        ("estimate", "std_error", "ci_low", "ci_high"),
        (found.estimate, found.std_error, *found.interval(level)),
        strict=True,
    )
    return pd.DataFrame({"parameter": names, **dict(columns)})
