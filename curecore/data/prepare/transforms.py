"""Carry out the preparation steps on a working copy of the table."""

import operator
from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Floats
from curecore.data.columns import (
    as_number,
    comma_hint,
    compact_numbers,
    distinct_cells,
    find_column,
    numbers_of,
)
from curecore.data.dates import day_number, day_numbers, serial_notices
from curecore.data.derivation import Derivation
from curecore.data.flow import Flow
from curecore.data.matching import rows_holding
from curecore.data.metadata import attach
from curecore.data.prepare import combining
from curecore.data.prepare.collapsing import collapse
from curecore.data.prepare.dated_endpoint import Dated, from_dates
from curecore.data.prepare.recoding import level_names, replaced, without_unit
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
    Filter,
    FromDates,
    Log,
    Recode,
    Rescale,
    Step,
)
from curecore.data.roles.event_wording import means_never
from curecore.data.roles.topics import topics_in
from curecore.data.roles.units import stated_unit, unit_named, unlike_unit_notices
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, level_name, listed, listed_cells, listed_rows, listed_values, quoted

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


@dataclass
class Draft:
    """A table being prepared. Columns are replaced and never written to, so the reading stays as it was."""

    frame: pd.DataFrame
    labels: dict[str, str]
    codes: dict[str, dict[str, str]]
    flow: Flow
    notices: list[Notice] = field(default_factory=list)
    derived: dict[str, Derivation] = field(default_factory=dict)
    dated: list[Dated] = field(default_factory=list)
    # For each column, the rows that a code or a recode made missing.
    blanked: dict[str, pd.Index] = field(default_factory=dict)
    combined: list[Combine] = field(default_factory=list)

    def apply(self, step: Step) -> None:
        match step:
            case Collapse(column=name):
                self._collapse(name)
            case CommonUnit():
                self._convert(step)
            case Combine():
                self._combine(step)
            case Composite():
                self._compose(step)
            case FromDates():
                self._date_endpoint(step)
            case Filter():
                self._filter(step)
            case Recode(column=name, values=values):
                self.recode(name, values)
            case DropUnit(column=name, unit=unit):
                self.frame[name] = without_unit(find_column(self.frame, name), unit)
            case Duration():
                self._add(
                    step.name,
                    self._duration(step),
                    f"{step.unit.capitalize()} from {step.start} to {step.end}",
                )
            case Cut(column=name):
                derivation = Derivation((name,), step.compute, step.levels)
                self._derive(step.name, derivation, f"{self._label(name)}, grouped")
            case Log(column=name):
                self._check_positive(step)
                self._derive(step.name, Derivation((name,), step.compute), step.formula(self._label(name)))
            case Rescale(column=name, per=per):
                label = f"{self._label(name)}, in units of {level_name(per)}"
                self._derive(step.name, Derivation((name,), step.compute), label)
            case Arithmetic(operands=operands):
                derivation = Derivation(self._columns_among(operands), step.compute)
                self._derive(step.name, derivation, step.formula(map(self._label, operands)))

    def recode(self, name: str, values: dict[str, str]) -> None:
        rows = self._rows_holding(find_column(self.frame, name), list(values))
        self._replace(name, [(rows[old], new) for old, new in values.items()])
        if any(values.values()):
            self.codes[name] = {
                level: code for level, code in self.codes.get(name, {}).items() if level not in values
            }

    def declare_missing(self, names: Iterable[str], codes: tuple[str, ...]) -> None:
        """In all these columns. Since a code may be a real value in some, each column's loss is told."""
        for name in names:
            column = self.frame[name]
            rows = np.logical_or.reduce(list(rows_holding(column, codes, self.codes.get(name, {})).values()))
            if (lost := rows & column.notna().to_numpy()).any():
                self._replace(name, [(lost, "")])
                text = (
                    f"Treated as missing in {quoted(name)}: {listed_values(column[lost].unique())} "
                    f"({counted(int(lost.sum()), 'cell')})."
                )
                self.notices.append(Notice("codes-for-all", text, columns=(name,)))

    def _replace(self, name: str, changes: list[tuple[Flags, str]]) -> None:
        before = self.frame[name]
        self.frame[name] = replaced(before, changes)
        emptied = before[before.notna() & self.frame[name].isna()]
        never = [cell for cell in emptied.unique() if means_never(level_name(cell))]
        lost = emptied.index[~emptied.isin(never)]
        self.blanked[name] = lost.union(self.blanked.get(name, lost))

    def _tell(self, notices: Iterable[Notice], *columns: str) -> None:
        self.notices += [replace(notice, columns=columns) for notice in notices]

    def _rows_holding(self, column: pd.Series, values: list[str]) -> dict[str, Flags]:
        name = str(column.name)
        rows = rows_holding(column, values, self.codes.get(name, {}))
        if absent := [value for value in values if not rows[value].any()]:
            hint = comma_hint(absent[0], distinct_cells(column)[1])
            text = f"{quoted(name)} never takes the value {listed_values(absent)}, so that changed nothing."
            self._tell([Notice("value-absent", f"{text} {hint}".strip(), "warning")], name)
        if any(np.isnan(as_number(value)) and not np.isnan(day_number(value)) for value in values):
            self._tell(serial_notices(column), name)
        return rows

    def _filter(self, step: Filter) -> None:
        column = find_column(self.frame, step.column)
        if step.operator in _COMPARISONS:
            passes = self._compared(column, step)
        else:
            holds = np.logical_or.reduce(list(self._rows_holding(column, list(step.values)).values()))
            passes = holds if step.operator == "=" else ~holds
        if not passes.any():
            levels = level_names(column)
            reported = [notice for notice in self.notices if step.column in notice.columns]
            causes = "".join(f"{notice} " for notice in reported if notice.code != "value-absent")
            raise InputError(
                f"No row is left. The values of {quoted(step.column)} are "
                f"{listed_values(levels) or 'all missing'}. {causes}"
                f"{comma_hint(step.values[0], levels) or 'Change the filter.'}"
            )
        unknown = ~passes & column.isna().to_numpy()
        if (failing := ~passes & ~unknown).any() or not unknown.any():
            self.flow = self.flow.without(f"Left out: {step.failing}", column.index, failing)
        if unknown.any():
            self.flow = self.flow.without(f"Left out: {step.column} is missing", column.index, unknown)
        self.frame = self.frame[passes].copy(deep=False)

    def _compared(self, column: pd.Series, step: Filter) -> Flags:
        text = ",".join(step.values)
        if not np.isnan(limit := as_number(text)):
            values = numbers_of(column)
        elif not np.isnan(limit := day_number(text)):
            (values,), notices = day_numbers([column], None)
            doubts = {notice.code: notice for notice in (*notices, *serial_notices(column))}
            self._tell(doubts.values(), step.column)
        else:
            raise InputError(
                f"{quoted(text)} is not one number, such as 2.5, or one date, such as 2020-12-31."
            )
        return np.asarray(_COMPARISONS[step.operator](values, limit))

    def _collapse(self, identifier: str) -> None:
        collapsed = collapse(self.frame, identifier)
        reason = f"Merged into an earlier row of the same {identifier}"
        self.flow = self.flow.without(reason, self.frame.index, collapsed.merged)
        self.frame = collapsed.frame
        self.notices += collapsed.notices

    def _convert(self, step: CommonUnit) -> None:
        times, units = self._numbers(step.column), find_column(self.frame, step.units)
        codes, cells = distinct_cells(units)
        days = np.array([*(DAYS_IN.get(unit_named(str(cell)) or "", np.nan) for cell in cells), np.nan])[
            codes
        ]
        if len(unknown := np.flatnonzero(np.isnan(days) & ~np.isnan(times))):
            raise InputError(
                f"{quoted(step.units)} names none of {listed(DAYS_IN)} in "
                f"{listed_rows(units.index, unknown)}. Rename its values there, or leave those rows out."
            )
        self.frame[step.column] = compact_numbers(times * days / DAYS_IN[step.unit])
        self.frame[step.units] = step.unit
        changed = counted(int(((days != DAYS_IN[step.unit]) & ~np.isnan(times)).sum()), "time")
        text = f"{quoted(step.column)}: {changed} converted to {step.unit}, with 365.25 days a year."
        self._tell([Notice("unit-converted", text)], step.column)

    def _combine(self, step: Combine) -> None:
        columns = [find_column(self.frame, name) for name in step.columns]
        values: Floats | pd.Series
        match step.function:
            case "first":
                values = combining.first_recorded(columns)
            case "recorded":
                values = combining.recorded(columns)
            case "any":
                values = combining.any_of(self._flags(step.columns))
            case "earliest" | "latest":
                values, notices = combining.extreme(columns, step)
                self._tell(notices, step.name)
        if isinstance(values, pd.Series):
            self._tell(unlike_unit_notices(self._labelled(), step.columns), step.name)
        label = step.formula(map(self._label, step.columns))
        self._add(step.name, values, label if step.function == "any" else label[0].upper() + label[1:])
        for other in self.combined:
            pair = {one.function: one for one in (step, other)}
            if pair.keys() == {"earliest", "any"}:
                self.notices += combining.early_event_notices(self._labelled(), pair["earliest"], pair["any"])
        self.combined.append(step)

    def _compose(self, step: Composite) -> None:
        times, events = zip(*step.parts, strict=True)
        flags = self._flags(events)
        time = combining.first_event([self._numbers(name) for name in times], flags)
        frame = self._labelled()
        self._tell(unlike_unit_notices(frame, times), step.time)
        units = {stated_unit(frame, name) for name in times}
        unit = units.pop() if len(units) == 1 else None
        self._add_endpoint(step, time, combining.any_of(flags), events, unit or "time")

    def _date_endpoint(self, step: FromDates) -> None:
        dated = from_dates(self._labelled(), step, self.blanked)
        self._add_endpoint(step, dated.time, dated.event, step.events, step.unit)
        self.notices += dated.notices
        self.dated.append(dated)

    def _add_endpoint(
        self, step: Composite | FromDates, time: Floats, event: Floats, kinds: Iterable[str], unit: str
    ) -> None:
        """The labels read as "Days to relapse or death", from which the endpoint gets its name."""
        words = [topics_in(name) or topics_in(self._label(name)) or (self._label(name),) for name in kinds]
        events = listed(dict.fromkeys(word for found in words for word in found), last="or")
        self._add(step.time, time, f"{unit.capitalize()} to {events}")
        self._add(step.event, event, events[0].upper() + events[1:])

    def _flags(self, names: Iterable[str]) -> list[Floats]:
        frame = self._labelled()
        return [combining.flag_values(frame, name) for name in names]

    def _labelled(self) -> pd.DataFrame:
        """The table as it stands, with the labels and codes that say what its values mean."""
        frame = self.frame.copy(deep=False)
        attach(frame, self.labels, self.codes, derived=self.derived)
        return frame

    def _duration(self, step: Duration) -> Floats:
        columns = [find_column(self.frame, name) for name in (step.start, step.end)]
        (start, end), notices = day_numbers(columns, step.order)
        if len(backwards := np.flatnonzero(end < start)):
            text = (
                f"{quoted(step.end)} is before {quoted(step.start)} in "
                f"{listed_rows(self.frame.index, backwards)}."
            )
            notices.append(Notice("duration-negative", text, "warning"))
        self._tell(notices, step.name)
        return (np.where(end < start, 0, step.inclusive) + end - start) / DAYS_IN[step.unit]

    def _derive(self, name: str, derivation: Derivation, label: str) -> None:
        sources = {source: self._numbers(source) for source in derivation.sources}
        values = derivation.compute(sources)
        if len(undefined := np.flatnonzero(np.isnan(values) & ~np.isnan([*sources.values()]).any(axis=0))):
            raise InputError(
                f"It gives no number in {listed_rows(self.frame.index, undefined)}, as when dividing by 0. "
                f"Correct {listed_values(sources)} there, or declare such values as missing codes."
            )
        if derivation.levels:
            groups = np.nan_to_num(values, nan=-1).astype(np.intp)
            self._add(name, pd.Categorical.from_codes(groups, list(derivation.levels)), label)
        else:
            self._add(name, values, label)
        self.derived[name] = derivation

    def _columns_among(self, operands: tuple[str, ...]) -> tuple[str, ...]:
        names = [name for name in operands if name in self.frame.columns or np.isnan(as_number(name))]
        if not names:
            raise InputError("It uses only numbers, so every patient would get the same. Name a column.")
        return tuple(dict.fromkeys(names))

    def _check_positive(self, step: Log) -> None:
        if len(impossible := np.flatnonzero(self._numbers(step.column) + step.plus <= 0)):
            raise InputError(
                f"A log needs values above 0, but {quoted(step.column)} has "
                f"{counted(len(impossible), 'other')}: "
                f"{listed_cells(self.frame[step.column], impossible)}. Add a constant first, such as 1."
            )

    def _numbers(self, name: str) -> Floats:
        return numbers_of(find_column(self.frame, name))

    def _label(self, name: str) -> str:
        return self.labels.get(name, name)

    def _add(self, name: str, values: Floats | pd.Categorical | pd.Series, label: str) -> None:
        if name in self.frame.columns:
            raise InputError(f"There is already a column {quoted(name)}. Give the new one another name.")
        column = compact_numbers(values) if isinstance(values, np.ndarray) else values
        self.frame = pd.concat(
            [self.frame, pd.Series(column, self.frame.index, name=name)], axis=1, copy=False
        )
        self.labels.setdefault(name, label)
