"""One column from several: the first recorded, the earliest or latest, and flags."""

import datetime
from collections.abc import Sequence
from itertools import permutations

import numpy as np
import pandas as pd

from curecore.arrays import Floats
from curecore.data.columns import compact_numbers, distinct_cells, numbers_of, protected
from curecore.data.dates import day_numbers, holds_dates
from curecore.data.endpoint import event_levels, obvious_event_values
from curecore.data.prepare.steps import Combine
from curecore.data.roles.topics import column_topics
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import level_name, listed_rows, listed_values, quoted

_DAY_ZERO = datetime.date(1970, 1, 1).toordinal()
_MOST_PAIRED = 5


def first_recorded(columns: Sequence[pd.Series]) -> pd.Series:
    filled = [column for column in columns if column.notna().any()] or columns
    kinds = {"f" if column.dtype.kind in "biuf" else column.dtype.kind for column in filled}
    if {"f", "M"} <= kinds:
        raise InputError(
            f"Of {listed_values(column.name for column in filled)}, some hold dates and some numbers. "
            "Turn the dates into a duration first."
        )
    index = columns[0].index
    values = np.full(len(index), np.nan, dtype=float if kinds == {"f"} else object)
    for column in reversed(filled):
        known = recorded([column]) == 1
        values[known] = (numbers_of(column) if kinds == {"f"} else column.to_numpy(dtype=object))[known]
    if kinds == {"f"}:
        return pd.Series(compact_numbers(values), index)
    if all(isinstance(column.dtype, pd.CategoricalDtype) for column in filled):
        levels = dict.fromkeys(level for column in filled for level in column.cat.categories)
        return pd.Series(pd.Categorical(values, list(levels)), index)
    return pd.Series(values, index).infer_objects()


def extreme(columns: Sequence[pd.Series], step: Combine) -> tuple[pd.Series, list[Notice]]:
    """The earliest or latest of those that are recorded: of numbers if all hold numbers, else of dates."""
    pick, index = np.fmin if step.function == "earliest" else np.fmax, columns[0].index
    if any(map(holds_dates, columns)):
        days, notices = day_numbers(list(columns), step.order)
        since_zero = pick.reduce(days) - _DAY_ZERO
        # In seconds, which reach dates such as 9999-12-31.
        return pd.Series(since_zero.astype("datetime64[D]").astype("datetime64[s]"), index), notices
    return pd.Series(compact_numbers(pick.reduce([numbers_of(column) for column in columns])), index), []


def recorded(columns: Sequence[pd.Series]) -> Floats:
    known = [
        distinct_cells(one)[0] >= 0 if one.dtype == object else one.notna().to_numpy() for one in columns
    ]
    return np.any(known, axis=0).astype(np.float64)


def flag_values(frame: pd.DataFrame, name: str) -> Floats:
    """1, 0 or NaN, for a column whose values plainly mean yes and no."""
    if (yes := obvious_event_values(frame, name)) is None:
        levels = event_levels(frame, name)
        raise InputError(
            f"{quoted(name)} has the values {listed_values(levels)}, and it is not obvious which mean that "
            "the event happened. First rename them to 1 and 0 (recode), under a heading that names the event."
        )
    codes, cells = distinct_cells(frame[name])
    return np.array([*(level_name(cell) in yes for cell in cells), np.nan])[codes]


def any_of(flags: Sequence[Floats]) -> Floats:
    """One yes settles it. Without one, a missing flag leaves it open."""
    return np.where(np.equal(flags, 1).any(axis=0), 1.0, np.sum(flags, axis=0))


def first_event(times: Sequence[Floats], flags: Sequence[Floats]) -> Floats:
    """The time of the first event that happened; without any, the last time known to be free of them all."""
    happened = np.equal(flags, 1)
    return np.where(
        happened.any(axis=0), np.where(happened, times, np.inf).min(axis=0), np.min(times, axis=0)
    )


def early_event_notices(frame: pd.DataFrame, earliest: Combine, either: Combine) -> list[Notice]:
    """`earliest` beside `any` would date a death from the day on which follow-up for relapse ended."""
    if not len(earliest.columns) == len(either.columns) <= _MOST_PAIRED:
        return []
    try:
        times = [numbers_of(frame[name]) for name in earliest.columns]
        flags = {name: flag_values(frame, name) for name in either.columns}
    except InputError:
        return []
    topics = [column_topics(frame, name) for name in earliest.columns]
    # Each flag goes with the time that names the same event, or else with the one in its place.
    order = max(
        permutations(either.columns),
        key=lambda order: sum(
            column_topics(frame, name) == own for name, own in zip(order, topics, strict=True)
        ),
    )
    early = np.flatnonzero(first_event(times, [flags[name] for name in order]) > np.fmin.reduce(times))
    if not len(early):
        return []
    pairs = ",".join(protected(name) for pair in zip(earliest.columns, order, strict=True) for name in pair)
    text = (
        f"In {listed_rows(frame.index, early)}, {quoted(earliest.name)} is a time of censoring, and the "
        f"event in {quoted(either.name)} came later. As an endpoint, they put these events too early. "
        f"Join the endpoints instead: {earliest.name},{either.name}=composite({pairs})."
    )
    return [Notice("event-too-early", text, "warning", (earliest.name,))]
