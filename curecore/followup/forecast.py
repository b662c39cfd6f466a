"""The share who will be event-free at a later time, in each group, and the events still to come."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from numbers import Real

import numpy as np
import pandas as pd

from curecore.arrays import Floats, Ints
from curecore.data.endpoint import Response
from curecore.data.population import Population, PopulationSource
from curecore.errors import InputError
from curecore.followup.event_free import Interval, difference, event_free_at
from curecore.followup.groups import MISSING, Grouping, group_patients
from curecore.followup.projection import OtherCauses, Projection, RecentRate, project
from curecore.followup.tally import CLOSE, Tally, last_followed
from curecore.model.inference import LEVEL, checked_level
from curecore.notices import Notice
from curecore.settings import as_several, resolve_seed
from curecore.wording import level_name, listed, listed_values, quoted

DRAWS = 4000
CHECKED_REACH = 4  # the back-tests look this many times as far as follow-up went
_FARTHEST = 1e6


@dataclass(frozen=True, eq=False, repr=False)
class Forecast:
    """Unadjusted for covariates.

    `projections` has each group's draws, the `reference` first.
    """

    grouping: Grouping
    projections: Mapping[str, Projection]
    times: tuple[float, ...]
    seed: int
    counts_competing: bool = False  # whether event-free means free of a competing event too

    def __repr__(self) -> str:
        return f"Forecast(groups={self.groups}, times={self.times}, seed={self.seed})"

    @property
    def groups(self) -> list[str]:
        return list(self.projections)

    @property
    def reference(self) -> str:
        return self.groups[0]

    @property
    def others(self) -> list[str]:
        """The groups that are compared with the reference."""
        return [name for name in self.groups[1:] if name != MISSING]

    @property
    def excess(self) -> bool:
        """Whether the excess hazard was forecast, and other deaths added from a life table."""
        return self.projections[self.reference].other_causes is not None

    @property
    def recent(self) -> dict[str, RecentRate]:
        """Each group's latest rate of events."""
        return {name: one.recent for name, one in self.projections.items()}

    @property
    def beyond_checks(self) -> list[str]:
        """The groups that are forecast further ahead than any back-test went."""
        latest = max(self.times) / (1 + CLOSE)
        return [
            name for name, one in self.projections.items() if latest > CHECKED_REACH * one.group.tally.end
        ]

    @property
    def notices(self) -> tuple[Notice, ...]:
        if not (far := self.beyond_checks):
            return self.grouping.notices
        where = f" in {listed(far)}" if self.grouping.levels else ""
        text = (
            f"The forecast looks more than {CHECKED_REACH} times as far ahead as follow-up went{where}. Its "
            "range has not been checked that far: choose an earlier time for it."
        )
        return (*self.grouping.notices, Notice("forecast-far", text, "warning"))

    def aimed_at(self, time: float, reference: str | None = None) -> "Forecast":
        """The same draws, read at another time, and against `reference` if that is one of the groups."""
        first = reference if reference and reference in self.projections else self.reference
        order = [first, *(one.name for one in self.grouping.groups if one.name in self.projections)]
        return replace(self, projections={name: self.projections[name] for name in order}, times=(time,))

    def at(self, group: str, time: float, level: float = LEVEL) -> Interval:
        """A group's share event-free, and its range. While the group is well followed, Kaplan-Meier's."""
        share, low, high = self.curve(group, np.array([time]), level)[:, 0].tolist()
        return share, low, high

    def curve(self, group: str, times: Floats, level: float = LEVEL) -> Floats:
        """As `at`, with the share and its two limits on the first axis."""
        one = self.projections[group]
        found = np.transpose([event_free_at(one.group.tally, min(time, one.start), level) for time in times])
        later = times > one.start
        if later.any():
            found[:, later] = np.minimum(found[:, later], median_and_range(one.survival(times[later]), level))
        return found

    def gap(self, group: str, time: float, level: float = LEVEL) -> Interval:
        """A group's share less the reference's."""
        pair = [self.projections[name] for name in (group, self.reference)]
        ours, theirs = self.at(group, time, level), self.at(self.reference, time, level)
        if time <= min(one.start for one in pair):
            return difference(ours, theirs)
        ours_drawn, theirs_drawn = (one.survival(np.array([time]))[:, 0] for one in pair)
        _, low, high = median_and_range(ours_drawn - theirs_drawn, level).tolist()
        gap = ours[0] - theirs[0]
        return gap, min(low, gap), max(high, gap)

    def summary(self, level: float = LEVEL) -> pd.DataFrame:
        """Each group's share event-free, and then its difference from the reference.

        Columns: `group`, `reference` (missing on a group's own row), `time`, `estimate`, `ci_low`, `ci_high`.
        """
        level = checked_level(level)
        rows: list[tuple[object, ...]] = []
        for time in self.times:
            rows += [(name, None, time, *self.at(name, time, level)) for name in self.groups]
            rows += [(name, self.reference, time, *self.gap(name, time, level)) for name in self.others]
        return pd.DataFrame(rows, columns=["group", "reference", "time", "estimate", "ci_low", "ci_high"])

    def events(self, after: float | Iterable[float], level: float = LEVEL) -> pd.DataFrame:
        """Further events, in all groups together, if all the event-free are followed that much longer.

        Columns: `after`, `estimate`, `ci_low`, `ci_high`.
        """
        level, rows = checked_level(level), []
        for wait in _checked_times("after", after, self.grouping.end, zero=True):
            random = np.random.default_rng([self.seed, 1])
            counts = np.sum([one.further_events(wait, random) for one in self.projections.values()], axis=0)
            rows.append((wait, *median_and_range(counts, level)))
        return pd.DataFrame(rows, columns=["after", "estimate", "ci_low", "ci_high"], dtype=float)


