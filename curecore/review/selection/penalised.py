"""Adaptive-lasso cure models for several completed data sets, and the search for their penalties."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from curecore.arrays import Flags, Floats, Ints
from curecore.model.baselines.protocol import Baseline
from curecore.model.cohort import Cohort, Values
from curecore.model.design import Layout
from curecore.model.engine.likelihood import Likelihood
from curecore.model.engine.newton import Solutions, maximise
from curecore.model.specification import PARTS, Part
from curecore.progress import Progress
from curecore.review.selection.lasso import GroupLasso, group_lengths

TermKey = tuple[Part, tuple[str, ...]]

# A term leaves when the penalty nears its Wald statistic per coefficient, whatever its units or the sample
# size. BIC turns at a statistic near log(n), so one grid serves all data.
PENALTIES = 0.5 * np.sqrt(2) ** np.arange(15)
_LEAST_VARIANCE = 1e-12


@dataclass(frozen=True, eq=False)
class PenalisedModels:
    """Group 0 is the intercept, and the groups after it are `terms`. `plain` sets the adaptive weights."""

    baseline: Baseline
    matrices: tuple[Floats, Floats]
    terms: tuple[TermKey, ...]
    group: Ints
    forced: Flags
    plain: Solutions

    @classmethod
    def of(
        cls, cohort: Cohort, layout: Layout, values: Values, sets: int, forced: Flags
    ) -> "PenalisedModels":
        """`forced` marks the terms of `layout` that are not penalised."""
        places = layout.terms()
        group = np.zeros(len(layout), dtype=np.intp)
        for number, own in enumerate(places.values(), start=1):
            group[own] = number
        matrix = np.concatenate(layout.build(values, sets, len(cohort)), axis=1)
        _orthonormalise(matrix, places)
        split = len(layout.incidence)
        matrices = matrix[:, :split], matrix[:, split:]
        plain = maximise(cohort.baseline.likelihood(*matrices))
        return cls(cohort.baseline, matrices, tuple(places), group, forced, plain)

    @cached_property
    def likelihood(self) -> Likelihood:
        return self.baseline.likelihood(*self.matrices)

    def take(self, chosen: Flags) -> "PenalisedModels":
        if chosen.all():
            return self
        incidence, latency = self.matrices
        return replace(self, matrices=(incidence[chosen], latency[chosen]), plain=self.plain.take(chosen))

    @cached_property
    def sizes(self) -> Ints:
        """How many coefficients each term has."""
        return np.bincount(self.group)[1:]

    def penalty(self, by_part: Floats) -> GroupLasso:
        """`by_part` holds each data set's penalties for incidence and latency."""
        lengths = group_lengths(self.plain.coefficients, self.group)[:, 1:]
        weights = ~self.forced * self.sizes / np.maximum(lengths, 1e-10)
        strength = by_part[:, [PARTS.index(part) for part, _ in self.terms]] * weights
        return GroupLasso(self.group, np.pad(strength, ((0, 0), (1, 0))))

    def fit(self, by_part: Floats, start: Solutions | None = None) -> Solutions:
        start = start or self.plain
        return maximise(self.likelihood, (start.coefficients, start.baseline), self.penalty(by_part))

    def kept(self, solutions: Solutions) -> Flags:
        """Which terms each fit keeps. An interaction brings its main effects."""
        nonzero = group_lengths(solutions.coefficients, self.group)[:, 1:] > 0
        return with_main_effects(nonzero | self.forced, self.terms)

    def bic(self, solutions: Solutions) -> Floats:
        patients = self.likelihood.patients
        value = np.log(patients) * (1 + self.kept(solutions) @ self.sizes) - 2 * solutions.log_likelihood
        return np.where(solutions.converged, value, np.inf)


@dataclass(frozen=True)
class Tuned:
    """Each data set's best fit so far. `bic` is infinite where no fit converged."""

    penalties: Floats
    bic: Floats
    kept: Flags


def tune(models: PenalisedModels, progress: Progress) -> Tuned:
    """Minimise BIC along the grid's diagonal, then along each part's penalty in turn until neither gains."""
    sets = len(models.plain)
    best = Tuned(np.zeros((sets, 2)), np.full(sets, np.inf), np.zeros((sets, len(models.terms)), dtype=bool))
    _sweep(models, best, models.plain.converged, [0, 1], progress, 0)
    unsearched = np.repeat(np.isfinite(best.bic)[:, None], 2, axis=1)
    sweeps = 1
    while unsearched.any():
        part = (sweeps + 1) % 2
        before = best.penalties[:, part].copy()
        _sweep(models, best, unsearched[:, part], [part], progress, sweeps)
        unsearched[:, part] = False
        unsearched[:, 1 - part] |= best.penalties[:, part] != before
        sweeps += 1
    return best


def _sweep(
    models: PenalisedModels, best: Tuned, chosen: Flags, parts: list[int], progress: Progress, done: int
) -> None:
    """Try every penalty for `parts` in the chosen data sets, and write improvements into `best`."""
    if not chosen.any():
        return
    models, rows = models.take(chosen), np.flatnonzero(chosen)
    penalties, start = best.penalties[rows], models.plain
    for place, penalty in enumerate(PENALTIES):
        # The number of sweeps is not known in advance; few data sets need more than three.
        progress(1 - 0.5 ** (done + place / len(PENALTIES)), "Choosing the penalties")
        penalties[:, parts] = penalty
        solutions = models.fit(penalties, start)
        bic = models.bic(solutions)
        better = bic < best.bic[rows] - 1e-3
        best.penalties[rows[better]] = penalties[better]
        best.bic[rows[better]] = bic[better]
        best.kept[rows[better]] = models.kept(solutions)[better]
        start = solutions  # a fit that failed still holds the point that it started from


def with_main_effects(kept: Flags, terms: tuple[TermKey, ...]) -> Flags:
    """Also keep every term that a kept interaction of the same part contains."""
    contains = np.array([[inner == outer or _within(inner, outer) for inner in terms] for outer in terms])
    return kept @ contains


def _within(inner: TermKey, outer: TermKey) -> bool:
    return inner[0] == outer[0] and set(inner[1]) < set(outer[1])


def _orthonormalise(matrix: Floats, places: dict[TermKey, list[int]]) -> None:
    """Rescale each term in place, so that no unit, origin or reference level bears on its penalty.

    An interaction first loses what its main effects explain. The model as a whole stays the same.
    """
    for own in places.values():
        matrix[:, own] -= matrix[:, own].mean(axis=2, keepdims=True)
    for term, own in places.items():
        columns = matrix[:, own]
        if inner := [place for other in places if _within(other, term) for place in places[other]]:
            mains = matrix[:, inner]
            columns -= columns @ mains.mT @ np.linalg.pinv(mains @ mains.mT, 1e-12, hermitian=True) @ mains
        variances, axes = np.linalg.eigh(columns @ columns.mT / matrix.shape[2])
        stretch = (variances > _LEAST_VARIANCE) / np.sqrt(np.maximum(variances, _LEAST_VARIANCE))
        matrix[:, own] = (axes * stretch[:, None, :]).mT @ columns
