"""What the Model and Results pages need to know of each column, worked out once for each endpoint."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Ints
from curecore.data.columns import encode_column
from curecore.data.proposals import is_free_text
from curecore.errors import CureError
from curecore.wording import level_name
from pages.parts.session.workspace import workspace

# Up to this many distinct numbers, a column may well be a set of codes.
_FEW_VALUES = 10
_UNTICKED = {"Y": "N", "y": "n", "Yes": "No", "yes": "no", "YES": "NO", "1": "0"}


@dataclass(frozen=True, eq=False)
class Candidate:
    """`values` names a factor's levels or a number's few values. `problem` says why it cannot be used."""

    name: str
    missing: Flags
    numeric: bool = False
    values: tuple[str, ...] = ()
    problem: str = ""
    free_text: bool = False
    blank_means: str = ""  # for a flag that is either ticked or blank: its other level


def candidate(name: str) -> Candidate:
    space = workspace()
    known: dict[str, Candidate] = space.memo("candidates", space.endpoint_key, dict)
    if name not in known:
        endpoint = space.analysis.endpoint
        if name in (endpoint.time, endpoint.event):
            return _unusable(name, f"'{name}' is now part of the endpoint.")
        frame = space.trial.frame
        free_text = name in frame.columns and is_free_text(frame[name])
        known[name] = replace(_examine(frame, name, space.endpoint.rows), free_text=free_text)
    return known[name]


def incomplete_patients(names: Iterable[str]) -> int:
    gaps = [found.missing for found in map(candidate, names) if not found.problem]
    return int(np.logical_or.reduce(gaps).sum()) if gaps else 0


def _examine(frame: pd.DataFrame, name: str, rows: Ints) -> Candidate:
    try:
        column = encode_column(frame, name, rows=rows)
    except CureError as error:
        return _unusable(name, str(error))
    missing = np.isnan(column.values)
    distinct = pd.unique(column.values[~missing])
    if len(distinct) == 1 and missing.any():
        only = column.levels[0] if column.levels else level_name(distinct[0])
        blank = _UNTICKED.get(only, "No")
        problem = f"'{name}' is either '{only}' or blank."
        return Candidate(name, missing, numeric=not column.levels, problem=problem, blank_means=blank)
    if len(distinct) < 2:
        fault = "has the same value" if len(distinct) else "is missing"
        return _unusable(name, f"'{name}' {fault} for every patient.")
    if column.levels:
        return Candidate(name, missing, values=column.levels)
    few = (
        encode_column(frame, name, categorical=True, rows=rows).levels if len(distinct) <= _FEW_VALUES else ()
    )
    return Candidate(name, missing, numeric=True, values=few)


def _unusable(name: str, problem: str) -> Candidate:
    return Candidate(name, np.zeros(0, dtype=bool), problem=problem)
