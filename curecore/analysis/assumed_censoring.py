"""Whether the reading of follow-up rests on censoring times that a published figure does not give."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd

from curecore.analysis.origin import cited_figure
from curecore.analysis.plan import Analysis
from curecore.arrays import Flags, Floats
from curecore.data.endpoint import code_endpoint
from curecore.data.prepare.preparation import Trial
from curecore.followup.verdict import Sufficiency
from curecore.notices import Notice

# Evenly spread censorings move, on average, to a quarter and to three quarters of their stretch.
_POWERS = {"earlier": 3.0, "later": 1 / 3}


def assumed_censoring_notices(
    analysis: Analysis, trial: Trial, read: Callable[[Analysis, Trial], Sufficiency]
) -> tuple[Notice, ...]:
    """Read follow-up again, on other patients who give the same curves, events and numbers at risk."""
    if cited_figure(trial) is None:
        return ()

    def allows_cure(patients: Trial) -> bool:
        return read(analysis, patients).overall.allows_cure

    allowed = allows_cure(trial)
    for when, power in _POWERS.items():
        if allows_cure(_with_censoring_moved(analysis, trial, power)) != allowed:
            text = (
                "The reading of follow-up depends on censoring that was assumed. Had patients been censored "
                f"{when}, which fits the figure just as well, follow-up would "
                f"{'not ' if allowed else ''}look long enough to speak of cure. Treat that question as open."
            )
            return (Notice("censoring-assumed", text, "warning"),)
    text = (
        "The figure does not say just when patients were censored. Moving those times earlier or later, "
        "within what it allows, does not change whether follow-up looks long enough to speak of cure."
    )
    return (Notice("censoring-assumed", text),)


def _with_censoring_moved(analysis: Analysis, trial: Trial, power: float) -> Trial:
    response, frame = analysis.endpoint.response, trial.frame.copy()
    arms = analysis.figure.arms.values() if analysis.figure and response.time == "time" else ()
    risk_times = np.array([time for arm in arms for time in arm.risk_times])
    endpoint, times = code_endpoint(frame, response), np.full(len(frame), np.nan)
    curves = pd.factorize(frame["arm"])[0][endpoint.rows] if "arm" in frame else np.zeros(len(endpoint.rows))
    for own in (curves == curve for curve in np.unique(curves)):
        times[endpoint.rows[own]] = moved(endpoint.time[own], endpoint.event[own], risk_times, power)
    frame[response.time] = times
    return replace(trial, frame=frame)


def moved(times: Floats, events: Flags, risk_times: Floats, power: float) -> Floats:
    """Each censoring stays between the same two known times: events, risk times and the curve's end."""
    known = np.unique([0, *times[events], *risk_times[risk_times < times.max()], times.max(), np.inf])
    after = known.searchsorted(times, side="right")
    start, length = known[after - 1], np.minimum(known[after], times.max()) - known[after - 1]
    return start + length * ((times - start) / np.where(length > 0, length, 1)) ** power
