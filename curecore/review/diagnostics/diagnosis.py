"""Every check of a finished analysis: of the model, and of the imputation behind it."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from curecore.data.columns import numbers_of
from curecore.errors import CureError, InputError
from curecore.imputation.comparison import Comparison
from curecore.model.baselines.table import DEFAULT_BASELINE
from curecore.model.estimates import Estimates
from curecore.notices import Notice
from curecore.progress import Progress, silent, stage
from curecore.review.diagnostics.fitted_curves import FittedCurves, check_fit
from curecore.review.diagnostics.imputation_checks import ImputationCheck, check_imputation
from curecore.review.diagnostics.proportional_hazards import ProportionalHazards, check_proportional_hazards
from curecore.wording import quoted


@dataclass(frozen=True, eq=False)
class Diagnostics:
    """`imputation` has an entry for each method that imputed a covariate, the primary method first.

    `poor_baseline` says that the model departs from Kaplan-Meier for its baseline, and not its covariates.
    """

    curves: tuple[FittedCurves, ...]
    proportional_hazards: ProportionalHazards
    imputation: Mapping[str, ImputationCheck]
    poor_baseline: bool = False

    def gaps(self) -> pd.DataFrame:
        """The model against Kaplan-Meier.

        Columns: `column`, `group`, `patients`, `largest_gap`, `departs`.
        """
        rows = [
            (curves.column, group.name, group.patients, group.largest_gap, group.departs)
            for curves in self.curves
            for group in curves.groups
        ]
        return pd.DataFrame(rows, columns=["column", "group", "patients", "largest_gap", "departs"])

    @property
    def imputations_advised(self) -> int | None:
        """How many imputations to run instead, or None if there are enough."""
        short = (one for one in self.imputation.values() if one.imputations_advised > one.imputations)
        return max((one.imputations_advised for one in short), default=None)

    @property
    def iterations_advised(self) -> int | None:
        """How many iterations to run instead, or None if more are not called for."""
        short = (one for one in self.imputation.values() if one.iterations_advised > one.iterations)
        return max((one.iterations_advised for one in short), default=None)

    @property
    def impossible(self) -> dict[str, float]:
        """The variables that were given impossible values, with the largest share under any method."""
        found = [values for check in self.imputation.values() for values in check.impossible]
        return {one.variable: one.impossible for one in sorted(found, key=lambda one: one.impossible)}

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Chains that drift are left to the fit's own notices."""
        notices = [notice for curves in self.curves for notice in curves.notices]
        if self.poor_baseline:
            text = (
                "The model departs from Kaplan-Meier, and its baseline's shape is the likely cause. "
                "Try a more flexible baseline before quoting it."
            )
            notices = [Notice("poor-fit", text, "warning")]
        notices += self.proportional_hazards.notices
        for name, share in self.impossible.items():
            text = (
                f"{100 * share:.2g}% of the imputed values of {quoted(name)} are impossible, such as below "
                "zero. Set its draws to recorded values (Settings, or --draws)."
            )
            notices.append(Notice("impossible-values", text, "warning", (name,)))
        if self.imputations_advised is not None:
            text = (
                "The standard errors may vary by more than 5% from seed to seed. Run "
                f"{self.imputations_advised} imputations before quoting them."
            )
            notices.append(Notice("more-imputations", text))
        return tuple(notices)


def diagnose(
    fit: Estimates | Comparison,
    by: str | None = None,
    data: pd.DataFrame | None = None,
    *,
    progress: Progress = silent,
) -> Diagnostics:
    """Check a model against Kaplan-Meier curves and for proportional hazards, and check its imputation.

    Args:
        fit: A fit, or a comparison: then its primary fit's model and every method's imputation.
        by: A column whose groups are compared, beside those of each covariate; by default all patients.
        data: The table that was fitted. Needed only if the model does not use `by`.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The `curves`, `proportional_hazards` and `imputation` checks, with their `notices`.
    """
    if not isinstance(fit, Estimates | Comparison):
        raise InputError(f"Give the result of fit, fit_imputed or compare_methods, not {type(fit).__name__}.")
    comparison = fit if isinstance(fit, Comparison) else Comparison({fit.method: fit}, {}, fit.seed or 0)
    primary = comparison.primary
    columns = list(dict.fromkeys([by, *primary.model.covariates]))
    if data is not None:
        _check_same_patients(primary, data)
    curves = check_fit(primary, columns, data, stage(progress, 0, 0.5))
    return Diagnostics(
        curves,
        check_proportional_hazards(primary, progress=stage(progress, 0.5, 1)),
        {method: check_imputation(one) for method, one in comparison.imputed_fits.items()},
        _baseline_is_to_blame(primary, [one.column for one in curves if one.departing], data),
    )


def _check_same_patients(fit: Estimates, data: pd.DataFrame) -> None:
    cohort, name = fit.cohort, fit.model.time
    if len(data) <= cohort.rows.max():
        raise InputError(f"These data have {len(data):,} rows, fewer than were fitted. Give the same table.")
    if name in data and not np.allclose(numbers_of(data[name])[cohort.rows], cohort.time, rtol=1e-6, atol=0):
        raise InputError(
            f"These are not the patients that were fitted: {quoted(name)} differs. Give the same table, in "
            "the same order. To check other patients, fit the model to them."
        )


def _baseline_is_to_blame(fit: Estimates, departing: list[str | None], data: pd.DataFrame | None) -> bool:
    """If all patients together depart, or nobody does once the baseline may take any shape."""
    if not departing or not fit.model.baseline_kind.has_parameters:
        return False
    if check_fit(fit, [None], data)[0].departing:
        return True
    if fit.cohort.background is not None:
        return False
    try:
        return not any(one.departing for one in check_fit(fit.under(DEFAULT_BASELINE), departing, data))
    except CureError:
        return False
