"""What the endpoint is called, what it counts, and which of the data's notices bear on an analysis."""

import re
from collections.abc import Iterator

from pydantic import BaseModel

from curecore.analysis.endpoint_doubts import chosen_levels, endpoint_doubts
from curecore.analysis.plan import Analysis
from curecore.data.adam import endpoint_label
from curecore.data.endpoint import event_levels, landmark_in_words
from curecore.data.prepare.preparation import Trial
from curecore.data.roles.event_wording import means_no_event
from curecore.data.roles.pairs import subject_of
from curecore.data.roles.topics import (
    COMPOSITES,
    DEATH,
    DISEASE_DEATH,
    Topics,
    column_topics,
    mentions,
    topics_in,
    words_of,
)
from curecore.data.roles.units import unit_named
from curecore.notices import Notice
from curecore.settings import as_several
from curecore.wording import listed

_OF_THE_DATA = ("preparation", "data_columns", "data_levels")
_BRACKETS = re.compile(r"\s*[(\[][^()\[\]]*[)\]]")
_CODE_NAME = re.compile(r"\w*(?:cens|cnsr|stat|event)\w*")  # as FAILCENS, which is no word for an event
_CORRECTED = ("collapse-dates", "century-assumed", "century-unknown")


def endpoint_name(analysis: Analysis, trial: Trial) -> str:
    """As in "Event-free survival" or "Time to recurrence": the user's words, or else the columns'.

    A landmark is part of the name, so that no result is shown without it.
    """
    name = analysis.endpoint.name or proposed_name(analysis, trial)
    landmark = landmark_in_words(trial.frame, analysis.endpoint.unit)
    return f"{name} from a landmark at {landmark}" if landmark else name


def proposed_name(analysis: Analysis, trial: Trial) -> str:
    time, event = analysis.endpoint.time or "", analysis.endpoint.event or ""
    if parameter := endpoint_label(trial.frame).get(time):
        return _BRACKETS.sub(lambda found: "" if unit_named(found[0]) else found[0], parameter)
    topics, label = _topics(analysis, trial), _BRACKETS.sub("", trial.label(event))
    outcomes = [part for part in label.split(" or ") if not means_no_event(part)]
    several = len(topics) > 1 or (len(outcomes) > 1 and not all(map(topics_in, outcomes)))
    if topics and topics[0] in COMPOSITES:
        return topics[0]
    if topics == (DISEASE_DEATH,):
        return "Disease-specific survival"
    if DEATH in topics and several:
        return "Progression-free survival" if topics == ("progression", DEATH) else "Event-free survival"
    if topics == (DEATH,) and leaves_out_deaths(analysis, trial):
        return "Cause-specific survival"
    headings = " ".join((time, trial.label(time), event, label))
    if topics == (DEATH,) and mentions(headings, r"os|overall|vital|alive|living|(?:all|any) cause"):
        return "Overall survival"
    if topics and (len(topics) > 1 or not several):
        return f"Time to {listed(topics, last='or')}"
    telling = subject_of(trial.frame, event) or subject_of(trial.frame, label)
    if telling and not _CODE_NAME.fullmatch(words_of(label)):
        return f"Time to {label[0].lower() + label[1:] if label[1:2].islower() else label}"
    return "Time to event"


def counts_other_deaths(analysis: Analysis, trial: Trial) -> bool | None:
    """Whether a death from another cause is an event: as the user said, or else as the names suggest.

    None where they suggest nothing.
    """
    if (said := analysis.endpoint.other_deaths) is not None:
        return said
    if leaves_out_deaths(analysis, trial):
        return False
    name = endpoint_name(analysis, trial)
    if DISEASE_DEATH in topics_in(name) or mentions(name, r"censor\w*"):
        return False
    topics = {*topics_in(name), *_topics(analysis, trial)}
    if DEATH in topics or topics & COMPOSITES.keys() or mentions(name, "survival"):
        return True
    return False if topics else None


def data_notices(analysis: Analysis, trial: Trial) -> tuple[Notice, ...]:
    """What reading and preparing had to say of the columns in use, and doubts about the endpoint."""
    choices = [value for name, value in analysis if name not in _OF_THE_DATA]
    notices = [*trial.notices_on(_texts_in(choices)), *endpoint_doubts(analysis, trial)]
    if analysis.upgraded_from and (mended := [one.text for one in notices if one.code in _CORRECTED]):
        text = f"These results correct those of the version that saved this analysis. {mended[0]}"
        notices.append(Notice("result-corrected", text, "warning"))
    return tuple(notices)


def leaves_out_deaths(analysis: Analysis, trial: Trial) -> bool:
    """Whether a date of death, or a value of the event column that names a death, is no event."""
    endpoint, frame = analysis.endpoint, trial.frame
    for dated in trial.dated:
        if dated.step.sets == (endpoint.time, endpoint.event):
            return any(
                DEATH in column_topics(frame, name) for name in dated.step.censors + dated.step.competing
            )
    if endpoint.event_value is None or endpoint.event not in frame.columns:
        return False
    others = set(event_levels(frame, str(endpoint.event))) - set(chosen_levels(endpoint, frame) or ())
    return any(
        {DEATH, DISEASE_DEATH} & set(topics_in(level)) and not mentions(level, "^not?") for level in others
    )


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
    given = as_several(endpoint.event_value)
    of_values = {topic: None for value in given if isinstance(value, str) for topic in topics_in(value)}
    if DEATH in of_values:
        of_values.pop(DISEASE_DEATH, None)
    of_event, of_time = (column_topics(trial.frame, name or "") for name in (endpoint.event, endpoint.time))
    if of_event and of_event[0] in (*COMPOSITES, DISEASE_DEATH):
        return of_event
    return tuple(sorted(of_values, key=lambda topic: topic == DEATH)) or of_event or of_time
