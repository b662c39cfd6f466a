"""Add the columns of a second file, such as ADSL, to the patients of the first."""

import numpy as np
import pandas as pd

from curecore.arrays import Ints
from curecore.data.columns import as_number, distinct_cells
from curecore.data.matching import value_key
from curecore.data.subjects import subject_column
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, level_name, listed_rows, listed_values, quoted


class JoinError(InputError):
    """The files cannot be joined on this key."""


def shared_columns(first: pd.DataFrame, second: pd.DataFrame) -> list[str]:
    theirs = {name.casefold() for name in second.columns}
    return [name for name in first.columns if name.casefold() in theirs]


def find_key(first: pd.DataFrame, second: pd.DataFrame) -> str | None:
    shared = shared_columns(first, second)
    return subject_column(first.head(0)[shared]) or (shared[0] if len(shared) == 1 else None)


def join(
    first: pd.DataFrame, second: pd.DataFrame, names: tuple[str, str], key: str | None
) -> tuple[pd.DataFrame, Ints, list[Notice]]:
    """Every row of `first` stays, once and in order. Where both have a column, that of `first` is kept.

    Also gives each row's partner in `second`, or -1.
    """
    ours, theirs = map(quoted, names)
    shared, key = shared_columns(first, second), key or find_key(first, second)
    if key is None or key not in shared:
        choice = (
            f"Choose the key among {listed_values(shared)}" if shared else "Give the key one name in both"
        )
        lacking = "no column that plainly identifies patients" if key is None else f"no column {quoted(key)}"
        raise JoinError(f"{ours} and {theirs} have {lacking} in common. {choice} (key, or --key).")
    twin = {name.casefold(): name for name in second.columns}
    their_key = key if key in second.columns else twin[key.casefold()]
    left, right = _comparable(first[key], second[their_key])

    if len(repeated := second[their_key][right.duplicated() & right.notna()].unique()):
        raise JoinError(
            f"{theirs} has several rows for {counted(len(repeated), 'value')} of {quoted(key)}: "
            f"{listed_values(repeated, 5)}. A joined file needs one row per patient. Remove "
            "the repeats; or, if "
            "this is the file with the endpoints, give it first."
        )
    known = np.flatnonzero(right.notna())
    partner = np.append(known, -1)[pd.Index(right.iloc[known]).get_indexer(left)]
    if (partner < 0).all():
        raise JoinError(
            f"No value of {quoted(key)} is in both files: {ours} has {listed_values(first[key].head(2))}, "
            f"and {theirs} has {listed_values(second[their_key].head(2))}. Choose another key."
        )
    aligned = second.reset_index(drop=True).reindex(partner).set_axis(first.index)
    added = [name for name in second.columns if name not in first.columns and name != their_key]

    notices = []
    if len(unmatched := np.flatnonzero(partner < 0)):
        text = (
            f"{counted(len(unmatched), 'row')} of {ours} had no matching {quoted(key)} in {theirs}, whose "
            f"columns are therefore missing in {listed_rows(first.index, unmatched)}."
        )
        notices.append(Notice("join-unmatched", text, "warning"))
    if len(unused := np.setdiff1d(np.arange(len(second)), partner)):
        text = (
            f"{counted(len(unused), 'row')} of {theirs} had no matching {quoted(key)} in {ours}, and so no "
            f"endpoint to analyse: {listed_rows(second.index, unused)}."
        )
        notices.append(Notice("join-unused", text, "warning"))
    both = [name for name in second.columns if name in first.columns and name != key]
    if differing := [
        name for name in both if _differ(first[name][partner >= 0], aligned[name][partner >= 0])
    ]:
        text = f"The files disagree on {listed_values(differing)}. The values of {ours} are used."
        notices.append(Notice("join-conflict", text, "warning"))
    return pd.concat([first, aligned[added]], axis=1), partner, notices


def _comparable(left: pd.Series, right: pd.Series) -> tuple[pd.Series, pd.Series]:
    """Where one file stores 7 as a number and the other "007" as text, they are the same patient."""
    numeric = [column.dtype.kind in "iuf" for column in (left, right)]
    if all(numeric) or left.dtype == right.dtype == object:
        return left, right

    def named(column: pd.Series) -> pd.Series:
        codes, cells = distinct_cells(column)
        names = [cell if np.isnan(as_number(cell)) or not any(numeric) else as_number(cell) for cell in cells]
        return pd.Series(np.array([*map(level_name, names), None], dtype=object)[codes], column.index)

    return named(left), named(right)


def _differ(ours: pd.Series, theirs: pd.Series) -> bool:
    left, right = (column.to_numpy(dtype=object, na_value=None) for column in (ours, theirs))
    return any(value_key(left[row]) != value_key(right[row]) for row in np.flatnonzero(left != right))
