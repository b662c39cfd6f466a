"""Share one arm's patients out into events and censorings, so that they give its curve and numbers at risk.

As in Guyot et al. (2012), those who leave between two risk times, and whom the curve's fall does not
account for, are censored. They are not spread evenly, though. The numbers at risk, divided by the curve,
trace the share not yet censored; a smooth line through those says when censoring is expected. And one
event among n at risk is a step of 1/n, so where few are left the steps themselves say how many. A beam
search weighs the two.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from curecore.arrays import Flags, Floats, Ints
from curecore.followup.tally import Tally, count_times
from curecore.published.curves import Curve

_TIME_BINS = 600
_HEIGHT_ERROR = 0.0015  # of a point read off a figure
_TRUSTED_LENGTH = 0.01  # a level that holds for this share of follow-up has its full weight
_SHAPE_ERROR = 0.15  # of the smooth line, midway between two risk times, as a share of those censored
_TRIED = np.linspace(-3, 3, 19)  # standard deviations from the expected number at risk
_BEAM = 40
_CENSORING_POWERS = np.exp(np.linspace(-2.5, 2.5, 51))
_MOST_DISTORTION = 0.015  # that meeting a total of events may add to the curve's error


@dataclass(frozen=True, eq=False)
class Patients:
    """In order of time."""

    times: Floats
    events: Flags

    @cached_property
    def tally(self) -> Tally:
        return count_times(self.times, self.events)

    @property
    def curve(self) -> Curve:
        return Curve(self.tally.times, self.tally.survival)


@dataclass(frozen=True, eq=False)
class _Interval:
    """From a risk time up to the next, or to the end. `censored_by` rises from 0 to 1 over `grid`."""

    entering: int
    staying: int
    grid: Floats
    survival: Floats  # just before each time of the grid, as a share of that at the start
    censored_by: Floats
    last: bool

    def with_power(self, power: float) -> "_Interval":
        """A power below 1 censors earlier, and one above 1 later."""
        return replace(self, censored_by=self.censored_by**power)

    @cached_property
    def followed(self) -> Floats:
        """How many would be at risk, had nobody an event in this interval."""
        at_end = 0 if self.last else min(self.staying / max(self.survival[-1], 1e-9), self.entering)
        return self.entering - (self.entering - at_end) * self.censored_by

    @property
    def expected_events(self) -> float:
        return float(-np.diff(self.survival) @ self.followed[:-1])

    def expected_at_risk(self, times: Floats) -> tuple[Floats, Floats]:
        """The mean and the standard deviation."""
        share = np.interp(times, self.grid, self.censored_by)
        censored = max(self.entering - self.staying - self.expected_events, 0)
        variance = share * (1 - share) * (censored + (2 * _SHAPE_ERROR * censored) ** 2) + 0.5
        at = self.grid.searchsorted(times).clip(0, len(self.grid) - 1)
        return self.followed[at] * self.survival[at], np.sqrt(variance)

    def censoring_times(self, start: float, stop: float, count: int) -> Floats:
        shares = self.censored_by + np.linspace(0, 1e-6, len(self.grid))
        low, high = np.interp([start, stop], self.grid, shares)
        return np.interp(low + (high - low) * np.arange(1, count + 1) / (count + 1), shares, self.grid)


def allocate(curve: Curve, risk_times: Floats, at_risk: Ints, events: int | None = None) -> Patients:
    """The risk times start at 0 and end within the curve, with somebody at risk at each.

    The numbers at risk are always met. A total of `events` is met as far as the curve allows.
    """
    intervals = _intervals(curve, risk_times, at_risk)
    if events is None:
        return _patients(curve, intervals)
    expected = np.array(
        [sum(one.with_power(power).expected_events for one in intervals) for power in _CENSORING_POWERS]
    )
    tries, aim = [], float(events)
    for _ in range(4):
        # Where the total says little about the censoring, the power nearest to 1 that meets it will do.
        power = _CENSORING_POWERS[np.argmin((expected - aim) ** 2 + 2 * np.log(_CENSORING_POWERS) ** 2)]
        tries.append(_patients(curve, [one.with_power(power) for one in intervals]))
        short = events - tries[-1].events.sum()
        if abs(short) <= 1 + events / 400:
            break
        aim += short
    return _with_total(min(tries, key=lambda one: abs(one.events.sum() - events)), curve, events)


def _intervals(curve: Curve, risk_times: Floats, at_risk: Ints) -> list[_Interval]:
    from scipy.interpolate import PchipInterpolator

    stops = np.append(risk_times[1:], np.nextafter(curve.end, np.inf))
    heights = np.append(1.0, _just_before(curve, risk_times[1:])).clip(1e-9)
    uncensored = np.append(np.minimum.accumulate(at_risk / heights), 0)
    knots = np.append(risk_times, max(curve.end, risk_times[-1] * (1 + 1e-6)))
    smooth = PchipInterpolator(knots, uncensored)
    intervals = []
    for place, (start, stop) in enumerate(zip(risk_times, stops, strict=True)):
        grid, lost = np.linspace(start, stop, 201), uncensored[place] - uncensored[place + 1]
        shares = np.linspace(0, 1, len(grid))
        if len(risk_times) == 1:
            shares = shares**2  # with no table to go by: few leave a trial early
        elif lost > 1e-6 and stop - start > 1e-6 * stop:
            shares = np.maximum.accumulate(((uncensored[place] - smooth(grid)) / lost).clip(0, 1))
        survival = np.append(1.0, _just_before(curve, grid[1:]) / heights[place])
        if place == 0 and len(risk_times) > 2 and lost > 1e-6 and survival[-1] < 1:
            # Censoring that is much heavier at first is seldom chance: like deaths after a transplant, it
            # comes with the events, and a little ahead of them.
            later = (uncensored[1] - uncensored[2]) / (risk_times[2] - risk_times[1])
            early = max(1 - (later * stop / lost) ** 2, 0)
            shares = (1 - early) * shares + early * np.sqrt((1 - survival) / (1 - survival[-1]))
        last = place == len(risk_times) - 1
        staying = int(curve.survival[-1] > 2 * _HEIGHT_ERROR) if last else int(at_risk[place + 1])
        intervals.append(_Interval(int(at_risk[place]), staying, grid, survival, shares, last))
    return intervals


def _just_before(curve: Curve, times: ArrayLike) -> Floats:
    return curve.at(np.nextafter(np.asarray(times, dtype=float), -np.inf))


def _patients(curve: Curve, intervals: list[_Interval]) -> Patients:
    event_times: list[float] = []
    censoring_times: list[float] = []
    height = 1.0
    for interval in intervals:
        start, stop = interval.grid[[0, -1]]
        steps = _step_times(curve, start, stop)
        entering, events = _search(curve, interval, steps, height)
        left, since = interval.entering, start
        for step in np.flatnonzero(events):
            count, among = events[step], entering[step]
            midpoints = height * (1 - (np.arange(count) + 0.5) / among)
            times = _crossings(
                curve, midpoints, max(since, steps[step] - curve.end / _TIME_BINS), steps[step]
            )
            censoring_times += [*interval.censoring_times(since, times[0], left - among)]
            event_times += [*times]
            left, since, height = among - count, times[-1], height * (1 - count / among)
        censoring_times += [*interval.censoring_times(since, min(stop, curve.end), left - interval.staying)]
    censoring_times += [curve.end] * intervals[-1].staying
    times = np.array([*event_times, *censoring_times])
    order = np.argsort(times, kind="stable")
    return Patients(times[order], order < len(event_times))


def _step_times(curve: Curve, start: float, stop: float) -> Floats:
    """Where the curve falls: the last such time in each bin."""
    falls = curve.times[np.diff(curve.survival, prepend=1.0) < 0]
    falls = np.unique(falls.clip(curve.end / _TIME_BINS / 10))  # no event at time 0
    falls = falls[(falls >= start) & (falls < stop)]
    return falls[np.diff(np.floor(falls / curve.end * _TIME_BINS), append=np.inf) > 0]


def _search(curve: Curve, interval: _Interval, steps: Floats, height: float) -> tuple[Ints, Ints]:
    """The number at risk and the events at each step, on the path of least cost."""
    entering, events = np.zeros((2, len(steps)), dtype=np.intp)
    if not len(steps):
        return entering, events
    means, spreads = interval.expected_at_risk(steps - curve.end / _TIME_BINS)
    tried = np.rint(means[:, None] + spreads[:, None] * _TRIED).clip(max(interval.staying, 1))
    lengths = np.diff(steps, append=max(interval.grid[-1], steps[-1] + _TRUSTED_LENGTH * curve.end))
    trust = np.minimum(lengths / (_TRUSTED_LENGTH * curve.end), 1)
    # The expected numbers at neighbouring steps are not independent evidence: an interval holds about three.
    prior = 3 * trust / max(trust.sum(), 3)
    left, heights, costs = np.array([float(interval.entering)]), np.array([height]), np.zeros(1)
    trail = []
    for step, target in enumerate(curve.at(steps)):
        among = np.minimum(np.append(tried[step], np.inf), left[:, None])
        fallen = np.rint(among * (1 - target / np.maximum(heights, 1e-12))[:, None])
        fallen = np.minimum(np.maximum(fallen, 0), among - interval.staying)
        after = heights[:, None] * (1 - fallen / np.maximum(among, 1))
        total = (
            costs[:, None]
            + 5 * trust[step] * np.log1p(((after - target) / _HEIGHT_ERROR) ** 2 / 4)  # Student's t on 4 df
            + prior[step] * ((among - means[step]) / spreads[step]) ** 2
        ).ravel()
        remaining, order = (among - fallen).ravel(), total.argsort(kind="stable")
        best = order[np.sort(np.unique(remaining[order], return_index=True)[1])[:_BEAM]]
        trail.append((best // among.shape[1], among.ravel()[best], fallen.ravel()[best]))
        left, heights, costs = remaining[best], after.ravel()[best], total[best]
    state = 0
    for step, (parents, among, fallen) in reversed(list(enumerate(trail))):
        entering[step], events[step], state = among[state], fallen[state], parents[state]
    return entering, events


def _crossings(curve: Curve, heights: Floats, earliest: float, latest: float) -> Floats:
    """When the curve passes each height. Events that only a pixel's width ties are spread over it."""
    at = np.searchsorted(-curve.survival, -heights).clip(0, len(curve.times) - 1)
    times = curve.times[at].clip(max(earliest, latest * 1e-3), latest)
    before = curve.times[max(curve.times.searchsorted(times[0]) - 1, 0)]
    if times[0] == times[-1] and times[0] - before < curve.end / 200:
        return np.linspace(times[0], min(max(before, earliest), times[0]), len(times), endpoint=False)[::-1]
    return times


