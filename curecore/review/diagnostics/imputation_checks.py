"""What an imputation shows of itself: its chains, its values, and how much it leaves to chance."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from curecore.arrays import Floats
from curecore.imputation.pooled_fit import PooledFit
from curecore.imputation.settings import MOST_IMPUTATIONS, MOST_ITERATIONS, default_iterations
from curecore.imputation.traces import LONGER, Trace, drift_notices
from curecore.model.design import Coefficient

_BINS = 24
_PILED, _NOTABLY_IMPOSSIBLE = 0.05, 0.001


@dataclass(frozen=True, eq=False)
class ImputedValues:
    """One variable's recorded and imputed values, as the share in each category or bin.

    A number has `centres` for its equally wide bins, of which the first and last are open-ended, `means`
    (recorded, imputed), and the share of imputed values `outside` the recorded range. Those that are
    `impossible` lie beyond a limit of the variable: below zero, or past a value at which the records pile up.
    """

    variable: str
    missing: int
    recorded: Floats
    imputed: Floats
    categories: tuple[str, ...] = ()
    centres: Floats | None = None
    means: tuple[float, float] = (np.nan, np.nan)
    outside: float = 0.0
    impossible: float = 0.0


@dataclass(frozen=True, eq=False)
class ImputationCheck:
    """Whether the chains `settled`, their `traces`, and the imputed `values` beside the recorded ones.

    Columns of `terms`: those of `Fit.summary`.
    """

    method: str
    imputations: int
    iterations: int
    default_iterations: int
    settled: bool
    imputations_needed: int
    traces: tuple[Trace, ...] = field(repr=False)
    values: tuple[ImputedValues, ...] = field(repr=False)
    coefficients: tuple[Coefficient, ...] = field(repr=False)
    terms: pd.DataFrame = field(repr=False)

    @property
    def iterations_advised(self) -> int:
        if self.settled:
            return self.iterations
        longer = LONGER * self.iterations if any(trace.drifts for trace in self.traces) else 0
        return min(max(longer, self.default_iterations), MOST_ITERATIONS)

    @property
    def impossible(self) -> list[ImputedValues]:
        return [values for values in self.values if values.impossible > _NOTABLY_IMPOSSIBLE]

    @property
    def imputations_advised(self) -> int:
        return min(max(self.imputations, self.imputations_needed), MOST_IMPUTATIONS)


def check_imputation(fit: PooledFit) -> ImputationCheck:
    completed, usual = fit.draws, default_iterations(fit.draws.cohort.incomplete_share)
    return ImputationCheck(
        fit.method,
        fit.imputations,
        fit.iterations,
        usual,
        not drift_notices(completed.traces, fit.iterations, usual),
        fit.imputations_needed,
        completed.traces,
        tuple(_compared(fit, name) for name in completed.gaps),
        fit.coefficients,
        fit.summary(),
    )


def _compared(fit: PooledFit, name: str) -> ImputedValues:
    variable, column = fit.draws.cohort.variables[name], fit.draws.cohort.values[name]
    seen, drawn = column[~np.isnan(column)], fit.draws.cells[name].ravel()
    centres = _bin_centres(seen) if variable.support is None else variable.support
    edges = (centres[1:] + centres[:-1]) / 2
    recorded, imputed = (
        np.bincount(edges.searchsorted(values), minlength=len(centres)) / len(values)
        for values in (seen, drawn)
    )
    missing = len(column) - len(seen)
    if variable.support is not None:
        return ImputedValues(name, missing, recorded, imputed, variable.categories)
    means = float(seen.mean()), float(drawn.mean())
    outside = float(((drawn < seen.min()) | (drawn > seen.max())).mean())
    return ImputedValues(
        name, missing, recorded, imputed, (), centres, means, outside, _impossible(seen, drawn)
    )


def _impossible(seen: Floats, drawn: Floats) -> float:
    def piled(end: float) -> bool:
        return bool((seen == end).sum() >= max(_PILED * len(seen), 5))

    low, high = seen.min(), seen.max()
    floor = low if piled(low) else 0.0 if low >= 0 else -np.inf
    return float(((drawn < floor) | (drawn > (high if piled(high) else np.inf))).mean())


def _bin_centres(seen: Floats) -> Floats:
    """From the recorded values alone, so that every method gets the same bins."""
    low, high = np.quantile(seen, [0.005, 0.995], method="inverted_cdf")
    if low == high:
        low, high = seen.min(), seen.max()
    spare = _BINS // 6  # bins on each side, for imputed values beyond the recorded ones
    width = (high - low) / (_BINS - 2 * spare)
    if (seen == np.round(seen)).all():  # each bin must hold equally many whole numbers
        width = np.ceil(width)
        low += (width - 1) / 2
    return low + width * np.arange(-spare, np.ceil((high - low) / width) + spare + 1)
