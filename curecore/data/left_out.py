"""Rows without a time. Leaving them out is harmless only if it has nothing to do with the event."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Floats
from curecore.data.columns import numbers_of, protected
from curecore.data.dates import DATES_ROUTE
from curecore.data.roles.pairs import subject_of, time_columns
from curecore.data.roles.topics import column_topics
from curecore.data.roles.units import stated_unit
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, listed_rows, quoted

_SIGNIFICANCE = 0.01
_MOST = 0.8
_FEWEST_FOR_A_RULE = 3


@dataclass(frozen=True, eq=False)
class Rows:
    """A table's time and status, before any row is left out. `unknown` marks a missing status."""

    data: pd.DataFrame
    time: str
    event: str
    times: Floats
    happened: Flags
    unknown: Flags

    @property
    def kept(self) -> Flags:
        return ~(np.isnan(self.times) | self.unknown)

    @property
    def timeless(self) -> Flags:
        return np.isnan(self.times) & ~self.unknown

    @property
    def blank(self) -> Flags:
        """With a time but no status."""
        return self.unknown & ~np.isnan(self.times)


def left_out_notices(rows: Rows) -> list[Notice]:
    """Refuses a time column that no censored patient has, or no patient with the event."""
    kept, timeless = rows.kept, rows.timeless
    if kept.all():
        return _other_time_notices(rows)
    time, event = quoted(rows.time), quoted(rows.event)
    if not kept.any():
        raise InputError(
            f"No row has both a time in {time} and an event status in {event}. "
            "Check the two columns, and any row filter."
        )
    for side, who in ((rows.happened, "patient with the event"), (~rows.happened, "censored patient")):
        if (side & timeless).sum() >= _FEWEST_FOR_A_RULE and not (side & kept).any():
            raise InputError(
                f"No {who} has a time: {time} is missing for all {int((side & timeless).sum()):,} of them, "
                "so they would be left out. The time must run to the event or, without one, to the last "
                f"contact. {_remedy(rows, f'If you have dates, {DATES_ROUTE}')}"
            )
    if (blank := int(rows.blank.sum())) >= _FEWEST_FOR_A_RULE and rows.happened[kept].all():
        raise InputError(
            f"{event} is blank for {blank:,} patients who have a time "
            f"({listed_rows(rows.data.index, np.flatnonzero(rows.blank), 5)}), and all the others had the "
            "event. If a blank means no event, count them as censored with the step "
            f"recode({protected(rows.event)},NA=0)."
        )
    where, events = np.flatnonzero(~kept), int((timeless & rows.happened).sum())
    unknown = f", and {int(rows.unknown.sum()):,} of unknown status" if rows.unknown.any() else ""
    text = (
        f"{counted(len(where), 'row')} left out for a missing time ({time}) or event status ({event}): "
        f"{listed_rows(rows.data.index, where, 20)}. Among them: {counted(events, 'event')}{unknown}."
    )
    notices = [Notice("endpoint-missing", text, "warning")]
    if not _is_selective(rows):
        return notices + _other_time_notices(rows)
    lost, rest = rows.happened[timeless].mean(), rows.happened[kept].mean()
    text = (
        f"Of the {counted(int(timeless.sum()), 'row')} without a time, {lost:.0%} are events, against "
        f"{rest:.0%} of the rest. Leaving them out {'overstates' if lost > rest else 'understates'} the "
        f"chance of cure. {_remedy(rows)}"
    )
    return [*notices, Notice("left-out-unlike", text, "warning")]


def split_time(rows: Rows) -> tuple[str, str] | None:
    """Where the time lies in two columns: the one for the event, and the one for the last contact."""
    if other := _time_of_event(rows):
        return other, rows.time
    if not _is_selective(rows) or rows.happened[rows.timeless].mean() > 0.5:
        return None
    fillers = [name for name in _other_times(rows) if rows.data[name][rows.timeless].notna().mean() >= _MOST]
    plain = [name for name in fillers if not subject_of(rows.data, name)] or fillers
    return (rows.time, plain[0]) if len(plain) == 1 else None


def _is_selective(rows: Rows) -> bool:
    """By Fisher's exact test, between the rows with and without a time."""
    sides = [rows.happened[group] for group in (rows.timeless, rows.kept)]
    if not len(sides[0]):
        return False
    from scipy.stats import fisher_exact

    return bool(fisher_exact([[side.sum(), (~side).sum()] for side in sides]).pvalue < _SIGNIFICANCE)


def _other_times(rows: Rows) -> list[str]:
    """The other time columns that may be in the same unit."""
    unit = stated_unit(rows.data, rows.time)
    return [
        name
        for name in time_columns(rows.data)
        if name != rows.time and len({unit, stated_unit(rows.data, name)} - {None}) < 2
    ]


def _time_of_event(rows: Rows) -> str | None:
    """A time that only those with the event have, as with "days_to_death"."""
    censored, topics = ~rows.happened & ~rows.unknown, column_topics(rows.data, rows.event)
    if not censored.any() or not rows.happened.any():
        return None
    for name in _other_times(rows):
        known = rows.data[name].notna().to_numpy()
        fits = not topics or column_topics(rows.data, name) in ((), topics)
        if fits and known[rows.happened].mean() >= _MOST and not known[censored].any():
            return name
    return None


def _other_time_notices(rows: Rows) -> list[Notice]:
    """A time to the last contact may be recorded for everyone, and still not be the time of the event."""
    data = rows.data
    if not column_topics(data, rows.event) or column_topics(data, rows.time):
        return []
    other, unit = _time_of_event(rows), stated_unit(data, rows.time)
    if other is None or not column_topics(data, other) or not unit or stated_unit(data, other) != unit:
        return []
    if not len(apart := np.flatnonzero(np.abs(numbers_of(data[other]) - rows.times) > 1)):
        return []
    text = (
        f"{quoted(other)} puts the event at another time than {quoted(rows.time)} in "
        f"{listed_rows(data.index, apart)}. {_remedy(rows)}"
    )
    return [Notice("event-time-elsewhere", text, "warning")]


def _remedy(rows: Rows, otherwise: str = "Fill in these times, or the dates that they come from.") -> str:
    if (columns := split_time(rows)) is None:
        return otherwise
    return (
        f"Take {quoted(columns[0])} where it is recorded, and otherwise {quoted(columns[1])}: as a step, "
        f"t=first({','.join(map(protected, columns))})."
    )
