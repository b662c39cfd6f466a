"""The cure fraction of the trial, and of each arm, standardised over the analysed patients."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from scipy.special import expit

from curecore.arrays import Floats
from curecore.model.fitted_model import FittedModel
from curecore.model.inference import LARGEST_VARIANCE, Inference, contrast_variances
from curecore.notices import Notice

_SHARES = 1e-15, 1 - 1e-15


@dataclass(frozen=True, eq=False)
class CureFractions:
    """`overall` is the cure fraction with its limits.

    `groups` has the columns level, cure_probability, cure_low and cure_high, the reference first.
    `differences` has level, reference, difference, std_error, ci_low, ci_high and p_value. Both are
    empty without a `column`, or when it gives no groups in the incidence part, as a notice then says.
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
    settings: list[dict[str, Floats]] = [{}]
    levels: list[str] = []
    notices = _why_no_groups(fit, column)
    if column is not None and not notices:
        for name, value in fit.cohort.variables[column].reference_first.items():
            levels.append(name)
            settings.append({column: np.array(value)})
    members = [standardised_cure(fit, member, settings, fit.patients) for member in range(len(fit.solutions))]
    fractions, covariance = (np.array(part) for part in zip(*members, strict=True))

    log_odds = pooled_log_odds(fit, fractions, np.diagonal(covariance, axis1=1, axis2=2))
    known = np.isfinite(log_odds.estimate)
    cure, low, high = expit([log_odds.estimate, *log_odds.interval(level)])

    contrasts = np.eye(len(settings))[2:]
    contrasts[:, 1:2] = -1
    gap = fit.combine(fractions @ contrasts.T, contrast_variances(contrasts, covariance))
    gap = gap.only(known[2:] & known[1:2].all())
    gap_low, gap_high = gap.interval(level)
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


def standardised_cure(
    fit: FittedModel, member: int, settings: list[dict[str, Floats]], patients: int
) -> tuple[Floats, Floats]:
    """One data set's mean chance of cure under each setting, and the covariance of those means.

    A setting replaces some variables, or, for fewer `patients` than were fitted, all of them.
    """
    design, values = fit.layout.incidence, fit.values_of(member)
    split = len(design)
    coefficients = fit.solutions.coefficients[member, :split]
    chances, gradients = np.empty((len(settings), patients)), np.empty((len(settings), split))
    for row, setting in enumerate(settings):
        x = design.build({**values, **setting}, 1, patients)[0]
        chances[row] = expit(-coefficients @ x)
        gradients[row] = x @ (chances[row] * (1 - chances[row])) / patients
    from_coefficients = gradients @ fit.solutions.covariance[member, :split, :split] @ gradients.T
    # The trial's case mix is itself a sample.
    from_case_mix = np.atleast_2d(np.cov(chances)) / patients
    return chances.mean(axis=1), from_coefficients + from_case_mix


def _why_no_groups(fit: FittedModel, column: str | None) -> tuple[Notice, ...]:
    if column is None:
        return ()
    if column not in fit.model.covariates_of("incidence"):
        text = (
            f"'{column}' is not in the incidence part, so this model assumes that it does not change the "
            "chance of cure. Add it there to compare its groups."
        )
        return (Notice("group-not-in-incidence", text),)
    if fit.cohort.variables[column].support is None:
        text = (
            f"'{column}' is a number with many values, so it does not define groups. List it as categorical, "
            "or cut it into groups."
        )
        return (Notice("group-not-categorical", text),)
    return ()
