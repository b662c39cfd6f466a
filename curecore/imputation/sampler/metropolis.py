"""Random-walk Metropolis for a continuous covariate, with each patient accepted on their own."""

from typing import NamedTuple

import numpy as np

from curecore.arrays import Floats
from curecore.imputation.sampler.streams import Streams

PROPOSAL_SD = 2.0
# Random numbers are drawn for this many steps and patients at a time, which bounds the memory.
_STEPS_AT_ONCE = 10
_PATIENTS_AT_ONCE = 32_768


class Density(NamedTuple):
    """The target, in residual SDs from the covariate model's mean. Each field is (chains, gaps).

    At w it is -w^2/2 + linear_term w - softplus(log_odds + odds_slope w)
    - exp(log_cumulative + hazard_slope w).
    """

    linear_term: Floats
    log_odds: Floats
    odds_slope: Floats
    log_cumulative: Floats
    hazard_slope: Floats

    def log_at(self, position: Floats) -> Floats:
        value = position * -0.5
        value += self.linear_term
        value *= position
        term = self.odds_slope * position
        term += self.log_odds
        np.exp(term, out=term)
        term += 1
        value -= np.log(term, out=term)
        np.multiply(self.hazard_slope, position, out=term)
        term += self.log_cumulative
        value -= np.exp(term, out=term)
        return value


def metropolis(density: Density, start: Floats, steps: int, streams: Streams) -> Floats:
    end = np.empty_like(start)
    # A proposal whose density overflows to zero is rejected, as it should be.
    with np.errstate(over="ignore", invalid="ignore"):
        for first in range(0, start.shape[1], _PATIENTS_AT_ONCE):
            rows = slice(first, first + _PATIENTS_AT_ONCE)
            end[:, rows] = _walk(Density(*(one[:, rows] for one in density)), start[:, rows], steps, streams)
    return end


def _walk(density: Density, position: Floats, steps: int, streams: Streams) -> Floats:
    position, log_density = position.copy(), density.log_at(position)
    for done in range(0, steps, _STEPS_AT_ONCE):
        shape = min(_STEPS_AT_ONCE, steps - done), position.shape[1]
        # A uniform move is cheaper to draw than a normal one, and mixes no worse in one dimension.
        moves = streams.uniform(*shape).transpose(1, 0, 2).copy()
        moves -= 0.5
        moves *= PROPOSAL_SD * 12**0.5
        thresholds = streams.exponential(*shape).transpose(1, 0, 2)
        for move, threshold in zip(moves, thresholds, strict=True):
            proposed = density.log_at(position + move)
            accepted = proposed + threshold > log_density  # an exponential is -log U
            move *= accepted
            position += move
            log_density = np.where(accepted, proposed, log_density)
    return position
