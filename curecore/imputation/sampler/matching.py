"""Predictive mean matching: fill a gap with the value of a patient whose prediction is close."""

import numpy as np
from numpy.random import Generator

from curecore.arrays import Floats, Ints
from curecore.model.sampling.streams import Streams

DONORS = 5


def matched_donors(offered: Floats, wanted: Floats, streams: Streams) -> Ints:
    """For each chain and each of `wanted`, the position in `offered` of one of its nearest five."""
    chains = zip(offered, wanted, streams.generators, strict=True)
    return np.array([_match(*chain) for chain in chains])


def _match(offered: Floats, wanted: Floats, random: Generator) -> Ints:
    offered = offered.round(9)  # patients with the same predictors must tie exactly
    order = np.argsort(offered, kind="stable")
    ranked = offered[order]
    width = min(2 * DONORS, len(ranked))
    first = np.clip(np.searchsorted(ranked, wanted) - DONORS, 0, len(ranked) - width)
    nearest = np.argsort(np.abs(ranked[first[:, None] + np.arange(width)] - wanted[:, None]), kind="stable")
    chosen = first + nearest[np.arange(len(wanted)), random.integers(min(DONORS, width), size=len(wanted))]
    # All who tie with the chosen donor are as close. Bayesian-bootstrap weights pick among them, so
    # that the uncertainty about their distribution reaches the intervals.
    edges = np.concatenate(([0.0], random.standard_exponential(len(ranked)).cumsum()))
    low, high = np.searchsorted(ranked, ranked[chosen]), np.searchsorted(ranked, ranked[chosen], "right")
    spot = edges[low] + random.random(len(wanted)) * (edges[high] - edges[low])
    return order[np.clip(np.searchsorted(edges, spot, "right") - 1, low, high - 1)]
