"""The cumulative hazard of the uncured, in a form that every baseline can give."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Flags, Floats, Ints


@dataclass(frozen=True)
class Curves:
    """For some values of the latency's linear predictor (rows) at some times (columns).

    `by_predictor` is the derivative of `log_cumulative`. `by_baseline` has on its last axis the derivatives
    by the baseline's parameters in `places`, which has a row for each time. At the times `before`, no event
    can have happened, and at those `after`, all have; the other fields are finite there, but mean nothing.
    """

    log_cumulative: Floats
    by_predictor: Floats
    by_baseline: Floats
    places: Ints
    before: Flags
    after: Flags

    def survival(self) -> tuple[Floats, Floats]:
        """The survival of the uncured, and its derivative by `log_cumulative`."""
        cumulative = np.exp(np.minimum(self.log_cumulative, 50.0))
        survival = np.exp(-cumulative) * ~(self.before | self.after)
        return survival + self.before, -cumulative * survival

    def baseline_gradient(self, weights: Floats, size: int) -> Floats:
        """Of the weighted sum of `log_cumulative`, by all of the baseline's `size` parameters."""
        by_time = (weights[:, :, None] * self.by_baseline).sum(axis=0)
        return np.bincount(self.places.ravel(), by_time.ravel(), size).astype(float)
