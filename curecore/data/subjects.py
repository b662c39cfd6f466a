"""One row per patient: endpoints or visits stacked in one table are never pooled silently."""

import re
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from curecore.arrays import Ints
from curecore.data.metadata import is_expanded, is_reviewed
from curecore.data.resemblance import (
    MOST_ROWS_EACH,
    Cells,
    Key,
    Resemblance,
    are_copies,
    copied_rows,
    may_identify,
    resemblance,
)
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, listed_rows, listed_values, quoted

_NUMBER = r"[ _.-]?(?:id|n[or]\.?|num(?:ber)?|#)"
_IDENTIFIER = re.compile(
    rf"u?subjid|id|pid|mrn|(?:patient|pat|subject|subj|participant|record)(?:{_NUMBER}|[ _.-]?code)?"
    rf"|(?:pt|case|randomi[sz]ation){_NUMBER}"
)
# These number the patients in one file, and the trials of a pooled analysis in another.
_PERHAPS_IDENTIFIER = re.compile(rf"(?:study|trial){_NUMBER}")
# As SPSS, SAS, Stata and R's mice number the copies of a data set.
_IMPUTATION = re.compile(
    r"_?imputation_|_mi_m|_mj|\.imp|_imp_|imputation[ _.]?(?:n[or]|num(?:ber)?)", re.IGNORECASE
)
# Different people who share such a value are alike by design.
_CLUSTER = re.compile(
    r"pair|match|famil|litter|twin|household|cluster|subclass|strat|cent(?:er|re)|site|inst"
    r"|(?:hospital|clinic|unit)(?![ _.]?n)",
    re.IGNORECASE,
)
_MOST_COLUMNS = 300
_MOST_KEYS = 8


@dataclass(frozen=True, eq=False)
class Repeats:
    """Patients on several rows. `again` are the rows that repeat an earlier one.

    `column` identifies the patients, and is None where whole rows are copied in a table without one.
    `separating` tells apart rows that hold different results, of which a filter should keep one. Rows are
    `mergeable` if instead they repeat or complete each other. What is `certain` is refused.
    """

    column: str | None
    again: Ints
    text: str
    separating: str | None = None
    mergeable: bool = False
    certain: bool = False
    may_be_centres: bool = False

    @property
    def remedy(self) -> str:
        if self.column is None:
            return "remove the copies from the file"
        merge = f"merge each patient's rows with the step collapse({self.column})"
        return merge if self.mergeable else f"keep one row per patient with a row filter, or {merge}"


@lru_cache(maxsize=32)
def _named_columns(names: tuple[object, ...]) -> tuple[object | None, object | None, object | None]:
    folded = {str(name).casefold(): name for name in names if names.count(name) == 1}
    subject = folded.get("usubjid") or next(
        (folded[key] for key in folded if _IDENTIFIER.fullmatch(key)), None
    )
    perhaps = next((folded[key] for key in folded if _PERHAPS_IDENTIFIER.fullmatch(key)), None)
    return folded.get("paramcd"), subject, perhaps


def _special_columns(data: pd.DataFrame) -> tuple[object | None, object | None]:
    """The column of endpoints and that of patients, if any."""
    parameter, subject, perhaps = _named_columns(tuple(data.columns.values))
    if subject is None and perhaps is not None and MOST_ROWS_EACH * data[perhaps].nunique() > len(data):
        return parameter, perhaps
    return parameter, subject


def subject_column(data: pd.DataFrame) -> str | None:
    """The column whose name says that it identifies patients."""
    name = _special_columns(data)[1]
    return None if name is None else str(name)


def stacking_column(data: pd.DataFrame) -> str | None:
    """The column that tells a patient's several rows apart, such as PARAMCD; None if rows are patients."""
    return _parameter(data) or (found.separating if (found := find_repeats(data)) and found.certain else None)


def imputation_column(data: pd.DataFrame) -> str | None:
    """The column that numbers several imputed copies of the same patients."""
    for place, name in enumerate(data.columns):
        named = _IMPUTATION.fullmatch(str(name))
        if named or str(name).casefold() in ("imp", "imputation"):
            sizes = data.iloc[:, place].value_counts()
            if len(sizes) > 1 and (named or (len(sizes) > 2 and sizes.nunique() == 1 < sizes.min())):
                return str(name)
    return None


def find_repeats(data: pd.DataFrame, centre: str | None = None) -> Repeats | None:
    """Patients who are on several rows: by the other columns' content, else by an identifier's heading.

    No column is taken for the patients' that is the `centre`, or that the user has reviewed.
    """
    if len(data) < 2 or is_expanded(data) or _parameter(data):
        return None
    subject = _special_columns(data)[1]
    columns = _plain_columns(data, subject)
    named = None if subject is None else Key.of(subject, columns[subject])
    if named is not None and len(named.again):
        return _named_repeats(data, named, columns)
    names = [name for name in columns if name not in (subject, centre) and may_identify(columns[name])]
    names = [name for name in names if not is_reviewed(data, str(name))]
    keys = (Key.of(name, columns[name]) for name in names[: 4 * _MOST_KEYS])
    repeating = [key for key in keys if len(key.again) and key.fills_table]
    for key in repeating[:_MOST_KEYS]:
        if found := _unnamed_repeats(data, key, columns):
            return found
    if named is not None or not len(again := copied_rows(columns)):
        return None
    return Repeats(None, again, f"An earlier row is copied exactly in {_rows(data, again)}.")


