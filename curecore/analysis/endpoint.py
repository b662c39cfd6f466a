"""What the endpoint is called, what it counts, and which of the data's notices bear on an analysis."""

import re
from collections.abc import Iterator

import numpy as np
from pydantic import BaseModel

from curecore.analysis.plan import Analysis
from curecore.data.adam import endpoint_label
from curecore.data.dates import DATES_ROUTE, day_numbers
from curecore.data.prepare.preparation import Trial
from curecore.data.prepare.steps import Duration
from curecore.data.proposals import date_columns
from curecore.data.roles.pairs import subject_of
from curecore.data.roles.topics import (
    COMPOSITES,
    DEATH,
    DISEASE_DEATH,
    Topics,
    column_topics,
    mentions,
    topics_in,
)
from curecore.data.roles.units import stated_unit, unit_named
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import listed, listed_rows, quoted

_OF_THE_DATA = ("preparation", "data_columns", "data_levels")
_BRACKETS = re.compile(r"\s*[(\[][^()\[\]]*[)\]]")


def endpoint_name(analysis: Analysis, trial: Trial) -> str:
    """As in "Event-free survival" or "Time to recurrence": the user's words, or else the columns'."""
    return analysis.endpoint.name or proposed_name(analysis, trial)


def proposed_name(analysis: Analysis, trial: Trial) -> str:
    time, event = analysis.endpoint.time or "", analysis.endpoint.event or ""
    if parameter := endpoint_label(trial.frame).get(time):
        return _BRACKETS.sub(lambda found: "" if unit_named(found[0]) else found[0], parameter)
    topics, label = _topics(analysis, trial), _BRACKETS.sub("", trial.label(event))
    several = len(topics) > 1 or (" or " in label and not all(map(topics_in, label.split(" or "))))
    if topics and topics[0] in COMPOSITES:
        return topics[0]
    if topics == (DISEASE_DEATH,):
        return "Disease-specific survival"
    if DEATH in topics and several:
        return "Progression-free survival" if topics == ("progression", DEATH) else "Event-free survival"
    headings = " ".join((time, trial.label(time), event, label))
    if topics == (DEATH,) and mentions(headings, r"os|overall|vital|(?:all|any) cause"):
        return "Overall survival"
    if topics and (len(topics) > 1 or not several):
        return f"Time to {listed(topics, last='or')}"
    if subject_of(trial.frame, event) or subject_of(trial.frame, label):
        return f"Time to {label[0].lower() + label[1:] if label[1:2].islower() else label}"
    return "Time to event"


def counts_other_deaths(analysis: Analysis, trial: Trial) -> bool:
    """Whether a death from another cause is an event: as the user said, or else as the names suggest."""
    if (said := analysis.endpoint.other_deaths) is not None:
        return said
    columns = analysis.endpoint.time, analysis.endpoint.event
    censors = [name for dated in trial.dated if dated.step.sets == columns for name in dated.step.censors]
    if any(DEATH in column_topics(trial.frame, name) for name in censors):
        return False
    name = endpoint_name(analysis, trial)
    if DISEASE_DEATH in topics_in(name) or mentions(name, r"censor\w*"):
        return False
    topics = {*topics_in(name), *_topics(analysis, trial)}
    return DEATH in topics or bool(topics & COMPOSITES.keys()) or mentions(name, "survival")


def data_notices(analysis: Analysis, trial: Trial) -> tuple[Notice, ...]:
    """What reading and preparing had to say of the columns in use, and doubts about the endpoint."""
    choices = [value for name, value in analysis if name not in _OF_THE_DATA]
    return (*trial.notices_on(_texts_in(choices)), *endpoint_doubts(analysis, trial))


def endpoint_doubts(analysis: Analysis, trial: Trial) -> list[Notice]:
    """Those that need the plan, and so cannot come from the two columns alone."""
    time, event, unit = analysis.endpoint.time, analysis.endpoint.event, analysis.endpoint.unit
    if time is None or event is None or time not in trial.frame.columns:
        return []
    notices = _wrong_end_notices(trial, time, event)
    if unit and (stated := stated_unit(trial.frame, time)) and stated != (unit_named(unit) or stated):
        text = (
            f"The unit is given as {unit}, but the data say that {quoted(time)} is in {stated}. Nothing was "
            f"converted, so every time that is quoted may be wrong. Set the unit to {stated}."
        )
        notices.append(Notice("unit-conflict", text, "warning"))
    return notices


def _texts_in(value: object) -> Iterator[str]:
    """Among them is every column that any topic names, so a new topic needs no entry here."""
    if isinstance(value, str):
        yield value
    elif isinstance(value, BaseModel):
        yield from _texts_in([field for _, field in value])
    elif isinstance(value, dict | list | tuple):
        for item in value.items() if isinstance(value, dict) else value:
            yield from _texts_in(item)


def _topics(analysis: Analysis, trial: Trial) -> Topics:
    """The chosen values say most, unless the heading names a whole endpoint. The time says least."""
    endpoint = analysis.endpoint
    given = endpoint.event_value if isinstance(endpoint.event_value, tuple) else (endpoint.event_value,)
    of_values = {topic: None for value in given if isinstance(value, str) for topic in topics_in(value)}
    if DEATH in of_values:
        of_values.pop(DISEASE_DEATH, None)
    of_event, of_time = (column_topics(trial.frame, name or "") for name in (endpoint.event, endpoint.time))
    if of_event and of_event[0] in (*COMPOSITES, DISEASE_DEATH):
        return of_event
    return tuple(sorted(of_values, key=lambda topic: topic == DEATH)) or of_event or of_time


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
