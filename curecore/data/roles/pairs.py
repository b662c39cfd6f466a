"""Which time goes with which event. One taken from each of two endpoints gives a plausible, wrong answer."""

import re
from collections.abc import Iterable

import pandas as pd

from curecore.data.adam import adam_column
from curecore.data.dates import holds_dates
from curecore.data.metadata import label_of
from curecore.data.roles.topics import COMPOSITES, column_topics, mentions, only_death, words_of
from curecore.data.roles.units import unit_named
from curecore.notices import Notice
from curecore.wording import quoted

_TIME = r"\w*time|t|follow ?up|fu|survival|duration|\w+(?:days|months|years)"
_NO_TIME = r"age|birth|date|year of|pack|^(?:day|week|month|year)$"
_EVENT = r"\w*status|\w*event|(?:fu)?stat|outcome|^cause$|cnsr|cens\w*"
# A heading of these words alone names no endpoint.
_PLAIN = re.compile(
    r"(?:fu|surv)?(?:time|status|stat)|events?|outcome|cause|cnsr|cens\w*|ind|indicator|delta|flag|code|alive"
    r"|follow|up|followup|fu|surv|survival|duration|days?|weeks?|months?|years?|patient|last|final|contact"
    r"|seen|observed|to|of|in|at|yes|no|\w|\d+"
)
_MOST_STATUSES = 8


def subject_of(frame: pd.DataFrame, name: str) -> tuple[str, ...]:
    """What a column is the time or the status of: a known kind of event, or else its own telling words."""
    words = words_of(re.sub(r"\(.*\)", "", name)).split()
    return column_topics(frame, name) or tuple(word for word in words if not _PLAIN.fullmatch(word))


def time_columns(frame: pd.DataFrame) -> list[str]:
    def is_time(name: str) -> bool:
        if mentions(name, _NO_TIME):
            return False
        if mentions(name, _TIME) or unit_named(name):
            return not (mentions(name, _EVENT) and frame[name].nunique() <= 2)
        named = column_topics(frame, name) or mentions(
            label_of(frame, name), r"(?:time|days|months|years) to"
        )
        return bool(named) and frame[name].nunique() > _MOST_STATUSES

    kinds = frame.dtypes[~frame.columns.duplicated(keep=False)]
    return [
        name for name, kind in kinds.items() if isinstance(name, str) and kind.kind in "iuf" and is_time(name)
    ]


def endpoint_pairs(frame: pd.DataFrame) -> list[tuple[str, str]]:
    """Each time with its event, in the order of the table. A column with two possible partners gets none."""
    frame = frame.loc[:, ~frame.columns.duplicated() & [isinstance(name, str) for name in frame.columns]]
    if (value := adam_column(frame, "AVAL")) and (censor := adam_column(frame, "CNSR")):
        return [(value, censor)]
    times = time_columns(frame)
    events = [name for name in frame.columns if name not in times and _is_status(frame, name)]
    time_of, event_of = _by_subject(frame, times), _by_subject(frame, events)
    if plainest := [name for name in time_of.get((), ()) if name.casefold() == "time"]:
        time_of[()] = plainest
    pairs = [
        (found[0], event_of[subject][0])
        for subject, found in time_of.items()
        if len(found) == len(event_of.get(subject, ())) == 1
    ]
    if pairs:
        return pairs
    # "ER status" and "days in hospital" belong to no endpoint.
    times, events = (
        [name for name in names if column_topics(frame, name) or not subject_of(frame, name)]
        for names in (times, events)
    )
    if len(times) == len(events) == 1 and not mismatched(frame, times[0], events[0]):
        return [(times[0], events[0])]
    return []


def mismatched(frame: pd.DataFrame, time: str, event: str) -> bool:
    """Time to relapse may well go with "progression", and relapse-free survival with "relapse"."""
    ours, theirs = column_topics(frame, time), column_topics(frame, event)
    if not ours or not theirs or ours == theirs:
        return False
    return only_death(ours) != only_death(theirs) or (ours[0] in COMPOSITES and theirs[0] in COMPOSITES)


def better_pairs(frame: pd.DataFrame, time: str, event: str) -> list[tuple[str, str]]:
    """For a mismatch, the pairs that keep one of its columns."""
    if not mismatched(frame, time, event):
        return []
    return [pair for pair in endpoint_pairs(frame) if time in pair or event in pair]


def mismatch_notices(frame: pd.DataFrame, time: str, event: str) -> list[Notice]:
    if not mismatched(frame, time, event):
        return []
    pairs = " or ".join(
        f"{quoted(one)} with {quoted(other)}" for one, other in better_pairs(frame, time, event)
    )
    text = (
        f"By their names, {quoted(time)} and {quoted(event)} belong to different endpoints. If so, events "
        "are counted at the wrong times, and no result holds. "
        f"{f'Use {pairs}.' if pairs else 'Check both columns.'}"
    )
    return [Notice("endpoint-mismatch", text, "warning")]


def names_a_status(frame: pd.DataFrame, name: str) -> bool:
    """Whether the heading speaks of an event or an outcome at all."""
    return bool(column_topics(frame, name) or mentions(f"{name} {label_of(frame, name)}", _EVENT + "|delta"))


def _is_status(frame: pd.DataFrame, name: str) -> bool:
    return (
        bool(mentions(name, _EVENT) or column_topics(frame, name))
        and not mentions(name, "(?!^cause$)cause|site|type|date")
        and 0 < frame[name].nunique() <= _MOST_STATUSES
        and not holds_dates(frame[name])
    )


def _by_subject(frame: pd.DataFrame, names: Iterable[str]) -> dict[tuple[str, ...], list[str]]:
    groups: dict[tuple[str, ...], list[str]] = {}
    for name in names:
        groups.setdefault(subject_of(frame, name), []).append(name)
    return groups
