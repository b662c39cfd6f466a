"""The arms' hazard ratios in an ordinary Cox model, without cure, and the log-rank test beside it.

It is fitted once for each imputation, for which the libraries are too slow. Ties follow Efron: the j-th of
d events at one time faces the risk set less j/d of those d patients. Both keep every stratum but the arm,
allow for any centres, and count a competing event as censoring.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import chdtrc, fdtrc

from curecore.arrays import Floats
from curecore.model.cohort import Cohort, Values
from curecore.model.design import Design
from curecore.model.engine.likelihood import bounded
from curecore.model.engine.risk_sets import RiskSets
from curecore.model.fitted_model import FittedModel
from curecore.model.inference import LARGEST_VARIANCE, Inference
from curecore.model.specification import CureModel, Term, names_in

# Keeps a covariate that separates the patients, or repeats another, from stopping the fit.
_RIDGE = 1e-7
_MOST_STEPS, _MOST_HALVINGS, _TOLERANCE = 60, 30, 1e-11


def adjusting_terms(model: CureModel, arm: str) -> list[Term]:
    """The terms of either part. Those with the arm are left out, so that each arm has a single ratio."""
    return [term for term in model.competing_terms if arm not in names_in(term)]


def adjusted_log_hazard_ratios(fit: FittedModel, arm: str, *, competing: bool = False) -> Inference:
    """Of each other level against the reference, pooled. NaN where the data do not determine one."""
    data_sets = [fit.values_of(member) for member in range(len(fit.solutions))]
    cohort = fit.cohort.of_competing_event() if competing else fit.cohort
    estimates, variances = _fitted(cohort, arm, adjusting_terms(fit.model, arm), data_sets)
    return fit.combine(estimates, variances).only(variances.max(axis=0) <= LARGEST_VARIANCE)


def unadjusted_log_hazard_ratios(cohort: Cohort, arm: str) -> Inference:
    """For a cohort in which everyone has an arm."""
    (estimates,), (variances,) = _fitted(cohort, arm, (), [cohort.values])
    df = np.full(len(estimates), np.inf if cohort.centres is None else cohort.centres.df)
    return Inference(estimates, np.sqrt(variances), df).only(variances <= LARGEST_VARIANCE)


def stratified_log_rank(cohort: Cohort, arm: str) -> tuple[float, float]:
    """The chi-square and its p-value. With centres, its variance is that of their observed less expected."""
    likelihood = _PartialLikelihood(cohort, arm)
    risk, codes = likelihood.sets, list(cohort.variables[arm].reference_first.values())[1:]
    members = (cohort.values[arm] == np.array(codes)[:, None]).astype(float)
    events, at_risk = risk.event_counts, risk.totals(np.ones(len(cohort)))
    shares = risk.totals(members) / at_risk
    excess = members @ risk.event - shares @ events
    if (centres := cohort.centres) is None:
        weighted = shares * events * (at_risk - events) / np.maximum(at_risk - 1, 1)
        covariance = np.diag(weighted.sum(axis=1)) - weighted @ shares.T
    else:
        hazard = events / at_risk
        residuals = risk.event * (members - shares[:, risk.step - 1]) - members * risk.at_own_time(hazard)
        sums = centres.score_sums(residuals + risk.at_own_time(shares * hazard))[0]
        covariance = sums @ sums.T
    count = int(np.linalg.matrix_rank(covariance, tol=1e-9))
    spare = np.inf if centres is None else len(centres) - count
    if not count or spare < 1:  # no stratum holds two arms
        return np.nan, np.nan
    statistic = float(excess @ np.linalg.pinv(covariance) @ excess)
    if centres is None:
        return statistic, float(chdtrc(count, statistic))
    return statistic, float(fdtrc(count, spare, statistic / count * spare / centres.df))


def _fitted(
    cohort: Cohort, arm: str, terms: Sequence[Term], data_sets: Sequence[Values]
) -> tuple[Floats, Floats]:
    design = Design.of([arm, *terms], cohort, intercept=False)
    own, likelihood = design.using(arm), _PartialLikelihood(cohort, arm)
    estimates, variances, start = [], [], np.zeros(len(design))
    for values in data_sets:
        solution, variance = likelihood.maximum(design.build(values, 1, len(cohort))[0], start)
        estimates.append(solution[own])
        variances.append(variance[own])
        start = np.where(variance <= LARGEST_VARIANCE, solution, 0.0)
    return np.array(estimates), np.array(variances)


class _PartialLikelihood:
    def __init__(self, cohort: Cohort, arm: str) -> None:
        self.sets = RiskSets.of(cohort.time, cohort.event, stratum=cohort.cells_apart_from(arm))
        self._events, self._centres = self.sets.events_by_step(), cohort.centres
        counts = self.sets.event_counts.astype(np.intp)
        self._first = counts.cumsum() - counts
        self._time = np.repeat(np.arange(len(counts)), counts)
        self._removed = (np.arange(len(self._events)) - self._first[self._time]) / counts[self._time]

    def maximum(self, z: Floats, start: Floats) -> tuple[Floats, Floats]:
        """Coefficients and their variances, by Newton's method. Without convergence, those are infinite."""
        solution, (value, score, information) = start, self._derivatives(z, start)
        for _ in range(_MOST_STEPS):
            step = np.linalg.solve(information, score)
            if step @ score < _TOLERANCE * len(self._events):
                return solution + step, self._variances(z, solution, information)
            for _ in range(_MOST_HALVINGS):
                if (tried := self._derivatives(z, solution + step))[0] >= value:
                    break
                step /= 2
            solution, (value, score, information) = solution + step, tried
        return solution, np.full(len(solution), np.inf)

    def _variances(self, z: Floats, coefficients: Floats, information: Floats) -> Floats:
        inverse = np.linalg.inv(information).astype(float)
        if self._centres is None:
            return inverse.diagonal()
        risk = np.exp(bounded(coefficients @ z))
        totals = self._totals(np.vstack((risk, z * risk)))
        means = totals[1:] / totals[0]
        residuals = risk * (self._come_through(means / totals[0]) - z * self._come_through(1 / totals[0]))
        own_means = np.add.reduceat(means, self._first, axis=1) / self.sets.event_counts
        residuals[:, self._events] += z[:, self._events] - own_means[:, self._time]
        influence = inverse @ self._centres.score_sums(residuals)[0]
        own = inverse.diagonal()
        return np.where(own > LARGEST_VARIANCE, own, np.vecdot(influence, influence))

    def _totals(self, weighted: Floats) -> Floats:
        """Over the risk set that each event faces."""
        tied = np.add.reduceat(weighted[:, self._events], self._first, axis=1)
        return self.sets.totals(weighted)[:, self._time] - self._removed * tied[:, self._time]

    def _come_through(self, by_event: Floats) -> Floats:
        """Each patient's sum over the events for which they were at risk."""
        sums = self.sets.at_own_time(np.add.reduceat(by_event, self._first, axis=-1))
        removed = np.add.reduceat(self._removed * by_event, self._first, axis=-1)
        sums[..., self._events] -= removed[..., self._time]
        return sums

    def _derivatives(self, z: Floats, coefficients: Floats) -> tuple[float, Floats, Floats]:
        predictor = bounded(coefficients @ z)
        risk = np.exp(predictor)
        weighted = np.vstack((risk, z * risk))
        totals = self._totals(weighted)
        means, hazard = totals[1:] / totals[0], self._come_through(1 / totals[0])
        value = predictor[self._events].sum() - np.log(totals[0]).sum()
        score = z[:, self._events].sum(axis=1) - means.sum(axis=1)
        information = (weighted[1:] * hazard) @ z.T - means @ means.T
        return (
            float(value - _RIDGE * coefficients @ coefficients / 2),
            score - _RIDGE * coefficients,
            information + _RIDGE * np.eye(len(z)),
        )