def _with_total(patients: Patients, curve: Curve, total: int) -> Patients:
    """Turn censorings into events, or the reverse, one at a time where the curve shows it least."""
    events, at_risk = patients.events.copy(), np.arange(len(patients.times), 0, -1)
    target, factors = curve.at(patients.times), 1 - 1 / at_risk
    # Rows that share a step of the curve are judged together, by the last of them.
    judged = np.diff(patients.times, append=np.inf) > curve.end / _TIME_BINS
    allowed = None
    while (short := total - int(events.sum())) != 0:
        heights = np.cumprod(np.where(events, factors, 1))
        errors = np.where(judged, heights - target, 0)
        allowed = np.abs(errors).max() + _MOST_DISTORTION if allowed is None else allowed
        changes = np.sign(short) / at_risk
        # The sum of squared errors after each possible change, less what is common to all.
        moved, scale = (np.cumsum(terms[::-1])[::-1] for terms in (errors * heights, judged * heights**2))
        harm = np.where(
            (events == (short < 0)) & (at_risk > 1), changes**2 * scale - 2 * changes * moved, np.inf
        )
        harm += 30 * (changes * heights) ** 2  # a false step shows most where few are at risk
        row = harm.argmin()
        if np.isinf(harm[row]) or np.abs((errors - changes[row] * heights * judged)[row:]).max() > allowed:
            return patients
        events[row] = short > 0
    return Patients(patients.times, events)
