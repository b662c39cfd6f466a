"""What every estimand is worked out from."""

from dataclasses import dataclass, field

import numpy as np

from curecore.arrays import Flags, Floats
from curecore.model.cohort import Cohort, Values
from curecore.model.design import Coefficient, Layout
from curecore.model.engine.newton import Solutions
from curecore.model.inference import Inference, contrast_variances, estimable
from curecore.model.specification import CureModel
from curecore.notices import Notice


@dataclass(frozen=True, eq=False)
class FittedModel:
    """One solution for each data set, and the rule that combines them."""

    model: CureModel
    method: str
    standard_errors: str
    seed: int | None
    notices: tuple[Notice, ...]
    cohort: Cohort = field(repr=False)
    layout: Layout = field(repr=False)
    solutions: Solutions = field(repr=False)

    @property
    def patients(self) -> int:
        return len(self.cohort)

    @property
    def events(self) -> int:
        return int(self.cohort.event.sum())

    @property
    def coefficients(self) -> tuple[Coefficient, ...]:
        """What each row of `summary()` stands for."""
        return self.layout.coefficients

    @property
    def levels(self) -> dict[str, tuple[str, ...]]:
        """Each factor's levels, the reference first."""
        return {
            name: tuple(dict.fromkeys((variable.levels[variable.reference], *variable.levels)))
            for name, variable in self.cohort.variables.items()
            if variable.levels
        }

    def values_of(self, member: int) -> Values:
        """The covariates that one solution was fitted to."""
        return self.cohort.values

    def combine(self, estimates: Floats, variances: Floats) -> Inference:
        """Turn one estimate and variance per data set, on the first axis, into one inference."""
        return Inference(estimates[0], np.sqrt(variances[0]), np.full(estimates.shape[1:], np.inf))

    def per_data_set(self) -> tuple[Floats, Floats, Flags]:
        """Each data set's coefficients in their own units, their variances, and which are estimable."""
        back = self.layout.to_original_units()
        variances = contrast_variances(back, self.solutions.covariance)
        return self.solutions.coefficients @ back.T, variances, estimable(back, variances)
