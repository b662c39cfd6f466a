"""A time and an event from the dates that a clinic keeps."""

import datetime
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Floats
from curecore.data.columns import find_column
from curecore.data.dates import day_numbers, short_years
from curecore.data.prepare.steps import COMPETING, DAYS_IN, Duration, FromDates
from curecore.data.roles.topics import DEATH, RETURNS, column_topics, mentions
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, listed, listed_rows, quoted, row_numbers

# With more rows than both of these ending before they start, the columns are at fault and not the rows.
_MOST_BACKWARDS, _LARGEST_SHARE_BACKWARDS = 5, 0.2
_MOST_ROWS_NAMED = 20
_BIRTH = r"\w*birth\w*|dob|born|brth\w*|geb\w*|naissance|nacimiento|nascita|nascimento"
_CENTURY = 36_525


@dataclass(frozen=True, eq=False)
class Dated:
    """`ended_by` names the column whose date ended each row's follow-up. `faults` has a row for each."""

    step: FromDates
    time: Floats
    event: Floats
    ended_by: pd.Series
    faults: pd.DataFrame
    notices: tuple[Notice, ...]

    def counts(self, index: pd.Index) -> dict[str, int]:
        """How many of these rows each date ended."""
        found = self.ended_by[~self.ended_by.index.duplicated()].reindex(index).value_counts()
        return {name: int(found.get(name, 0)) for name in self.step.endings}

    def role(self, name: str) -> str:
        if name in self.step.events:
            return "First event"
        return "Competing event" if name in self.step.competing else "Censored"

    def counts_notice(self, index: pd.Index) -> Notice:
        parts: dict[str, list[str]] = {}
        for name, count in self.counts(index).items():
            parts.setdefault(self.role(name).replace("event", "events"), []).append(
                f"{count:,} on {quoted(name)}"
            )
        text = " ".join(f"{role}: {listed(counts)}." for role, counts in parts.items())
        return Notice("dates-counts", text, columns=self.step.sets)


@dataclass(frozen=True, eq=False)
class _Disorder:
    """The rows in which the date `earlier` precedes the date `later`, though it cannot."""

    earlier: str
    later: str
    rows: Flags


def from_dates(frame: pd.DataFrame, step: FromDates, declared: Mapping[str, pd.Index]) -> Dated:
    """The first event or censoring date ends follow-up, and an event wins a tie. Without any, last seen does.

    `declared` has the rows of each column whose value was declared unknown.
    """
    _check_roles(step)
    columns, notices = day_numbers([find_column(frame, name) for name in step.uses], step.order)
    days = dict(zip(step.uses, columns, strict=True))
    deciding = np.nan_to_num(
        [days[name] for name in (*step.events, *step.competing, *step.censors)], nan=np.inf
    )
    decided = np.isfinite(deciding).any(axis=0)
    ending = np.where(decided, deciding.argmin(axis=0), step.endings.index(step.last_seen))
    elapsed = np.where(decided, deciding.min(axis=0), days[step.last_seen]) - days[step.start]
    backwards = elapsed < 0
    if backwards.sum() > max(_MOST_BACKWARDS, _LARGEST_SHARE_BACKWARDS * len(frame)):
        raise InputError(
            f"Follow-up would end before {quoted(step.start)} for {counted(int(backwards.sum()), 'patient')} "
            f"({listed_rows(frame.index, np.flatnonzero(backwards), 5)}). Check that it is the start."
        )
    time = np.where(backwards, np.nan, elapsed + step.inclusive) / DAYS_IN[step.unit]
    disorders = [found for found in _disorders(frame, step, days) if found.rows.any()]
    notices += [_disorder_notice(frame.index, found, backwards) for found in disorders]
    lacking = {
        step.start: np.isnan(days[step.start]),
        step.last_seen: np.isnan(days[step.last_seen]) & ~decided,
    }
    notices += [_lacking_notice(frame.index, name, rows) for name, rows in lacking.items() if rows.any()]
    notices += _future_notices(frame.index, days)
    for name in (*step.events, *step.competing):
        notices += _undated_notices(frame, name, np.isnan(days[name]), declared)
    return Dated(
        step,
        time,
        np.select([ending < len(step.events), ending < len(step.events + step.competing)], [1.0, COMPETING]),
        pd.Series(pd.Categorical.from_codes(np.where(np.isnan(time), -1, ending), step.endings), frame.index),
        _fault_table(frame.index, disorders, days, np.isnan(time)),
        tuple(Notice(found.code, found.text, found.level, step.sets) for found in notices),
    )


def _check_roles(step: FromDates) -> None:
    """One column may both censor and be the last contact. Any other double role is a slip."""
    roles = [step.start, *step.events, *step.competing, *dict.fromkeys((*step.censors, step.last_seen))]
    if twice := [name for name in roles if roles.count(name) > 1]:
        raise InputError(
            f"{quoted(twice[0])} has two roles. The start, each event and the last contact need a date of "
            "their own. With one end date and a status column, take the days between the two dates as the "
            "time."
        )


