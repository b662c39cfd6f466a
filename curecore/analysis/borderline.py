"""Intervals that end so near no effect that another seed could put the limit on its other side."""

from dataclasses import dataclass

import numpy as np

from curecore.analysis.plan import Analysis
from curecore.arrays import Floats
from curecore.imputation.comparison import Comparison
from curecore.imputation.pooled_fit import PooledFit
from curecore.imputation.settings import MOST_IMPUTATIONS
from curecore.model.design import Coefficient
from curecore.model.estimates import Estimates
from curecore.notices import Notice
from curecore.wording import listed, quoted

MONTE_CARLO_ERRORS = 2.5
_Z = 1.96


@dataclass(frozen=True)
class Borderline:
    """The `coefficients`, and the `arms` whose difference in cure from the reference, that are so."""

    coefficients: tuple[Coefficient, ...] = ()
    arms: tuple[str, ...] = ()


def limit_errors(fit: Estimates, resamples: int) -> Floats:
    """The Monte Carlo error of each coefficient's confidence limits, in standard errors.

    The estimate varies by B/K, the variance between imputations B by 2B²/(K - 1), and a bootstrap variance
    V by 2V²/resamples in each of the K data sets.
    """
    variance, count = np.zeros(len(fit.coefficients)), 1
    if isinstance(fit, PooledFit) and fit.imputed:
        table, count = fit.summary(), len(fit.members)
        share = (table["mc_error"] / table["std_error"]).to_numpy(float) ** 2
        variance += share + (_Z * (count + 1) * share) ** 2 / (2 * (count - 1))
    if fit.standard_errors == "bootstrap":
        variance += _Z**2 / (2 * resamples * count)
    return np.sqrt(variance)


def find_borderline(analysis: Analysis, comparison: Comparison) -> Borderline:
    fit, arm = comparison.primary, analysis.arm
    errors = limit_errors(fit, analysis.settings.resamples)
    if not errors.any():
        return Borderline()

    def near(row: tuple[float, float, float], error: float) -> bool:
        low, high, std_error = row
        return bool(min(abs(low), abs(high)) < MONTE_CARLO_ERRORS * error * std_error)

    limits = ["ci_low", "ci_high", "std_error"]
    rows = list(zip(fit.coefficients, fit.summary()[limits].to_numpy(float), errors, strict=True))
    coefficients = tuple(one for one, row, error in rows if one.factors and near(row, error))
    # A difference in cure is as much at the mercy of the seed as the arm's odds ratios behind it.
    own = [error for one, _, error in rows if one.part == "incidence" and _involves(one, arm)]
    if not own:
        return Borderline(coefficients)
    gaps, error = fit.cure_by_group(arm).differences, np.nan_to_num(own).max()
    pairs = zip(gaps["level"], gaps[limits].to_numpy(float), strict=True)
    return Borderline(coefficients, tuple(level for level, row in pairs if near(row, error)))


def borderline_notices(found: Borderline, analysis: Analysis, fit: Estimates) -> tuple[Notice, ...]:
    """A warning where the arm is concerned, and otherwise a note: in a large model some limit is near 1."""
    names = [f"the difference in cure fraction for {quoted(level)}" for level in found.arms]
    names += [f"{quoted(one.term)} ({one.part})" for one in found.coefficients]
    if not names:
        return ()
    remedy = f"{4 * analysis.settings.resamples:,} bootstrap resamples (Settings, or --resamples)"
    if isinstance(fit, PooledFit) and fit.imputed:
        remedy = f"{min(4 * fit.imputations, MOST_IMPUTATIONS):,} imputations (Settings, or --imputations)"
    text = (
        f"A confidence limit is within Monte Carlo error of no effect for {listed(names)}: another seed "
        f"could put it on the other side. Report the interval, and call the evidence borderline. For a "
        f"steadier limit, run with {remedy}."
    )
    about_arm = found.arms or any(_involves(one, analysis.arm) for one in found.coefficients)
    return (Notice("monte-carlo-borderline", text, "warning" if about_arm else "info"),)


def _involves(coefficient: Coefficient, variable: str | None) -> bool:
    return any(factor.variable == variable for factor in coefficient.factors)
