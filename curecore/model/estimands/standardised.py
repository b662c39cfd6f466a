"""Means over the analysed patients, each put in one arm, with their gradients.

A patient's course under one model depends on their stratum and on one number, the linear predictor, and
smoothly. So it is worked out at a few Chebyshev nodes and interpolated, and the cost is linear in patients
plus event times.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.special import expit

from curecore.arrays import Flags, Floats, Ints
from curecore.model.baselines.curves import Curves
from curecore.model.cohort import Values
from curecore.model.engine.likelihood import bounded
from curecore.model.engine.risk_sets import members_of
from curecore.model.fitted_model import FittedModel
from curecore.model.variance import Mean

# This many nodes for each unit that the log cumulative hazard spans leave an error below 1e-8.
_NODES_PER_UNIT, _FEWEST_NODES, _MOST_NODES = 6, 6, 160
# A smooth curve times a step function is integrated by midpoints, on at least this many pieces.
_SMOOTH_PIECES = 400
Rows = Ints | slice
_EVERYONE = slice(None)


@dataclass(frozen=True, eq=False)
class Functional:
    """A weighted sum of a curve over some times: its value at one, or its area.

    `expected` is each patient's chance of outliving other causes at those times, if that is known. The
    chance of escaping a competing event is taken at `competing_times`, if they are other than `times`.
    """

    times: Floats
    weights: Floats
    expected: Floats | None = None
    competing_times: Floats | None = None

    @classmethod
    def of(cls, fit: FittedModel, times: Floats, weights: Floats) -> "Functional":
        background = fit.cohort.background
        known = background is not None and background.population is not None
        return cls(
            times, weights, background.survival(fit.cohort.rows, times) if background and known else None
        )

    @classmethod
    def area(cls, fit: FittedModel, horizon: float) -> "Functional":
        if fit.competing is None:
            return cls.of(fit, *fit.cohort.baseline.quadrature(horizon))
        steps = fit.cohort.time[fit.cohort.endpoint.either_event().event]
        pieces = 1 if fit.model.baseline_kind.zero_tail else _SMOOTH_PIECES
        edges = np.union1d(steps[steps < horizon], horizon * np.linspace(0, 1, pieces + 1) ** 2)
        return cls((edges[1:] + edges[:-1]) / 2, np.diff(edges))

    @classmethod
    def competing_incidence(cls, fit: FittedModel, time: float) -> "Functional":
        """The sum, over that event's times s, of P(s) D(s-) and then of -P(s) D(s)."""
        steps = np.unique(fit.submodels[1].baseline.risk_sets.event_times)
        steps = steps[steps <= time]
        just_before = np.nextafter(steps, -np.inf)
        return cls(np.tile(steps, 2), np.repeat([1.0, -1.0], len(steps)), None, np.append(just_before, steps))


@dataclass(frozen=True)
class PerPatient:
    """A figure for each patient. `gradient` gives that of their sum under any weights, as for a `Mean`."""

    values: Floats
    gradient: Callable[[Floats], Floats]

    def __add__(self, other: "PerPatient") -> "PerPatient":
        return PerPatient(self.values + other.values, lambda w: self.gradient(w) + other.gradient(w))

    def __sub__(self, other: "PerPatient") -> "PerPatient":
        return PerPatient(self.values - other.values, lambda w: self.gradient(w) - other.gradient(w))

    def __mul__(self, other: "PerPatient") -> "PerPatient":
        return PerPatient(
            self.values * other.values,
            lambda w: self.gradient(w * other.values) + other.gradient(w * self.values),
        )

    def mean(self, times: float = 1.0) -> Mean:
        return Mean(times * self.values, self.gradient(np.full(len(self.values), times / len(self.values))))


@dataclass(frozen=True)
class _Series:
    """One stratum's survival, and its derivative by the predictor, as (Chebyshev terms, times)."""

    survival: Floats
    by_predictor: Floats
    curves: Curves
    slope: Floats


