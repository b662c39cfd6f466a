"""What the optimiser needs of a likelihood, whatever its baseline."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from curecore.arrays import Floats
from curecore.model.engine.blocks import Block
from curecore.model.engine.priors import Prior

# Linear predictors are held within this bound, where exp() and its square are still finite.
PREDICTOR_BOUND = 200.0
# Patients are taken in blocks of about this many cells, which stay in the processor's cache.
_BLOCK_CELLS = 65_536


@dataclass(frozen=True)
class Derivatives:
    """Every array has the data sets on its first axis.

    `score` and `information` are the coefficients'. `block` is the baseline's own information, and `cross`
    that between the two.
    """

    log_likelihood: Floats
    score: Floats
    information: Floats
    baseline_score: Floats
    cross: Floats
    block: Block


class Likelihood(ABC):
    """Data sets that share their times and events, and differ in their covariates."""

    def __init__(self, incidence: Floats, latency: Floats, prior: Prior | None) -> None:
        self.incidence, self.latency, self.prior = incidence, latency, prior
        self.sets, self.split, self.patients = incidence.shape
        self.size = self.split + latency.shape[1]

    def derivatives(
        self, coefficients: Floats, baseline: Floats, observed: Floats | None = None
    ) -> Derivatives:
        """With the prior's. Where `observed` is 0, give the complete-data information, whose step is EM's."""
        found = self._of_data(coefficients, baseline, observed)
        if self.prior is None:
            return found
        log_density, score, curvature = self.prior.at(coefficients)
        return replace(
            found,
            log_likelihood=found.log_likelihood + log_density,
            score=found.score + score,
            information=found.information + curvature[:, :, None] * np.eye(self.size),
        )

    @abstractmethod
    def start(self) -> tuple[Floats, Floats]:
        """Coefficients and baseline parameters with no covariate effects."""

    @abstractmethod
    def moved(self, baseline: Floats, change: Floats, length: Floats | float = 1.0) -> Floats:
        """The baseline's parameters after `length` times a change in the coordinates of `block`."""

    @abstractmethod
    def _of_data(self, coefficients: Floats, baseline: Floats, observed: Floats | None) -> Derivatives: ...

    def _slices(self, start: int, stop: int) -> list[slice]:
        length = max(_BLOCK_CELLS // (self.sets * self.size), 2048)
        return [slice(first, min(first + length, stop)) for first in range(start, stop, length)]


def bounded(predictor: Floats) -> Floats:
    """Clip in place."""
    return predictor.clip(-PREDICTOR_BOUND, PREDICTOR_BOUND, out=predictor)
