"""One group's Kaplan-Meier curve, carried on past the end of good follow-up in random draws."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp

from curecore.arrays import Floats, Ints
from curecore.followup.groups import Group
from curecore.followup.late_hazard import WINDOW_START, LateHazard, draw_late_hazard
from curecore.followup.tally import CLOSE, Tally

# The cumulative hazard from other causes of some rows of the table, as (rows, times).
OtherCauses = Callable[[Ints, Floats], Floats]

_FEWEST_AT_RISK, _LEAST_SHARE_FOLLOWED = 10, 0.1
_PIECES, _INTERVALS = 10, 24
_RECENT = 2 / 3
_MOST_MATCHED = 1000  # patients looked up in a life table, and then averaged
_MOST_CENSORING_TIMES = 60
_NOBODY_LEFT = 30.0  # a cumulative hazard


@dataclass(frozen=True)
class RecentRate:
    """The `events` and the time at risk after `since`, and the deaths `expected` in it, if they are known."""

    since: float
    events: int
    exposure: float
    expected: float = math.nan

    @property
    def rate(self) -> float:
        return self.events / self.exposure


@dataclass(frozen=True, eq=False)
class Projection:
    """Up to `start`, each draw multiplies Kaplan-Meier's cumulative hazard, piece by piece, by `factors`."""

    group: Group
    start: float
    factors: Floats
    late: LateHazard
    other_causes: OtherCauses | None

    def cumulative_hazard(self, times: Floats) -> Floats:
        """As (draws, times)."""
        tally, knots = self.group.tally, _knots(self.start)
        within = _summed(tally, _hazard_steps(tally), np.minimum(knots[:, None], times))
        hazard = self.factors @ np.diff(within, axis=0) + self.late.cumulative(times / self.start)
        return hazard if self.other_causes is None else hazard + self._from_other_causes(times)

    def survival(self, times: Floats) -> Floats:
        return np.exp(-self.cumulative_hazard(times))

    def further_events(self, after: float, random: np.random.Generator) -> Ints:
        """In each draw, if everyone who is censored were followed that much longer."""
        times, counts = _censoring_times(self.group.tally)
        chances = -np.expm1(self.cumulative_hazard(times) - self.cumulative_hazard(times + after))
        return random.binomial(counts, np.clip(chances, 0, 1)).sum(axis=1)

    @property
    def recent(self) -> RecentRate:
        """Over the last third of good follow-up, and whatever came after."""
        tally, since = self.group.tally, _RECENT * self.start
        edges = np.linspace(since, tally.end, _INTERVALS + 1)
        events, exposure = _counts(tally, edges)
        expected = _expected_deaths(self.group, edges, exposure, self.other_causes)
        return RecentRate(
            since, int(events.sum()), float(exposure.sum()), math.nan if expected is None else expected.sum()
        )

    def _from_other_causes(self, times: Floats) -> Floats:
        """After `start`, among people like those who were followed late."""
        assert self.other_causes is not None
        since, endpoint = WINDOW_START * self.start, self.group.endpoint
        rows = endpoint.rows[_followed_past(self.group, since)]
        hazards = self.other_causes(rows, np.append([since, self.start], np.maximum(times, self.start)))
        log_survival = logsumexp(hazards[:, :1] - hazards[:, 1:], axis=0)
        return log_survival[0] - log_survival[1:]


def last_well_followed(tally: Tally) -> float:
    """The last time with ten at risk (or half of a few), and a tenth of those still event-free."""
    event_free = tally.patients * np.append(1.0, tally.survival[:-1])
    needed = np.maximum(min(_FEWEST_AT_RISK, tally.patients / 2), _LEAST_SHARE_FOLLOWED * event_free)
    return float(tally.times[tally.at_risk >= needed][-1]) or tally.end


