"""What a batch of chains holds between steps, and what one step's draw leaves behind."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.imputation.sampler.streams import Streams
from curecore.model.engine.risk_sets import RiskSets

# Each patient's log-likelihood, from both parts' linear predictors. These end in the axes (chains, patients).
PatientLikelihood = Callable[[Floats, Floats], Floats]


@dataclass
class State:
    """Arrays have the chains first and the patients last; a complete variable has the patients alone.

    `incidence` and `latency` are the design matrices, kept in step with `values`. `baseline` is the
    cumulative baseline hazard at each patient's time, and `uncured` the drawn cure status. Where the
    chain uses the observed likelihood, `observed` gives it for some rows.
    """

    risk_sets: RiskSets
    values: dict[str, Floats]
    incidence: Floats
    latency: Floats
    alpha: Floats
    beta: Floats
    baseline: Floats
    uncured: Floats
    observed: Callable[[Ints], PatientLikelihood] | None = None

    def likelihood_at(self, rows: Ints) -> PatientLikelihood:
        """With the drawn cure status G, it is G a + d log r - G H(Y) r - softplus(a)."""
        if self.observed is not None:
            return self.observed(rows)
        uncured, event = self.uncured.take(rows, axis=1), self.risk_sets.event[rows]
        cumulative = uncured * self.baseline.take(rows, axis=1)

        def at(log_odds: Floats, log_hazard: Floats) -> Floats:
            value, term = uncured * log_odds, event * log_hazard
            value += term
            np.exp(log_hazard, out=term)
            term *= cumulative
            value -= term
            np.exp(log_odds, out=term)
            term += 1
            value -= np.log(term, out=term)
            return value

        return at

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