class Course:
    """The patients' survival under one model: if uncured, or from a competing event."""

    def __init__(self, fit: FittedModel, place: int, member: int, values: Values, count: int) -> None:
        self._baseline, layout, solutions = fit.submodels[place]
        self.z = layout.latency.build(values, 1, count)[0]
        self._beta, self._parameters = (
            solutions.coefficients[member, len(layout.incidence) :],
            solutions.baseline[member],
        )
        self._first = sum(fit.sizes[: 2 * place]) + len(layout.incidence)
        self._competing, self._known = place > 0, dict[tuple[Functional, int], _Series]()

    @cached_property
    def _interpolation(self) -> tuple[Floats, Floats, Floats]:
        return _interpolation(bounded(self._beta @ self.z), self._baseline.sharpness(self._parameters))

    @property
    def basis(self) -> Floats:
        return self._interpolation[1]

    def series(self, functional: Functional, stratum: int) -> _Series:
        if (functional, stratum) not in self._known:
            nodes, _, to_series = self._interpolation
            own = functional.competing_times if self._competing else None
            curves = self._baseline.curves(
                self._parameters, nodes, functional.times if own is None else own, stratum
            )
            survival, slope = curves.survival()
            by_predictor = to_series @ (slope * curves.by_predictor)
            self._known[functional, stratum] = _Series(to_series @ survival, by_predictor, curves, slope)
        return self._known[functional, stratum]

    def add_gradient(
        self, total: Floats, series: _Series, rows: Rows, by_predictor: Floats, by_series: Floats
    ) -> None:
        """From the derivatives by each patient's predictor and by `series.survival`."""
        own, size = total[self._first :], len(self._parameters)
        own[: len(self.z)] += self.z[:, rows] @ by_predictor
        by_node = self._interpolation[2].T @ by_series * series.slope
        own[len(self.z) :][:size] += series.curves.baseline_gradient(by_node, size)


class Patients:
    """One data set's patients, or `count` of them, with the covariates and strata in `values`."""

    def __init__(self, fit: FittedModel, member: int, values: Values, count: int | None = None) -> None:
        count, strata = count or fit.patients, fit.cohort.strata
        self.x, self.size = fit.layout.incidence.build(values, 1, count)[0], sum(fit.sizes)
        self.cure: Floats = expit(-fit.solutions.coefficients[member, : len(self.x)] @ self.x)
        self.stratum = None if strata is None else strata.of_patients(values, count)
        self.uncured = Course(fit, 0, member, values, count)
        self.competing = None if fit.competing is None else Course(fit, 1, member, values, count)
        self.z = self.uncured.z

    @classmethod
    def in_each_arm(cls, fit: FittedModel, member: int, arm: str, inside: Flags | None = None) -> list[Self]:
        """Everyone, or those `inside`, put in each level in turn, the reference first."""
        values, count = fit.values_of(member), None
        if inside is not None:
            values, count = {name: column[inside] for name, column in values.items()}, int(inside.sum())
        codes = fit.variables[arm].reference_first.values()
        return [cls(fit, member, {**values, arm: np.array(code)}, count) for code in codes]

    @property
    def cured(self) -> PerPatient:
        def gradient(weights: Floats) -> Floats:
            total = np.zeros(self.size)
            total[: len(self.x)] = self.x @ (-weights * self.cure * (1 - self.cure))
            return total

        return PerPatient(self.cure, gradient)

    @property
    def cure_fraction(self) -> Mean:
        return self.cured.mean()

    def mixture(self, functional: Functional, others: "Patients | None" = None) -> PerPatient:
        """Of the cured and the uncured together, who die of other causes as `others` do, or as their own."""
        others, cured = others or self, self.cured
        uncured = PerPatient(1 - cured.values, lambda weights: cured.gradient(-weights))
        return cured * others.if_cured(functional) + uncured * self.if_uncured(functional, others)

    def if_cured(self, functional: Functional) -> PerPatient:
        if self.competing is not None:
            return _Product(functional, None, self).per_patient()
        weights, expected = functional.weights, functional.expected
        values = np.full(len(self.cure), weights.sum()) if expected is None else expected @ weights
        return PerPatient(values, lambda _: np.zeros(self.size))

    def if_uncured(self, functional: Functional, others: "Patients | None") -> PerPatient:
        """Without `others`, as if there were no competing event."""
        return _Product(functional, self, others if self.competing else None).per_patient()

    def mean_survival(self, curve: Functional, rows: Rows = _EVERYONE, *, net: bool = True) -> Floats:
        """At each of its times, over all the patients or some. `net` leaves any competing event out."""
        share = np.zeros(len(self.cure))
        share[rows] = 1 / len(share[rows])
        others = None if net or self.competing is None else self
        uncured = _Product(curve, self, others).by_time(share * (1 - self.cure))
        if others is not None:
            return uncured + _Product(curve, None, others).by_time(share * self.cure)
        return uncured + (share @ self.cure if curve.expected is None else share * self.cure @ curve.expected)


