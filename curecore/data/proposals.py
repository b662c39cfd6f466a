"""What a table looks like it holds. The user sees each proposal and can change it."""

from dataclasses import dataclass

import pandas as pd

from curecore.data.adam import is_time_to_event
from curecore.data.dates import holds_date_numbers, holds_dates, lacks_some_date
from curecore.data.metadata import label_of
from curecore.data.roles.pairs import endpoint_pairs
from curecore.data.roles.topics import column_topics, mentions

# An earlier pattern outranks a later one.
_START = (
    r"random\w*|rando?|randdt",
    r"enrol\w*|regist\w+|inclu\w+|entry|start\w*|baseline|index|einschluss",
    r"surgery|operation|op|transplant\w*",
    r"diagnos\w+|dx",
)
_LAST_SEEN = (
    r"last\w*|lstalvdt|letzte\w*|derniere?s?|laatste|ultim[oa]",
    r"contact|seen|follow ?up|fu|alive|censor\w*",
)
_DATE = r"dates?|\w*datum|fecha"
_OTHER_EVENT = r"^(?:date (?:of )?)?(?:first )?(?:event|(?:treatment )?failure)|metastas[ie]s"
_NOT_A_CONTACT = r"dose|treatment|cycle|chemo\w*|updated?|modified|edited"
_REMARKS = (
    r"comments?|notes?|remarks?|free ?text|narrative|bemerkung\w*|kommentar\w*|commentaires?|opmerking\w*"
)
_WORDS_IN_PROSE = 5


@dataclass(frozen=True)
class DateRoles:
    """The columns of an endpoint from dates, as far as they are known."""

    start: str | None = None
    events: tuple[str, ...] = ()
    last_seen: str | None = None
    censors: tuple[str, ...] = ()
    competing: tuple[str, ...] = ()

    @property
    def complete(self) -> bool:
        return bool(self.start and self.events and self.last_seen)


def date_columns(frame: pd.DataFrame) -> list[str]:
    """Also numbers that can be read as dates, where the heading says that they are."""
    return [
        name
        for name, column in frame.items()
        if holds_dates(column) or (mentions(name, _DATE) and holds_date_numbers(column))
    ]


def proposed_dates(frame: pd.DataFrame) -> DateRoles:
    """Every date of a relapse, a progression or a death starts as an event."""
    dates = date_columns(frame)
    # A date that everyone has is that of the event or else the last contact, and needs a status beside it.
    events = [
        name
        for name in dates
        if (column_topics(frame, name) or mentions(name, _OTHER_EVENT))
        and lacks_some_date(frame[name])
        and not mentions(name, _LAST_SEEN[0])
    ]
    others = {name: f"{name} {label_of(frame, name)}" for name in dates if name not in events}
    contacts = {name: text for name, text in others.items() if not mentions(text, _NOT_A_CONTACT)}
    last_seen = _only_match(contacts, _LAST_SEEN)
    start = _only_match({name: text for name, text in others.items() if name != last_seen}, _START)
    return DateRoles(start, tuple(events), last_seen)


def is_last_contact(name: str) -> bool:
    return mentions(name, "|".join(_LAST_SEEN)) and not mentions(name, _NOT_A_CONTACT)


def is_free_text(column: pd.Series) -> bool:
    """Remarks, by their heading or by their length. A column that is typed as a category is none."""
    if column.dtype != object:
        return False
    if mentions(str(column.name), _REMARKS):
        return True
    cells = column.dropna().astype(str)
    return bool(2 * cells.nunique() > len(cells) > 0 and cells.str.count(" ").mean() + 1 >= _WORDS_IN_PROSE)


def endpoint_rank(frame: pd.DataFrame) -> tuple[bool, bool, int]:
    """Of several files, the one that ranks highest holds the endpoint, and the others are joined to it."""
    return is_time_to_event(frame), bool(endpoint_pairs(frame) or proposed_dates(frame).events), len(frame)


def _only_match(texts: dict[str, str], patterns: tuple[str, ...]) -> str | None:
    for pattern in patterns:
        if found := [name for name, text in texts.items() if mentions(text, pattern)]:
            return found[0] if len(found) == 1 else None
    return None
