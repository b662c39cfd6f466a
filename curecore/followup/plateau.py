"""The flat end of a Kaplan-Meier curve, from the last event to the last observation."""

from dataclasses import dataclass

import numpy as np

from curecore.followup.tally import Tally


@dataclass(frozen=True)
class Plateau:
    """What the data cannot give is NaN: with no events, all but the counts, `height` and `end`."""

    patients: int
    events: int
    height: float
    height_low: float
    height_high: float
    last_event: float
    end: float
    length: float
    on_plateau: int  # followed beyond the last event
    halfway: int  # followed to the middle of the plateau or beyond
    median_followup: float


def describe_plateau(tally: Tally) -> Plateau:
    height, low, high = tally.estimate_at(tally.end).tolist()
    has_interval = 0 < height < 1
    return Plateau(
        patients=tally.patients,
        events=int(tally.events.sum()),
        height=height,
        height_low=low if has_interval else np.nan,
        height_high=high if has_interval else np.nan,
        last_event=tally.last_event,
        end=tally.end,
        length=tally.end - tally.last_event,
        on_plateau=int(tally.censored[tally.times > tally.last_event].sum()),
        halfway=int(tally.followed_to((tally.last_event + tally.end) / 2))
        if tally.last_event < tally.end
        else 0,
        median_followup=median_followup(tally),
    )


def median_followup(tally: Tally) -> float:
    """Where the reverse Kaplan-Meier curve crosses a half; the middle of a stretch that lies on it."""
    reached = np.flatnonzero(tally.censoring_survival <= 0.5 + 1e-10)
    if not len(reached):
        return np.nan
    passed = np.flatnonzero(tally.censoring_survival < 0.5 - 1e-10)
    return float(tally.times[reached[0]] + tally.times[passed[0] if len(passed) else -1]) / 2
