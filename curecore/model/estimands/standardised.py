"""Means over the analysed patients, each put in one arm, with their gradients.

A patient's course if uncured depends on one number, the latency's linear predictor, and smoothly. So it is
worked out at a few Chebyshev nodes and interpolated, and the cost is linear in patients plus event times.
"""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.chebyshev import chebpts1, chebvander
from scipy.special import expit

from curecore.arrays import Floats, Ints
from curecore.model.cohort import Values
from curecore.model.engine.likelihood import bounded
from curecore.model.fitted_model import FittedModel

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


class Arm:
    """One data set's patients, with the covariates in `values`."""

    def __init__(self, fit: FittedModel, member: int, values: Values) -> None:
        self.baseline, self.parameters = fit.cohort.baseline, fit.solutions.baseline[member]
        self.x, self.z = (matrix[0] for matrix in fit.layout.build(values, 1, fit.patients))
        coefficients, split = fit.solutions.coefficients[member], len(self.x)
        self.cure: Floats = expit(-coefficients[:split] @ self.x)
        predictors = bounded(coefficients[split:] @ self.z)
        self.nodes, self.basis, self.to_series = _interpolation(
            predictors, self.baseline.sharpness(self.parameters)
        )

    def mean_survival(self, curve: Functional, rows: Ints | slice = slice(None)) -> Floats:
        """At each of its times, over all the patients or some."""
        series = self.to_series @ self.baseline.curves(self.parameters, self.nodes, curve.times).survival()[0]
        cure, basis = self.cure[rows], self.basis[rows]
        if curve.expected is None:
            return cure.mean() + (1 - cure) @ basis @ series / len(cure)
        return ((cure[:, None] + (1 - cure[:, None]) * (basis @ series)) * curve.expected[rows]).mean(axis=0)

    def cure_gradient(self, weights: Floats | float) -> Floats:
        """Of the mean of `weights` times the chance of cure, by the coefficients and then the baseline."""
        by_odds = self.x @ (-weights * self.cure * (1 - self.cure)) / len(self.cure)
        return np.append(by_odds, np.zeros(len(self.z) + len(self.parameters)))


class Uncured:
    """`values` is each patient's functional if uncured."""

    def __init__(self, arm: Arm, functional: Functional) -> None:
        self._arm, self._functional = arm, functional
        self._curves = arm.baseline.curves(arm.parameters, arm.nodes, functional.times)
        survival, slope = self._curves.survival()
        self._slope = slope * functional.weights
        self.values = self._by_patient(survival * functional.weights)
        self._by_predictor = self._by_patient(self._slope * self._curves.by_predictor)

    def gradient(self, weights: Floats) -> Floats:
        """Of the mean of `weights` times `values`, by the coefficients and then the baseline."""
        arm, expected, weights = self._arm, self._functional.expected, weights / len(weights)
        totals = (weights @ arm.basis)[:, None] if expected is None else (arm.basis.T * weights) @ expected
        by_baseline = self._curves.baseline_gradient(
            arm.to_series.T @ totals * self._slope, len(arm.parameters)
        )
        return np.concatenate((np.zeros(len(arm.x)), arm.z @ (weights * self._by_predictor), by_baseline))

    def _by_patient(self, terms: Floats) -> Floats:
        """Sum (nodes, times) over the times, for each patient."""
        arm, expected = self._arm, self._functional.expected
        if expected is None:
            return arm.basis @ (arm.to_series @ terms.sum(axis=1))
        return np.vecdot(arm.basis, expected @ (arm.to_series @ terms).T)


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
