"""How alike groups that were not randomised are: in each covariate, and in all of them together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize
from scipy.special import expit

from curecore.arrays import Flags, Floats
from curecore.data.columns import Column
from curecore.data.describe.characteristics import describe, standardised_difference
from curecore.model.cohort import Cohort

RARER_BY = 10


@dataclass(frozen=True)
class Balance:
    """Each arm against the reference.

    `differences` are standardised, by arm and covariate. `apart` is the share of the two groups' patients
    whose covariates are over `RARER_BY` times rarer in the other group.
    """

    differences: dict[str, dict[str, float]]
    apart: dict[str, float]


def balance_of(cohort: Cohort, arm: str, covariates: Sequence[str]) -> Balance:
    """From the recorded values."""
    columns = [_column(cohort, name) for name in covariates]
    reference, *others = cohort.groups(arm).items()
    control = np.isin(np.arange(len(cohort)), reference[1])
    design = np.column_stack([part for column in columns for part in _terms(column)])
    differences, apart = {}, {}
    for level, rows in others:
        treated = np.isin(np.arange(len(cohort)), rows)
        differences[level] = {
            one.name: standardised_difference(describe(one, treated), describe(one, control))
            for one in columns
        }
        apart[level] = _share_apart(design[treated | control], treated[treated | control])
    return Balance(differences, apart)


def _column(cohort: Cohort, name: str) -> Column:
    variable = cohort.variables[name]
    return Column(name, cohort.values[name], variable.levels, variable.originals)


def _terms(column: Column) -> list[Floats]:
    """A gap is a kind of its own."""
    values = column.values
    if column.levels:
        return [(values == code).astype(float) for code in range(len(column.levels))]
    return [np.nan_to_num((values - np.nanmean(values)) / np.nanstd(values)), np.isnan(values).astype(float)]


def _share_apart(design: Floats, treated: Flags) -> float:
    """By the propensity score. Against the groups' sizes, its log odds are the log ratio of the densities."""
    x, offset = np.column_stack([np.ones(len(design)), design]), np.log(treated.sum() / (~treated).sum())

    def loss(slopes: Floats) -> tuple[float, Floats]:  # a weak ridge keeps separated groups finite
        log_odds = offset + x @ slopes
        value = np.logaddexp(0, log_odds).sum() - log_odds[treated].sum() + 0.05 * slopes @ slopes
        return float(value), x.T @ (expit(log_odds) - treated) + 0.1 * slopes

    ratios = x @ minimize(loss, np.zeros(x.shape[1]), jac=True, method="L-BFGS-B").x
    return float((np.where(treated, ratios, -ratios) > np.log(RARER_BY)).mean())
