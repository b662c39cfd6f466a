"""CDISC ADaM: recognise a time-to-event data set, its endpoints and its analysis populations."""

import re

import pandas as pd

from curecore.data.metadata import variable_labels
from curecore.wording import level_name

_POPULATION = re.compile(r"(?:M?ITT|FAS|SAF|PPROT|PPS?|RAND|ENRL|COMPL|EFF|EVAL)\d*FL")
_ANALYSIS = re.compile(r"ANL\d\dFL")


def adam_column(frame: pd.DataFrame, variable: str) -> str | None:
    """The column for an ADaM variable, which an export may have put in lower case."""
    return next((name for name in frame.columns if name.upper() == variable), None)


def is_time_to_event(frame: pd.DataFrame) -> bool:
    return all(adam_column(frame, variable) for variable in ("AVAL", "CNSR"))


def parameter_names(frame: pd.DataFrame) -> dict[str, str]:
    """PARAMCD -> PARAM."""
    code, name = adam_column(frame, "PARAMCD"), adam_column(frame, "PARAM")
    if code is None or name is None:
        return {}
    pairs = frame[[code, name]].dropna().drop_duplicates(code)
    return {level_name(short): level_name(long) for short, long in pairs.itertuples(index=False)}


def endpoint_label(frame: pd.DataFrame) -> dict[str, str]:
    """Once one parameter is left, its name says more of AVAL than "Analysis Value" does."""
    time, name = adam_column(frame, "AVAL"), adam_column(frame, "PARAM")
    names = frame[name].dropna().unique() if name else []
    return {time: level_name(names[0])} if time and len(names) == 1 else {}


def population_flags(frame: pd.DataFrame) -> list[str]:
    """The Y/N columns that mark who is in an analysis population."""
    labels = variable_labels(frame)
    return [
        name
        for name in frame.columns
        if name.upper().endswith("FL")
        and (_POPULATION.fullmatch(name.upper()) or "population" in labels.get(name, "").casefold())
        and frame[name].isin(["Y"]).any()
    ]


def analysis_flags(frame: pd.DataFrame) -> list[str]:
    """The Y/blank columns that mark which records are meant for an analysis."""
    return [
        name for name in frame.columns if _ANALYSIS.fullmatch(name.upper()) and frame[name].isin(["Y"]).any()
    ]
