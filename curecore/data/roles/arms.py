"""Which column is the arm, and which of its levels the control."""

import re
from collections.abc import Sequence

import pandas as pd

from curecore.data.roles.topics import mentions, words_of

# In both lists, an earlier pattern outranks a later one.
_ARM = (
    "trtp",
    "trt 01 p",
    r"arm|rx|trt|treatment|(?:treatment|study|trial|randomi[sz]ed) (?:arm|group|treatment)|allocation",
    r"(?:allocated|assigned) (?:arm|group|treatment)|randomi[sz]ed to"
    r"|(?:arm|treatment) (?:allocat|assign|randomi[sz])\w+",
    "group",
)
_CONTROL = (
    "placebo|pbo|sham",
    r"controls?|ctrl|kontroll\w*|controle|temoin|comparator|reference",
    "observation|obs|surveillance|untreated|no (?:treatment|therapy)|none|no|best supportive care|bsc",
    "standard|std|soc|usual care|conventional|alone",
)
_EXPERIMENTAL = "experimental|intervention|investigational|active|treated|treatment|test|new"
_MOST_ARMS = 10


def proposed_arm(frame: pd.DataFrame) -> str | None:
    for pattern in _ARM:
        if found := [name for name in frame.columns if re.fullmatch(pattern, words_of(name))]:
            return found[0] if len(found) == 1 and 1 < frame[found[0]].nunique() <= _MOST_ARMS else None
    return None


def control_level(levels: Sequence[str]) -> str | None:
    """None unless the names single one out. "Surgery" is the control of "Surgery + drug"."""
    for pattern in _CONTROL:
        found = [level for level in levels if mentions(level, rf"(?<!non )(?<!not )(?:{pattern})(?! \d)")]
        bare = [level for level in found if all(words_of(level) in words_of(other) for other in found)]
        if len(bare) == 1:
            return bare[0]
    for level in levels:
        added_to = rf"{re.escape(level)}\s*(?:\+|plus |with |and ).+|.+(?:\+| plus)\s*{re.escape(level)}"
        if 0 < sum(bool(re.fullmatch(added_to, other, re.IGNORECASE)) for other in levels) == len(levels) - 1:
            return level
    others = [level for level in levels if not mentions(level, _EXPERIMENTAL)]
    return others[0] if len(others) == 1 < len(levels) else None
