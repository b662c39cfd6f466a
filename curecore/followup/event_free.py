"""Event-free survival at one time, which holds however short the follow-up."""

import math
from collections.abc import Sequence

from curecore.followup.groups import Group

_FEWEST_AT_RISK, _LEAST_SHARE_AT_RISK = 10, 0.1

# An estimate and its 95% limits.
Interval = tuple[float, float, float]


def latest_reliable_time(groups: Sequence[Group]) -> float:
    """The last time at which every group has a tenth of its patients at risk, and ten (or half of a few)."""
    times = []
    for group in groups:
        tally = group.tally
        needed = max(_LEAST_SHARE_AT_RISK * tally.patients, min(_FEWEST_AT_RISK, tally.patients / 2))
        times.append(float(tally.times[tally.at_risk >= needed][-1]))
    return min(times)


def event_free_at(group: Group, time: float) -> Interval:
    """By Kaplan-Meier. Before the first event, the lower limit is the exact one for those still followed."""
    share, low, high = group.tally.estimate_at(time).tolist()
    if share == 1:
        low = 0.025 ** (1 / int(group.tally.followed_to(time)))
    return share, low, high


def difference(ours: Interval, theirs: Interval) -> Interval:
    """Between independent groups, with limits recovered from each one's own (Newcombe's method)."""
    gap = ours[0] - theirs[0]
    return (
        gap,
        gap - math.hypot(ours[0] - ours[1], theirs[2] - theirs[0]),
        gap + math.hypot(ours[2] - ours[0], theirs[0] - theirs[1]),
    )
