"""Score and information for latency coefficients that change over time, at a fit in which they do not.

Each latency column gets a slope along the rank of the event time. The derivatives are those of the
observed-data likelihood, so nobody's cure status is taken as known.
"""

from typing import NamedTuple

import numpy as np

from curecore.arrays import Floats
from curecore.model.engine.likelihood import Derivatives, Likelihood, bounded, chance_uncured
from curecore.model.engine.profiling import profile
from curecore.model.engine.risk_sets import RiskSets
from curecore.model.estimates import Estimates


class SlopeScore(NamedTuple):
    """With all else estimated. Slopes `s` would move the latency coefficients by `-s @ response`."""

    score: Floats
    information: Floats
    response: Floats


def event_ranks(risk_sets: RiskSets) -> Floats:
    """The mid-rank of each event time among all events, from -1/2 to 1/2."""
    counts = risk_sets.event_counts
    return (counts.cumsum() - counts / 2) / counts.sum() - 0.5


def slope_score(fit: Estimates, member: int) -> SlopeScore:
    solution = fit.solutions.take(slice(member, member + 1))
    likelihood = Likelihood(fit.cohort.risk_sets, *fit.layout.build(fit.values_of(member), 1, fit.patients))
    extended = profile(_with_slopes(likelihood, solution.coefficients, solution.jumps))
    size, information = likelihood.size, extended.information[0]
    shared = information[size:, :size]
    response = shared @ np.linalg.pinv(information[:size, :size], rcond=1e-10, hermitian=True)
    remaining = information[size:, size:] - response @ shared.T
    return SlopeScore(extended.score[0, size:], remaining, response[:, likelihood.split :])


def _with_slopes(likelihood: Likelihood, coefficients: Floats, jumps: Floats) -> Derivatives:
    """The derivatives once each latency column has a slope over time, where all those slopes are 0."""
    risk, split = likelihood.risk_sets, likelihood.split
    x, z, clock = likelihood.incidence[0], likelihood.latency[0], event_ranks(risk)
    hazard = np.exp(bounded(coefficients[0, split:] @ z))
    # The cumulative hazard u, and its first two derivatives along a slope.
    cumulative, first, second = hazard * risk.at_own_time(jumps * clock ** np.arange(3)[:, None])
    uncured = chance_uncured(risk, bounded(coefficients[0, :split] @ x), cumulative)
    variance = uncured * (1 - uncured)  # of the unseen cure status

    score = z @ (risk.event * np.append(0.0, clock)[risk.step] - uncured * first)
    own = (z * (uncured * second - variance * first**2)) @ z.T
    shared = np.hstack(
        [(z * (variance * first)) @ x.T, (z * ((uncured - variance * cumulative) * first)) @ z.T]
    )
    with_jumps = clock * risk.totals(z * (uncured * hazard)) - risk.totals(z * (variance * hazard * first))
    with_heights = -np.diff(with_jumps, append=0.0)

    plain = likelihood.derivatives(coefficients, jumps)
    return Derivatives(
        plain.log_likelihood,
        np.append(plain.score[0], score)[None],
        np.block([[plain.information[0], shared.T], [shared, own]])[None],
        plain.height_score,
        np.vstack([plain.cross[0], with_heights])[None],
        plain.diagonal,
        plain.off_diagonal,
    )
