"""Arms that are examined at different intervals: an event is found later in the one that is seen less."""

import numpy as np

from curecore.analysis.answer.evidence import ArmEvidence
from curecore.analysis.round_times import Clock
from curecore.arrays import Floats
from curecore.followup.tally import Tally
from curecore.notices import Notice
from curecore.wording import listed, quoted

_FEWEST_EVENTS, _MOST_EVENTS = 30, 1000
_FEWEST_VISITS, _MOST_VISITS = 3, 40
# The mean cosine of the events' phase: 1 if all fall on the visits, and 0 give or take (2 n)^-½ if any day.
_ON_SCHEDULE, _CLEAR_GAP = 0.6, 0.5


def schedule_notices(arms: ArmEvidence, clock: Clock) -> tuple[Notice, ...]:
    times = {arm: _event_times(tally) for arm, tally in arms.groups.items()}
    times = {arm: own for arm, own in times.items() if len(own) >= _FEWEST_EVENTS}
    if len(times) < 2:
        return ()
    span = max(own[-1] for own in times.values())
    periods = span / np.arange(_FEWEST_VISITS - 1, _MOST_VISITS, 1 / 16)
    closeness = np.array([np.cos(2 * np.pi * own / periods[:, None]).mean(axis=1) for own in times.values()])
    found = [_schedule(own, periods, row) for own, row in zip(times.values(), closeness, strict=True)]
    if not any(at is not None and np.ptp(closeness[:, at]) > _CLEAR_GAP for at in found):
        return ()
    schedules = listed(
        f"{'at any time' if at is None else f'about every {clock.interval(periods[at])}'} in {quoted(arm)}"
        for arm, at in zip(times, found, strict=True)
    )
    text = (
        f"The arms seem to be examined on different schedules. Events are dated {schedules}. Fewer "
        "examinations find an event later, which can pass for a delay, though not for cure. If so, move "
        "every event to the next examination that the arms share."
    )
    return (Notice("unequal-schedules", text, "warning"),)


def _event_times(tally: Tally) -> Floats:
    """Evenly thinned, and without any at time 0 or the last twentieth."""
    times = tally.times.repeat(tally.events * (tally.times > 0))
    return times[: round(0.95 * len(times)) : 1 + len(times) // _MOST_EVENTS]


def _schedule(times: Floats, periods: Floats, closeness: Floats) -> int | None:
    """The place of the longest period that the events keep to. Its fractions fit as well."""
    peaks = (
        (closeness > _ON_SCHEDULE)
        & (closeness >= np.roll(closeness, 1))
        & (closeness >= np.roll(closeness, -1))
    )
    for at in np.flatnonzero(peaks):
        visits = np.bincount(np.rint(times / periods[at]).astype(np.intp))[1:]
        if (visits >= 0.03 * len(times)).sum() >= _FEWEST_VISITS:  # one narrow peak is no schedule
            return int(at)
    return None
