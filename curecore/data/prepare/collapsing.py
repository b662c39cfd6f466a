"""Several rows for a patient become one, which holds each column's single recorded value."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Floats, Ints
from curecore.data.columns import distinct_cells, find_column
from curecore.data.dates import readable_days
from curecore.data.prepare.steps import FromDates
from curecore.data.proposals import date_columns, is_last_contact, proposed_dates
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, level_name, listed_rows, listed_values, quoted


@dataclass(frozen=True, eq=False)
class Collapsed:
    """Each patient keeps the index of their first row. `merged` marks the other rows of the old table.

    `patient` has each old row's place in the new table, and `torn` each column's rows that were made missing.
    """

    frame: pd.DataFrame
    merged: Flags
    patient: Ints
    torn: dict[str, pd.Index]
    notices: list[Notice]


def collapse(frame: pd.DataFrame, identifier: str, endpoints: Sequence[FromDates] = ()) -> Collapsed:
    """Where a patient's rows disagree, an event's date is the earliest and the last contact the latest.

    In any other column no value is preferred: the cell is missing, and a warning says so.
    """
    key = find_column(frame, identifier)
    patient = _value_numbers(key)
    if len(nameless := np.flatnonzero(patient < 0)):
        raise InputError(
            f"{quoted(identifier)} is missing in {listed_rows(frame.index, nameless)}, so it is not known "
            f"whose they are. Fill them in, or first keep the rows where {identifier} is not NA."
        )
    patient = pd.factorize(patient)[0]
    first_rows = np.unique(patient, return_index=True)[1]
    rules, order = _date_rules(frame, endpoints), next((step.order for step in endpoints), None)
    columns, lost, notices = {}, {}, []
    for name, column in frame.items():
        value = _value_numbers(column)
        recorded = np.flatnonzero(value >= 0)
        owners, places = np.unique(patient[recorded], return_index=True)
        source = first_rows.copy()
        source[owners] = recorded[places]
        torn = np.unique(patient[recorded[value[recorded] != value[source][patient[recorded]]]])
        if len(torn) and name in rules:
            rows = recorded[np.isin(patient[recorded], torn)]
            days = readable_days(column, order)[rows]
            chosen = _lowest(rows, patient[rows], days if rules[name] == "earliest" else -days)
            source[patient[chosen]], torn = chosen, np.setdiff1d(torn, patient[chosen])
            if len(chosen):
                who = counted(len(chosen), "patient")
                text = f"The {rules[name]} {quoted(name)} was kept for the {who} whose rows had several."
                notices.append(Notice("collapse-dates", text, columns=(name,)))
        columns[name] = column.iloc[source].set_axis(frame.index[first_rows])
        if len(torn):
            columns[name] = columns[name].mask(np.isin(np.arange(len(source)), torn))
            lost[name] = frame.index[first_rows[torn]]
            notices.append(
                _conflict(column, key, np.flatnonzero((patient == torn[0]) & (value >= 0)), len(torn))
            )
    merged = np.ones(len(frame), dtype=bool)
    merged[first_rows] = False
    return Collapsed(pd.DataFrame(columns), merged, patient, lost, notices)


def _date_rules(frame: pd.DataFrame, endpoints: Sequence[FromDates]) -> dict[str, str]:
    """A column's role in an endpoint outranks what its heading suggests."""
    rules = dict.fromkeys(filter(is_last_contact, date_columns(frame)), "latest")
    rules |= dict.fromkeys(proposed_dates(frame).events, "earliest")
    for step in endpoints:
        rules |= dict.fromkeys(step.endings, "earliest") | {step.last_seen: "latest"}
        rules.pop(step.start, None)
    return rules


def _lowest(rows: Ints, patient: Ints, days: Floats) -> Ints:
    """The row of each patient's lowest day, unless one of their cells is no date."""
    ordered = np.lexsort((days, patient))
    first = ordered[np.unique(patient[ordered], return_index=True)[1]]
    return rows[first[~np.isin(patient[first], patient[np.isnan(days)])]]


def _value_numbers(column: pd.Series) -> Ints:
    """A number for each distinct value, and -1 for none. 7 and "7" are one value."""
    if column.dtype != object:
        return pd.factorize(column)[0]
    codes, cells = distinct_cells(column)
    return np.append(pd.factorize(np.array([*map(level_name, cells)], dtype=object))[0], -1)[codes]


def _conflict(column: pd.Series, key: pd.Series, example: Ints, patients: int) -> Notice:
    text = (
        f"{quoted(column.name)} differs between the rows of {counted(patients, 'patient')}, and is now "
        f"missing for them: {quoted(key.iloc[example[0]])} has "
        f"{listed_values(column.iloc[example].unique(), 3)} ({listed_rows(column.index, example, 3)}). If "
        "you need this column, filter the rows before they are merged."
    )
    return Notice("collapse-conflict", text, "warning", (str(column.name),))