def forecast(
    data: pd.DataFrame,
    time: str,
    event: str,
    *,
    event_value: object = None,
    competing: Iterable[object] = (),
    by: str | None = None,
    reference: object = None,
    times: float | Iterable[float] | None = None,
    background: PopulationSource | None = None,
    background_multiplier: float = 1.0,
    seed: int | None = None,
) -> Forecast:
    """Forecast the share who will be event-free after follow-up has ended, without assuming a cure.

    Args:
        data: One row per patient.
        time: The column with the time to the event or to the last contact.
        event: The column that says whether the event happened.
        event_value: The value or values that mean an event, where the coding is not obvious.
        competing: The values of an outcome that rules the event out. Event-free then means free of both.
        by: A column whose levels are forecast apart, and compared.
        reference: The level that the others are compared with; by default the first.
        times: Since entry, in the unit of `time`; by default twice the length of follow-up.
        background: A `LifeTable`, where deaths from other causes are events. The excess hazard is then
            forecast, and those deaths are added.
        background_multiplier: How many times the table's mortality the patients have from other causes.
        seed: Repeats a run exactly. Without one, a seed is drawn and recorded on the result.

    Returns:
        The forecast. `summary()` has the shares and their differences; `events(after)`, those to come.
    """
    grouping = group_patients(data, Response(time, event, event_value, as_several(competing)), by)
    other_causes = other_causes_of(data, grouping, background, background_multiplier)
    return forecast_grouping(grouping, times=times, reference=reference, other_causes=other_causes, seed=seed)


def forecast_grouping(
    grouping: Grouping,
    *,
    times: float | Iterable[float] | None = None,
    reference: object = None,
    other_causes: OtherCauses | None = None,
    seed: int | None = None,
) -> Forecast:
    seed, competing = resolve_seed(seed), grouping.everyone.endpoint.competing is not None
    grouping = grouping.either_event()
    wanted = as_long_again(grouping.everyone.tally) if times is None else times
    checked = _checked_times("times", wanted, grouping.end)
    groups = [one for one in grouping.levels if one.tally.end > 0] or [grouping.everyone]
    names = [one.name for one in groups]
    first = names[0] if reference is None else level_name(reference)
    if first not in names:
        raise InputError(f"The reference must be one of {listed_values(names)}; got {quoted(reference)}.")
    shared, *own = np.random.default_rng(seed).spawn(1 + len(groups))
    # The groups have one disease, so its course changes alike in all of them.
    drift = shared.standard_normal(DRAWS)
    drawn = {
        one.name: project(one, drift, other_causes, random) for one, random in zip(groups, own, strict=True)
    }
    return Forecast(grouping, {first: drawn[first]} | drawn, checked, seed, competing)


def as_long_again(tally: Tally) -> float:
    return 2 * last_followed(tally)


def other_causes_of(
    data: pd.DataFrame, grouping: Grouping, source: PopulationSource | None, multiplier: float
) -> OtherCauses | None:
    if source is None:
        return None
    if not isinstance(source, PopulationSource):
        raise InputError(
            f"The background of a forecast must be a LifeTable; got {quoted(source)}. A column of hazards "
            "does not say how they rise after follow-up."
        )
    if not _is_number(multiplier) or not 0 < multiplier < math.inf:
        raise InputError(f"The background multiplier must be a positive number; got {quoted(multiplier)}.")
    endpoint = grouping.everyone.endpoint
    population = source.matched(data, endpoint.rows, endpoint.time)
    return partial(_multiplied, population, multiplier)


def _multiplied(population: Population, multiplier: float, rows: Ints, times: Floats) -> Floats:
    return multiplier * population.cumulative_hazard(rows, times)


def median_and_range(draws: Floats | Ints, level: float) -> Floats:
    """Over the first axis."""
    return np.quantile(draws, [0.5, (1 - level) / 2, (1 + level) / 2], axis=0, method="inverted_cdf")


def _is_number(value: object) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _checked_times(name: str, given: object, end: float, zero: bool = False) -> tuple[float, ...]:
    times = as_several(given)
    sound = (_is_number(one) and 0 <= one < _FARTHEST * end and (zero or one > 0) for one in times)
    if not times or not all(sound):
        raise InputError(
            f"`{name}` must be one or more positive numbers in the unit of the time column, whose longest "
            f"is {end:g}; got {listed_values(times) or 'none'}."
        )
    return tuple(map(float, times))
