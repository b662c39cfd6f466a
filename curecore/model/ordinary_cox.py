"""The arms' hazard ratios in an ordinary Cox model, without cure, on the data sets of a cure model's fit.

It is fitted once for each imputation, for which the libraries are too slow. Ties follow Efron: the j-th of
d events at one time faces the risk set less j/d of those d patients.
"""

import numpy as np

from curecore.arrays import Floats
from curecore.model.cohort import Cohort
from curecore.model.design import Design
from curecore.model.engine.likelihood import bounded
from curecore.model.fitted_model import FittedModel
from curecore.model.inference import LARGEST_VARIANCE, Inference
from curecore.model.specification import CureModel, Term, names_in

# Keeps a covariate that separates the patients, or repeats another, from stopping the fit.
_RIDGE = 1e-7
_MOST_STEPS, _MOST_HALVINGS, _TOLERANCE = 60, 30, 1e-11


def adjusting_terms(model: CureModel, arm: str) -> list[Term]:
    """The terms of either part. Those with the arm are left out, so that each arm has a single ratio."""
    terms = {frozenset(names_in(term)): term for term in (*model.incidence, *model.latency)}
    return [term for names, term in terms.items() if arm not in names]


def adjusted_log_hazard_ratios(fit: FittedModel, arm: str) -> Inference:
    """Of each other level against the reference, pooled. NaN where the data do not determine one."""
    design = Design.of([arm, *adjusting_terms(fit.model, arm)], fit.cohort, intercept=False)
    own, likelihood = design.using(arm), _PartialLikelihood(fit.cohort)
    estimates, variances, start = [], [], np.zeros(len(design))
    for member in range(len(fit.solutions)):
        solution, variance = likelihood.maximum(
            design.build(fit.values_of(member), 1, fit.patients)[0], start
        )
        estimates.append(solution[own])
        variances.append(variance[own])
        start = np.where(variance <= LARGEST_VARIANCE, solution, 0.0)
    known = np.max(variances, axis=0) <= LARGEST_VARIANCE
    return fit.combine(np.array(estimates), np.array(variances)).only(known)


class _PartialLikelihood:
    def __init__(self, cohort: Cohort) -> None:
        self._sets, self._events = cohort.risk_sets, np.flatnonzero(cohort.event)
        counts = self._sets.event_counts.astype(np.intp)
        self._first = counts.cumsum() - counts
        self._time = np.repeat(np.arange(len(counts)), counts)
        self._removed = (np.arange(len(self._events)) - self._first[self._time]) / counts[self._time]

    def maximum(self, z: Floats, start: Floats) -> tuple[Floats, Floats]:
        """Coefficients and their variances, by Newton's method. Without convergence, those are infinite."""
        solution, (value, score, information) = start, self._derivatives(z, start)
        for _ in range(_MOST_STEPS):
            step = np.linalg.solve(information, score)
            if step @ score < _TOLERANCE * len(self._events):
                return solution + step, np.linalg.inv(information).diagonal().astype(float)
            for _ in range(_MOST_HALVINGS):
                if (tried := self._derivatives(z, solution + step))[0] >= value:
                    break
                step /= 2
            solution, (value, score, information) = solution + step, tried
        return solution, np.full(len(solution), np.inf)

    def _derivatives(self, z: Floats, coefficients: Floats) -> tuple[float, Floats, Floats]:
        predictor = bounded(coefficients @ z)
        risk = np.exp(predictor)
        weighted = np.vstack((risk, z * risk))
        tied = np.add.reduceat(weighted[:, self._events], self._first, axis=1)
        totals = self._sets.totals(weighted)[:, self._time] - self._removed * tied[:, self._time]
        means = totals[1:] / totals[0]
        hazard = self._sets.at_own_time(np.add.reduceat(1 / totals[0], self._first))
        hazard[self._events] -= np.add.reduceat(self._removed / totals[0], self._first)[self._time]
        value = predictor[self._events].sum() - np.log(totals[0]).sum()
        score = z[:, self._events].sum(axis=1) - means.sum(axis=1)
        information = (weighted[1:] * hazard) @ z.T - means @ means.T
        return (
            float(value - _RIDGE * coefficients @ coefficients / 2),
            score - _RIDGE * coefficients,
            information + _RIDGE * np.eye(len(z)),
        )
