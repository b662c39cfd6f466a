"""What a batch of chains holds between steps, and what one step's draw leaves behind."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.imputation.sampler.competing import CompetingSampler
from curecore.model.baselines.protocol import ModelSampler
from curecore.model.sampling.streams import Streams


@dataclass(frozen=True)
class State:
    """`values` have the chains first and the patients last; a complete variable has the patients alone."""

    values: dict[str, Floats]
    model: ModelSampler
    competing: CompetingSampler | None = None

    def values_at(self, rows: Ints) -> dict[str, Floats]:
        return {name: column.take(rows, axis=-1) for name, column in self.values.items()}


@dataclass(frozen=True)
class CategoricalDraw:
    """A draw of levels, kept so that it can be repeated with other odds and the same random numbers."""

    log_weights: Floats  # (chains, levels, gaps)
    uniforms: Floats  # (chains, gaps), uniform

    @classmethod
    def join(cls, batches: Sequence["CategoricalDraw"]) -> "CategoricalDraw":
        log_weights = np.concatenate([batch.log_weights for batch in batches])
        return cls(log_weights, np.concatenate([batch.uniforms for batch in batches]))

    def categories_drawn(self) -> Ints:
        """The position of each gap's level, by inverting the cumulative weights."""
        weights = np.exp(self.log_weights - self.log_weights.max(axis=1, keepdims=True))
        for level in range(1, weights.shape[1]):  # far quicker than cumsum along a short middle axis
            weights[:, level] += weights[:, level - 1]
        return (weights[:, :-1] <= (self.uniforms * weights[:, -1])[:, None]).sum(axis=1)


class Imputer(Protocol):
    """Redraws one variable's gaps: numbers as (chains, gaps), or a draw among levels."""

    def draw(self, state: State, streams: Streams) -> Floats | CategoricalDraw: ...
