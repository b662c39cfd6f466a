"""Columns that speak of the same event, checked against each other: statuses, dates and times."""

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

from curecore.arrays import Flags
from curecore.data.columns import distinct_cells
from curecore.data.dates import holds_dates, readable_days
from curecore.data.endpoint import obvious_event_values
from curecore.data.proposals import date_columns
from curecore.data.roles.pairs import time_columns
from curecore.data.roles.topics import (
    COMPOSITES,
    DEATH,
    DISEASE_DEATH,
    column_topics,
    mentions,
    topics_in,
    words_of,
)
from curecore.notices import Notice
from curecore.wording import counted, level_name, listed, listed_rows, listed_values, quoted

_SAME = {"recurrence": "relapse"}
_KINDS = (DEATH, "relapse", "progression")
_NEGATION = r"no|not|non|never|without|free"
_ALIVE = r"alive|living|viv[oa]|vivante?|lebt|lebend|levend"
# These make a heading speak of only some such events, as in "local relapse" or "death within 30 days".
# Any other heading is compared, since a needless warning does less harm than a wrong count.
_NARROWING = re.compile(
    r"\d+|loc(?:al|o\w*)|regional|distant|nodal|cns|bone|marrow|site|second\w*|third|early|late|within|before"
    r"|after|without|non|no|prior|previous|baseline|entry|history|cause|cancer|disease|related|toxic\w*|other"
)
_MOST_STATUSES = 8


@dataclass(frozen=True, eq=False)
class _Witness:
    """What one column, or the event dates of one kind together, say of each row. Some say neither."""

    names: tuple[str, ...]
    kind: str
    yes: Flags
    no: Flags
    qualifiers: frozenset[str]
    is_status: bool


def disagreements(
    frame: pd.DataFrame,
    used: Collection[str],
    event_dates: Collection[str] = (),
    event_values: Mapping[str, Collection[str]] | None = None,
) -> list[Notice]:
    """Set the columns that are `used` for an endpoint against all others that speak of the same event.

    A blank among `event_dates` is taken for no event. `event_values` are those that the user has chosen.
    """
    found = list(_witnesses(frame, event_dates, event_values or {}))
    ours = _joined([one for one in found if one.names[0] in event_dates])
    ours += [one for one in found if one.is_status and one.names[0] in used]
    others = [one for one in found if one.names[0] not in used]
    return [
        notice
        for one, other in product(ours, others)
        if one.kind == other.kind
        for notice in _compared(frame, one, other)
    ]


def _witnesses(
    frame: pd.DataFrame, event_dates: Collection[str], event_values: Mapping[str, Collection[str]]
) -> Iterator[_Witness]:
    topics = {
        name: {_SAME.get(topic, topic) for topic in column_topics(frame, name)} for name in frame.columns
    }
    named = frame[[name for name, own in topics.items() if len(own) == 1 and own <= set(_KINDS)]]
    dates, times = date_columns(named), time_columns(named)
    for name, column in frame.items():
        kind = next(iter(topics[name])) if name in named.columns else None
        words = words_of(re.sub(r"\(.*\)", "", name)).split()
        qualifiers = frozenset(word for word in words if _NARROWING.fullmatch(word))
        if topics_in(name) and topics_in(name)[0] in COMPOSITES and column.nunique() == 2:
            yield from _composite(frame, name, qualifiers - {"disease"}, event_values.get(name))
        elif kind and (name in dates or name in event_dates):
            dated = ~np.isnan(readable_days(column, "day-first")) | ~np.isnan(
                readable_days(column, "month-first")
            )
            yield _Witness((name,), kind, dated, column.isna().to_numpy(), qualifiers, False)
        elif kind and name in times:
            yield _Witness(
                (name,), kind, column.notna().to_numpy(), column.isna().to_numpy(), qualifiers, False
            )
        elif (
            (kind or column.dtype.kind == "O")
            and column.nunique() <= _MOST_STATUSES
            and not holds_dates(column)
        ):
            yield from _statuses(frame, name, kind, qualifiers, event_values.get(name))


