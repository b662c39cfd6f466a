"""The model's survival curve beside the Kaplan-Meier curve, in groups of patients."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np
import pandas as pd

from curecore.arrays import Floats, Ints
from curecore.data.columns import encode_column
from curecore.errors import InputError
from curecore.followup.tally import NORMAL_975, Tally
from curecore.model.cohort import Cohort, Values
from curecore.model.estimands.standardised import Functional, Patients
from curecore.model.estimates import Estimates
from curecore.notices import Notice
from curecore.progress import Progress, silent
from curecore.review.time_grid import time_grid
from curecore.wording import level_name

EVERYONE = "All patients"
# A gap counts against the model if it is this large, with this many still at risk, and well outside the band.
NOTABLE_GAP, FEWEST_AT_RISK = 0.05, 10
# A band that holds for a whole curve at once is about this much wider than a pointwise one (Nair, 1984).
BAND_WIDENING = 1.5
_MOST_DISTINCT_NUMBERS = 4


@dataclass(frozen=True, eq=False)
class GroupCurves:
    """Values at each of the grid's times. The observed ones are NaN once nobody is left at risk."""

    name: str
    patients: int
    fitted: Floats = field(repr=False)
    observed: Floats = field(repr=False)
    low: Floats = field(repr=False)
    high: Floats = field(repr=False)
    at_risk: Floats = field(repr=False)

    @property
    def _gaps(self) -> Floats:
        return np.where(self.at_risk >= FEWEST_AT_RISK, np.abs(self.fitted - self.observed), np.nan)

    @property
    def largest_gap(self) -> float:
        """NaN for a group too small to judge."""
        return float(np.fmax.reduce(self._gaps))

    @property
    def departs(self) -> bool:
        margin = np.where(self.fitted < self.observed, self.observed - self.low, self.high - self.observed)
        # Before a group's first event the band has no width, and says nothing.
        outside = (self._gaps > BAND_WIDENING * margin) & (margin > 0)
        return bool((outside & (self._gaps > NOTABLE_GAP)).any())


@dataclass(frozen=True, eq=False)
class FittedCurves:
    """`imputed` says that some patients' groups were imputed; `left_out` counts those who have no group."""

    method: str
    column: str | None
    imputed: bool
    times: Floats = field(repr=False)
    groups: tuple[GroupCurves, ...]
    left_out: int

    @property
    def departing(self) -> list[GroupCurves]:
        return [group for group in self.groups if group.departs]

    @property
    def notices(self) -> tuple[Notice, ...]:
        if not self.departing:
            return ()
        names = ", ".join(f"'{group.name}'" for group in self.departing)
        where = f" where '{self.column}' is {names}" if self.column else ""
        text = (
            f"The model departs from the Kaplan-Meier curve{where}. Check its covariates before quoting it."
        )
        return (Notice("poor-fit", text, "warning"),)


def check_fit(
    fit: Estimates, columns: Sequence[str | None], data: pd.DataFrame | None, progress: Progress = silent
) -> tuple[FittedCurves, ...]:
    """Compare mean model-based survival with Kaplan-Meier in the groups of each column; None is everyone."""
    if fit.cohort.is_relative:
        return ()  # Kaplan-Meier counts every death, and the course of the other causes is unknown
    times = time_grid(fit.cohort)
    # Kaplan-Meier reaches its plateau at the last event, and the Cox model an instant later.
    at = np.where(times == fit.cohort.risk_sets.event_times[-1], np.nextafter(times, np.inf), times)
    curve = Functional.of(fit, at, np.ones(len(at)))
    groupings = [_CurveTotals(fit, column, data, times) for column in columns]
    for member in range(len(fit.solutions)):
        values = fit.values_of(member)
        patients = Patients(fit, member, values)
        for grouping in groupings:
            progress(member / len(fit.solutions), "comparing with Kaplan-Meier")
            grouping.add(values, partial(patients.mean_survival, curve))
    return tuple(grouping.curves(fit.method) for grouping in groupings)


