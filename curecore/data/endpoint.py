"""Follow-up time and event, coded without guessing."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Floats, Ints
from curecore.data.columns import (
    as_number,
    comma_hint,
    distinct_cells,
    find_column,
    numbers_of,
    sorted_order,
    suspect_levels,
)
from curecore.data.dates import DATES_ROUTE, holds_dates
from curecore.data.frequencies import frequency_notices
from curecore.data.left_out import Rows, left_out_notices
from curecore.data.matching import levels_meant, value_key
from curecore.data.metadata import label_of, landmark_of, value_codes
from curecore.data.roles.event_wording import key_is_reversed, means_no_event, names_the_opposite
from curecore.data.roles.pairs import mismatch_notices
from curecore.data.roles.topics import DEATH, topics_in
from curecore.data.roles.units import check_one_unit, stated_unit
from curecore.data.subjects import check_one_row_each
from curecore.data.suspects import number_notices, suspect_notices
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.settings import as_several
from curecore.wording import counted, level_name, listed_cells, listed_rows, listed_values, quoted

TIE_TOLERANCE = 1e-9  # relative, so that the unit of time does not matter

_YES = frozenset({"1", "true", "yes", "y", "t"})
_NO = frozenset({"0", "false", "no", "n", "f"})
_HOW_TO_CHOOSE = "Choose the value or values that mean an event (event_value, or --event-value)."


@dataclass(frozen=True)
class Response:
    """The columns of an endpoint. `event_value` is the value, or list of values, that means an event.

    `competing` are the values of an outcome that rules the event out. `cluster` is a column of centres.
    """

    time: str
    event: str
    event_value: object = None
    competing: tuple[object, ...] = ()
    cluster: str | None = None


@dataclass(frozen=True)
class Endpoint:
    """A coded `Response`. `rows` are the positions in the table of the patients with a time and a status.

    Those with a `competing` event count as censored for `event`. `cluster` has each one's centre, as a code.
    """

    time: Floats
    event: Flags
    rows: Ints
    notices: tuple[Notice, ...] = ()
    competing: Flags | None = None
    cluster: Ints | None = None

    def take(self, chosen: Flags | Ints) -> Self:
        return replace(
            self,
            time=self.time[chosen],
            event=self.event[chosen],
            rows=self.rows[chosen],
            competing=None if self.competing is None else self.competing[chosen],
            cluster=None if self.cluster is None else self.cluster[chosen],
        )

    def either_event(self) -> Self:
        """Whose Kaplan-Meier curve is the share free of both the event and any competing one."""
        if self.competing is None:
            return self
        return replace(self, event=self.event | self.competing, competing=None)

    def censored_at(self, cut: float) -> Self:
        """Those followed longer end just after it, so an event on that very day leaves them in the tail."""
        later = self.time > cut
        return replace(
            self,
            time=np.where(later, np.nextafter(cut, np.inf), self.time),
            event=self.event & ~later,
            competing=None if self.competing is None else self.competing & ~later,
        )

    @property
    def events(self) -> int:
        return int(np.count_nonzero(self.event))

    @property
    def competing_events(self) -> int:
        return 0 if self.competing is None else int(np.count_nonzero(self.competing))

    @property
    def censored(self) -> int:
        """With those who had a competing event."""
        return len(self.event) - self.events

    @property
    def counts(self) -> str:
        """ "468 events, 461 censored"."""
        competing = "" if self.competing is None else f"{counted(self.competing_events, 'competing event')}, "
        return (
            f"{counted(self.events, 'event')}, {competing}{self.censored - self.competing_events:,} censored"
        )


def code_endpoint(data: pd.DataFrame, response: Response) -> Endpoint:
    coded, notices = code_rows(data, response)
    notices += left_out_notices(coded)
    rows = np.flatnonzero(coded.kept)
    competing = _competing(data, response, coded.happened, notices)[rows] if response.competing else None
    cluster = None if response.cluster is None else _centres(data, response.cluster, rows)
    time = _tie_near_equal(coded.times[rows])
    return Endpoint(time, coded.happened[rows], rows, tuple(notices), competing, cluster)


def code_rows(data: pd.DataFrame, response: Response) -> tuple[Rows, list[Notice]]:
    """Every row's time and status, with none left out yet."""
    time, event = response.time, response.event
    time_column, event_column = find_column(data, time), find_column(data, event)
    if time == event:
        raise InputError(f"{quoted(time)} cannot be both the time and the event. Choose two columns.")
    notices = [*check_one_row_each(data, response.cluster), *frequency_notices(data)]
    notices += [*mismatch_notices(data, time, event), *_landmark_notices(data, time)]
    times = _times(time_column)
    check_one_unit(data, time)
    notices += number_notices(data, time, times)
    return Rows(data, time, event, times, *_events(data, event_column, response, notices)), notices


