"""Missing not at random: one covariate's imputed values shifted over a grid, and the tipping points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

import numpy as np
import pandas as pd

from curecore.arrays import Floats
from curecore.errors import InputError
from curecore.imputation.monte_carlo import MONTE_CARLO_ERRORS, limit_errors
from curecore.imputation.pooled_fit import PooledFit
from curecore.imputation.settings import Shift
from curecore.model.cohort import Variable
from curecore.model.estimates import Estimates
from curecore.model.inference import LEVEL
from curecore.model.specification import PARTS
from curecore.notices import Notice
from curecore.progress import Progress, silent
from curecore.review.sensitivity.refits import (
    CURE,
    Refits,
    checked_grid,
    interval_side,
    refit_over,
    rows_of,
    two_figures,
)
from curecore.wording import level_name, listed, listed_values

STEPS_EACH_WAY = 4
_LOG_ODDS_REACH = 2.0


@dataclass(frozen=True)
class TippingPoint:
    """Where the conclusion first changes on one side of zero.

    `shift` is interpolated between the grid points `holds_at` and `changed_at`. `before` and `after` say
    where the interval lies: -1 below no effect, 0 across it, 1 above it.
    """

    shift: float
    holds_at: float
    changed_at: float
    before: int
    after: int


@dataclass(frozen=True, eq=False)
class ShiftGrid:
    """`recorded` is the recorded values' mean, or the level's share. `imputed` is the same for the imputed
    values at each of `shifts`.

    `level` is None for a number.
    """

    variable: str
    level: str | None
    where: Mapping[str, str]
    group: str | None
    notices: tuple[Notice, ...]
    shifts: Floats = field(repr=False)
    recorded: float = field(repr=False)
    imputed: Floats = field(repr=False)
    fit: PooledFit = field(repr=False)
    refits: Refits = field(repr=False)
    confidence: float = LEVEL

    @cached_property
    def table(self) -> pd.DataFrame:
        return self.refits.table(self.confidence)

    def at(self, level: float) -> Self:
        """The same refits, with intervals and tipping points at another confidence level."""
        return replace(self, confidence=level)

    @property
    def effects(self) -> list[tuple[str, str]]:
        """The part and term of each ratio and difference, which is what can tip."""
        _intercept, *others = dict.fromkeys(zip(self.table["part"], self.table["term"], strict=True))
        return [(part, term) for part, term in others if part != CURE]

    def summary(self, level: float | None = None) -> pd.DataFrame:
        """A row per shift and quantity.

        Columns: `shift`, `part` ("incidence" and "latency" hold log ratios; "cure" and "cure-difference",
        shares), `term`, `estimate`, `ci_low`, `ci_high`, `p_value`.
        """
        return self.refits.table(level or self.confidence)

    def tipping_points(self, part: str, term: str) -> list[TippingPoint]:
        """At most one on each side of zero, the nearer first. Shifts without an estimate are passed over.

        Shifts that move a limit less than another seed would tip nothing, even if it crosses no effect.
        """
        if part == CURE:
            raise InputError("A cure fraction has no tipping point. Choose a ratio, or a 'cure-difference'.")
        return tipping_points(rows_of(self.table, part, term), self.noise(part, term))

    def noise(self, part: str, term: str) -> float:
        """How far another seed might move this effect's confidence limits."""
        fit, rows = self.fit, rows_of(self.table, part, term)
        # A difference in cure is as much at the mercy of the seed as the group's odds ratios behind it.
        own = [
            (one.part, one.term) == (part, term)
            if part in PARTS
            else one.part == "incidence" and any(factor.variable == self.group for factor in one.factors)
            for one in fit.coefficients
        ]
        error = np.nan_to_num(limit_errors(fit, fit.resamples)[own]).max(initial=0.0)
        return float(
            MONTE_CARLO_ERRORS * error * self.refits.inference.std_error[rows.index[rows["shift"] == 0]].sum()
        )

    def is_borderline(self, part: str, term: str) -> bool:
        """Whether a limit of the main result is so near no effect that the seed decides its side."""
        rows = rows_of(self.table, part, term)
        limits = rows.loc[rows["shift"] == 0, ["ci_low", "ci_high"]].to_numpy(float)
        return bool((np.abs(limits) < self.noise(part, term)).any())


