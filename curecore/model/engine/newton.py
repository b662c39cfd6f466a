"""Maximise the likelihood of several data sets together, by damped Newton steps."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Protocol

import numpy as np

from curecore.arrays import Flags, Floats, Ints
from curecore.model.engine.algebra import weighted_sums
from curecore.model.engine.blocks import LEAST_CURVATURE
from curecore.model.engine.likelihood import Derivatives, Likelihood
from curecore.model.engine.profiling import ProfileDerivatives, profile

MOST_ITERATIONS = 200
# Stop once the next step is under 1e-5 standard errors long. That step is still taken.
_TOLERANCE = 1e-10
_MOST_HALVINGS = 40


@dataclass(frozen=True)
class Solutions:
    """One row per data set, on the standardised scale. `baseline` holds the baseline's parameters."""

    coefficients: Floats
    covariance: Floats
    baseline: Floats
    log_likelihood: Floats
    converged: Flags

    @property
    def jumps(self) -> Floats:
        """The name that `baseline` was released under, when every baseline was a step function."""
        return self.baseline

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


def maximise(
    likelihood: Likelihood, start: tuple[Floats, Floats] | None = None, penalty: Penalty | None = None
) -> Solutions:
    """A data set that has converged, or failed, stands still while the others go on."""
    return climb(likelihood, start, penalty)[0]


def climb(
    likelihood: Likelihood,
    start: tuple[Floats, Floats] | None = None,
    penalty: Penalty | None = None,
    tolerance: float = _TOLERANCE,
) -> tuple[Solutions, ProfileDerivatives]:
    """As `maximise`, to a given tolerance, and with the derivatives from which the last step was taken."""
    coefficients, baseline = start or likelihood.start()
    found = Solutions(
        coefficients.copy(),
        np.full((likelihood.sets, likelihood.size, likelihood.size), np.nan),
        baseline.copy(),
        np.full(likelihood.sets, np.nan),
        np.zeros(likelihood.sets, dtype=bool),
    )
    running = np.ones(likelihood.sets, dtype=bool)
    # A trial step may overflow; the line search then sees a non-finite value and shortens it.
    with np.errstate(all="ignore"):
        here = likelihood.derivatives(coefficients, baseline)
        for _ in range(MOST_ITERATIONS):
            reduced, exact = _usable_profile(likelihood, here, coefficients, baseline)
            running &= reduced.definite & np.isfinite(reduced.information.sum(axis=(1, 2)))
            step, gain, covariance, concave = _direction(reduced, running, coefficients, penalty)
            change = reduced.baseline_change(step)
            if (done := running & (gain + reduced.baseline_gain < tolerance)).any():
                found.coefficients[done] = (coefficients + step)[done]
                found.baseline[done] = likelihood.moved(baseline, change)[done]
                found.covariance[done] = covariance[done]
                found.log_likelihood[done] = here.log_likelihood[done]
                found.converged[done] = (exact & concave)[done]
                running &= ~done
            if not running.any():
                break
            step[~running], change[~running] = 0.0, 0.0
            coefficients, baseline, here, improved = _line_search(
                likelihood, penalty, here, coefficients, baseline, step, change, running
            )
            running &= improved
    if likelihood.prior is not None:
        found.log_likelihood[:] -= likelihood.prior.at(found.coefficients)[0]
    return found, reduced


def _usable_profile(
    likelihood: Likelihood, here: Derivatives, coefficients: Floats, baseline: Floats
) -> tuple[ProfileDerivatives, Flags]:
    """Fall back on EM's curvature for the data sets whose baseline block is not positive definite."""
    reduced = profile(here)
    exact = reduced.definite
    if not exact.all():
        reduced = profile(likelihood.derivatives(coefficients, baseline, exact.astype(float)))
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
    positive = np.maximum(np.abs(curvatures), LEAST_CURVATURE)[:, None, :]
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
    baseline: Floats,
    step: Floats,
    change: Floats,
    running: Flags,
) -> tuple[Floats, Floats, Derivatives, Flags]:
    # The reach grows with the coefficients, so that a separated term runs off in few steps.
    reach = 2 + np.abs(coefficients).max(axis=1) / 2
    length = np.minimum(1.0, reach / np.abs(step).max(axis=1))[:, None]
    to_beat = here.log_likelihood - 1e-10 - 1e-13 * np.abs(here.log_likelihood)
    if penalty is not None:
        to_beat = to_beat - penalty.value(coefficients)
    for _ in range(_MOST_HALVINGS):
        moved, moved_baseline = coefficients + length * step, likelihood.moved(baseline, change, length)
        there = likelihood.derivatives(moved, moved_baseline)
        value = there.log_likelihood if penalty is None else there.log_likelihood - penalty.value(moved)
        improved = ((value >= to_beat) & np.isfinite(value)) | ~running
        if improved.all():
            break
        length[~improved] /= 2
    return moved, moved_baseline, there, improved
