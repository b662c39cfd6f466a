"""One fit repeated over a range of assumptions, as one table of everything that a reader may follow."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Real

import numpy as np
import pandas as pd

from curecore.arrays import Floats
from curecore.errors import CureError, InputError
from curecore.model.estimates import Estimates
from curecore.notices import Notice
from curecore.progress import Progress, stage

CURE, DIFFERENCE, EVERYONE = "cure", "cure-difference", "all"
MOST_REFITS = 41
_COLUMNS = ["part", "term", "estimate", "ci_low", "ci_high", "p_value", "std_error"]


def quantities(fit: Estimates, group: str | None) -> pd.DataFrame:
    """The coefficients, on the log scale; then the cure fractions and their differences, as shares."""
    fractions = fit.cure_by_group(group)
    rows = [*fit.summary()[_COLUMNS].itertuples(index=False, name=None)]
    rows.append((CURE, EVERYONE, *fractions.overall, np.nan, np.nan))
    rows += [
        (CURE, f"{group}[{row.level}]", row.cure_probability, row.cure_low, row.cure_high, np.nan, np.nan)
        for row in fractions.groups.itertuples()
    ]
    rows += [
        (
            DIFFERENCE,
            f"{group}[{row.level}]",
            row.difference,
            row.ci_low,
            row.ci_high,
            row.p_value,
            row.std_error,
        )
        for row in fractions.differences.itertuples()
    ]
    return pd.DataFrame(rows, columns=_COLUMNS)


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
) -> tuple[pd.DataFrame, tuple[Notice, ...]]:
    """The quantities at each value, NaN where the refit failed, and the warnings that `main` lacks."""
    blank = quantities(main, group).assign(**dict.fromkeys(_COLUMNS[2:], np.nan))
    usual = {notice.code for notice in main.notices}
    tables, notices = [], dict[str, Notice]()
    for done, value in enumerate(values.tolist()):
        where = describe(value)
        report = stage(progress, done / len(values), (done + 1) / len(values), where)
        report(0, "Fitting")
        try:
            fit = refit(value, report)
        except CureError as error:
            notices[where] = Notice("refit-failed", f"{where}: no result. {error}", "warning")
            tables.append(blank)
            continue
        tables.append(quantities(fit, group))
        for notice in fit.notices:
            if notice.level == "warning" and notice.code not in usual:
                notices.setdefault(notice.code, replace(notice, text=f"{where}: {notice.text}"))
    table = pd.concat(tables, ignore_index=True)
    table.insert(0, column, np.repeat(values, len(blank)))
    return table, tuple(notices.values())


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
