"""Design matrices, standardised so that no result depends on a covariate's unit."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, reduce
from itertools import product
from operator import mul

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.errors import ModelError
from curecore.model.cohort import Cohort, Values, Variable
from curecore.model.engine.likelihood import Likelihood
from curecore.model.engine.priors import LogF, Prior
from curecore.model.specification import PARTS, CureModel, Part, Term, names_in

MOST_COEFFICIENTS = 200


@dataclass(frozen=True)
class Factor:
    """One variable's share in a column: a number as it stands, or one level against the reference."""

    variable: str
    level: str | None = None
    reference: str | None = None
    code: int | None = None

    def of(self, values: Values) -> Floats:
        column = values[self.variable]
        return column if self.code is None else column == self.code

    def __str__(self) -> str:
        return self.variable if self.level is None else f"{self.variable}[{self.level}]"


# A column is the product of its factors; the intercept has none.
Factors = tuple[Factor, ...]


@dataclass(frozen=True)
class Coefficient:
    part: Part
    term: str
    factors: Factors


@dataclass(frozen=True)
class Design:
    """Columns with a fixed centre and scale. Matrices have the shape (data sets, columns, patients)."""

    columns: tuple[Factors, ...]
    centre: Floats
    scale: Floats

    @classmethod
    def of(cls, terms: Sequence[Term], cohort: Cohort, *, intercept: bool) -> "Design":
        """Centre on the observed values. Indicators keep a range of 1; other columns get an SD of 1."""
        columns: list[Factors] = [()] if intercept else []
        for term in terms:
            columns += product(*(_factors(cohort.variables[name]) for name in names_in(term)))
        centre, scale = np.zeros(len(columns)), np.ones(len(columns))
        for place, factors in enumerate(columns):
            if factors:
                centre[place], scale[place] = _centre_and_scale(factors, cohort)
        return cls(tuple(columns), centre, scale)

    def __len__(self) -> int:
        return len(self.columns)

    @cached_property
    def _places(self) -> dict[str, list[int]]:
        places: dict[str, list[int]] = {}
        for place, factors in enumerate(self.columns):
            for factor in factors:
                places.setdefault(factor.variable, []).append(place)
        return places

    @property
    def variables(self) -> list[str]:
        return list(self._places)

    def using(self, name: str) -> list[int]:
        """The columns that depend on a variable."""
        return list(self._places.get(name, ()))

    def column(self, place: int, values: Values, out: Floats | None = None) -> Floats:
        centred = np.subtract(_product(self.columns[place], values), self.centre[place], out=out)
        if self.scale[place] != 1:
            centred /= self.scale[place]
        return centred

    def build(self, values: Values, sets: int, patients: int) -> Floats:
        matrix = np.empty((sets, len(self), patients))
        for place, factors in enumerate(self.columns):
            if any(values[factor.variable].ndim == 2 for factor in factors):
                self.column(place, values, out=matrix[:, place])
            else:
                matrix[:, place] = self.column(place, values) if factors else 1.0
        return matrix

    def refresh(self, matrix: Floats, name: str, rows: Ints, values_at_rows: Values) -> None:
        """Rebuild in place only the cells that a change of `name` in `rows` touches."""
        for place in self.using(name):
            matrix[:, place, rows] = self.column(place, values_at_rows)

    def to_original_units(self) -> Floats:
        """The matrix that turns standardised coefficients into the reported ones."""
        back = np.diag(1 / self.scale)
        if self.columns and not self.columns[0]:
            back[0] -= self.centre / self.scale
        return back


