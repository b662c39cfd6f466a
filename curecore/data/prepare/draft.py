"""A table that is being prepared, with all that its steps have had to say."""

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
from curecore.data.dates import day_number, serial_notices
from curecore.data.derivation import Derivation
from curecore.data.flow import Flow
from curecore.data.matching import rows_holding
from curecore.data.metadata import attach
from curecore.data.prepare.dated_endpoint import Dated
from curecore.data.prepare.recoding import replaced
from curecore.data.prepare.steps import Combine, FromDates
from curecore.data.roles.event_wording import means_never
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, level_name, listed_values, quoted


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
    # For each column, the rows whose value is missing for being unknown, and not merely blank.
    blanked: dict[str, pd.Index] = field(default_factory=dict)
    combined: list[Combine] = field(default_factory=list)
    endpoints: list[FromDates] = field(default_factory=list)  # among all the steps, also those to come
    rows: dict[str, object] = field(default_factory=dict)  # what steps have made of the rows: see `metadata`

    def recode(self, name: str, values: dict[str, str]) -> None:
        rows = self.rows_holding(find_column(self.frame, name), list(values))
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

    def tell(self, notices: Iterable[Notice], *columns: str) -> None:
        self.notices += [replace(notice, columns=columns) for notice in notices]

    def rows_holding(self, column: pd.Series, values: list[str]) -> dict[str, Flags]:
        name = str(column.name)
        rows = rows_holding(column, values, self.codes.get(name, {}))
        if absent := [value for value in values if not rows[value].any()]:
            hint = comma_hint(absent[0], distinct_cells(column)[1])
            text = f"{quoted(name)} never takes the value {listed_values(absent)}, so that changed nothing."
            self.tell([Notice("value-absent", f"{text} {hint}".strip(), "warning")], name)
        if any(np.isnan(as_number(value)) and not np.isnan(day_number(value)) for value in values):
            self.tell(serial_notices(column), name)
        return rows

    def labelled(self) -> pd.DataFrame:
        """The table as it stands, with the labels and codes that say what its values mean."""
        frame = self.frame.copy(deep=False)
        attach(frame, self.labels, self.codes, derived=self.derived)
        return frame

    def numbers(self, name: str) -> Floats:
        return numbers_of(find_column(self.frame, name))

    def label(self, name: str) -> str:
        return self.labels.get(name, name)

    def add(self, name: str, values: Floats | pd.Categorical | pd.Series, label: str) -> None:
        if name in self.frame.columns:
            raise InputError(f"There is already a column {quoted(name)}. Give the new one another name.")
        column = compact_numbers(values) if isinstance(values, np.ndarray) else values
        self.frame = pd.concat(
            [self.frame, pd.Series(column, self.frame.index, name=name)], axis=1, copy=False
        )
        self.labels.setdefault(name, label)
