"""Maximise the likelihood of several data sets together, by damped Newton steps."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Protocol

import numpy as np

from curecore.arrays import Flags, Floats, Ints
from curecore.model.engine.algebra import weighted_sums
from curecore.model.engine.likelihood import Derivatives, Likelihood
from curecore.model.engine.profiling import ProfileDerivatives, profile
from curecore.model.engine.risk_sets import RiskSets

MOST_ITERATIONS = 200
# Stop once the next step is under 1e-5 standard errors long. That step is still taken.
_TOLERANCE = 1e-10
# Directions that the data leave free get this curvature, and so a variance of a billion.
_LEAST_CURVATURE = 1e-9
_MOST_HALVINGS = 40


@dataclass(frozen=True)
class Solutions:
    """One row per data set, on the standardised scale."""

    coefficients: Floats
    covariance: Floats
    jumps: Floats
    log_likelihood: Floats
    converged: Flags

    def __len__(self) -> int:
        return len(self.converged)

    def take(self, chosen: Flags | Ints | slice) -> "Solutions":
        return Solutions(*(getattr(self, field.name)[chosen] for field in fields(self)))

    @classmethod
    def join(cls, batches: Sequence["Solutions"]) -> "Solutions":
        return cls(*(np.concatenate([getattr(batch, f.name) for batch in batches]) for f in fields(cls)))


class Penalty(Protocol):
    """What a penalised fit subtracts from the log-likelihood."""

    def value(self, coefficients: Floats) -> Floats: ...

    def step(self, coefficients: Floats, score: Floats, information: Floats) -> Floats:
        """The step that maximises the penalised quadratic approximation."""


def null_start(risk_sets: RiskSets, sets: int, size: int) -> tuple[Floats, Floats]:
    """Coefficients and jumps that reproduce the Kaplan-Meier curve, with no covariate effects."""
    at_risk = len(risk_sets.step) - risk_sets.first_row
    survival = np.concatenate(([1.0], np.cumprod(1 - risk_sets.event_counts / (at_risk + 0.5))))
    cured = survival[-1]
    weights = risk_sets.event + risk_sets.undecided * (1 - cured / survival[risk_sets.step])
    coefficients = np.zeros((sets, size))
    coefficients[:, 0] = np.log((1 - cured) / cured)
    return coefficients, np.repeat(risk_sets.breslow(weights)[None], sets, axis=0)


def maximise(
    likelihood: Likelihood, start: tuple[Floats, Floats] | None = None, penalty: Penalty | None = None
) -> Solutions:
    """A data set that has converged, or failed, stands still while the others go on."""
    coefficients, jumps = start or null_start(likelihood.risk_sets, likelihood.sets, likelihood.size)
    found = Solutions(
        coefficients.copy(),
        np.full((likelihood.sets, likelihood.size, likelihood.size), np.nan),
        jumps.copy(),
        np.full(likelihood.sets, np.nan),
        np.zeros(likelihood.sets, dtype=bool),
    )
    running = np.ones(likelihood.sets, dtype=bool)
    # A trial step may overflow; the line search then sees a non-finite value and shortens it.
    with np.errstate(all="ignore"):
        here = likelihood.derivatives(coefficients, jumps)
        for _ in range(MOST_ITERATIONS):
            reduced, exact = _usable_profile(likelihood, here, coefficients, jumps)
            running &= reduced.definite & np.isfinite(reduced.information.sum(axis=(1, 2)))
            step, gain, covariance, concave = _direction(reduced, running, coefficients, penalty)
            jump_step = reduced.log_jump_step(step, jumps)
            if (done := running & (gain + reduced.height_gain < _TOLERANCE)).any():
                found.coefficients[done] = (coefficients + step)[done]
                found.jumps[done] = (jumps * np.exp(jump_step))[done]
                found.covariance[done] = covariance[done]
                found.log_likelihood[done] = here.log_likelihood[done]
                found.converged[done] = (exact & concave)[done]
                running &= ~done
            if not running.any():
                break
            step[~running], jump_step[~running] = 0.0, 0.0
            coefficients, jumps, here, improved = _line_search(
                likelihood, penalty, here, coefficients, jumps, step, jump_step, running
            )
            running &= improved
    return found


def _usable_profile(
    likelihood: Likelihood, here: Derivatives, coefficients: Floats, jumps: Floats
) -> tuple[ProfileDerivatives, Flags]:
    """Fall back on EM's curvature for the data sets whose baseline block is not positive definite."""
    reduced = profile(here)
    exact = reduced.definite
    if not exact.all():
        reduced = profile(likelihood.derivatives(coefficients, jumps, exact.astype(float)))
    return reduced, exact


def _direction(
    reduced: ProfileDerivatives, running: Flags, coefficients: Floats, penalty: Penalty | None
) -> tuple[Floats, Floats, Floats, Flags]:
    """The step, its squared length in standard errors, the covariance, and whether this is no saddle."""
    information, score = reduced.information, reduced.score
    if not running.all():
        information[~running], score[~running] = np.eye(score.shape[1]), 0.0
    curvatures, axes = np.linalg.eigh(information)
    # Taking absolute values turns a direction of upward curvature into one of ascent.
    positive = np.maximum(np.abs(curvatures), _LEAST_CURVATURE)[:, None, :]
    covariance = (axes / positive) @ axes.mT
    if penalty is None:
        step = weighted_sums(covariance, score)
        concave = curvatures[:, 0] > -1e-6 * np.maximum(curvatures[:, -1], 1.0)
        return step, np.vecdot(step, score), covariance, concave
    information = (axes * positive) @ axes.mT
    step = penalty.step(coefficients, score, information)
    return step, np.vecdot(step, weighted_sums(information, step)), covariance, running


def _line_search(
    likelihood: Likelihood,
    penalty: Penalty | None,
    here: Derivatives,
    coefficients: Floats,
    jumps: Floats,
    step: Floats,
    jump_step: Floats,
    running: Flags,
) -> tuple[Floats, Floats, Derivatives, Flags]:
    # The reach grows with the coefficients, so that a separated term runs off in few steps.
    reach = 2 + np.abs(coefficients).max(axis=1) / 2
    length = np.minimum(1.0, reach / np.abs(step).max(axis=1))[:, None]
    to_beat = here.log_likelihood - 1e-10 - 1e-13 * np.abs(here.log_likelihood)
    if penalty is not None:
        to_beat = to_beat - penalty.value(coefficients)
    for _ in range(_MOST_HALVINGS):
        moved, moved_jumps = coefficients + length * step, jumps * np.exp(length * jump_step)
        there = likelihood.derivatives(moved, moved_jumps)
        value = there.log_likelihood if penalty is None else there.log_likelihood - penalty.value(moved)
        improved = ((value >= to_beat) & np.isfinite(value)) | ~running
        if improved.all():
            break
        length[~improved] /= 2
    return moved, moved_jumps, there, improved
