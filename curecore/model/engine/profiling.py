"""Eliminate the baseline from the information, by one solve with its own block."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Flags, Floats
from curecore.model.engine.algebra import linear_predictor, weighted_sums
from curecore.model.engine.blocks import Block
from curecore.model.engine.likelihood import Derivatives


@dataclass(frozen=True)
class ProfileDerivatives:
    """Score and information of the coefficients, with the baseline following them to first order.

    `baseline_gain` is twice the log-likelihood that `baseline_step` alone would gain. Where `definite` is
    False the baseline's block was not positive definite, and the other fields mean nothing.
    """

    score: Floats
    information: Floats
    baseline_step: Floats
    response: Floats
    baseline_gain: Floats
    definite: Flags
    block: Block

    def baseline_change(self, step: Floats) -> Floats:
        """What goes with a step in the coefficients."""
        return self.baseline_step - linear_predictor(step, self.response)


def profile(derivatives: Derivatives) -> ProfileDerivatives:
    sets, size, parameters = derivatives.cross.shape
    right = np.empty((size + 1, sets, parameters))
    right[:size] = derivatives.cross.transpose(1, 0, 2)
    right[size] = derivatives.baseline_score
    solved, definite = derivatives.block.solve(right)
    response, baseline_step = solved[:size].transpose(1, 0, 2), solved[size]
    return ProfileDerivatives(
        score=derivatives.score - weighted_sums(derivatives.cross, baseline_step),
        information=derivatives.information - derivatives.cross @ response.mT,
        baseline_step=baseline_step,
        response=response,
        baseline_gain=np.vecdot(derivatives.baseline_score, baseline_step),
        definite=definite,
        block=derivatives.block,
    )
