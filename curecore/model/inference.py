"""Intervals and p-values, and the rule for what counts as estimable."""

from collections.abc import Iterable
from dataclasses import astuple, dataclass
from numbers import Real
from typing import Self

import numpy as np
from scipy.special import ndtr, ndtri, stdtr, stdtrit

from curecore.arrays import Flags, Floats
from curecore.errors import InputError

# A log ratio with a standard error above 20, per SD or per level, carries no information.
LARGEST_VARIANCE = 400.0
LEVEL = 0.95


@dataclass(frozen=True)
class Inference:
    """Estimates with their uncertainty. `df` is infinite unless imputations were pooled or centres count."""

    estimate: Floats
    std_error: Floats
    df: Floats

    @classmethod
    def joined(cls, parts: Iterable["Inference"]) -> Self:
        return cls(*map(np.concatenate, zip(*map(astuple, parts), strict=True)))

    def interval(self, level: float = LEVEL) -> tuple[Floats, Floats]:
        finite, upper = np.isfinite(self.df), (1 + checked_level(level)) / 2
        quantile = np.where(finite, stdtrit(np.where(finite, self.df, 1), upper), ndtri(upper))
        return self.estimate - quantile * self.std_error, self.estimate + quantile * self.std_error

    def p_value(self) -> Floats:
        finite = np.isfinite(self.df)
        below = -np.abs(self.estimate) / self.std_error
        return 2 * np.where(finite, stdtr(np.where(finite, self.df, 1), below), ndtr(below))

    def only(self, kept: Flags) -> "Inference":
        """Blank everything else."""
        blank = np.where(kept, 0.0, np.nan)
        return Inference(self.estimate + blank, self.std_error + blank, self.df + blank)


def checked_level(level: object) -> float:
    if not isinstance(level, Real) or not 0.5 <= float(level) < 1:
        raise InputError(
            f"The confidence level must be a share from 0.5 to below 1, such as 0.95; got {level!r}."
        )
    return float(level)


def contrast_variances(contrasts: Floats, covariance: Floats) -> Floats:
    """(contrasts, coefficients) and (sets, coefficients, coefficients) -> (sets, contrasts)."""
    return np.maximum(np.vecdot(contrasts @ covariance, contrasts), 0.0)


def estimable(contrasts: Floats, variances: Floats) -> Flags:
    """Which contrasts of standardised coefficients the data determine, in each data set."""
    return variances <= LARGEST_VARIANCE * np.vecdot(contrasts, contrasts)
