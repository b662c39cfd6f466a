"""Predictive mean matching: fill a gap with the value of a patient whose prediction is close.

Donors and recipients are predicted with the same drawn coefficients. Were the donors' those of the fit, a
draw would push a whole group of like patients, such as the cured, past their own kind onto a few strangers.
Bayesian-bootstrap weights on the donors bring in the uncertainty that the shared draw cancels.
"""

import numpy as np
from numpy.random import Generator

from curecore.arrays import Floats, Ints
from curecore.model.sampling.streams import Streams

DONORS = 5


def matched_donors(offered: Floats, wanted: Floats, streams: Streams, *, evenly: bool = False) -> Ints:
    """For each chain and each of `wanted`, the position in `offered` of one of its nearest five.

    Chosen `evenly`, only donors who tie are weighted. That is how an exact chain gets its first fill.
    """
    chains = zip(offered, wanted, streams.generators, strict=True)
    return np.array([_match(*chain, evenly) for chain in chains])


def _match(offered: Floats, wanted: Floats, random: Generator, evenly: bool) -> Ints:
    offered = offered.round(9)  # patients with the same predictors must tie exactly
    order = np.argsort(offered, kind="stable")
    ranked = offered[order]
    width = min(2 * DONORS, len(ranked))
    first = np.clip(np.searchsorted(ranked, wanted) - DONORS, 0, len(ranked) - width)
    nearest = np.argsort(np.abs(ranked[first[:, None] + np.arange(width)] - wanted[:, None]), kind="stable")
    nearest = first[:, None] + nearest[:, :DONORS]
    if evenly:
        nearest = np.take_along_axis(nearest, random.integers(nearest.shape[1], size=(len(wanted), 1)), 1)
    # All who tie with one of the nearest are as close.
    low = np.searchsorted(ranked, ranked[nearest.min(axis=1)])
    high = np.searchsorted(ranked, ranked[nearest.max(axis=1)], "right")
    edges = np.concatenate(([0.0], random.standard_exponential(len(ranked)).cumsum()))
    spot = edges[low] + random.random(len(wanted)) * (edges[high] - edges[low])
    return order[np.clip(np.searchsorted(edges, spot, "right") - 1, low, high - 1)]
