"""The baseline table by arm, and the comparison of patients with and without complete data."""

from collections.abc import Callable, Collection, Sequence

import numpy as np
import pandas as pd

from curecore.arrays import Flags
from curecore.data.columns import Column, encode_column
from curecore.data.describe.characteristics import (
    Description,
    complete_rows,
    describe,
    described_columns,
    standardised_difference,
)
from curecore.data.endpoint import Endpoint
from curecore.data.prepare.preparation import Trial
from curecore.render import numbers
from curecore.render.blocks import Block, Paragraph, Table

_SHARES = "A level's percentage is of the patients with a value; that of Missing is of all in the column."
_DIFFERENCE = "Standardised difference"


def baseline_blocks(
    trial: Trial,
    endpoint: Endpoint,
    variables: Sequence[str],
    arm: str | None,
    categorical: Collection[str] = (),
) -> list[Block]:
    columns = described_columns(trial.frame, variables, endpoint.rows, categorical)
    groups = {"All": np.ones(len(endpoint.rows), bool)}
    if arm is not None:
        arms = encode_column(trial.frame, arm, categorical=True, rows=endpoint.rows)
        groups = {"All patients": groups["All"]} | _arm_groups(arms)
    outcome = Column("", endpoint.event.astype(float), ("Censored", "Event"))

    def label(name: str) -> str:
        return trial.label(name) if name else "Outcome"

    title = "Baseline characteristics" + (f" by {trial.label(arm)}" if arm else "")
    by_arm = [column for column in columns if column.name != arm]
    blocks: list[Block] = [_table(title, [*by_arm, outcome], groups, label, _SHARES)]
    if not columns or (complete := complete_rows(columns)).all():
        return blocks
    if not complete.any():
        return [*blocks, Paragraph("No patient has a value for every one of these variables.")]
    caption = (
        "A standardised difference is the gap between the groups in standard deviations. Above about 0.1 to "
        "0.2 it suggests that complete cases are not typical, though in a small group it is noisy. It cannot "
        "show whether the missing values themselves differ."
    )
    groups = {"Complete data": complete, "Something missing": ~complete}
    title = "Patients with and without complete data"
    return [*blocks, _table(title, [*columns, outcome], groups, label, caption, compare=True)]


def _arm_groups(arms: Column) -> dict[str, Flags]:
    groups = {level: arms.values == code for code, level in enumerate(arms.levels)}
    unknown = np.isnan(arms.values)
    return groups | ({"Arm not recorded": unknown} if unknown.any() else {})


def _table(
    title: str,
    columns: Sequence[Column],
    groups: dict[str, Flags],
    label: Callable[[str], str],
    caption: str,
    *,
    compare: bool = False,
) -> Table:
    rows: list[list[str]] = []
    values: list[tuple[str, str, str, float]] = []
    names = []
    for column in columns:
        found = [describe(column, members) for members in groups.values()]
        names.append(len(rows))
        gap = [numbers.decimal(standardised_difference(*found))] if compare else []
        rows.append([label(column.name), *[""] * len(groups), *gap])
        rows += [[*row, *[""] * len(gap)] for row in _rows(column, found)]
        for group, one in zip(groups, found, strict=True):
            values += [(label(column.name), group, *pair) for pair in _statistics(column, one)]
        if compare:
            values.append((label(column.name), "Both", _DIFFERENCE, standardised_difference(*found)))
    headings = [f"{name} (n = {numbers.count(members.sum())})" for name, members in groups.items()]
    return Table(
        title,
        pd.DataFrame(rows, columns=["Characteristic", *headings, *[_DIFFERENCE] * compare]),
        caption=caption,
        values=pd.DataFrame(values, columns=["Characteristic", "Group", "Statistic", "Value"]),
        bold_rows=names,
        indented_rows=sorted(set(range(len(rows))) - set(names)),
    )


def _rows(column: Column, found: Sequence[Description]) -> list[list[str]]:
    rows = [
        [level, *(numbers.count_of(one.counts[code], one.known) for one in found)]
        for code, level in enumerate(column.levels)
    ]
    if not column.levels:
        rows.append(["Median (quartiles)", *(_median(one) for one in found)])
        rows.append(["Mean (SD)", *(_mean(one) for one in found)])
    if any(one.missing for one in found):
        rows.append(["Missing", *(numbers.count_of(one.missing, one.known + one.missing) for one in found)])
    return rows


def _median(one: Description) -> str:
    low, middle, high = map(numbers.number, one.quartiles)
    return f"{middle} ({low} to {high})" if one.known else numbers.ABSENT


def _mean(one: Description) -> str:
    return f"{numbers.number(one.mean)} ({numbers.number(one.sd)})" if one.known else numbers.ABSENT


def _statistics(column: Column, one: Description) -> list[tuple[str, float]]:
    """The same content, one number at a time, for a spreadsheet."""
    names = [f"Patients with {level}" for level in column.levels]
    figures = one.counts.tolist()
    if not column.levels:
        names = ["Lower quartile", "Median", "Upper quartile", "Mean", "SD"]
        figures = [*one.quartiles, one.mean, one.sd]
    return [*zip(names, figures, strict=True), ("Patients with a value", one.known), ("Missing", one.missing)]
