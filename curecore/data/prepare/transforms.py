"""Carry out a preparation step on a working copy of the table."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from curecore.arrays import Floats
from curecore.data.columns import as_number, compact_numbers, distinct_cells, find_column
from curecore.data.derivation import Derivation
from curecore.data.prepare import combining, row_steps
from curecore.data.prepare.dated_endpoint import duration, from_dates
from curecore.data.prepare.draft import Draft
from curecore.data.prepare.recoding import without_unit
from curecore.data.prepare.steps import (
    DAYS_IN,
    Arithmetic,
    Collapse,
    Combine,
    CommonUnit,
    Composite,
    Cut,
    DropUnit,
    Duration,
    Expand,
    Filter,
    FromDates,
    Landmark,
    Log,
    Recode,
    Rescale,
    Step,
)
from curecore.data.roles.topics import topics_in
from curecore.data.roles.units import stated_unit, unit_named, unlike_unit_notices
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, level_name, listed, listed_cells, listed_rows, listed_values, quoted


def apply_step(draft: Draft, step: Step) -> None:
    match step:
        case Collapse(column=name):
            row_steps.merge_rows(draft, name)
        case Expand(column=name):
            row_steps.expand_rows(draft, name)
        case Landmark():
            row_steps.set_landmark(draft, step)
        case CommonUnit():
            _convert(draft, step)
        case Combine():
            _combine(draft, step)
        case Composite():
            _compose(draft, step)
        case FromDates():
            _date_endpoint(draft, step)
        case Filter():
            row_steps.keep_rows(draft, step)
        case Recode(column=name, values=values):
            draft.recode(name, values)
        case DropUnit(column=name, unit=unit):
            draft.frame[name] = without_unit(find_column(draft.frame, name), unit)
        case Duration():
            times, notices = duration(draft.frame, step)
            draft.tell(notices, step.name)
            draft.add(step.name, times, f"{step.unit.capitalize()} from {step.start} to {step.end}")
        case Cut(column=name):
            derivation = Derivation((name,), step.compute, step.levels)
            _derive(draft, step.name, derivation, f"{draft.label(name)}, grouped")
        case Log(column=name):
            _check_positive(draft, step)
            _derive(draft, step.name, Derivation((name,), step.compute), step.formula(draft.label(name)))
        case Rescale(column=name, per=per):
            label = f"{draft.label(name)}, in units of {level_name(per)}"
            _derive(draft, step.name, Derivation((name,), step.compute), label)
        case Arithmetic(operands=operands):
            derivation = Derivation(_columns_among(draft, operands), step.compute)
            _derive(draft, step.name, derivation, step.formula(map(draft.label, operands)))


def _convert(draft: Draft, step: CommonUnit) -> None:
    times, units = draft.numbers(step.column), find_column(draft.frame, step.units)
    codes, cells = distinct_cells(units)
    days = np.array([*(DAYS_IN.get(unit_named(str(cell)) or "", np.nan) for cell in cells), np.nan])[codes]
    if len(unknown := np.flatnonzero(np.isnan(days) & ~np.isnan(times))):
        raise InputError(
            f"{quoted(step.units)} names none of {listed(DAYS_IN)} in "
            f"{listed_rows(units.index, unknown)}. Rename its values there, or leave those rows out."
        )
    draft.frame[step.column] = compact_numbers(times * days / DAYS_IN[step.unit])
    draft.frame[step.units] = step.unit
    changed = counted(int(((days != DAYS_IN[step.unit]) & ~np.isnan(times)).sum()), "time")
    text = f"{quoted(step.column)}: {changed} converted to {step.unit}, with 365.25 days a year."
    draft.tell([Notice("unit-converted", text)], step.column)


def _combine(draft: Draft, step: Combine) -> None:
    columns = [find_column(draft.frame, name) for name in step.columns]
    values: Floats | pd.Series
    match step.function:
        case "first":
            values = combining.first_recorded(columns)
        case "recorded":
            values = combining.recorded(columns)
        case "any":
            values = combining.any_of(_flags(draft, step.columns))
        case "earliest" | "latest":
            values, notices = combining.extreme(columns, step)
            draft.tell(notices, step.name)
    for unknown in [draft.blanked[name] for name in step.columns if name in draft.blanked]:
        draft.blanked[step.name] = unknown.union(draft.blanked.get(step.name, unknown))
    if isinstance(values, pd.Series):
        draft.tell(unlike_unit_notices(draft.labelled(), step.columns), step.name)
    label = step.formula(map(draft.label, step.columns))
    draft.add(step.name, values, label if step.function == "any" else label[0].upper() + label[1:])
    for other in draft.combined:
        pair = {one.function: one for one in (step, other)}
        if pair.keys() == {"earliest", "any"}:
            draft.notices += combining.early_event_notices(draft.labelled(), pair["earliest"], pair["any"])
    draft.combined.append(step)


def _compose(draft: Draft, step: Composite) -> None:
    times, events = zip(*step.parts, strict=True)
    flags = _flags(draft, events)
    time = combining.first_event([draft.numbers(name) for name in times], flags)
    frame = draft.labelled()
    draft.tell(unlike_unit_notices(frame, times), step.time)
    units = {stated_unit(frame, name) for name in times}
    unit = units.pop() if len(units) == 1 else None
    _add_endpoint(draft, step, time, combining.any_of(flags), events, unit or "time")


def _date_endpoint(draft: Draft, step: FromDates) -> None:
    dated = from_dates(draft.labelled(), step, draft.blanked)
    _add_endpoint(draft, step, dated.time, dated.event, step.events, step.unit)
    draft.notices += dated.notices
    draft.dated.append(dated)


def _add_endpoint(
    draft: Draft, step: Composite | FromDates, time: Floats, event: Floats, kinds: Iterable[str], unit: str
) -> None:
    """The labels read as "Days to relapse or death", from which the endpoint gets its name."""
    words = [topics_in(name) or topics_in(draft.label(name)) or (draft.label(name),) for name in kinds]
    events = listed(dict.fromkeys(word for found in words for word in found), last="or")
    draft.add(step.time, time, f"{unit.capitalize()} to {events}")
    draft.add(step.event, event, events[0].upper() + events[1:])


def _flags(draft: Draft, names: Iterable[str]) -> list[Floats]:
    frame = draft.labelled()
    return [combining.flag_values(frame, name) for name in names]


def _derive(draft: Draft, name: str, derivation: Derivation, label: str) -> None:
    sources = {source: draft.numbers(source) for source in derivation.sources}
    values = derivation.compute(sources)
    if len(undefined := np.flatnonzero(np.isnan(values) & ~np.isnan([*sources.values()]).any(axis=0))):
        raise InputError(
            f"It gives no number in {listed_rows(draft.frame.index, undefined)}, as when dividing by 0. "
            f"Correct {listed_values(sources)} there, or declare such values as missing codes."
        )
    if derivation.levels:
        groups = np.nan_to_num(values, nan=-1).astype(np.intp)
        draft.add(name, pd.Categorical.from_codes(groups, list(derivation.levels)), label)
    else:
        draft.add(name, values, label)
    draft.derived[name] = derivation


def _columns_among(draft: Draft, operands: tuple[str, ...]) -> tuple[str, ...]:
    names = [name for name in operands if name in draft.frame.columns or np.isnan(as_number(name))]
    if not names:
        raise InputError("It uses only numbers, so every patient would get the same. Name a column.")
    return tuple(dict.fromkeys(names))


def _check_positive(draft: Draft, step: Log) -> None:
    if len(impossible := np.flatnonzero(draft.numbers(step.column) + step.plus <= 0)):
        raise InputError(
            f"A log needs values above 0, but {quoted(step.column)} has "
            f"{counted(len(impossible), 'other')}: "
            f"{listed_cells(draft.frame[step.column], impossible)}. Add a constant first, such as 1."
        )
