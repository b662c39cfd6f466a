"""Random-walk Metropolis for a continuous covariate, with each patient accepted on their own."""

from collections.abc import Callable

import numpy as np

from curecore.arrays import Floats
from curecore.model.sampling.streams import Streams

PROPOSAL_SD = 2.0
# Random numbers are drawn for this many steps and patients at a time, which bounds the memory.
_STEPS_AT_ONCE = 10
_PATIENTS_AT_ONCE = 32_768


# A log density, at positions in residual SDs from the covariate model's mean.
Density = Callable[[Floats], Floats]


def metropolis(density_of: Callable[[slice], Density], start: Floats, steps: int, streams: Streams) -> Floats:
    """`density_of` gives the target for some of the patients. `start` is (chains, patients)."""
    end = np.empty_like(start)
    # A proposal whose density overflows to zero is rejected, as it should be.
    with np.errstate(over="ignore", invalid="ignore"):
        for first in range(0, start.shape[1], _PATIENTS_AT_ONCE):
            rows = slice(first, first + _PATIENTS_AT_ONCE)
            end[:, rows] = _walk(density_of(rows), start[:, rows], steps, streams)
    return end


def _walk(density: Density, position: Floats, steps: int, streams: Streams) -> Floats:
    position, log_density = position.copy(), density(position)
    for done in range(0, steps, _STEPS_AT_ONCE):
        shape = min(_STEPS_AT_ONCE, steps - done), position.shape[1]
        # A uniform move is cheaper to draw than a normal one, and mixes no worse in one dimension.
        moves = streams.uniform(*shape).transpose(1, 0, 2).copy()
        moves -= 0.5
        moves *= PROPOSAL_SD * 12**0.5
        thresholds = streams.exponential(*shape).transpose(1, 0, 2)
        for move, threshold in zip(moves, thresholds, strict=True):
            proposed = density(position + move)
            accepted = proposed + threshold > log_density  # an exponential is -log U
            move *= accepted
            position += move
            # As `np.where`, which is slow on a toss-up. A proposal that is refused is the lower of the two.
            log_density = np.fmax(proposed, log_density - 1e300 * accepted)
    return position
