"""Everyone, and each level of a covariate, with a Kaplan-Meier curve and its plateau."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from curecore.arrays import Floats, Ints
from curecore.data.columns import distinct_cells, encode_column, find_column
from curecore.data.endpoint import Endpoint, Response, code_endpoint
from curecore.errors import InputError
from curecore.followup.curves import SurvivalCurve, curve_of
from curecore.followup.plateau import Plateau, describe_plateau, median_followup
from curecore.followup.tally import Tally
from curecore.notices import Notice
from curecore.wording import quoted

EVERYONE = "all"
MISSING = "(missing)"
MOST_GROUPS = 12
_EXCESS = Notice(
    "excess-deaths",
    "With background mortality, the reading and RECeUS judge the deaths in excess of those expected. The "
    "curves and the other tests cannot: they count every death, so they need show no plateau.",
)


@dataclass(frozen=True, eq=False)
class Group:
    """With background mortality, `expected` has the hazard of each patient who died, in order of time."""

    name: str
    endpoint: Endpoint
    tally: Tally
    plateau: Plateau
    expected: Floats | None = None

    @cached_property
    def curve(self) -> SurvivalCurve:
        return curve_of(self.tally)


@dataclass(frozen=True, eq=False)
class Grouping:
    """`levels` split `everyone` by the column `by`, and are empty without one."""

    everyone: Group
    by: str | None
    levels: tuple[Group, ...]
    notices: tuple[Notice, ...]

    @property
    def groups(self) -> tuple[Group, ...]:
        return (self.everyone, *self.levels)

    @property
    def end(self) -> float:
        return self.everyone.plateau.end

    def either_event(self) -> "Grouping":
        """The same groups, with a competing event counted as an event."""
        if self.everyone.endpoint.competing is None:
            return self
        everyone, *levels = (_group(one.name, one.endpoint.either_event(), None) for one in self.groups)
        return replace(self, everyone=everyone, levels=tuple(levels))


def group_patients(
    data: pd.DataFrame, response: Response, by: str | None = None, hazards: Floats | None = None
) -> Grouping:
    """`hazards` has each row's background hazard, if the reading is to judge excess deaths."""
    endpoint, time = code_endpoint(data, response), response.time
    notices = endpoint.notices if hazards is None else (*endpoint.notices, _EXCESS)
    everyone = _group(EVERYONE, endpoint, hazards)
    if everyone.plateau.end == 0:
        raise InputError(f"Every time in {quoted(time)} is 0, so there is no follow-up. Check the column.")
    if by is None:
        return Grouping(everyone, None, (), notices)
    if by in (time, response.event):
        raise InputError(f"{quoted(by)} is part of the endpoint. Group by something known at the start.")
    _refuse_many_groups(data, by, endpoint.rows)
    column = encode_column(data, by, categorical=True, rows=endpoint.rows)
    members = {
        f"{by}={level}" if level in (EVERYONE, MISSING) else level: column.values == code
        for code, level in enumerate(column.levels)
    } | {MISSING: np.isnan(column.values)}
    levels = tuple(_group(name, endpoint.take(own), hazards) for name, own in members.items() if own.any())
    return Grouping(everyone, by, levels, (*notices, *column.notices))


def grouping_columns(data: pd.DataFrame, time: str | None, event: str | None) -> list[str]:
    """The columns that would split the patients into a readable number of groups."""
    return [
        name
        for name, column in data.items()
        if name not in (time, event)
        and column.dtype.kind not in "mM"
        and 2 <= column.nunique() <= MOST_GROUPS
    ]


def _group(name: str, endpoint: Endpoint, hazards: Floats | None) -> Group:
    tally, deaths = Tally.of(endpoint), endpoint.take(endpoint.event)
    expected = None if hazards is None else hazards[deaths.rows[np.argsort(deaths.time)]]
    plateau = describe_plateau(tally)
    if endpoint.competing is not None:  # it does not say how long a patient would have been followed
        plateau = replace(plateau, median_followup=median_followup(Tally.of(endpoint.either_event())))
    return Group(name, endpoint, tally, plateau, expected)


def _refuse_many_groups(data: pd.DataFrame, by: str, rows: Ints) -> None:
    codes = distinct_cells(find_column(data, by))[0][rows]
    count = len(np.unique(codes[codes >= 0]))
    if count > MOST_GROUPS:
        raise InputError(
            f"Column {quoted(by)} has {count:,} different values, and follow-up can be checked in at most "
            f"{MOST_GROUPS} groups. Cut it into a few ranges or merge levels, or group by another column."
        )
