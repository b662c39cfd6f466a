"""What every estimand is worked out from."""

from dataclasses import dataclass, field

import numpy as np

from curecore.arrays import Flags, Floats
from curecore.model.cohort import Cohort, Values
from curecore.model.design import Coefficient, Layout
from curecore.model.engine.likelihood import Derivatives
from curecore.model.engine.newton import Solutions
from curecore.model.engine.profiling import profile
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

    @property
    def ties(self) -> str | None:
        """The rule that was used, "breslow" or "grouped"; None under a parametric baseline."""
        return self.cohort.baseline_name if self.model.baseline == "cox" else None

    def derivatives_of(self, member: int) -> Derivatives:
        """At one data set's solution."""
        solution = self.solutions.take(slice(member, member + 1))
        likelihood = self.layout.likelihood(self.cohort, self.values_of(member))
        return likelihood.derivatives(solution.coefficients, solution.baseline)

    def covariance_of(self, member: int, by_coefficients: Floats, by_baseline: Floats) -> Floats:
        """The delta method in one data set, for functions whose gradients are these rows."""
        reduced = profile(self.derivatives_of(member))
        # The baseline moves with the coefficients, and has a variance of its own besides.
        total = by_coefficients - by_baseline @ reduced.response[0].T
        own = reduced.block.solve(by_baseline[:, None].copy())[0][:, 0] @ by_baseline.T
        return total @ self.solutions.covariance[member] @ total.T + own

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
