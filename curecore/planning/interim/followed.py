"""Which of the event-free are still followed, and which are lost."""

import datetime
from dataclasses import dataclass

import numpy as np
import pandas as pd

from curecore.analysis.interim_choice import InterimChoice
from curecore.arrays import Flags, Floats, Ints
from curecore.data.columns import find_column
from curecore.data.dates import day_numbers
from curecore.data.endpoint import Endpoint, event_levels
from curecore.data.matching import rows_holding
from curecore.data.metadata import time_to_landmark, value_codes
from curecore.data.prepare.steps import DAYS_IN
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, level_name, listed_rows, listed_values, quoted


@dataclass(frozen=True, eq=False)
class Followed:
    """For each row of the table: whether the patient is `ongoing`, and the `silence` before the `cutoff`.

    `lost` of the event-free were lost during the `exposure`, `presumed` of them too lately for it to show.
    Times are in the unit of the time column.
    """

    ongoing: Flags
    silence: Floats
    lost: int
    presumed: int
    exposure: float
    cutoff: datetime.date | None
    notices: tuple[Notice, ...]

    @property
    def patients(self) -> int:
        return int(self.ongoing.sum())

    @property
    def loss_rate(self) -> float:
        return self.lost / self.exposure if self.lost else 0.0

    def draw_loss_rate(self, random: np.random.Generator) -> float:
        return random.gamma(self.lost) / self.exposure if self.lost else 0.0


def who_is_followed(
    data: pd.DataFrame,
    endpoint: Endpoint,
    unit: str,
    choice: InterimChoice,
    date_order: str | None = None,
    censored_for_good: Flags | None = None,
) -> Followed:
    """`censored_for_good` marks rows whose follow-up a date other than the last contact has ended."""
    free, exposure, notices = np.zeros(len(data), dtype=bool), float(endpoint.time.sum()), list[Notice]()
    free[endpoint.rows] = ~endpoint.either_event().event
    lost = np.zeros(len(data), dtype=bool) if censored_for_good is None else censored_for_good.copy()
    if choice.lost is not None:
        lost |= _marked_lost(data, choice.lost, choice.lost_value)
    silence, cutoff, unnoticed = np.zeros(len(data)), choice.cutoff, np.empty(0, dtype=np.intp)
    if column := choice.contact_date or choice.entry_date:
        days, notices = _last_contacts(data, endpoint, unit, choice, date_order)
        cutoff = _checked_cutoff(data, column, days, free, cutoff)
        silence = np.maximum(cutoff.toordinal() - days, 0) / DAYS_IN[unit]
        longest = choice.lost_after * DAYS_IN["months"] / DAYS_IN[unit]
        notices += _date_notices(data, column, free & ~lost, silence, longest, cutoff)
        silent = int((free & ~lost & (silence > longest)).sum())
        lost |= ~(silence <= longest)
        unnoticed = _unnoticed_losses(endpoint, free & ~lost, silence, longest, silent)
        lost[unnoticed] = True
    elif choice.lost is None:
        text = (
            "Everyone who is event-free is taken to be still followed. If some are lost, fewer events will "
            "come: tell them apart by their dates or a column."
        )
        notices.append(Notice("all-followed", text))
    if not (free & ~lost).any():
        raise InputError(
            f"None of the {counted(int(free.sum()), 'event-free patient')} is still followed, so no further "
            "event can be seen. Check the dates, the cut-off and the column that tell who is lost."
        )
    return Followed(
        free & ~lost, silence, int((free & lost).sum()), len(unnoticed), exposure, cutoff, tuple(notices)
    )


def _unnoticed_losses(
    endpoint: Endpoint, candidates: Flags, silence: Floats, longest: float, silent: int
) -> Ints:
    """A recent loss does not show yet. These are the longest silent, as many as the earlier rate implies."""
    recent = np.clip(longest - np.nan_to_num(silence[endpoint.rows], nan=longest), 0, endpoint.time).sum()
    if not silent:
        return np.empty(0, dtype=np.intp)
    expected = round(silent * recent / max(endpoint.time.sum() - recent, longest))
    rows = np.flatnonzero(candidates)
    return rows[np.argsort(-silence[rows], kind="stable")][: min(expected, len(rows) // 2)]


def _marked_lost(data: pd.DataFrame, name: str, given: tuple[object, ...]) -> Flags:
    """The values are never guessed: a 1 may as well mean that the patient is still followed."""
    column = find_column(data, name)
    values = [level_name(value) for value in given]
    if not values:
        raise InputError(
            f"Column {quoted(name)} holds {listed_values(event_levels(data, name))}. Choose the value or "
            "values that mean lost to follow-up."
        )
    rows = rows_holding(column, values, value_codes(data, name))
    if absent := [value for value, own in rows.items() if not own.any()]:
        raise InputError(
            f"Column {quoted(name)} never holds {listed_values(absent)}. Choose the values that mean lost "
            f"from {listed_values(event_levels(data, name))}."
        )
    return np.logical_or.reduce(list(rows.values()))


def _last_contacts(
    data: pd.DataFrame, endpoint: Endpoint, unit: str, choice: InterimChoice, order: str | None
) -> tuple[Floats, list[Notice]]:
    """As day numbers, and NaN for a row that is not analysed."""
    if choice.contact_date and choice.entry_date:
        raise InputError("Give the date of the last contact or the date of entry, not both.")
    (dates,), notices = day_numbers(
        [find_column(data, choice.contact_date or choice.entry_date or "")], order
    )
    days = np.full(len(data), np.nan)
    days[endpoint.rows] = dates[endpoint.rows]
    if choice.entry_date:
        days[endpoint.rows] += np.round((time_to_landmark(data) + endpoint.time) * DAYS_IN[unit])
    return days, notices


def _checked_cutoff(
    data: pd.DataFrame, column: str, days: Floats, free: Flags, given: datetime.date | None
) -> datetime.date:
    if np.isnan(days).all():
        raise InputError(f"Column {quoted(column)} holds no dates. Choose another.")
    if np.nanmax(days) > datetime.date(3000, 1, 1).toordinal():
        raise InputError(f"By {quoted(column)}, follow-up ends after the year 3000. Check the unit of time.")
    if given is None:
        return datetime.date.fromordinal(int(np.nanmax(days)))
    # A time in months or years is seldom exact to the day.
    if len(later := np.flatnonzero(free & (days > given.toordinal() + DAYS_IN["months"]))):
        raise InputError(
            f"By {quoted(column)}, the last contact is after the cut-off, {given}, in "
            f"{listed_rows(data.index, later)}. Give the date on which these data were taken, or none."
        )
    return given


def _date_notices(
    data: pd.DataFrame, column: str, free: Flags, silence: Floats, longest: float, cutoff: datetime.date
) -> list[Notice]:
    notices = []
    if len(undated := np.flatnonzero(free & np.isnan(silence))):
        text = f"{quoted(column)} is blank in {listed_rows(data.index, undated)}. These count as lost."
        notices.append(Notice("undated-as-lost", text, "warning"))
    if 2 * (silent := int((free & (silence > longest)).sum())) > free.sum():
        text = (
            f"By their dates, {silent:,} of {free.sum():,} event-free patients were already lost on "
            f"{cutoff}. Check that cut-off, which one mistyped date can move, and how long a silence counts "
            "as lost."
        )
        notices.append(Notice("most-lost", text, "warning"))
    return notices
