"""What every estimand is worked out from."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from curecore.arrays import Flags, Floats
from curecore.model.baselines.protocol import Baseline
from curecore.model.centres import Sandwich
from curecore.model.cohort import Cohort, Values, Variable
from curecore.model.design import Coefficient, Layout
from curecore.model.engine.likelihood import Derivatives, bounded
from curecore.model.engine.newton import Solutions
from curecore.model.engine.profiling import ProfileDerivatives, profile
from curecore.model.inference import Inference, contrast_variances, estimable
from curecore.model.specification import CureModel
from curecore.model.variance import Estimand, Uncertainty, variances
from curecore.notices import Notice
from curecore.threads import one_thread


class Submodel(NamedTuple):
    baseline: Baseline
    layout: Layout
    solutions: Solutions


@dataclass(frozen=True, eq=False)
class FittedModel:
    """One solution for each data set, and the rule that combines them. `competing` are that event's."""

    model: CureModel
    method: str
    standard_errors: str
    seed: int | None
    notices: tuple[Notice, ...]
    cohort: Cohort = field(repr=False)
    layout: Layout = field(repr=False)
    solutions: Solutions = field(repr=False)
    competing: Solutions | None = field(default=None, repr=False, kw_only=True)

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
        """Whether this is a covariate or a stratum that splits the patients into groups."""
        return name in self.model.predictors and self.variables[name].support is not None

    @property
    def submodels(self) -> list[Submodel]:
        """The cure model, and then any competing event's."""
        own = Submodel(self.cohort.baseline, self.layout, self.solutions)
        if self.competing is None:
            return [own]
        assert self.cohort.competing_baseline is not None and self.layout.competing is not None
        return [own, Submodel(self.cohort.competing_baseline, self.layout.competing, self.competing)]

    @property
    def sizes(self) -> tuple[int, ...]:
        """Of each submodel's coefficients and baseline, as they follow each other in a gradient."""
        return tuple(
            size for one in self.submodels for size in (len(one.layout), one.solutions.baseline.shape[1])
        )

    @property
    def complete_df(self) -> float:
        """Of an estimate in one data set."""
        return np.inf if self.cohort.centres is None else self.cohort.centres.df

    def derivatives_of(self, member: int, place: int = 0) -> Derivatives:
        """At one data set's solution, for the submodel in this `place`."""
        baseline, layout, solutions = self.submodels[place]
        likelihood = baseline.likelihood(
            *layout.build(self.values_of(member), 1, self.patients), layout.prior
        )
        return likelihood.derivatives(solutions.coefficients[[member]], solutions.baseline[[member]])

    def sandwich_of(self, member: int, place: int, reduced: ProfileDerivatives | None = None) -> Sandwich:
        assert self.cohort.centres is not None
        baseline, layout, solutions = self.submodels[place]
        x, z = (matrix[0] for matrix in layout.build(self.values_of(member), 1, self.patients))
        alpha, beta = np.split(solutions.coefficients[member], [len(x)])
        scores = baseline.patient_scores(solutions.baseline[member], bounded(alpha @ x), bounded(beta @ z))
        reduced = reduced or profile(self.derivatives_of(member, place))
        return Sandwich.of(self.cohort.centres, x, z, scores, reduced)

    def delta_method(self, estimand_in: Callable[[int], Estimand]) -> tuple[Floats, Floats]:
        """The estimates and variances in each data set, on the first axis, as `combine` takes them."""
        found, centres = [], self.cohort.centres
        with one_thread():  # these products are so small that further threads only wait
            for member in range(len(self.solutions)):
                estimand, models = estimand_in(member), []
                for place, own in enumerate(estimand.by_model):
                    needed = own.by_baseline is not None or centres is not None
                    reduced = profile(self.derivatives_of(member, place)) if needed else None
                    sandwich = None if centres is None else self.sandwich_of(member, place, reduced)
                    models.append(
                        Uncertainty(self.submodels[place].solutions.covariance[member], reduced, sandwich)
                    )
                found.append((estimand.estimates, variances(estimand, models, centres)))
        return np.array([one for one, _ in found]), np.array([one for _, one in found])

    def delta_covariances(self, estimand_in: Callable[[int], Estimand]) -> tuple[Floats, Floats]:
        """As `delta_method`, with the whole covariance matrix of a row of figures."""
        sums, of_sums = self.delta_method(lambda member: estimand_in(member).pair_sums())
        count = math.isqrt(sums.shape[1])
        of_sums = of_sums.reshape(-1, count, count)
        own = of_sums.diagonal(axis1=1, axis2=2) / 4
        return sums[:, :: count + 1] / 2, (of_sums - own[:, None] - own[:, :, None]) / 2

    def covariance_of(self, member: int, by_coefficients: Floats, by_baseline: Floats) -> Floats:
        """In one data set, of functions whose gradients are these rows."""
        estimand = Estimand(np.zeros(len(by_coefficients)), by_coefficients, by_baseline)
        return self.delta_covariances(lambda _: estimand)[1][member]

    def values_of(self, member: int) -> Values:
        """The covariates that one solution was fitted to."""
        return self.cohort.values

    def combine(self, estimates: Floats, variances: Floats) -> Inference:
        """Turn one estimate and variance per data set, on the first axis, into one inference."""
        return Inference(
            estimates[0], np.sqrt(variances[0]), np.full(estimates.shape[1:], float(self.complete_df))
        )

    def per_data_set(self, place: int = 0) -> tuple[Floats, Floats, Flags]:
        """Each data set's coefficients in their own units, their variances, and which are estimable."""
        back = self.submodels[place].layout.to_original_units()
        estimates, own = self.contrasts(back, place)
        return estimates, own, estimable(back, own)

    def determined(self, place: int = 0) -> Flags:
        """Which coefficients are estimable in every data set."""
        return np.logical_and.reduce(self.per_data_set(place)[2])

    def contrasts(self, rows: Floats, place: int = 0) -> tuple[Floats, Floats]:
        """As `delta_method`, for the same sums of standardised coefficients in every data set."""
        solutions = self.submodels[place].solutions
        return solutions.coefficients @ rows.T, contrast_variances(rows, solutions.covariance)
