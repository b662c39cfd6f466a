"""Which columns look like the time, the event and the arm. The user sees each proposal and can change it."""

import re
from collections.abc import Iterable

import pandas as pd

from curecore.data.adam import is_time_to_event
from curecore.data.metadata import variable_labels
from curecore.data.prepare.steps import DAYS_IN

# Within each role, an earlier pattern outranks a later one.
_TIME = (
    "aval",
    r"time|futime|surv_?time|days|weeks|months|years",
    r".*(?:time|follow.?up).*",
    r".*_(?:days|months)",
)
_EVENT = ("cnsr", r"status|event|fustat", r"relapse|recurrence|progression|death|dead|died", r".*[_ ]event")
_ARM = ("trtp", "trt01p", r"arm|rx|trt|treatment|treatment.(?:arm|group)", "group")


def proposed_time(frame: pd.DataFrame) -> str | None:
    return _only_match(
        (
            name
            for name, kind in frame.dtypes.items()
            if kind.kind in "iuf" and not name.casefold().startswith("age")
        ),
        _TIME,
    )


def proposed_event(frame: pd.DataFrame) -> str | None:
    return _only_match(frame.columns, _EVENT)


def proposed_arm(frame: pd.DataFrame) -> str | None:
    name = _only_match(frame.columns, _ARM)
    return name if name is not None and 1 < frame[name].nunique() <= 10 else None


def proposed_unit(frame: pd.DataFrame, time: str) -> str | None:
    """The unit that the column's name or label, or ADaM's AVALU, states."""
    words = [time, variable_labels(frame).get(time, "")]
    if time.upper() == "AVAL":
        for name in frame.columns:
            if name.upper() in ("AVALU", "PARAM"):
                words += map(str, frame[name].dropna().unique()[:20])
    text = " ".join(words).casefold()
    units = [unit for unit in DAYS_IN if re.search(rf"(?<![a-z]){unit}?(?![a-z])", text)]
    return units[0] if len(units) == 1 else None


def endpoint_rank(frame: pd.DataFrame) -> tuple[bool, bool, int]:
    """Of several files, the one that ranks highest holds the endpoint, and the others are joined to it."""
    return is_time_to_event(frame), proposed_event(frame) is not None, len(frame)


def _only_match(columns: Iterable[str], patterns: Iterable[str]) -> str | None:
    names = list(columns)
    for pattern in patterns:
        if found := [name for name in names if re.fullmatch(pattern, name.casefold())]:
            return found[0] if len(found) == 1 else None
    return None