@dataclass(frozen=True)
class Layout:
    """The designs of both parts. Coefficient vectors hold incidence first.

    `competing` is that of a competing event's Cox model, whose terms are in its `latency`.
    """

    incidence: Design
    latency: Design
    prior: Prior | None = None
    competing: "Layout | None" = None

    @classmethod
    def of(cls, model: CureModel, cohort: Cohort) -> "Layout":
        _check_size(model, cohort.variables)
        own = cls._of(model.incidence, model.latency, cohort, model.penalty)
        if not model.competing:
            return own
        return replace(own, competing=cls._of((), model.competing_terms, cohort, model.penalty))

    @classmethod
    def _of(
        cls, incidence: Sequence[Term], latency: Sequence[Term], cohort: Cohort, penalty: str
    ) -> "Layout":
        designs = Design.of(incidence, cohort, intercept=True), Design.of(latency, cohort, intercept=False)
        if penalty == "none":
            return cls(*designs)
        units = [_prior_unit(factors, cohort) for design in designs for factors in design.columns]
        return cls(*designs, LogF(np.array(units)))

    def __len__(self) -> int:
        return len(self.incidence) + len(self.latency)

    @property
    def coefficients(self) -> tuple[Coefficient, ...]:
        return tuple(
            Coefficient(part, ":".join(map(str, factors)) or "Intercept", factors)
            for part, design in zip(PARTS, (self.incidence, self.latency), strict=True)
            for factors in design.columns
        )

    def terms(self) -> dict[tuple[Part, tuple[str, ...]], list[int]]:
        """The coefficients of each term, by part and variable names. The intercept is no term."""
        places: dict[tuple[Part, tuple[str, ...]], list[int]] = {}
        for place, coefficient in enumerate(self.coefficients):
            if names := tuple(factor.variable for factor in coefficient.factors):
                places.setdefault((coefficient.part, names), []).append(place)
        return places

    def build(self, values: Values, sets: int, patients: int) -> tuple[Floats, Floats]:
        return self.incidence.build(values, sets, patients), self.latency.build(values, sets, patients)

    def likelihood(self, cohort: Cohort, values: Values | None = None, sets: int = 1) -> Likelihood:
        """Of the cohort as it stands, or of `sets` data sets with these completed `values`."""
        matrices = self.build(cohort.values if values is None else values, sets, len(cohort))
        return cohort.baseline.likelihood(*matrices, self.prior)

    def to_original_units(self) -> Floats:
        split = len(self.incidence)
        back = np.zeros((len(self), len(self)))
        back[:split, :split] = self.incidence.to_original_units()
        back[split:, split:] = self.latency.to_original_units()
        return back


def _factors(variable: Variable) -> list[Factor]:
    if not variable.levels:
        return [Factor(variable.name)]
    reference = variable.levels[variable.reference]
    return [
        Factor(variable.name, level, reference, code)
        for code, level in enumerate(variable.levels)
        if code != variable.reference
    ]


def _product(factors: Factors, values: Values) -> Floats:
    return reduce(mul, [factor.of(values) for factor in factors])


def _centre_and_scale(factors: Factors, cohort: Cohort) -> tuple[float, float]:
    names = [factor.variable for factor in factors]
    seen = _product(factors, cohort.values)[cohort.complete(names)].astype(float, copy=False)
    if not len(seen):
        return 0.0, 1.0
    low, high = float(seen.min()), float(seen.max())
    if low == high:
        return low, abs(low) or 1.0
    centre = float(seen.sum()) / len(seen)
    if all(cohort.variables[name].support is not None for name in names):
        return centre, high - low
    deviation = (seen - centre) / (high - low)  # squares of the raw values could overflow
    return centre, (high - low) * math.sqrt(deviation @ deviation / len(seen))


def _prior_unit(factors: Factors, cohort: Cohort) -> float:
    """On the standardised scale: one level, or two sample SDs. The intercept has no prior."""
    names = [factor.variable for factor in factors]
    if all(cohort.variables[name].support is not None for name in names):
        return 1.0 if names else 0.0
    recorded = max(int(cohort.complete(names).sum()), 2)
    return 2 * math.sqrt(recorded / (recorded - 1))


def _check_size(model: CureModel, variables: Mapping[str, Variable]) -> None:
    count = 1 + sum(
        math.prod(max(len(variables[name].levels) - 1, 1) for name in names_in(term))
        for part in PARTS
        for term in model.terms(part)
    )
    if count > MOST_COEFFICIENTS:
        raise ModelError(
            f"The model has {count:,} coefficients; the limit is {MOST_COEFFICIENTS}. "
            "Remove covariates or interactions, or merge levels."
        )