class _Product:
    """Survival if uncured in one arm, times the chance of escaping other deaths in another. None is 1.

    Within a pair of strata each factor is (patients, terms) @ (terms, times).
    """

    def __init__(self, functional: Functional, uncured: Patients | None, others: Patients | None) -> None:
        some = uncured or others
        assert some is not None
        self._functional, self._size, self._count = functional, some.size, len(some.cure)
        self._courses = (uncured.uncured if uncured else None, others.competing if others else None)
        self._strata = (uncured or some).stratum, (others or some).stratum

    def _blocks(self) -> Iterator[tuple[Rows, list[Floats], list[_Series | None]]]:
        """The patients of each pair of strata, with each factor's basis and series."""
        first, second = self._strata
        groups: list[tuple[Rows, tuple[int, int]]] = [(_EVERYONE, (0, 0))]
        if first is not None and second is not None:
            pair = np.unique_inverse(first * (second.max() + 1) + second).inverse_indices
            groups = [(rows, (first[rows[0]], second[rows[0]])) for rows in members_of(pair)]
        flat, expected = np.ones((self._count, 1)), self._functional.expected
        for rows, strata in groups:
            bases = [(flat if course is None else course.basis)[rows] for course in self._courses]
            series = [
                course.series(self._functional, stratum) if course else None
                for course, stratum in zip(self._courses, strata, strict=True)
            ]
            yield rows, bases if expected is None else [bases[0], expected[rows]], series

    def _curves(self, series: list[_Series | None]) -> list[Floats]:
        return [np.ones((1, len(self._functional.times))) if one is None else one.survival for one in series]

    def _summed(self, bases: list[Floats], first: Floats, second: Floats) -> Floats:
        between = first * self._functional.weights
        if self._functional.expected is None:
            between = between @ second.T
        if between.shape[1] == 1:  # the second factor is 1, or has a single time
            return bases[0] @ between[:, 0] * bases[1][:, 0]
        return np.vecdot(bases[0], bases[1] @ between.T)

    def _against(self, totals: Floats, second: Floats) -> Floats:
        return totals @ second if self._functional.expected is None else totals

    def by_time(self, weights: Floats) -> Floats:
        """The weighted sum over the patients, at each time."""
        total = np.zeros(len(self._functional.times))
        for rows, bases, series in self._blocks():
            first, second = self._curves(series)
            total += (first * self._against((bases[0].T * weights[rows]) @ bases[1], second)).sum(axis=0)
        return total

    def per_patient(self) -> PerPatient:
        values, blocks, (uncured, competing) = np.empty(self._count), list(self._blocks()), self._courses
        for rows, bases, series in blocks:
            values[rows] = self._summed(bases, *self._curves(series))

        def gradient(weights: Floats) -> Floats:
            total, by_time = np.zeros(self._size), self._functional.weights
            for rows, bases, series in blocks:
                (first, second), own = self._curves(series), weights[rows]
                totals = (bases[0].T * own) @ bases[1]
                if uncured and series[0]:
                    by_predictor = own * self._summed(bases, series[0].by_predictor, second)
                    by_series = self._against(totals, second) * by_time
                    uncured.add_gradient(total, series[0], rows, by_predictor, by_series)
                if competing and series[1]:
                    by_predictor = own * self._summed(bases, first, series[1].by_predictor)
                    competing.add_gradient(total, series[1], rows, by_predictor, totals.T @ first * by_time)
            return total

        return PerPatient(values, gradient)


def with_differences(own: list[Mean]) -> list[Mean]:
    """Followed by each later one less the first."""
    return [*own, *(mean - own[0] for mean in own[1:])]


def _interpolation(predictors: Floats, sharpness: float) -> tuple[Floats, Floats, Floats]:
    """Nodes; each patient's Chebyshev polynomials; and the matrix from values at the nodes to a series."""
    low, high = predictors.min(), predictors.max()
    if low == high:
        return predictors[:1], np.ones((len(predictors), 1)), np.ones((1, 1))
    count = min(_FEWEST_NODES + int(_NODES_PER_UNIT * sharpness * (high - low)), _MOST_NODES)
    middle, half, points = (high + low) / 2, (high - low) / 2, chebpts1(count)
    to_series = chebvander(points, count - 1).T * 2 / count
    to_series[0] /= 2
    return middle + half * points, chebvander((predictors - middle) / half, count - 1), to_series
