"""The incomplete variables, and what predicts each of them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.errors import ModelError
from curecore.imputation.links import Link
from curecore.imputation.sampler.priors import prior_precision
from curecore.model.cohort import Cohort
from curecore.model.design import Design, Factors
from curecore.model.sampling.posteriors import NormalPosterior
from curecore.model.specification import Term

MOST_PARAMETERS = 2000
_SPARE_PATIENTS = 3


@dataclass(frozen=True)
class DrawKind:
    """How a variable's gaps are filled: by which `family`, and whether times the cure likelihood."""

    family: Literal["normal", "logistic", "multinomial", "matching", "recorded", "derived"]
    with_likelihood: bool = False
    metropolis_steps: int = 0
    sources: tuple[str, ...] = ()  # of a derived column


@dataclass(frozen=True)
class Target:
    """A variable to impute. `gaps` and `seen` are positions in the cohort; `support` is None for a number.

    `links` are the columns that follow from it, and `thin` the factors whose levels are shrunk in predicting
    it.
    """

    name: str
    gaps: Ints
    seen: Ints
    support: Floats | None
    centre: float
    scale: float
    links: tuple[Link, ...] = ()
    thin: frozenset[str] = frozenset()

    @classmethod
    def of(
        cls, name: str, cohort: Cohort, links: Sequence[Link] = (), thin: frozenset[str] = frozenset()
    ) -> "Target":
        missing = np.isnan(cohort.values[name])
        own = Design.of([name], cohort, intercept=False)
        support = cohort.variables[name].support
        rows, followers = (
            (np.flatnonzero(missing), np.flatnonzero(~missing)),
            (one for one in links if name in one.sources),
        )
        return cls(name, *rows, support, own.centre[0], own.scale[0], tuple(followers), thin)

    @property
    def columns(self) -> tuple[str, ...]:
        """All that change when it is drawn."""
        return (self.name, *(link.name for link in self.links))

    @property
    def family(self) -> Literal["normal", "logistic", "multinomial"]:
        """The regression that suits the variable's values."""
        return "normal" if self.support is None else "logistic" if len(self.support) == 2 else "multinomial"

    def standardised(self, values: Floats) -> Floats:
        return (values - self.centre) / self.scale

    def in_own_units(self, standardised: Floats) -> Floats:
        return self.centre + self.scale * standardised

    def chosen(self, values: Floats) -> Floats:
        """For each level after the first, on a new axis before the patients', 1 where it is the value."""
        assert self.support is not None
        return (values[..., None, :] == self.support[1:, None]).astype(float)

    def level_posterior(self, chains: int, columns: Sequence[Factors]) -> NormalPosterior:
        """The posterior of a multinomial regression on these predictors; empty for a number."""
        runs = 0 if self.support is None else len(self.support) - 1
        precision = np.tile(prior_precision(columns, self.thin), runs)
        return NormalPosterior(np.zeros((chains, len(precision))), precision)

    def require_support_for(self, columns: int) -> None:
        """Refuse a regression on this many predictors if the data cannot carry it."""
        if self.support is None and len(self.seen) < columns + _SPARE_PATIENTS:
            raise ModelError(
                f"'{self.name}' is recorded for only {len(self.seen)} patients, too few to impute it from "
                f"{columns} predictors. Remove it, or use fewer covariates and auxiliary variables."
            )
        if (count := columns * (1 if self.support is None else len(self.support) - 1)) > MOST_PARAMETERS:
            raise ModelError(
                f"Imputing '{self.name}' needs {count:,} parameters; the limit is {MOST_PARAMETERS:,}. "
                "Merge its levels, or use fewer covariates and auxiliary variables."
            )


def targets_of(cohort: Cohort, links: Sequence[Link], thin: frozenset[str]) -> list[Target]:
    """The incomplete variables in the order of their draws: least missing first."""
    derived = {link.name for link in links}
    drawn = [name for name, column in cohort.values.items() if np.isnan(column).any() and name not in derived]
    return sorted(
        (Target.of(name, cohort, links, thin) for name in drawn), key=lambda target: len(target.gaps)
    )


def other_variables(target: Target, cohort: Cohort) -> Sequence[Term]:
    return [name for name in cohort.variables if name not in target.columns]
