"""The mortality that every patient has, cured or not."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Floats, Ints
from curecore.data.columns import find_column, numbers_of
from curecore.data.endpoint import Endpoint
from curecore.data.population import Population
from curecore.errors import InputError
from curecore.model.specification import CureModel
from curecore.notices import Notice
from curecore.wording import counted, quoted

# In a trial of a deadly disease, other causes explain neither nearly all the deaths nor next to none.
_MOST_EXPECTED, _LEAST_EXPECTED = 3.0, 0.002
_ROWS_AT_ONCE = 2000


@dataclass(frozen=True)
class Background:
    """`hazards` has each row's at its last time. Without a `population`, their course is unknown."""

    hazards: Floats
    population: Population | None
    multiplier: float
    notices: tuple[Notice, ...]

    def survival(self, rows: Ints, times: Floats) -> Floats:
        assert self.population is not None
        found = np.empty((len(rows), len(times)))
        for first in range(0, len(rows), _ROWS_AT_ONCE):
            some = slice(first, first + _ROWS_AT_ONCE)
            found[some] = np.exp(-self.multiplier * self.population.cumulative_hazard(rows[some], times))
        return found


def background_of(data: pd.DataFrame, model: CureModel, endpoint: Endpoint) -> Background | None:
    rows, time, event = endpoint.rows, endpoint.time, endpoint.event
    source, population = model.background, None
    if source is None:
        return None
    if isinstance(source, str):
        own, what = _from_column(data, source, rows, event), f"The hazards in {quoted(source)}"
        remedy = (
            f"Check that they are per unit of {quoted(model.time)}: a yearly hazard is 365.25 times a "
            "daily one."
        )
    else:
        population = source.matched(data, rows, time)
        own, what = population.hazard(rows, time), "The life table's hazards"
        remedy = f"Check the unit of {quoted(model.time)}, and that the ages are in years."
    notices = (
        *(population.notices if population else ()),
        *_unit_notices(what, own, time, event, remedy),
    )
    hazards = np.zeros(len(data))
    hazards[rows] = model.background_multiplier * np.nan_to_num(own)
    return Background(hazards, population, model.background_multiplier, notices)


def _from_column(data: pd.DataFrame, name: str, rows: Ints, event: Flags) -> Floats:
    """Only a patient who died needs one."""
    hazards = numbers_of(find_column(data, name))[rows]
    if wrong := int(((hazards < 0) | np.isinf(hazards)).sum()):
        raise InputError(
            f"Column {quoted(name)} is negative or infinite for {counted(wrong, 'patient')}, so it cannot "
            "hold expected hazards. Correct those cells, or choose another column."
        )
    if lacking := int(np.isnan(hazards[event]).sum()):
        raise InputError(
            f"Column {quoted(name)} has no expected hazard for {counted(lacking, 'patient')} who died. "
            "Fill those in from a life table."
        )
    return hazards


def _unit_notices(what: str, hazards: Floats, time: Floats, event: Flags, remedy: str) -> list[Notice]:
    if not (deaths := int(event.sum())):
        return []
    expected = float(np.nanmean(hazards) * time.sum())
    about = float(f"{expected:.3g}")
    found = f"{what} imply about {about:,.10g} deaths from other causes; the trial has {deaths:,} in all."
    if expected > _MOST_EXPECTED * deaths:
        raise InputError(f"{found} {remedy}")
    return (
        [Notice("background-tiny", f"{found} {remedy}", "warning")]
        if expected < _LEAST_EXPECTED * deaths
        else []
    )
