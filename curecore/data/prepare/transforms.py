"""Carry out the preparation steps on a working copy of the table."""

import operator
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Floats
from curecore.data.columns import as_number, compact_numbers, find_column, numbers_of
from curecore.data.dates import day_number, day_numbers
from curecore.data.derivation import Derivation
from curecore.data.flow import Flow
from curecore.data.matching import rows_holding
from curecore.data.prepare.recoding import level_names, replaced, without_unit
from curecore.data.prepare.steps import (
    DAYS_IN,
    Arithmetic,
    Cut,
    DropUnit,
    Duration,
    Filter,
    Log,
    Recode,
    Rescale,
    Step,
)
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, level_name, listed_cells, listed_rows, listed_values, quoted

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

    def apply(self, step: Step) -> None:
        match step:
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
        column = find_column(self.frame, name)
        rows = self._rows_holding(column, list(values))
        self.frame[name] = replaced(column, [(rows[old], new) for old, new in values.items()])
        if any(values.values()):
            self.codes[name] = {
                level: code for level, code in self.codes.get(name, {}).items() if level not in values
            }

    def _rows_holding(self, column: pd.Series, values: list[str]) -> dict[str, Flags]:
        name = str(column.name)
        rows = rows_holding(column, values, self.codes.get(name, {}))
        if absent := [value for value in values if not rows[value].any()]:
            text = f"{quoted(name)} never takes the value {listed_values(absent)}, so that changed nothing."
            self.notices.append(Notice("value-absent", text, "warning"))
        return rows

    def _filter(self, step: Filter) -> None:
        column = find_column(self.frame, step.column)
        if step.operator in _COMPARISONS:
            passes = _compared(column, step)
        else:
            holds = np.logical_or.reduce(list(self._rows_holding(column, list(step.values)).values()))
            passes = holds if step.operator == "=" else ~holds
        if not passes.any():
            raise InputError(
                f"No row is left. The values of {quoted(step.column)} are "
                f"{listed_values(level_names(column)) or 'all missing'}. Change the filter."
            )
        unknown = ~passes & column.isna().to_numpy()
        self.flow = self.flow.without(
            f"Filtered out, keeping {step.condition}", column.index, ~passes & ~unknown
        )
        if unknown.any():
            self.flow = self.flow.without(f"Filtered out: {step.column} is missing", column.index, unknown)
        self.frame = self.frame[passes].copy(deep=False)

    def _duration(self, step: Duration) -> Floats:
        columns = [find_column(self.frame, name) for name in (step.start, step.end)]
        (start, end), notices = day_numbers(columns, step.order)
        self.notices += notices
        if len(backwards := np.flatnonzero(end < start)):
            text = (
                f"{quoted(step.end)} is before {quoted(step.start)} in "
                f"{listed_rows(self.frame.index, backwards)}."
            )
            self.notices.append(Notice("duration-negative", text, "warning"))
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

    def _add(self, name: str, values: Floats | pd.Categorical, label: str) -> None:
        if name in self.frame.columns:
            raise InputError(f"There is already a column {quoted(name)}. Give the new one another name.")
        column = compact_numbers(values) if isinstance(values, np.ndarray) else values
        self.frame = pd.concat(
            [self.frame, pd.Series(column, self.frame.index, name=name)], axis=1, copy=False
        )
        self.labels.setdefault(name, label)


def _compared(column: pd.Series, step: Filter) -> Flags:
    text = ",".join(step.values)
    if not np.isnan(limit := as_number(text)):
        values = numbers_of(column)
    elif not np.isnan(limit := day_number(text)):
        (values,), _ = day_numbers([column], None)
    else:
        raise InputError(f"{quoted(text)} is not one number, such as 2.5, or one date, such as 2020-12-31.")
    return np.asarray(_COMPARISONS[step.operator](values, limit))
