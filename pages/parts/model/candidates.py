"""What the Model and Results pages need to know of each column, worked out once for each endpoint."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Ints
from curecore.data.columns import encode_column
from curecore.errors import CureError
from pages.parts.session.workspace import workspace

# Up to this many distinct numbers, a column may well be a set of codes.
_FEW_VALUES = 10


@dataclass(frozen=True, eq=False)
class Candidate:
    """`values` names a factor's levels or a number's few values. `problem` says why it cannot be used."""

    name: str
    missing: Flags
    numeric: bool = False
    values: tuple[str, ...] = ()
    problem: str = ""


def candidate(name: str) -> Candidate:
    space = workspace()
    known: dict[str, Candidate] = space.memo("candidates", space.endpoint_key, dict)
    if name not in known:
        endpoint = space.analysis.endpoint
        if name in (endpoint.time, endpoint.event):
            return _unusable(name, f"'{name}' is now part of the endpoint.")
        known[name] = _examine(space.trial.frame, name, space.endpoint.rows)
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