def shift_grid(
    fit: PooledFit,
    variable: str,
    shifts: Sequence[float] | Floats | None = None,
    *,
    level: Any = None,
    where: Mapping[str, Any] | None = None,
    group: str | None = None,
    progress: Progress = silent,
) -> ShiftGrid:
    """Refit with one covariate's imputed values shifted over a grid. The chains are not run again.

    Args:
        fit: The result of `fit_imputed`.
        variable: The incomplete covariate.
        shifts: In its units, or in log odds of `level`; by default up to two SDs or 2 either way.
            Zero is always added.
        level: The level whose odds are shifted. A variable with two values needs none.
        where: Confines the shift to some patients, as {"rx": "Obs"}.
        group: A column whose levels get a cure fraction each, and their differences.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The estimates at each shift, in `summary()`, and their `tipping_points(part, term)`.
    """
    if not isinstance(fit, PooledFit):
        raise InputError("A shift needs imputed values. Give the result of fit_imputed.")
    coding = fit.variables.get(variable)
    name = None if coding is None else _level(coding, level)

    def moved(amount: float) -> Shift:
        return {variable: amount if name is None else {name: amount}}

    fit.draws.shifted(moved(0.0), where)  # a mistake in the request is refused, not listed as a failed fit
    grid = checked_grid("shifts", default_shifts(fit, variable) if shifts is None else shifts)
    grid = np.union1d(grid, [0.0]) + 0.0

    def refit(amount: float, report: Progress) -> Estimates:
        return fit.shifted(moved(amount), where, progress=report)

    refits, notices = refit_over(grid, "shift", refit, fit, group, "Shift {:+g}".format, progress)
    imputed = [fit.draws.shifted(moved(amount), where).cells[variable] for amount in grid.tolist()]
    seen = fit.cohort.recorded(variable)
    target = None if coding is None or name is None else _value_of(coding, name)
    return ShiftGrid(
        variable,
        name,
        {column: level_name(value) for column, value in (where or {}).items()},
        group,
        (*notices, *_implausible(variable, grid, imputed, seen)),
        grid,
        _average(seen, target),
        np.array([_average(cells, target) for cells in imputed]),
        fit,
        refits,
    )


def shiftable(fit: Estimates) -> list[str]:
    """The covariates that have imputed values."""
    return fit.draws.shiftable if isinstance(fit, PooledFit) else []


def default_shifts(fit: Estimates, variable: str) -> Floats:
    """Up to 2 log odds either way, or about two standard deviations of the recorded values."""
    reach = _LOG_ODDS_REACH
    if fit.variables[variable].support is None:
        reach = STEPS_EACH_WAY * two_figures(2 * float(fit.cohort.recorded(variable).std()) / STEPS_EACH_WAY)
    return even_shifts(reach)


def even_shifts(reach: float) -> Floats:
    """From `-reach` to `reach`, free of rounding dust."""
    steps = range(-STEPS_EACH_WAY, STEPS_EACH_WAY + 1)
    return np.array([float(f"{reach * step / STEPS_EACH_WAY:.12g}") for step in steps])


def tipping_points(rows: pd.DataFrame, noise: float = 0.0) -> list[TippingPoint]:
    """From one quantity's rows, in rising order of shift."""
    shifts, low, high = rows[["shift", "ci_low", "ci_high"]].dropna().to_numpy(float).T
    if 0 not in shifts:
        return []
    sides = np.array(list(map(interval_side, low, high)))
    zero, found = int(np.flatnonzero(shifts == 0)[0]), []
    for direction in (-1, 1):
        outward = np.arange(zero, len(shifts)) if direction > 0 else np.arange(zero, -1, -1)
        if not len(changed := outward[sides[outward] != sides[zero]]):
            continue
        far, near = changed[0], changed[0] - direction
        limit = low if (sides[zero] or sides[far]) > 0 else high
        if np.abs(limit[changed] - limit[zero]).max() <= noise:
            continue
        crossing = shifts[near] + (shifts[far] - shifts[near]) * limit[near] / (limit[near] - limit[far])
        found.append(
            TippingPoint(
                float(crossing), float(shifts[near]), float(shifts[far]), int(sides[zero]), int(sides[far])
            )
        )
    return sorted(found, key=lambda point: abs(point.shift))


def _level(variable: Variable, level: Any) -> str | None:
    names = variable.categories
    if not names and level is not None:
        raise InputError(f"'{variable.name}' is a number, so it is shifted in its units. Give no level.")
    if level is not None:
        return names[variable.position(level)]
    if len(names) > 2:
        raise InputError(f"Say which level of '{variable.name}' to shift: {listed_values(names)}.")
    return names[1 - variable.reference] if names else None


def _value_of(variable: Variable, level: str) -> float:
    assert variable.support is not None
    return float(variable.support[variable.position(level)])


def _average(values: Floats, level_value: float | None) -> float:
    return float(values.mean() if level_value is None else (values == level_value).mean())


def _implausible(variable: str, grid: Floats, imputed: list[Floats], seen: Floats) -> list[Notice]:
    low, high = seen.min(), seen.max()
    outside = np.array([((cells < low) | (cells > high)).mean() for cells in imputed])
    if not (beyond := outside > outside[grid == 0] + 0.25).any():
        return []
    amounts = listed((f"{amount:+g}" for amount in grid[beyond]), most=8)
    text = (
        f"Shifted by {amounts}, up to {outside.max():.0%} of the "
        f"imputed values of '{variable}' lie outside the recorded range, {low:g} to {high:g}. Judge whether "
        "such values are possible before giving weight to those shifts."
    )
    return [Notice("shift-out-of-range", text)]