class _CurveTotals:
    """Gathers one column's curves over the completed data sets. A number is cut into thirds."""

    def __init__(self, fit: Estimates, column: str | None, data: pd.DataFrame | None, times: Floats) -> None:
        self._cohort, self._column, self._times = fit.cohort, column, times
        recorded, levels = _recorded(fit, column, data)
        self._names, self._edges = _groups(recorded, levels)
        self._gaps = np.flatnonzero(np.isnan(recorded))
        self._group_of = self._edges.searchsorted(recorded)
        self._group_of[self._gaps] = -1
        self._imputed = len(self._gaps) > 0 and column in fit.variables
        self._first = {name: one.reference for name, one in fit.variables.items()}.get(column or "", 0)
        self._fitted: dict[int, list[Floats]] = defaultdict(list)
        self._observed: dict[int, list[Floats]] = defaultdict(list)

    def add(self, values: Values, mean_survival: Callable[[Ints], Floats]) -> None:
        if self._imputed and self._column is not None:
            self._group_of[self._gaps] = self._edges.searchsorted(values[self._column][self._gaps])
        for group in range(len(self._names)):
            if len(rows := np.flatnonzero(self._group_of == group)):
                self._fitted[group].append(mean_survival(rows))
                if self._imputed or not self._observed[group]:
                    self._observed[group].append(_observed(self._cohort, rows, self._times))

    def curves(self, method: str) -> FittedCurves:
        order = sorted(self._fitted, key=lambda group: (group != self._first, group))
        groups = tuple(_pooled(self._names[one], self._fitted[one], self._observed[one]) for one in order)
        left_out = 0 if self._imputed else len(self._gaps)
        return FittedCurves(method, self._column, self._imputed, self._times, groups, left_out)


def _recorded(fit: Estimates, by: str | None, data: pd.DataFrame | None) -> tuple[Floats, tuple[str, ...]]:
    cohort = fit.cohort
    if by is None:
        return np.zeros(len(cohort)), (EVERYONE,)
    if by in cohort.variables:
        return cohort.values[by], cohort.variables[by].levels
    if data is None:
        raise InputError(
            f"The model does not use '{by}'. To group by it, also give the data that were fitted."
        )
    column = encode_column(data, by, categorical=by in fit.model.categorical, rows=cohort.rows)
    if np.isnan(column.values).all():
        raise InputError(f"'{by}' is missing for every analysed patient. Group by another column.")
    return column.values, column.levels


def _groups(values: Floats, levels: tuple[str, ...]) -> tuple[list[str], Floats]:
    """Each group's name, and the upper edge of all but the last."""
    if levels:
        return list(levels), np.arange(0.5, len(levels) - 1, dtype=np.float64)
    seen = values[~np.isnan(values)]
    distinct = np.unique(seen)
    if len(distinct) <= _MOST_DISTINCT_NUMBERS:
        return [level_name(value) for value in distinct.tolist()], (distinct[1:] + distinct[:-1]) / 2
    thirds = np.minimum(np.quantile(seen, [1 / 3, 2 / 3], method="inverted_cdf"), distinct[-2])
    # Short edges read better, unless rounding would merge groups or empty one.
    rounded = np.array([float(f"{edge:.3g}") for edge in thirds])
    harmless = np.abs(rounded - thirds).max() <= 0.02 * seen.std() and distinct[0] <= rounded[0]
    edges = np.unique(rounded if harmless else thirds)
    first, *middle = texts = [f"{edge:.10g}" for edge in edges]
    return [f"up to {first}", *(f"over {first} to {text}" for text in middle), f"over {texts[-1]}"], edges


def _observed(cohort: Cohort, rows: Ints, times: Floats) -> Floats:
    """Kaplan-Meier, its margins below and above, and the number at risk."""
    tally = Tally.of(cohort.endpoint.take(rows))
    survival, low, high = tally.estimate_at(times)
    return np.array([survival, survival - low, high - survival, tally.followed_to(times)])


def _pooled(name: str, fitted: list[Floats], observed: list[Floats]) -> GroupCurves:
    survival, below, above, at_risk = np.array(observed).transpose(1, 0, 2)
    sets = len(observed)
    between = NORMAL_975**2 * (1 + 1 / sets) * survival.var(axis=0, ddof=1) if sets > 1 else 0.0
    mean = np.where(at_risk.any(axis=0), survival.mean(axis=0), np.nan)
    down, up = (np.sqrt((margin**2).mean(axis=0) + between) for margin in (below, above))
    return GroupCurves(
        name,
        round(at_risk[:, 0].mean()),
        np.mean(fitted, axis=0),
        mean,
        np.maximum(mean - down, 0.0),
        np.minimum(mean + up, 1.0),
        at_risk.mean(axis=0),
    )