def event_levels(data: pd.DataFrame, event: str) -> list[str]:
    """The values of a column, by name, among which the user picks the events."""
    _, cells = _seen(find_column(data, event))
    return list(dict.fromkeys(level_name(cells[position]) for position in sorted_order(cells)))


def obvious_event_values(data: pd.DataFrame, event: str) -> list[str] | None:
    """The values that plainly mean an event, or None where the user has to say."""
    return _obvious(data, event, event_levels(data, event))


def other_outcomes(data: pd.DataFrame, event: str, events: Collection[str]) -> list[str]:
    """The values that may be a competing event: those left beside the events and a plain absence of any."""
    others = [level for level in event_levels(data, event) if level not in events]
    if len(others) < 2 or _is_adam_censoring(event):
        return []
    absent = [level for level in others if value_key(level) in _NO or _is_absence(level)]
    return [level for level in others if level not in absent]


def _is_absence(level: str) -> bool:
    """ "Dead in remission" is an outcome, though "in remission" is none."""
    return means_no_event(level) and DEATH not in topics_in(level)


def landmark_in_words(data: pd.DataFrame, unit: str | None = None) -> str:
    """ "90 days", or nothing without a landmark."""
    if (landmark := landmark_of(data)) is None:
        return ""
    unit, at = unit or stated_unit(data, landmark[0]), f"{landmark[1]:.4g}"
    return f"{at} {unit.removesuffix('s') if at == '1' else unit}" if unit else f"time {at}"


def _landmark_notices(data: pd.DataFrame, time: str) -> list[Notice]:
    if (landmark := landmark_of(data)) is None:
        return []
    if landmark[0] != time:
        raise InputError(
            f"The landmark is set on {quoted(landmark[0])}, but the time is {quoted(time)}, whose clock it "
            "did not restart. Set the landmark on that, or remove it."
        )
    text = (
        f"This is a landmark analysis. It has only the patients who were still followed and event-free at "
        f"{landmark_in_words(data)}, and all times count from then. Its results hold for such patients alone."
    )
    return [Notice("landmark", text)]


def _times(column: pd.Series) -> Floats:
    if column.dtype.kind == "b":
        raise InputError(f"Column {quoted(column.name)} holds true and false, not times. Choose another.")
    if holds_dates(column):
        raise InputError(
            f"Column {quoted(column.name)} holds dates, not times. To get a duration, {DATES_ROUTE}"
        )
    times = numbers_of(column)
    impossible = (times < 0) | np.isinf(times)
    if impossible.any():
        raise InputError(
            f"A time cannot be negative or infinite, but {quoted(column.name)} has "
            f"{listed_cells(column, np.flatnonzero(impossible), 8)}. "
            "Correct these cells, or declare them as missing codes."
        )
    return times


def _events(
    data: pd.DataFrame, column: pd.Series, response: Response, notices: list[Notice]
) -> tuple[Flags, Flags]:
    """Who had the event, and whose status is missing."""
    name, event_value = str(column.name), response.event_value
    if event_value is None and column.dtype.kind in "biuf" and not _may_be_reversed(data, name):
        values = numbers_of(column)
        happened, unknown = values == 1, np.isnan(values)
        if (happened | unknown | (values == 0)).all():
            return happened, unknown

    codes, cells = _seen(column)
    levels = [level_name(cell) for cell in cells]
    competing = _competing_levels(data, response, levels)
    if event_value is not None:
        chosen = _match(data, name, levels, event_value, notices)
    elif (obvious := _obvious(data, name, [one for one in levels if one not in competing])) is not None:
        chosen = set(obvious)
    else:
        doubt = (
            "and its name or label suggests that 1 or yes may mean censored"
            if _may_be_reversed(data, name) and len(levels) <= 2
            else "and it is not obvious which mean an event"
        )
        raise InputError(
            f"Column {quoted(name)} has the values {listed_values(event_levels(data, name))}, {doubt}. "
            + _HOW_TO_CHOOSE
        )
    if _is_adam_censoring(name):
        notices.append(_adam_notice(name, chosen))
    elif event_value is not None and len(others := sorted(set(levels) - chosen - competing)) > 1:
        text = (
            f"In {quoted(name)}, {listed_values(others, 20)} all count as censored. "
            "If one of them means an event, choose it too."
        )
        notices.append(Notice("several-censored", text))
    # Otherwise an unknown status would pass for censored.
    suspects = [level for level in suspect_levels(levels) if level not in chosen | competing]
    notices += suspect_notices(data, name, suspects)
    return np.array([*(level in chosen for level in levels), False])[codes], codes < 0


def _competing_levels(data: pd.DataFrame, response: Response, levels: list[str]) -> set[str]:
    codes = value_codes(data, response.event)
    return {level for value in response.competing for level in levels_meant(value, levels, codes)}


