"""Aalen and Johansen's curves for an event and its competing event, and Gray's test that they differ.

Without a competing event they are Kaplan-Meier's. Each figure comes with every patient's influence on it, so
that its variance can allow for centres.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from scipy.special import chdtrc, ndtri, stdtrit

from curecore.arrays import Floats, Ints
from curecore.data.endpoint import Endpoint
from curecore.model.centres import Centres

_LATE = 0.8  # a quantile of the times


@dataclass(frozen=True, eq=False)
class Incidence:
    """`counts` has the events, then the competing ones, at each of `times`. `place` is each patient's."""

    times: Floats
    counts: Floats
    at_risk: Floats
    place: Ints
    had: Floats

    @classmethod
    def of(cls, endpoint: Endpoint, times: Floats | None = None) -> Self:
        """`times`, if given, hold all of the endpoint's."""
        times = np.unique(endpoint.time) if times is None else times
        place = times.searchsorted(endpoint.time)
        competing = np.zeros(len(place)) if endpoint.competing is None else endpoint.competing
        had = np.array([endpoint.event, competing], dtype=float)
        *counts, leaving = (np.bincount(place, own, len(times)) for own in (*had, np.ones(len(place))))
        return cls(times, np.array(counts), leaving[::-1].cumsum()[::-1].astype(float), place, had)

    @property
    def hazards(self) -> Floats:
        return self.counts / np.maximum(self.at_risk, 1)

    @property
    def event_free(self) -> Floats:
        """At the start, and after each of `times`."""
        return np.append(1.0, np.cumprod(1 - self.hazards.sum(axis=0)))

    @property
    def cumulative(self) -> Floats:
        """Of each cause, at the start and after each of `times`."""
        return np.pad((self.event_free[:-1] * self.hazards).cumsum(axis=1), ((0, 0), (1, 0)))

    def at(self, times: Floats) -> Floats:
        """The shares free of both, with the event, and with the competing event."""
        return np.vstack((self.event_free, self.cumulative))[:, self.times.searchsorted(times, side="right")]

    def shares(self, time: float) -> tuple[Floats, Floats]:
        """As `at` for one time, and each patient's influence on the three."""
        shares, passed = self.at(np.array([time]))[:, 0], self.times <= time
        to_come = (shares[1:, None] - self.cumulative[:, 1:]) / self._spared
        by_hazard = (np.eye(2)[:, :, None] * self.event_free[:-1] - to_come[:, None]) * passed
        causes = np.array([self._influence(own) for own in by_hazard])
        return shares, np.vstack((-causes.sum(axis=0), causes))

    def restricted_mean(self, horizon: float) -> tuple[float, Floats]:
        """Of the time free of both, and each patient's influence on it."""
        areas = self.event_free * np.diff(np.minimum([0.0, *self.times, np.inf], horizon))
        to_come = areas[::-1].cumsum()[::-1][1:]
        return float(areas.sum()), self._influence(np.tile(-to_come / self._spared, (2, 1)))

    @property
    def _spared(self) -> Floats:
        return np.maximum(1 - self.hazards.sum(axis=0), 1e-12)

    def _influence(self, by_hazard: Floats) -> Floats:
        """From a figure's derivatives by each cause's hazard at each time."""
        per_patient = by_hazard / np.maximum(self.at_risk, 1)
        expected = (per_patient * self.hazards).sum(axis=0).cumsum()
        return (per_patient[:, self.place] * self.had).sum(axis=0) - expected[self.place]


def gray_test(strata: Sequence[Sequence[Endpoint]], cause: int) -> tuple[float, float]:
    """The chi-square and p-value that one cause (0, or 1 for the competing one) accumulates alike in the
    groups that each stratum lists.
    """
    score, covariance = (
        np.sum(part, axis=0) for part in zip(*(_gray(one, cause) for one in strata), strict=True)
    )
    if not (count := np.linalg.matrix_rank(covariance[1:, 1:], tol=1e-9)):
        return np.nan, np.nan
    statistic = float(score[1:] @ np.linalg.pinv(covariance[1:, 1:]) @ score[1:])
    return statistic, float(chdtrc(count, statistic))


def _gray(groups: Sequence[Endpoint], cause: int) -> tuple[Floats, Floats]:
    """Gray (1988), section 2, with rho = 0. Arrays are (groups, times)."""
    times = np.unique(np.concatenate([group.time for group in groups]))
    curves = [Incidence.of(group, times) for group in groups]
    own, other = (np.array([one.counts[which] for one in curves]) for which in (cause, 1 - cause))
    at_risk, free = np.array([one.at_risk for one in curves]), np.array([one.event_free for one in curves])
    before, after, events = free[:, :-1], free[:, 1:], own.sum(axis=0)

    def ratio(top: Floats | float, bottom: Floats) -> Floats:
        return np.where(bottom > 0, top, 0.0) / np.where(bottom > 0, bottom, 1.0)

    uncensored = ratio(at_risk, before)  # each group's size, times its chance of being still followed
    exposed = uncensored * (1 - np.array([one.cumulative[cause, :-1] for one in curves]))
    score = (own - events * exposed / exposed.sum(axis=0)).sum(axis=1)

    total = uncensored.sum(axis=0)
    step = events / total  # of the cumulative incidence that all groups share under the null
    spared = 1 - step.cumsum()
    weights = uncensored[:, None] * (np.eye(len(groups))[:, :, None] - uncensored / total)
    later = weights * ratio(step, spared + step)
    later = later.sum(axis=2, keepdims=True) - later.cumsum(axis=2)
    by_own, by_other = weights + (1 - ratio(spared, after)) * later, ratio(spared, after) * later
    own_variance = ratio(step, uncensored) * (1 - ratio(np.maximum(events - 1, 0), total * before - 1))
    other_variance = ratio(other, uncensored**2) * (1 - ratio(other - 1, at_risk - 1))
    pairs = (by_own, own_variance), (by_other, other_variance)
    return score, np.sum([np.einsum("ikt,jkt,kt->ij", one, one, spread) for one, spread in pairs], axis=0)


def design_effect(endpoint: Endpoint) -> float:
    """By how much centres multiply the variance of a Kaplan-Meier curve, judged near its end.

    It is at least 1, and grows for the centres' few degrees of freedom.
    """
    if endpoint.cluster is None or not endpoint.events or len(centres := Centres.of(endpoint.cluster)) < 2:
        return 1.0
    influence = Incidence.of(replace(endpoint, competing=None)).shares(np.quantile(endpoint.time, _LATE))[1][
        0
    ]
    by_centre = centres.influence_sums(influence)
    ratio = by_centre @ by_centre / (influence @ influence or np.inf)
    return max(float(ratio * (stdtrit(centres.df, 0.975) / ndtri(0.975)) ** 2), 1.0)
