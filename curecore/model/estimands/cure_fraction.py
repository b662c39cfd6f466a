"""The cure fraction of the trial, and of each arm, standardised over the analysed patients."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import expit

from curecore.arrays import Floats
from curecore.errors import InputError
from curecore.model.estimands.standardised import Patients, with_differences
from curecore.model.fitted_model import FittedModel
from curecore.model.inference import LARGEST_VARIANCE, Inference
from curecore.model.variance import Estimand
from curecore.notices import Notice
from curecore.wording import listed, quoted

_SHARES = 1e-15, 1 - 1e-15


@dataclass(frozen=True, eq=False)
class CureFractions:
    """`overall` is the cure fraction with its limits. The tables are empty unless `column` gives groups in
    the incidence part.

    Columns of `groups`: `level`, `cure_probability`, `cure_low`, `cure_high`.

    Columns of `differences`: `level`, `reference`, `difference`, `std_error`, `ci_low`, `ci_high`, `p_value`.
    """

    method: str
    column: str | None
    patients: int
    overall: tuple[float, float, float]
    groups: pd.DataFrame
    differences: pd.DataFrame
    notices: tuple[Notice, ...]
    log_odds: Inference = field(repr=False)  # of the overall cure fraction, then of the groups'
    gaps: Inference = field(repr=False)


def cure_by_group(fit: FittedModel, column: str | None, level: float) -> CureFractions:
    notices = _why_no_groups(fit, column)
    arm = None if notices else column
    levels = [] if arm is None else list(fit.variables[arm].reference_first)

    def estimand(member: int) -> Estimand:
        everyone = Patients(fit, member, fit.values_of(member)).cure_fraction
        arms = [] if arm is None else Patients.in_each_arm(fit, member, arm)
        return Estimand.of_means(
            [everyone, *with_differences([one.cure_fraction for one in arms])], len(fit.layout)
        )

    shares, gaps = np.split(np.array(fit.delta_method(estimand)), [1 + len(levels)], axis=2)
    log_odds = pooled_log_odds(fit, *shares)
    known = np.isfinite(log_odds.estimate)
    cure, low, high = expit([log_odds.estimate, *log_odds.interval(level)])
    gap = fit.combine(*gaps).only(known[2:] & known[1:2].all())
    gap_low, gap_high = np.clip(gap.interval(level), -1, 1)
    return CureFractions(
        method=fit.method,
        column=column,
        patients=fit.patients,
        overall=(float(cure[0]), float(low[0]), float(high[0])),
        groups=pd.DataFrame(
            {"level": levels, "cure_probability": cure[1:], "cure_low": low[1:], "cure_high": high[1:]}
        ),
        differences=pd.DataFrame(
            {
                "level": levels[1:],
                "reference": levels[:1] * (len(levels) - 1),
                "difference": gap.estimate,
                "std_error": gap.std_error,
                "ci_low": gap_low,
                "ci_high": gap_high,
                "p_value": gap.p_value(),
            }
        ),
        notices=notices,
        log_odds=log_odds,
        gaps=gap,
    )


def pooled_log_odds(fit: FittedModel, shares: Floats, variances: Floats) -> Inference:
    """Combine each data set's shares on the logit scale, and blank those that the data do not determine."""
    shares = np.clip(shares, *_SHARES)
    log_odds = fit.combine(np.log(shares / (1 - shares)), variances / (shares * (1 - shares)) ** 2)
    return log_odds.only(log_odds.std_error**2 <= LARGEST_VARIANCE)


def _why_no_groups(fit: FittedModel, column: str | None) -> tuple[Notice, ...]:
    if column is None:
        return ()
    if column not in fit.cohort.headings:
        known = [name for name in fit.model.covariates_of("incidence") if fit.has_levels(name)]
        choice = f"Choose {listed(map(quoted, known), last='or')}." if known else "Check its spelling."
        raise InputError(f"The data have no column {quoted(column)} to group by. {choice}")
    if column not in fit.model.covariates_of("incidence"):
        text = (
            f"'{column}' is not in the incidence part, so this model assumes that it does not change the "
            "chance of cure. Add it there to compare its groups."
        )
        return (Notice("group-not-in-incidence", text),)
    if fit.variables[column].support is None:
        text = (
            f"'{column}' is a number with many values, so it does not define groups. List it as categorical, "
            "or cut it into groups."
        )
        return (Notice("group-not-categorical", text),)
    return ()