def _competing(data: pd.DataFrame, response: Response, happened: Flags, notices: list[Notice]) -> Flags:
    """Who had the competing event."""
    name, (codes, cells) = response.event, _seen(find_column(data, response.event))
    levels = [level_name(cell) for cell in cells]
    chosen = _competing_levels(data, response, levels)
    stored = value_codes(data, name)
    if absent := [value for value in response.competing if not levels_meant(value, levels, stored)]:
        text = (
            f"{quoted(name)} never takes the value {listed_values(absent)}, which is given as a competing "
            f"event; its values are {listed_values(event_levels(data, name))}."
        )
        if not chosen:
            raise InputError(f"{text} Choose among them, or name no competing event.")
        notices.append(Notice("event-value-absent", text, "warning"))
    competing = np.array([*(level in chosen for level in levels), False])[codes]
    if (both := competing & happened).any():
        raise InputError(
            f"In {quoted(name)}, {quoted(levels[codes[both.argmax()]])} is given as both the event and a "
            "competing event. Choose one."
        )
    return competing


def _centres(data: pd.DataFrame, name: str, rows: Ints) -> Ints:
    codes, cells = distinct_cells(find_column(data, name))
    if len(lacking := rows[codes[rows] < 0]):
        raise InputError(
            f"The centre, {quoted(name)}, is missing in {listed_rows(data.index, lacking)}. Fill it in, or "
            "leave those patients out."
        )
    # In order of name, so that no result depends on the order of the rows.
    return np.unique([level_name(cell) for cell in cells], return_inverse=True)[1][codes[rows]]


def _seen(column: pd.Series) -> tuple[Ints, list[object]]:
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.cat.remove_unused_categories()
    return distinct_cells(column)


def _is_adam_censoring(name: str) -> bool:
    return name.casefold() == "cnsr"


def _may_be_reversed(data: pd.DataFrame, name: str) -> bool:
    label = label_of(data, name)
    return names_the_opposite(name) or key_is_reversed(name) or key_is_reversed(label)


def _obvious(data: pd.DataFrame, name: str, levels: list[str]) -> list[str] | None:
    codes = value_codes(data, name)
    if _is_adam_censoring(name):
        stored = {level: value_key(codes.get(level, level)) for level in levels}
        if all(code.isdecimal() for code in stored.values()):
            return [level for level in levels if stored[level] == "0"]
    if _may_be_reversed(data, name):
        return None
    if all(value_key(level) in _YES | _NO for level in levels):
        return [level for level in levels if value_key(level) in _YES]
    # Labelled 0/1 is obvious only when the labels agree: 1 = "Alive" is not an event.
    expected = {level: "0" if means_no_event(level) else "1" for level in levels}
    if len(levels) == 2 and all(codes.get(level) == code for level, code in expected.items()):
        return [level for level in levels if expected[level] == "1"]
    return None


def _match(
    data: pd.DataFrame, name: str, levels: list[str], event_value: object, notices: list[Notice]
) -> set[str]:
    wanted = as_several(event_value)
    if not wanted:
        raise InputError(f"No value of {quoted(name)} is marked as an event. {_HOW_TO_CHOOSE}")
    codes = value_codes(data, name)
    chosen: set[str] = set()
    absent = []
    for value in wanted:
        found = levels_meant(value, levels, codes)
        chosen.update(found)
        if not found:
            absent.append(value)
    if absent and levels:
        text = (
            f"{quoted(name)} never takes the value {listed_values(absent)}; "
            f"its values are {listed_values(event_levels(data, name))}."
        )
        if not chosen:
            raise InputError(
                f"There are no events: {text} {comma_hint(str(absent[0]), levels) or _HOW_TO_CHOOSE}"
            )
        notices.append(Notice("event-value-absent", text, "warning"))
    return chosen


def _adam_notice(name: str, chosen: set[str]) -> Notice:
    if any(as_number(level) > 0 for level in chosen):
        text = (
            f"In ADaM data {name} = 0 is an event and other values are censored, "
            f"but here {listed_values(sorted(chosen))} was chosen as the event."
        )
        return Notice("adam-censoring", text, "warning")
    return Notice("adam-censoring", f"As in ADaM, {name} = 0 is an event and every other value is censored.")


def _tie_near_equal(times: Floats) -> Floats:
    """Give times that differ only by rounding the smallest value among them."""
    ordered = np.sort(times)
    gaps = ordered[1:] - ordered[:-1]
    apart = gaps > TIE_TOLERANCE * ordered[1:]
    if np.count_nonzero(apart) == np.count_nonzero(gaps):
        return times
    starts = ordered[np.append(True, apart)]
    return starts[np.searchsorted(starts, times, side="right") - 1]
