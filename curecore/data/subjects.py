"""One row per patient: endpoints or visits stacked in one table are never pooled silently."""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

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
_MOST_ROWS_EACH = 20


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
    if subject is None and perhaps is not None and _MOST_ROWS_EACH * data[perhaps].nunique() > len(data):
        return parameter, perhaps
    return parameter, subject


def subject_column(data: pd.DataFrame) -> str | None:
    """The column whose name says that it identifies patients."""
    name = _special_columns(data)[1]
    return None if name is None else str(name)


def stacking_column(data: pd.DataFrame) -> str | None:
    """The column that tells a patient's several rows apart, such as PARAMCD; None if rows are patients."""
    parameter, subject = _special_columns(data)
    if parameter is not None and data[parameter].nunique() > 1:
        return str(parameter)
    if subject is None or not _repeats(data[subject]):
        return None
    known = data.loc[data[subject].notna(), ~data.columns.duplicated()]
    patient, patients = pd.factorize(known[subject])
    if len(known) > _MOST_ROWS_EACH * len(patients):
        return None
    separating, describes_patients = None, False
    for name in known.columns.drop(subject):
        codes, values = pd.factorize(known[name], use_na_sentinel=False)
        pairs = len(pd.unique(patient * len(values) + codes))
        if pairs == len(known) and len(values) <= _MOST_ROWS_EACH:
            separating = separating or str(name)
        # Numbering that restarts in each centre also repeats, but then age and sex differ within a number.
        describes_patients |= pairs == len(patients) and len(values) > 1
    return separating if describes_patients else None


def check_one_row_each(data: pd.DataFrame) -> tuple[Notice, ...]:
    """Refuse rows that are plainly stacked; warn where an identifier merely repeats."""
    parameter, subject = _special_columns(data)
    repeats = subject is not None and _repeats(data[subject])
    if (repeats or parameter is not None) and (stacking := stacking_column(data)):
        values = data[stacking].dropna().unique()
        raise InputError(
            f"The table has several rows per patient or several endpoints: {quoted(stacking)} takes the "
            f"values {listed_values(values)}. Keep one of them with a row filter on {quoted(stacking)}."
        )
    if not repeats:
        return ()
    column = data[subject]
    again = np.flatnonzero(column.duplicated() & column.notna())
    found = (
        f"{quoted(subject)} repeats an earlier value in {counted(len(again), 'row')} "
        f"({listed_rows(data.index, again)})."
    )
    remedy = "keep one row per patient with a row filter."
    if str(subject).casefold() == "usubjid":
        raise InputError(f"The table has several rows per patient: {found} Correct the file, or {remedy}")
    text = f"{found} Each row is counted as a different patient; if that is wrong, {remedy}"
    return (Notice("repeated-subjects", text, "warning"),)


def _repeats(column: pd.Series) -> bool:
    values = column.values
    if isinstance(values, np.ndarray) and values.dtype.kind in "iuf" and (values[1:] > values[:-1]).all():
        return False
    return not column.dropna().is_unique
