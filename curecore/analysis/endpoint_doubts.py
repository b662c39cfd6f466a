"""What was assumed of an endpoint, and what speaks against it. All of it is judged after the last step."""

import numpy as np
import pandas as pd

from curecore.analysis.choices import EndpointChoice
from curecore.analysis.plan import Analysis
from curecore.data.agreement import disagreements
from curecore.data.dates import DATES_ROUTE, day_numbers, readable_days
from curecore.data.endpoint import event_levels, obvious_event_values
from curecore.data.matching import levels_meant
from curecore.data.metadata import value_codes
from curecore.data.prepare.preparation import Trial
from curecore.data.prepare.steps import DAYS_IN, Duration, FromDates
from curecore.data.proposals import date_columns
from curecore.data.roles.pairs import names_a_status
from curecore.data.roles.topics import column_topics, topics_in
from curecore.data.roles.units import stated_unit, unit_named
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.settings import as_several
from curecore.wording import counted, listed_rows, listed_values, quoted

# Notes on what could not be checked. Like any warning, they withhold the tick from the counts.
ASSUMPTIONS = ("event-assumed", "event-unfamiliar", "dates-unused")
_LONGEST_YEARS = 75


def endpoint_doubts(analysis: Analysis, trial: Trial) -> list[Notice]:
    """Those that need the plan, and so cannot come from the two columns alone."""
    chosen, frame = analysis.endpoint, trial.frame
    time, event = chosen.time, chosen.event
    if time is None or event is None or not {time, event} <= set(frame.columns):
        return []
    used = trial.preparation.feeding([time, event])
    steps = [dated.step for dated in trial.dated if dated.step.event in used]
    events = chosen_levels(chosen, frame)
    return [
        *disagreements(
            frame.drop(columns=[name for step in steps for name in step.sets]),
            used,
            [
                name
                for step in steps
                for name in (*step.events, *step.competing, *step.censors)
                if name != step.last_seen
            ],
            {event: events} if events is not None and not steps else {},
        ),
        *_wrong_end_notices(trial, time, event),
        *_unit_notices(frame, time, chosen.unit),
        *(
            _unused_date_notices(frame, steps[0], used)
            if steps
            else _event_notices(frame, chosen, event, events)
        ),
    ]


def chosen_levels(endpoint: EndpointChoice, frame: pd.DataFrame) -> list[str] | None:
    """The event column's values that count as events, by name; None while that is open."""
    name, given = str(endpoint.event), endpoint.event_value
    if given is None:
        return obvious_event_values(frame, name)
    levels, codes = event_levels(frame, name), value_codes(frame, name)
    return [level for value in as_several(given) for level in levels_meant(value, levels, codes)]


def _event_notices(
    frame: pd.DataFrame, chosen: EndpointChoice, event: str, events: list[str] | None
) -> list[Notice]:
    if not events or names_a_status(frame, event) or any(map(topics_in, events)):
        return []
    meaning = f"{listed_values(events)} in {quoted(event)}"
    if chosen.event_value is not None:
        text = f"As chosen, {meaning} is the event. Nothing in the table confirms that."
        return [Notice("event-unfamiliar", text)]
    text = (
        f"It is assumed that {meaning} means that the event happened, which its heading does not confirm. "
        "If it is the other way round, choose the other value (on the Data page, or with --event-value)."
    )
    return [Notice("event-assumed", text)]


def _unit_notices(frame: pd.DataFrame, time: str, unit: str | None) -> list[Notice]:
    if unit and (stated := stated_unit(frame, time)) and unit_named(unit) not in (None, stated):
        text = (
            f"The unit is given as {unit}, but the data say that {quoted(time)} is in {stated}. Nothing was "
            f"converted, so every time that is quoted may be wrong. Set the unit to {stated}."
        )
        return [Notice("unit-conflict", text, "warning")]
    if unit not in DAYS_IN or frame[time].dtype.kind not in "iuf":
        return []
    if (years := frame[time].max() * DAYS_IN[unit] / DAYS_IN["years"]) > _LONGEST_YEARS:
        text = f"With {quoted(time)} in {unit}, the longest follow-up is {years:,.0f} years. Check the unit."
        return [Notice("unit-implausible", text, "warning")]
    return []


def _unused_date_notices(frame: pd.DataFrame, step: FromDates, used: set[str]) -> list[Notice]:
    """A date that only some patients have, and that falls during follow-up, may be that of an event."""
    notices, censored = [], frame[step.event].to_numpy() == 0
    start = readable_days(frame[step.start], step.order)
    for name in date_columns(frame):
        if name in used or not frame[name].hasnans:
            continue
        if count := int((censored & (readable_days(frame[name], step.order) > start)).sum()):
            text = (
                f"{quoted(name)} is not used, though it has a date after the start for "
                f"{counted(count, 'censored patient')}. If it is an event, add it to the event dates."
            )
            notices.append(Notice("dates-unused", text))
    return notices


def _wrong_end_notices(trial: Trial, time: str, event: str) -> list[Notice]:
    """A duration to the last contact, in a table that has the date of the event itself."""
    frame, preparation = trial.frame, trial.preparation
    step = next((one for one in preparation.steps if isinstance(one, Duration) and one.name == time), None)
    if step is None or not (topics := column_topics(frame, event)):
        return []
    for name in date_columns(frame):
        if name in preparation.feeding([time]) or column_topics(frame, name) != topics:
            continue
        try:
            (happened, end), _ = day_numbers([frame[name], frame[step.end]], step.order)
        except InputError:
            continue
        if len(apart := np.flatnonzero(np.abs(happened - end) > 0)):
            text = (
                f"{quoted(time)} runs to {quoted(step.end)}, but {quoted(name)} puts the event on another "
                f"day in {listed_rows(frame.index, apart)}. Instead, {DATES_ROUTE}"
            )
            return [Notice("event-date-elsewhere", text, "warning")]
    return []
