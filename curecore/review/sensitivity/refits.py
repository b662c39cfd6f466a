"""One fit repeated over a range of assumptions, as one table of everything that a reader may follow."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from numbers import Real

import numpy as np
import pandas as pd
from scipy.special import expit

from curecore.arrays import Floats
from curecore.errors import CureError, InputError
from curecore.model.estimates import Estimates
from curecore.model.inference import Inference
from curecore.notices import Notice
from curecore.progress import Progress, stage

CURE, DIFFERENCE, EVERYONE = "cure", "cure-difference", "all"
MOST_REFITS = 41


@dataclass(frozen=True, eq=False)
class Refits:
    """Each row's inference is of a log ratio, the log odds of a cure fraction, or a difference."""

    rows: pd.DataFrame
    inference: Inference

    def table(self, level: float) -> pd.DataFrame:
        found, share = self.inference, (self.rows["part"] == CURE).to_numpy()
        values = np.array([found.estimate, *found.interval(level)])
        estimate, low, high = np.where(share, expit(values), values)
        p_value = np.where(share, np.nan, found.p_value())
        return self.rows.assign(estimate=estimate, ci_low=low, ci_high=high, p_value=p_value)


def quantities(fit: Estimates, group: str | None) -> Refits:
    """The coefficients, then the cure fractions and their differences."""
    fractions, table = fit.cure_by_group(group), fit.summary()
    terms = [f"{group}[{level}]" for level in fractions.groups["level"]]
    rows = [*zip(table["part"], table["term"], strict=True), *((CURE, term) for term in (EVERYONE, *terms))]
    rows += [(DIFFERENCE, term) for term in terms[1:]]
    coefficients = Inference(*table[["estimate", "std_error", "df"]].to_numpy(float).T)
    found = Inference.joined([coefficients, fractions.log_odds, fractions.gaps])
    return Refits(pd.DataFrame(rows, columns=["part", "term"]), found)


def level_in(term: str, group: str) -> str:
    """The level that a cure fraction's term names."""
    return term[len(group) + 1 : -1]


def refit_over(
    values: Floats,
    column: str,
    refit: Callable[[float, Progress], Estimates],
    main: Estimates,
    group: str | None,
    describe: Callable[[float], str],
    progress: Progress,
) -> tuple[Refits, tuple[Notice, ...]]:
    """The quantities at each value, NaN where the refit failed, and the warnings that `main` lacks."""
    pattern = quantities(main, group)
    usual = {notice.code for notice in main.notices}
    found, notices = [], dict[str, Notice]()
    for done, value in enumerate(values.tolist()):
        where = describe(value)
        report = stage(progress, done / len(values), (done + 1) / len(values), where)
        report(0, "Fitting")
        try:
            fit = refit(value, report)
        except CureError as error:
            notices[where] = Notice("refit-failed", f"{where}: no result. {error}", "warning")
            found.append(pattern.inference.only(np.zeros(len(pattern.rows), dtype=bool)))
            continue
        found.append(quantities(fit, group).inference)
        for notice in fit.notices:
            if notice.level == "warning" and notice.code not in usual:
                notices.setdefault(notice.code, replace(notice, text=f"{where}: {notice.text}"))
    rows = pd.concat([pattern.rows] * len(values), ignore_index=True)
    rows.insert(0, column, np.repeat(values, len(pattern.rows)))
    return Refits(rows, Inference.joined(found)), tuple(notices.values())


def rows_of(table: pd.DataFrame, part: str, term: str) -> pd.DataFrame:
    """One quantity at every value of the grid."""
    rows = table[(table["part"] == part) & (table["term"] == term)]
    if rows.empty:
        known = ", ".join(
            dict.fromkeys(f"'{own}' ({of})" for of, own in zip(table["part"], table["term"], strict=True))
        )
        raise InputError(f"There is no term '{term}' in the part '{part}'. Choose one of {known}.")
    return rows


def interval_side(low: float, high: float) -> int:
    """A conclusion: -1 if the interval lies below zero, 1 if above, and 0 if it includes zero."""
    return int(low > 0) - int(high < 0)


def checked_grid(name: str, given: Sequence[float] | Floats) -> Floats:
    """The distinct values in rising order, or a refusal by `name`."""
    values = list(given) if np.iterable(given) else [given]
    if not values or not all(
        isinstance(value, Real) and not isinstance(value, bool) and np.isfinite(float(value))
        for value in values
    ):
        raise InputError(f"Give the {name} as a list of finite numbers; got {given!r}.")
    grid = np.unique(np.array(values, dtype=float))
    if len(grid) > MOST_REFITS:
        raise InputError(f"There are {len(grid):,} {name}; the limit is {MOST_REFITS}. Use a coarser grid.")
    return grid


def two_figures(value: float) -> float:
    """A positive value rounded down to two significant figures."""
    exponent = int(np.floor(np.log10(value))) - 1
    return float(f"{int(value / 10.0**exponent + 1e-9)}e{exponent}")
