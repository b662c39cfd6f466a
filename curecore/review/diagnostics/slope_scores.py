"""Score and information for latency coefficients that change over time, at a fit in which they do not.

Each latency column gets a slope along the rank of the event time. The derivatives are those of the
observed-data likelihood, so nobody's cure status is taken as known.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.model.baselines.steps import Steps, by_heights
from curecore.model.engine.likelihood import Derivatives, bounded
from curecore.model.engine.profiling import profile
from curecore.model.engine.risk_sets import RiskSets, accumulate, sum_from_the_end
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


def slope_score(fit: Estimates, baseline: Steps, member: int) -> SlopeScore:
    extended = profile(_with_slopes(fit, baseline, member))
    size, information = len(fit.layout), extended.information[0]
    shared = information[size:, :size]
    response = shared @ np.linalg.pinv(information[:size, :size], rcond=1e-10, hermitian=True)
    remaining = information[size:, size:] - response @ shared.T
    return SlopeScore(extended.score[0, size:], remaining, response[:, len(fit.layout.incidence) :])


def _with_slopes(fit: Estimates, baseline: Steps, member: int) -> Derivatives:
    """The derivatives once each latency column has a slope over time, where all those slopes are 0."""
    risk, coefficients, jumps = (
        baseline.risk_sets,
        fit.solutions.coefficients[member],
        fit.solutions.baseline[member],
    )
    x, z = (matrix[0] for matrix in fit.layout.build(fit.values_of(member), 1, fit.patients))
    clock, hazard = event_ranks(risk), np.exp(bounded(coefficients[len(x) :] @ z))
    # The cumulative hazard u, and its first two derivatives along a slope.
    cumulative, first, second = (
        hazard * accumulate(jumps * clock ** np.arange(3)[:, None])[:, baseline.steps_survived]
    )
    uncured = risk.chance_uncured(bounded(coefficients[: len(x)] @ x), cumulative)
    variance = uncured * (1 - uncured)  # of the unseen cure status
    # An event's own term has the score and information by log r that the baseline gives it.
    own_clock, own_jump = clock[risk.step - 1], jumps[risk.step - 1]
    pull, bend = risk.event * np.array(baseline.event_terms(own_jump * hazard, risk.step))

    score = z @ (pull * own_clock - uncured * first)
    own = (z * (uncured * second - variance * first**2 + bend * own_clock**2)) @ z.T
    with_latency = (z * ((uncured - variance * cumulative) * first + bend * own_clock)) @ z.T
    shared = np.hstack([(z * (variance * first)) @ x.T, with_latency])

    def over_risk_sets(weights: Floats) -> Floats:
        return sum_from_the_end(_by_step(z * weights, baseline.steps_survived, len(jumps)))

    with_jumps = clock * over_risk_sets(uncured * hazard) - over_risk_sets(variance * hazard * first)
    with_jumps += _by_step(z * bend, risk.step, len(jumps)) * clock / jumps
    plain = fit.derivatives_of(member)
    return replace(
        plain,
        score=np.append(plain.score[0], score)[None],
        information=np.block([[plain.information[0], shared.T], [shared, own]])[None],
        cross=np.vstack([plain.cross[0], by_heights(with_jumps)])[None],
    )


def _by_step(columns: Floats, steps: Ints, count: int) -> Floats:
    """Each column's sum over the patients on each step from 1."""
    return np.array([np.bincount(steps, column, count + 1)[1:] for column in columns])