def check_one_row_each(data: pd.DataFrame, centre: str | None = None) -> tuple[Notice, ...]:
    """Refuse rows that are plainly not one per patient; warn where they may not be."""
    if name := imputation_column(data):
        raise InputError(
            f"{quoted(name)} numbers {data[name].nunique()} imputed copies of the same patients, whose rows "
            "would all count as patients. Keep the data as they were before imputation, which most programs "
            f"number 0, with the row filter {name}=0. Curecore then imputes them itself."
        )
    found = find_repeats(data, centre)
    if stacking := _parameter(data) or (found and found.certain and found.separating):
        values = data[stacking].dropna().unique()
        raise InputError(
            f"The table has several rows per patient or several endpoints: {quoted(stacking)} takes the "
            f"values {listed_values(values)}. Keep one of them with a row filter on {quoted(stacking)}."
        )
    if found is None:
        return ()
    if found.certain:
        raise InputError(f"The table has several rows per patient: {found.text} To go on, {found.remedy}.")
    text = f"{found.text} Each row is counted as a different patient; if that is wrong, {found.remedy}."
    return (Notice("repeated-subjects", text, "warning"),)


def _parameter(data: pd.DataFrame) -> str | None:
    name = _special_columns(data)[0]
    return imputation_column(data) or (str(name) if name is not None and data[name].nunique() > 1 else None)


def _plain_columns(data: pd.DataFrame, subject: object) -> dict[object, Cells]:
    columns = {}
    for place, (name, column) in enumerate(data.items()):
        if place < _MOST_COLUMNS or name == subject:
            plain = isinstance(column.dtype, np.dtype)
            kind = float if column.dtype.kind in "biuf" else object
            columns[name] = column.to_numpy() if plain else column.to_numpy(kind, na_value=np.nan)
    return columns


def _named_repeats(data: pd.DataFrame, key: Key, columns: dict[object, Cells]) -> Repeats:
    alike = resemblance(key, columns)
    if alike.beyond_chance and key.fills_table:
        return _patients(data, key, columns, alike, named=True)
    # Numbering that restarts in each centre also repeats, but then age and sex differ within a number.
    described = any(_pairings(key, cells) == (key.distinct, True) for cells in _others(key, columns).values())
    separating = _separating(key, columns) if described else None
    certain = separating is not None or _is_adam(key)
    text = f"{quoted(key.name)} repeats an earlier value in {_rows(data, key.again)}."
    mergeable = separating is None and (alike.complementary or not alike.number_changed)
    return Repeats(str(key.name), key.again, text, separating, mergeable, certain)


def _unnamed_repeats(data: pd.DataFrame, key: Key, columns: dict[object, Cells]) -> Repeats | None:
    alike = resemblance(key, columns)
    if not (alike.beyond_chance or (alike.coarsely and (not alike.changed or _separating(key, columns)))):
        return None
    # A measurement that differs freely may be a visit's result, or show that these are different people.
    if alike.measurement_unrelated and alike.carried < max(3, alike.changed / 3):
        return None
    if alike.number_changed and not alike.complementary and _may_be_centres(key, columns):
        if not alike.beyond_chance or _CLUSTER.search(str(key.name)):
            return None
        text = (
            f"The rows that share a value of {quoted(key.name)} agree on some columns and differ on others. "
            f"They may be {counted(key.distinct, 'group')} of patients, such as centres, or as many "
            "patients' visits."
        )
        return Repeats(str(key.name), key.again, text, may_be_centres=True)
    return _patients(data, key, columns, alike, named=False)


def _may_be_centres(key: Key, columns: dict[object, Cells]) -> bool:
    """A centre has many rows, and nothing such as a visit's name that each of them has once."""
    if _CLUSTER.search(str(key.name)):
        return True
    return len(key.again) >= 2 * key.distinct and _separating(key, columns) is None


def _patients(
    data: pd.DataFrame, key: Key, columns: dict[object, Cells], alike: Resemblance, *, named: bool
) -> Repeats:
    mergeable = alike.complementary or not alike.number_changed
    separating = None if mergeable else _separating(key, columns)
    plain = alike.beyond_chance and (alike.complementary or not alike.measurement_unrelated)
    # Exact copies may be meant, as in a resample.
    by_design = 5 * len(key.again) >= len(data) and not are_copies(key, columns)
    certain = ((named or plain) and separating is not None) or (plain and by_design) or _is_adam(key)
    patients = counted(len(data) - len(key.again), "patient")
    text = (
        f"{quoted(key.name)} repeats an earlier value in {_rows(data, key.again)}, and the other columns "
        f"{'show' if named or plain else 'suggest'} that the {len(data):,} rows are {patients}."
    )
    return Repeats(str(key.name), key.again, text, separating, mergeable or separating is None, certain)


def _separating(key: Key, columns: dict[object, Cells]) -> str | None:
    """The first column with few values, of which no patient has one twice."""
    recorded = key.distinct + len(key.again)
    few = (
        name
        for name, cells in _others(key, columns).items()
        if Key.of(name, cells).distinct <= MOST_ROWS_EACH and _pairings(key, cells)[0] == recorded
    )
    return next(map(str, few), None) if recorded <= MOST_ROWS_EACH * key.distinct else None


def _pairings(key: Key, cells: Cells) -> tuple[int, bool]:
    """How many different pairs the key's values make with these cells, and whether the cells vary."""
    known = key.codes >= 0
    codes = Key.of(None, cells[known]).codes + 1
    return len(pd.unique(key.codes[known] * (codes.max() + 1) + codes)), bool(np.ptp(codes))


def _is_adam(key: Key) -> bool:
    return str(key.name).casefold() == "usubjid"


def _others(key: Key, columns: dict[object, Cells]) -> dict[object, Cells]:
    return {name: cells for name, cells in columns.items() if name != key.name}


def _rows(data: pd.DataFrame, rows: Ints) -> str:
    return f"{counted(len(rows), 'row')} ({listed_rows(data.index, rows, 5)})"
