"""What the name and labels of an event column say about its coding. They raise a doubt, and settle none."""

import re

_NAMES_THE_OPPOSITE = re.compile(
    r"cens|cnsr|zensi|alive|living|surviv(?:ed|or|ing)|free(?![ _.-]*surv)|cured|remission|ongoing"
    r"|(?:^|[^a-z])(?:(?:no|not)(?:[ _.]|event|relaps|recur|progr)|lost)"
    r"|(?:^|[^a-z])(?:ned|viv[oa]s?|vivante?s?|en[ _]vie|lebt|lebend|levend|in[ _]leven)(?![a-z])"
)
_NO_EVENT = re.compile(r"cens|alive|living|remission|^(?:no?|not|none|false|absent)\b|free$")
_NEVER = re.compile(
    r"[-–—/0x]|n|no|none|never|nil|alive|not applicable|no (?:event|relapse|recurrence|progression)"
)
_CODE_FIRST = re.compile(r"(?<![\w.])([01]) ?[=:] ?([^\W\d_][^,;/()\d]*)")
_CODE_LAST = re.compile(r"([^\W\d_][^,;:/()=\d]*?) ?= ?([01])\b")


def names_the_opposite(name: str) -> bool:
    """As "censored" and "Relapse-free?" do."""
    return _NAMES_THE_OPPOSITE.search(name.casefold()) is not None


def means_no_event(label: str) -> bool:
    return _NO_EVENT.search(label.strip().casefold()) is not None


def means_never(cell: str) -> bool:
    """In a column of event dates: "none" and "-" say that there was no event, and "not known" does not."""
    return _NEVER.fullmatch(cell.strip().casefold()) is not None


def key_is_reversed(heading: str) -> bool:
    """Whether a key in the heading, as in "Relapse (0=yes, 1=no)", goes against 1 being the event."""
    key = _CODE_FIRST.findall(heading) or [(code, label) for label, code in _CODE_LAST.findall(heading)]
    return any(means_no_event(label) != (code == "0") for code, label in key)