def project(
    group: Group, drift: Floats, other_causes: OtherCauses | None, random: np.random.Generator
) -> Projection:
    """With a draw for each standard normal `drift`, which says how the disease's course will change."""
    tally = group.tally
    start = last_well_followed(tally)
    edges = np.geomspace(WINDOW_START * start, min(tally.end, 2 * start), _INTERVALS + 1)
    events, exposure = _counts(tally, edges)
    expected = _expected_deaths(group, edges, exposure, other_causes)
    middles = np.sqrt(edges[1:] * edges[:-1]) / start
    worth = 1 / tally.design_effect  # of a patient, among others of the same centre
    expected = None if expected is None else worth * expected
    late = draw_late_hazard(
        middles, worth * events.astype(float), worth * exposure / start, expected, drift, random
    )

    knots = _knots(start)
    hazards = np.diff(_summed(tally, _hazard_steps(tally), knots))
    greenwood = tally.events / worth / tally.at_risk / np.maximum(tally.at_risk - tally.events, 1)
    variances = np.diff(_summed(tally, greenwood, knots))
    precisions = np.divide(hazards**2, variances, out=np.ones(_PIECES), where=variances > 0)
    factors = random.gamma(precisions, 1 / precisions, (len(drift), _PIECES))
    # The late events count twice, in the curve and in its course, so their two errors go together.
    in_window = slice(round(WINDOW_START * _PIECES), None)
    by_late_events = np.argsort(factors[:, in_window] @ hazards[in_window], kind="stable")
    factors[np.argsort(late.fitted)] = factors[by_late_events]
    return Projection(group, start, factors, late, other_causes)


def _knots(start: float) -> Floats:
    """The first lies before 0, so that an event at 0 counts."""
    return np.append(-start, np.linspace(0, start, _PIECES + 1)[1:])


def _hazard_steps(tally: Tally) -> Floats:
    return -np.log(np.maximum(1 - tally.events / tally.at_risk, math.exp(-_NOBODY_LEFT)))


def _summed(tally: Tally, steps: Floats | Ints, times: Floats) -> Floats:
    """Over the tally's times up to each of `times`."""
    return np.append(0, np.cumsum(steps))[tally.times.searchsorted(times * (1 + CLOSE), side="right")]


def _counts(tally: Tally, edges: Floats) -> tuple[Ints, Floats]:
    """The events and the time at risk between the edges."""
    leaving = tally.events + tally.censored
    lived = _summed(tally, leaving * tally.times, edges) + edges * (
        tally.patients - _summed(tally, leaving, edges)
    )
    return np.diff(_summed(tally, tally.events, edges)).astype(np.intp), np.maximum(np.diff(lived), 0)


def _followed_past(group: Group, time: float) -> Ints:
    """Places in the group's endpoint: all of them, or an even spread that has the longest followed."""
    times = group.endpoint.time
    longest_first = np.argsort(-times, kind="stable")[: np.count_nonzero(times > time)]
    return longest_first[:: math.ceil(len(longest_first) / _MOST_MATCHED)]


def _expected_deaths(
    group: Group, edges: Floats, exposure: Floats, other_causes: OtherCauses | None
) -> Floats | None:
    if other_causes is None:
        return None
    places = _followed_past(group, edges[0])
    rates = np.diff(other_causes(group.endpoint.rows[places], edges)) / np.diff(edges)
    lived = np.diff(np.minimum(group.endpoint.time[places, None], edges))
    return exposure * (rates * lived).sum(axis=0) / lived.sum(axis=0)


def _censoring_times(tally: Tally) -> tuple[Floats, Ints]:
    """With the patients censored at each. Very many times are merged with their neighbours."""
    times, counts = tally.times[tally.censored > 0], tally.censored[tally.censored > 0]
    if len(times) <= _MOST_CENSORING_TIMES:
        return times, counts
    cells = np.arange(len(times)) * _MOST_CENSORING_TIMES // len(times)
    totals = np.bincount(cells, counts)
    return np.bincount(cells, counts * times) / totals, totals.astype(np.intp)