def _disorders(frame: pd.DataFrame, step: FromDates, days: Mapping[str, Floats]) -> Iterator[_Disorder]:
    """A death may follow the last contact, since it is often learnt of from a register."""
    deaths = [
        name for name in step.endings if name != step.last_seen and column_topics(frame, name) == (DEATH,)
    ]
    returns = [name for name in step.events if set(column_topics(frame, name)) & set(RETURNS)]
    pairs = [(name, step.start) for name in step.endings]
    pairs += [(death, name) for death in deaths for name in step.endings if name not in deaths]
    pairs += [(step.last_seen, name) for name in returns if DEATH not in column_topics(frame, name)]
    for earlier, later in pairs:
        yield _Disorder(earlier, later, days[earlier] < days[later])


def _disorder_notice(index: pd.Index, found: _Disorder, backwards: Flags) -> Notice:
    lost = int((found.rows & backwards).sum())
    outcome = (
        f"That leaves out {counted(lost, 'patient')}, whose follow-up would end before it starts."
        if lost
        else "The dates were used as they stand: check them against the source."
    )
    rows = listed_rows(index, np.flatnonzero(found.rows), _MOST_ROWS_NAMED)
    text = f"{quoted(found.earlier)} is before {quoted(found.later)} in {rows}. {outcome}"
    return Notice("dates-impossible", text, "warning")


def _lacking_notice(index: pd.Index, name: str, blank: Flags) -> Notice:
    rows = listed_rows(index, np.flatnonzero(blank), _MOST_ROWS_NAMED)
    text = f"{quoted(name)} is blank in {rows}, which leaves no time. Enter that date if it is known."
    return Notice("dates-lacking", text)


def _future_notices(index: pd.Index, days: Mapping[str, Floats]) -> Iterator[Notice]:
    """A slip in the year, or a visit that is only planned, would lengthen the plateau."""
    tomorrow = datetime.date.today().toordinal() + 1  # it is already that in some time zone
    for name, values in days.items():
        if len(rows := np.flatnonzero(values > tomorrow)):
            text = (
                f"{quoted(name)} lies in the future in {listed_rows(index, rows, _MOST_ROWS_NAMED)}. "
                "The dates were used as they stand: check them against the source."
            )
            yield Notice("dates-to-come", text, "warning")


def _fault_table(
    index: pd.Index, disorders: list[_Disorder], days: Mapping[str, Floats], left_out: Flags
) -> pd.DataFrame:
    def dated(name: str, place: int) -> str:
        return f"{name} ({datetime.date.fromordinal(int(days[name][place]))})"

    rows = []
    for found in disorders:
        places = np.flatnonzero(found.rows)
        for at, number in zip(places.tolist(), row_numbers(index, places).tolist(), strict=True):
            fault = f"{dated(found.earlier, at)} is before {dated(found.later, at)}"
            rows.append((number, fault, bool(left_out[at])))
    return pd.DataFrame(sorted(rows), columns=["Row", "Fault", "Left out"])


def _undated_notices(
    frame: pd.DataFrame, name: str, blank: Flags, declared: Mapping[str, pd.Index]
) -> Iterator[Notice]:
    """A blank date says that the event never happened, which is untrue where only its day is unknown."""
    if not blank.any():
        text = (
            f"Every patient has a date in {quoted(name)}, and so counts as having had that event. If it is "
            "also the last contact of those without one, take the days up to it as the time, beside a status "
            "column."
        )
        yield Notice("dates-for-everyone", text, "warning")
    if len(rows := np.flatnonzero(blank & frame.index.isin(declared.get(name, ())))):
        text = (
            f"{quoted(name)} was read or declared missing in {listed_rows(frame.index, rows)}. These "
            "patients count as never having had that event. Enter its date if they did."
        )
        yield Notice("dates-undated", text, "warning")


def duration(frame: pd.DataFrame, step: Duration) -> tuple[Floats, list[Notice]]:
    """From one date to another, in the step's unit."""
    columns = [find_column(frame, name) for name in (step.start, step.end)]
    (start, end), notices = day_numbers(columns, step.order)
    if (doubtful := (end < start) & short_years(columns[0])).any():
        where = f"The two-digit year in {quoted(step.start)} would fall after {quoted(step.end)} in"
        where += f" {listed_rows(frame.index, np.flatnonzero(doubtful))}"
        if mentions(step.start, _BIRTH):
            start = start - np.where(doubtful, _CENTURY, 0)
            notices.append(Notice("century-assumed", f"{where}, so it was read as 19xx."))
        else:
            start = np.where(doubtful, np.nan, start)
            text = f"{where}, so {quoted(step.name)} is missing there. Write those years in full."
            notices.append(Notice("century-unknown", text, "warning"))
    if len(backwards := np.flatnonzero(end < start)):
        text = f"{quoted(step.end)} is before {quoted(step.start)} in {listed_rows(frame.index, backwards)}."
        notices.append(Notice("duration-negative", text, "warning"))
    return (np.where(end < start, 0, step.inclusive) + end - start) / DAYS_IN[step.unit], notices
