"""The adaptive group lasso: a penalty under which a term's coefficients reach zero together."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.model.engine.algebra import weighted_sums

_MOST_ROUNDS = 3000
# In standard errors, and far below the length of step at which the Newton iteration stops.
_TOLERANCE = 1e-8
_TINY = 1e-300


@dataclass(frozen=True)
class GroupLasso:
    """The sum over groups of `strength` times the length of the group's coefficients.

    `group` gives each coefficient's group; groups are numbered in order and their members adjacent.
    `strength` has a row for each data set, and is 0 for a group that is not penalised.
    """

    group: Ints
    strength: Floats

    def value(self, coefficients: Floats) -> Floats:
        return np.vecdot(self.strength, group_lengths(coefficients, self.group))

    def step(self, coefficients: Floats, score: Floats, information: Floats) -> Floats:
        """Solve the penalised quadratic problem by accelerated proximal gradient, with restarts."""
        members = _members(self.group)
        # One unit per group keeps the penalty round, and brings the curvatures close to each other.
        unit = np.sqrt(np.diagonal(information, axis1=1, axis2=2) @ members / members.sum(axis=0))
        scale = unit[:, self.group]
        curvature = information / scale[:, :, None] / scale[:, None, :]
        steepest = np.linalg.eigvalsh(curvature)[:, -1:]
        origin = coefficients * scale
        offset = (score / scale + weighted_sums(curvature, origin)) / steepest
        carry = np.eye(len(self.group)) - curvature / steepest[:, :, None]
        threshold = self.strength / unit / steepest

        here, ahead, run = origin, origin, np.zeros_like(steepest)
        for _ in range(_MOST_ROUNDS):
            free = weighted_sums(carry, ahead) + offset
            length = np.sqrt(free * free @ members)
            there = free * (np.maximum(length - threshold, 0.0) / (length + _TINY))[:, self.group]
            correction, advance = there - ahead, there - here
            here = there
            if np.abs(correction).max() < _TOLERANCE:
                break
            run = (run + 1) * (np.vecdot(correction, advance) > 0)[:, None]
            ahead = here + run / (run + 3) * advance
        return here / scale - coefficients


def group_lengths(coefficients: Floats, group: Ints) -> Floats:
    """(sets, coefficients) -> (sets, groups)."""
    return np.sqrt(coefficients * coefficients @ _members(group))


def _members(group: Ints) -> Floats:
    return np.eye(group[-1] + 1)[group]
