"""Intervals that end so near no effect that another seed could put the limit on its other side."""

from dataclasses import dataclass

import numpy as np

from curecore.analysis.plan import Analysis
from curecore.imputation.comparison import Comparison
from curecore.imputation.monte_carlo import MONTE_CARLO_ERRORS, limit_errors
from curecore.imputation.settings import MOST_IMPUTATIONS
from curecore.model.design import Coefficient
from curecore.notices import Notice
from curecore.wording import listed, quoted

# In standard errors. A limit that the seed could move from further off is unsteady, not borderline.
_NEAR = 0.5


@dataclass(frozen=True)
class Borderline:
    """The `coefficients`, and the `arms` whose difference in cure from the reference, that are so.

    `arm_error` is the largest Monte Carlo error of a limit of the arm's coefficients, in standard errors.
    """

    coefficients: tuple[Coefficient, ...] = ()
    arms: tuple[str, ...] = ()
    arm_error: float = 0.0
    unsteady: tuple[Coefficient, ...] = ()  # another seed could change their conclusion, from far off


def ends_near_zero(low: float, high: float, std_error: float, error: float) -> bool:
    return bool(min(abs(low), abs(high)) < min(MONTE_CARLO_ERRORS * error, _NEAR) * std_error)


def find_borderline(analysis: Analysis, comparison: Comparison) -> Borderline:
    fit, arm, level = comparison.primary, analysis.arm, analysis.presentation.level
    errors = limit_errors(fit, analysis.settings.resamples)
    if not errors.any():
        return Borderline()
    limits = ["ci_low", "ci_high", "std_error"]
    rows = list(
        zip(fit.coefficients, fit.summary(level)[limits].to_numpy(float), np.nan_to_num(errors), strict=True)
    )
    coefficients = tuple(
        one
        for one, (low, high, spread), error in rows
        if one.factors and ends_near_zero(low, high, spread, error)
    )
    unsteady = tuple(
        one
        for one, (low, high, spread), error in rows
        if one.factors and _NEAR * spread <= min(abs(low), abs(high)) < MONTE_CARLO_ERRORS * error * spread
    )
    arm_error = max((error for one, _, error in rows if _involves(one, arm)), default=0.0)
    # A difference in cure is as much at the mercy of the seed as the arm's odds ratios behind it.
    own = [error for one, _, error in rows if one.part == "incidence" and _involves(one, arm)]
    if not own:
        return Borderline(coefficients, (), arm_error, unsteady)
    gaps = fit.cure_by_group(arm, level).differences.itertuples()
    arms = tuple(
        gap.level for gap in gaps if ends_near_zero(gap.ci_low, gap.ci_high, gap.std_error, max(own))
    )
    return Borderline(coefficients, arms, arm_error, unsteady)


def borderline_notices(found: Borderline, analysis: Analysis, comparison: Comparison) -> tuple[Notice, ...]:
    """A warning where the arm is concerned, and otherwise a note: in a large model some limit is near 1."""
    names = [f"the difference in cure fraction for {quoted(level)}" for level in found.arms]
    names += [f"{quoted(one.term)} ({one.part})" for one in (*found.coefficients, *found.unsteady)]
    if not names:
        return ()
    draws, used, advised = more_draws(analysis, comparison)
    flag = f"--{draws} {advised}"
    if found.unsteady:
        text = (
            f"There are too few {draws}. With {used:,}, another seed could change the conclusion for "
            f"{listed(names)}. Run {advised:,} {draws} before quoting it."
        )
        code = "too-few-draws"
    else:
        text = (
            f"A confidence limit is within Monte Carlo error of no effect for {listed(names)}. Another seed "
            f"could put it on the other side. Report the interval, and call the evidence borderline. For a "
            f"steadier limit, run with {advised:,} {draws}."
        )
        code = "monte-carlo-borderline"
    about_arm = found.arms or any(
        _involves(one, analysis.arm) for one in (*found.coefficients, *found.unsteady)
    )
    return (Notice(code, text, "warning" if about_arm else "info", flag=flag),)


def more_draws(analysis: Analysis, comparison: Comparison) -> tuple[str, int, int]:
    """The setting that would steady the limits, its value, and the value to run with."""
    if fit := comparison.imputed_fits.get(comparison.primary.method):
        return "imputations", fit.imputations, min(max(4 * fit.imputations, 20), MOST_IMPUTATIONS)
    return "resamples", analysis.settings.resamples, 4 * analysis.settings.resamples


def _involves(coefficient: Coefficient, variable: str | None) -> bool:
    return any(factor.variable == variable for factor in coefficient.factors)