def _composite(
    frame: pd.DataFrame, name: str, qualifiers: frozenset[str], chosen: Collection[str] | None
) -> Iterator[_Witness]:
    """No event of disease-free survival means no death and no relapse. An event does not say which."""
    if (events := obvious_event_values(frame, name) if chosen is None else chosen) is None:
        return
    codes, cells = distinct_cells(frame[name])
    free = np.array([*(level_name(cell) not in events for cell in cells), False])[codes]
    for kind in (DEATH,) if topics_in(name) == ("Metastasis-free survival",) else (DEATH, "relapse"):
        yield _Witness((name,), kind, np.zeros_like(free), free, qualifiers, True)


def _statuses(
    frame: pd.DataFrame,
    name: str,
    own_kind: str | None,
    qualifiers: frozenset[str],
    chosen: Collection[str] | None,
) -> Iterator[_Witness]:
    """Its values may name the event, as "Dead" does, or else its heading does."""
    codes, cells = distinct_cells(frame[name])
    levels = list(map(level_name, cells))
    for kind in _KINDS:
        said = [_says(level, kind) for level in levels]
        if kind == own_kind and True not in said:
            yes = obvious_event_values(frame, name) if chosen is None else chosen
            # Beside a third value, such as 2 for another cause, a value that is not chosen may be a yes too.
            said = [
                None if yes is None else level in yes or (False if len(levels) <= 2 else None)
                for level in levels
            ]
        elif kind == DEATH and False in said:
            qualifiers = frozenset()  # alive and dead leave no doubt
        if any(one is not None for one in said) and (kind == own_kind or True in said):
            yes_rows, no_rows = (
                np.array([*(one is side for one in said), False])[codes] for side in (True, False)
            )
            yield _Witness((name,), kind, yes_rows, no_rows, qualifiers, True)


def _says(level: str, kind: str) -> bool | None:
    topics = {DEATH if topic == DISEASE_DEATH else _SAME.get(topic, topic) for topic in topics_in(level)}
    if kind == DEATH:
        if mentions(level, _ALIVE) or (DEATH in topics and re.match(r"not? ", words_of(level))):
            return False
        return True if DEATH in topics and not mentions(level, "or") else None
    return not mentions(level, _NEGATION) if kind in topics and not mentions(level, "or") else None


def _joined(dates: list[_Witness]) -> list[_Witness]:
    """A local and a distant relapse together are any relapse."""
    kinds: dict[str, _Witness] = {}
    for one in dates:
        if (other := kinds.get(one.kind)) is not None:
            one = replace(
                one,
                names=other.names + one.names,
                yes=one.yes | other.yes,
                no=one.no & other.no,
                qualifiers=frozenset(),
            )
        kinds[one.kind] = one
    return list(kinds.values())


def _compared(frame: pd.DataFrame, ours: _Witness, other: _Witness) -> Iterator[Notice]:
    if not (ours.is_status or other.is_status) or other.qualifiers not in (frozenset(), ours.qualifiers):
        return
    missed = ours.no & other.yes
    if not other.is_status and 2 * missed.sum() > ours.no.sum() and ours.is_status:
        missed = np.zeros_like(missed)  # it runs to the event or else to the last contact, as a time should
    if ours.qualifiers == other.qualifiers and missed.any():
        yield _notice(frame, other, ours, missed, "as not having had that event")
    if (invented := ours.yes & other.no).any():
        yield _notice(frame, ours, other, invented, "as having had that event")


def _notice(frame: pd.DataFrame, yes: _Witness, no: _Witness, rows: Flags, counted_as: str) -> Notice:
    def stated(witness: _Witness, otherwise: str) -> str:
        names = listed(map(quoted, witness.names), last="or")
        if not witness.is_status:
            return f"{names} is {otherwise}"
        return f"{names} is {listed_values(frame[witness.names[0]][rows].unique(), 3)}"

    where = listed_rows(frame.index, np.flatnonzero(rows), 20)
    text = (
        f"{stated(yes, 'filled in')} but {stated(no, 'blank')} in {where}. "
        f"So {counted(int(rows.sum()), 'patient')} may be counted wrongly {counted_as}. "
    )
    if not yes.is_status and not (no.no & ~yes.yes).any():
        text += "If that date is their last contact, take the days up to it as the time, beside the status."
    else:
        text += "Check them against the source."
    return Notice("columns-disagree", text, "warning")
