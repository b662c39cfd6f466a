"""What every estimand is worked out from."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np

from curecore.arrays import Flags, Floats
from curecore.model.cohort import Cohort, Values, Variable
from curecore.model.design import Coefficient, Layout
from curecore.model.engine.likelihood import Derivatives
from curecore.model.engine.newton import Solutions
from curecore.model.engine.profiling import profile
from curecore.model.inference import Inference, estimable
from curecore.model.specification import CureModel
from curecore.model.variance import Estimand, variances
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
        """The rule used, "breslow" or "grouped"; None for exact times under a parametric baseline."""
        return self.cohort.baseline.ties

    @property
    def imputed(self) -> bool:
        """Whether it pools several completed data sets."""
        return False

    @property
    def end(self) -> float:
        """The longest follow-up."""
        return float(self.cohort.time[-1])

    @property
    def variables(self) -> Mapping[str, Variable]:
        """How each column is coded."""
        return self.cohort.variables

    def has_levels(self, name: str | None) -> bool:
        """Whether this is a covariate that splits the patients into groups."""
        return name in self.model.covariates and self.variables[name].support is not None

    def derivatives_of(self, member: int) -> Derivatives:
        """At one data set's solution."""
        solution = self.solutions.take(slice(member, member + 1))
        likelihood = self.layout.likelihood(self.cohort, self.values_of(member))
        return likelihood.derivatives(solution.coefficients, solution.baseline)

    def delta_method(self, estimand_in: Callable[[int], Estimand]) -> tuple[Floats, Floats]:
        """The estimates and variances in each data set, on the first axis, as `combine` takes them."""
        found = []
        for member, covariance in enumerate(self.solutions.covariance):
            estimand = estimand_in(member)
            reduced = None if estimand.by_baseline is None else profile(self.derivatives_of(member))
            found.append((estimand.estimates, variances(estimand, covariance, reduced)))
        return np.array([one for one, _ in found]), np.array([one for _, one in found])

    def covariance_of(self, member: int, by_coefficients: Floats, by_baseline: Floats) -> Floats:
        """In one data set, of functions whose gradients are these rows."""
        count = len(by_coefficients)
        # From the variance of each pair's sum.
        first, second = (
            (rows[:, None] + rows).reshape(count**2, -1) for rows in (by_coefficients, by_baseline)
        )
        estimand, reduced = Estimand(np.zeros(count**2), first, second), profile(self.derivatives_of(member))
        of_sums = variances(estimand, self.solutions.covariance[member], reduced).reshape(count, count)
        own = of_sums.diagonal() / 4
        return (of_sums - own - own[:, None]) / 2

    def values_of(self, member: int) -> Values:
        """The covariates that one solution was fitted to."""
        return self.cohort.values

    def combine(self, estimates: Floats, variances: Floats) -> Inference:
        """Turn one estimate and variance per data set, on the first axis, into one inference."""
        return Inference(estimates[0], np.sqrt(variances[0]), np.full(estimates.shape[1:], np.inf))

    def per_data_set(self) -> tuple[Floats, Floats, Flags]:
        """Each data set's coefficients in their own units, their variances, and which are estimable."""
        back = self.layout.to_original_units()
        estimates, own = self.contrasts(back)
        return estimates, own, estimable(back, own)

    def contrasts(self, rows: Floats) -> tuple[Floats, Floats]:
        """As `delta_method`, for the same sums of standardised coefficients in every data set."""
        estimates = self.solutions.coefficients @ rows.T
        return estimates, variances(Estimand(estimates, rows), self.solutions.covariance, None)
