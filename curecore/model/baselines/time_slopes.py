"""Score and information for latency coefficients that change over time, at a fit in which they do not.

Each latency column gets a slope along the rank of the event time. The derivatives are those of the
observed-data likelihood, so nobody's cure status is taken as known.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.model.baselines.protocol import Point
from curecore.model.engine.likelihood import Derivatives, bounded
from curecore.model.engine.risk_sets import RiskSets


def with_time_slopes(
    risk: RiskSets,
    steps_survived: Ints,
    event_terms: Callable[[Floats, Ints], tuple[Floats, Floats]],
    plain: Derivatives,
    x: Floats,
    z: Floats,
    solution: Point,
) -> Derivatives:
    """The `plain` derivatives of a step baseline, extended by the slopes."""
    coefficients, jumps = solution
    clock, hazard = risk.event_ranks, np.exp(bounded(coefficients[len(x) :] @ z))
    # The cumulative hazard u, and its first two derivatives along a slope.
    cumulative, first, second = (
        hazard * risk.accumulate(jumps * clock ** np.arange(3)[:, None])[:, steps_survived]
    )
    uncured = risk.chance_uncured(bounded(coefficients[: len(x)] @ x), cumulative)
    variance = uncured * (1 - uncured)  # of the unseen cure status
    # An event's own term has the score and information by log r that the baseline gives it.
    own_clock, own_jump = clock[risk.step - 1], jumps[risk.step - 1]
    own_score, own_information = risk.event * np.array(event_terms(own_jump * hazard, risk.step))

    score = z @ (own_score * own_clock - uncured * first)
    own = (z * (uncured * second - variance * first**2 + own_information * own_clock**2)) @ z.T
    with_latency = (z * ((uncured - variance * cumulative) * first + own_information * own_clock)) @ z.T
    shared = np.hstack([(z * (variance * first)) @ x.T, with_latency])

    def over_risk_sets(weights: Floats) -> Floats:
        return risk.sum_from_the_end(_by_step(z * weights, steps_survived, len(jumps)))

    with_jumps = clock * over_risk_sets(uncured * hazard) - over_risk_sets(variance * hazard * first)
    with_jumps += _by_step(z * own_information, risk.step, len(jumps)) * clock / jumps
    return replace(
        plain,
        score=np.append(plain.score[0], score)[None],
        information=np.block([[plain.information[0], shared.T], [shared, own]])[None],
        cross=np.vstack([plain.cross[0], risk.by_heights(with_jumps)])[None],
    )


def _by_step(columns: Floats, steps: Ints, count: int) -> Floats:
    """Each column's sum over the patients on each step from 1."""
    return np.array([np.bincount(steps, column, count + 1)[1:] for column in columns])
