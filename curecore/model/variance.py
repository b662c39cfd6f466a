"""The one place where a figure that follows from a fit gets its variance, by the delta method."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.model.engine.profiling import ProfileDerivatives
from curecore.model.inference import contrast_variances


@dataclass(frozen=True)
class Mean:
    """Each patient's value, and the gradient of their mean by the coefficients and then the baseline."""

    values: Floats
    gradient: Floats

    def __sub__(self, other: "Mean") -> "Mean":
        return Mean(self.values - other.values, self.gradient - other.gradient)


@dataclass(frozen=True)
class Estimand:
    """Figures in one data set, with their gradients on a further axis.

    `by_baseline` is by all of the baseline's parameters or, where each figure rests on few, by those in
    `places`. A figure that is a mean over patients has each one's value on the last axis of `by_patient`.
    """

    estimates: Floats
    by_coefficients: Floats
    by_baseline: Floats | None = None
    places: Ints | None = None
    by_patient: Floats | None = None

    @classmethod
    def of_means(cls, means: list[Mean], coefficients: int) -> Self:
        values = np.array([mean.values for mean in means])
        own, by_baseline = np.split(np.array([mean.gradient for mean in means]), [coefficients], axis=1)
        return cls(values.mean(axis=1), own, by_baseline if by_baseline.any() else None, by_patient=values)


def variances(estimand: Estimand, covariance: Floats, reduced: ProfileDerivatives | None) -> Floats:
    """Given the coefficients' `covariance`. An estimand that rests on the baseline needs `reduced` too."""
    gradient, by_baseline, places = estimand.by_coefficients, estimand.by_baseline, estimand.places
    further: Floats | float = 0.0
    if by_baseline is not None and reduced is not None:
        # The baseline moves with the coefficients, and has a variance of its own besides.
        if places is None:
            gradient = gradient - by_baseline @ reduced.response[0].T
            further = np.vecdot(reduced.block.solve(by_baseline[:, None].copy())[0][:, 0], by_baseline)
        else:
            gradient = gradient - np.einsum("...tm,ctm->...tc", by_baseline, reduced.response[0][:, places])
            further = reduced.block.variances(places, by_baseline)
    if (values := estimand.by_patient) is not None:  # the trial's case mix is itself a sample
        further = further + values.var(axis=-1, ddof=1) / values.shape[-1]
    return contrast_variances(gradient, covariance) + further
