"""Event-free survival and restricted means by Kaplan-Meier, which hold however short the follow-up."""

import math
from collections.abc import Iterable

import numpy as np

from curecore.followup.tally import Tally

_FEWEST_AT_RISK, _LEAST_SHARE_AT_RISK = 10, 0.1

# An estimate and its limits.
Interval = tuple[float, float, float]


def latest_reliable_time(groups: Iterable[Tally]) -> float:
    """The last time at which every group has a tenth of its patients at risk, and ten (or half of a few)."""
    times = []
    for tally in groups:
        needed = max(_LEAST_SHARE_AT_RISK * tally.patients, min(_FEWEST_AT_RISK, tally.patients / 2))
        times.append(float(tally.times[tally.at_risk >= needed][-1]))
    return min(times)


def event_free_at(tally: Tally, time: float, level: float) -> Interval:
    """Before the first event, the lower limit is the exact one for those still followed."""
    if not _known_at(tally, time):
        return math.nan, math.nan, math.nan
    share, low, high = tally.estimate_at(time, level).tolist()
    if share == 1:
        low = ((1 - level) / 2) ** (1 / int(tally.followed_to(time)))
    return share, low, high


def restricted_mean(tally: Tally, horizon: float) -> tuple[float, float]:
    """The area under the curve and its variance: the sum of A² d / (r (r - d)), A being the area to come."""
    if not _known_at(tally, horizon):
        return math.nan, math.nan
    inside = tally.times < horizon
    areas = np.diff(tally.times[inside], prepend=0.0, append=horizon) * np.append(1.0, tally.survival[inside])
    to_come = np.cumsum(areas[::-1])[::-1]
    events, at_risk = tally.events[inside], tally.at_risk[inside]
    return float(to_come[0]), float(to_come[1:] ** 2 @ (events / at_risk / np.maximum(at_risk - events, 1)))


def difference(ours: Interval, theirs: Interval) -> Interval:
    """Between independent groups, with limits recovered from each one's own (Newcombe's method)."""
    gap = ours[0] - theirs[0]
    return (
        gap,
        gap - math.hypot(ours[0] - ours[1], theirs[2] - theirs[0]),
        gap + math.hypot(ours[2] - ours[0], theirs[0] - theirs[1]),
    )


def _known_at(tally: Tally, time: float) -> bool:
    return bool(tally.followed_to(time) > 0 or tally.survival[-1] == 0)
