"""The log-rank test and the hazard ratios of an ordinary Cox model with no covariate but the group."""

import math
import warnings
from collections.abc import Sequence

import numpy as np
import pandas as pd

from curecore.arrays import Floats
from curecore.followup.tally import Tally


def log_rank(groups: Sequence[Tally]) -> tuple[float, float]:
    """The chi-square across all the groups, and its p-value."""
    from lifelines.statistics import multivariate_logrank_test

    rows = _patients(groups)
    result = multivariate_logrank_test(rows["time"], rows["group"], rows["event"])
    return float(result.test_statistic), float(result.p_value)


def log_hazard_ratios(groups: Sequence[Tally]) -> tuple[Floats, Floats]:
    """Of each later group against the first, with standard errors, and Efron's rule for ties.

    NaN for a group whose events and the first group's do not overlap in time: its ratio is 0 or infinite.
    """
    from lifelines import CoxPHFitter
    from lifelines.exceptions import ConvergenceError, ConvergenceWarning

    estimates, errors = np.full((2, len(groups) - 1), math.nan)
    known = np.array([_overlap(group, groups[0]) for group in groups[1:]])
    if not known.any():
        return estimates, errors
    rows = _patients([groups[0], *(group for group, kept in zip(groups[1:], known, strict=True) if kept)])
    try:
        with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):  # of a small group
            fitted = CoxPHFitter().fit(
                pd.get_dummies(rows, columns=["group"], drop_first=True, dtype=float), "time", "event"
            )
    except ConvergenceError:
        return estimates, errors
    estimates[known], errors[known] = fitted.params_, fitted.standard_errors_
    return estimates, errors


def _overlap(ours: Tally, theirs: Tally) -> bool:
    """Whether each has an event while the other still has someone at risk."""
    return all(one.events[one.times <= other.end].any() for one, other in ((ours, theirs), (theirs, ours)))


def _patients(groups: Sequence[Tally]) -> pd.DataFrame:
    return pd.concat(
        (
            pd.DataFrame({"time": tally.times.repeat(counts), "event": event, "group": place})
            for place, tally in enumerate(groups)
            for event, counts in ((1, tally.events), (0, tally.censored))
        ),
        ignore_index=True,
    )
