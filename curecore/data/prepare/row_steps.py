"""The steps that change which rows the table has."""

import operator
from dataclasses import replace

import numpy as np
import pandas as pd

from curecore.arrays import Flags
from curecore.data.columns import as_number, comma_hint, compact_numbers, find_column, numbers_of
from curecore.data.dates import day_number, day_numbers, serial_notices
from curecore.data.endpoint import TIE_TOLERANCE
from curecore.data.frequencies import frequencies
from curecore.data.limits import check_shape
from curecore.data.prepare.collapsing import collapse
from curecore.data.prepare.draft import Draft
from curecore.data.prepare.recoding import level_names
from curecore.data.prepare.steps import DAYS_IN, Filter, Landmark
from curecore.errors import InputError
from curecore.wording import listed_values, quoted

_COMPARISONS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


def keep_rows(draft: Draft, step: Filter) -> None:
    column = find_column(draft.frame, step.column)
    if step.unit is not None:
        # Rounded, so that 90 days are still 90 after a round trip through months.
        column = pd.Series(
            np.round(numbers_of(column) / _per(draft, step), 8), column.index, name=step.column
        )
    if step.operator in _COMPARISONS:
        passes = _compared(draft, column, step)
    else:
        holds = np.logical_or.reduce(list(draft.rows_holding(column, list(step.values)).values()))
        passes = holds if step.operator == "=" else ~holds
    if not passes.any():
        levels = level_names(column)
        reported = [notice for notice in draft.notices if step.column in notice.columns]
        causes = "".join(f"{notice} " for notice in reported if notice.code != "value-absent")
        raise InputError(
            f"No row is left. The values of {quoted(step.column)} are "
            f"{listed_values(levels) or 'all missing'}. {causes}"
            f"{comma_hint(step.values[0], levels) or 'Change the filter.'}"
        )
    unknown = ~passes & column.isna().to_numpy()
    if (failing := ~passes & ~unknown).any() or not unknown.any():
        draft.flow = draft.flow.without(f"Left out: {step.failing}", column.index, failing)
    if unknown.any():
        draft.flow = draft.flow.without(f"Left out: {step.column} is missing", column.index, unknown)
    draft.frame = draft.frame[passes].copy(deep=False)


def _compared(draft: Draft, column: pd.Series, step: Filter) -> Flags:
    text = ",".join(step.values)
    if not np.isnan(limit := as_number(text)):
        values = numbers_of(column)
    elif not np.isnan(limit := day_number(text)):
        (values,), notices = day_numbers([column], None)
        doubts = {notice.code: notice for notice in (*notices, *serial_notices(column))}
        draft.tell(doubts.values(), step.column)
    else:
        raise InputError(f"{quoted(text)} is not one number, such as 2.5, or one date, such as 2020-12-31.")
    return np.asarray(_COMPARISONS[step.operator](values, limit))


def _per(draft: Draft, step: Filter | Landmark) -> float:
    """How many of the column's units make one of the step's."""
    if step.unit is None:
        return 1.0
    own = next((dated.step.unit for dated in draft.dated if dated.step.time == step.column), None)
    if own is None:
        raise InputError(f"It is in {step.unit}, but {quoted(step.column)} is not built from dates.")
    return DAYS_IN[step.unit] / DAYS_IN[own]


def set_landmark(draft: Draft, step: Landmark) -> None:
    if "landmark" in draft.rows:
        raise InputError("There is a landmark already. Remove that one first.")
    times, at = draft.numbers(step.column), step.at * _per(draft, step)
    ended = (times >= 0) & (times <= at * (1 + TIE_TOLERANCE))
    if not (times[~ended] > 0).any():
        raise InputError(
            f"Nobody was followed beyond it: the longest time is {np.nanmax(times, initial=0):.6g}. "
            f"Give the landmark in the unit of {quoted(step.column)}."
        )
    reason = "Left out: an event, or the end of follow-up, by the landmark"
    draft.flow = draft.flow.without(reason, draft.frame.index, ended)
    draft.frame[step.column] = compact_numbers(np.where(times < 0, times, times - at))
    draft.frame = draft.frame[~ended].copy(deep=False)
    draft.rows["landmark"] = [step.column, at]


def expand_rows(draft: Draft, name: str) -> None:
    counts = frequencies(find_column(draft.frame, name))
    check_shape(int(counts.sum()), draft.frame.shape[1])
    if not counts.all():
        draft.flow = draft.flow.without(f"Left out: {name} is 0", draft.frame.index, counts == 0)
    draft.flow = replace(draft.flow, added=draft.flow.added + int(counts.sum() - np.count_nonzero(counts)))
    rows = np.repeat(np.arange(len(counts)), counts.astype(np.intp))
    draft.frame = draft.frame.drop(columns=name).iloc[rows].copy(deep=False)
    draft.rows["expanded"] = name


def merge_rows(draft: Draft, identifier: str) -> None:
    collapsed, before = collapse(draft.labelled(), identifier, draft.endpoints), draft.frame.index
    reason = f"Merged into an earlier row of the same {identifier}"
    draft.flow = draft.flow.without(reason, before, collapsed.merged)
    draft.frame = collapsed.frame
    draft.frame.attrs = {}
    draft.notices += collapsed.notices
    for name, rows in draft.blanked.items():
        draft.blanked[name] = draft.frame.index[collapsed.patient[before.isin(rows)]]
    for name, rows in collapsed.torn.items():
        draft.blanked[name] = rows.union(draft.blanked.get(name, rows))
