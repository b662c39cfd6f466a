"""Means over the analysed patients, each put in one arm, with their gradients.

A patient's course if uncured depends on one number, the latency's linear predictor, and smoothly. So it is
worked out at a few Chebyshev nodes and interpolated, and the cost is linear in patients plus event times.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.special import expit

from curecore.arrays import Flags, Floats, Ints
from curecore.model.cohort import Values
from curecore.model.engine.likelihood import bounded
from curecore.model.fitted_model import FittedModel
from curecore.model.variance import Mean

# This many nodes for each unit that the log cumulative hazard spans leave an error below 1e-8.
_NODES_PER_UNIT, _FEWEST_NODES, _MOST_NODES = 6, 6, 160


@dataclass(frozen=True)
class Functional:
    """A weighted sum of a curve over some times: its value at one, or its area.

    `expected` is each patient's chance of outliving other causes at those times, if that is known.
    """

    times: Floats
    weights: Floats
    expected: Floats | None = None

    @classmethod
    def of(cls, fit: FittedModel, times: Floats, weights: Floats) -> "Functional":
        background = fit.cohort.background
        known = background is not None and background.population is not None
        return cls(
            times, weights, background.survival(fit.cohort.rows, times) if background and known else None
        )

    @property
    def if_cured(self) -> Floats | float:
        return float(self.weights.sum()) if self.expected is None else self.expected @ self.weights


class Patients:
    """One data set's patients, or `count` of them, with the covariates in `values`."""

    def __init__(self, fit: FittedModel, member: int, values: Values, count: int | None = None) -> None:
        self.baseline, self.parameters = fit.cohort.baseline, fit.solutions.baseline[member]
        self.x, self.z = (matrix[0] for matrix in fit.layout.build(values, 1, count or fit.patients))
        alpha, self._beta = np.split(fit.solutions.coefficients[member], [len(self.x)])
        self.cure: Floats = expit(-alpha @ self.x)

    @classmethod
    def in_each_arm(cls, fit: FittedModel, member: int, arm: str, inside: Flags | None = None) -> list[Self]:
        """Everyone, or those `inside`, put in each level in turn, the reference first."""
        values, count = fit.values_of(member), None
        if inside is not None:
            values, count = {name: column[inside] for name, column in values.items()}, int(inside.sum())
        codes = fit.variables[arm].reference_first.values()
        return [cls(fit, member, {**values, arm: np.array(code)}, count) for code in codes]

    @cached_property
    def interpolation(self) -> tuple[Floats, Floats, Floats]:
        return _interpolation(bounded(self._beta @ self.z), self.baseline.sharpness(self.parameters))

    @property
    def cure_fraction(self) -> Mean:
        return Mean(self.cure, self.cure_gradient(1.0))

    def mean_survival(self, curve: Functional, rows: Ints | slice = slice(None)) -> Floats:
        """At each of its times, over all the patients or some."""
        nodes, basis, to_series = self.interpolation
        series = to_series @ self.baseline.curves(self.parameters, nodes, curve.times).survival()[0]
        cure, basis = self.cure[rows], basis[rows]
        if curve.expected is None:
            return cure.mean() + (1 - cure) @ basis @ series / len(cure)
        return ((cure[:, None] + (1 - cure[:, None]) * (basis @ series)) * curve.expected[rows]).mean(axis=0)

    def cure_gradient(self, weights: Floats | float) -> Floats:
        """Of the mean of `weights` times the chance of cure, by the coefficients and then the baseline."""
        by_odds = self.x @ (-weights * self.cure * (1 - self.cure)) / len(self.cure)
        return np.append(by_odds, np.zeros(len(self.z) + len(self.parameters)))


class Uncured:
    """`values` is each patient's functional if uncured."""

    def __init__(self, arm: Patients, functional: Functional) -> None:
        self._arm, self._functional = arm, functional
        nodes, self._basis, self._to_series = arm.interpolation
        self._curves = arm.baseline.curves(arm.parameters, nodes, functional.times)
        survival, slope = self._curves.survival()
        self._slope = slope * functional.weights
        self.values = self._by_patient(survival * functional.weights)
        self._by_predictor = self._by_patient(self._slope * self._curves.by_predictor)

    @property
    def mixture(self) -> Mean:
        """The functional of the cured and the uncured together."""
        arm, gain = self._arm, self._functional.if_cured - self.values
        return Mean(self.values + arm.cure * gain, arm.cure_gradient(gain) + self.gradient(1 - arm.cure))

    def gradient(self, weights: Floats) -> Floats:
        """Of the mean of `weights` times `values`, by the coefficients and then the baseline."""
        arm, expected, weights = self._arm, self._functional.expected, weights / len(weights)
        totals = (
            (weights @ self._basis)[:, None] if expected is None else (self._basis.T * weights) @ expected
        )
        by_baseline = self._curves.baseline_gradient(
            self._to_series.T @ totals * self._slope, len(arm.parameters)
        )
        return np.concatenate((np.zeros(len(arm.x)), arm.z @ (weights * self._by_predictor), by_baseline))

    def _by_patient(self, terms: Floats) -> Floats:
        """Sum (nodes, times) over the times, for each patient."""
        if (expected := self._functional.expected) is None:
            return self._basis @ (self._to_series @ terms.sum(axis=1))
        return np.vecdot(self._basis, expected @ (self._to_series @ terms).T)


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
