"""What a complete-case fit and a pooled fit have in common."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from curecore.arrays import Flags, Floats
from curecore.model.estimands.cure_fraction import CureFractions, cure_by_group
from curecore.model.estimands.prediction import predict_cure, predict_survival
from curecore.model.fitted_model import FittedModel


@dataclass(frozen=True, eq=False)
class Estimates(FittedModel):
    """A fitted cure model, and all that can be asked of it."""

    def summary(self) -> pd.DataFrame:
        """One row per coefficient. `ratio` is the odds ratio of being uncured, or the hazard ratio.

        A term that the data cannot determine is a row of NaN, and a notice says why.
        """
        estimates, variances, determined = self.per_data_set()
        kept = _in_every(determined)
        inference = self.combine(estimates, variances).only(kept)
        low, high = inference.interval()
        coefficients = self.coefficients
        with np.errstate(over="ignore"):  # a tiny unit can put a sound ratio past the largest float
            return pd.DataFrame(
                {
                    "part": [coefficient.part for coefficient in coefficients],
                    "term": [coefficient.term for coefficient in coefficients],
                    "estimate": inference.estimate,
                    "std_error": inference.std_error,
                    "df": inference.df,
                    "ci_low": low,
                    "ci_high": high,
                    "p_value": inference.p_value(),
                    "ratio": np.exp(inference.estimate),
                    "ratio_low": np.exp(low),
                    "ratio_high": np.exp(high),
                    **self._further_columns(estimates, variances, kept),
                }
            )

    def _further_columns(self, estimates: Floats, variances: Floats, kept: Flags) -> dict[str, Any]:
        return {}

    def covariance(self) -> Floats:
        """The covariance matrix of the rows of `summary()`."""
        back = self.layout.to_original_units()
        blank = np.where(_in_every(self.per_data_set()[2]), 0.0, np.nan)
        return back @ self._total_covariance() @ back.T + blank + blank[:, None]

    def _total_covariance(self) -> Floats:
        return self.solutions.covariance[0]

    def factor_tests(self) -> pd.DataFrame:
        """A joint Wald test, as an F statistic, of each term that has several coefficients."""
        kept = _in_every(self.per_data_set()[2])
        rows = []
        for (part, names), places in self.layout.terms().items():
            if (count := len(places)) == 1:
                continue
            statistic, df = self._wald(places) if kept[places].all() else (np.nan, np.nan)
            p_value = chdtrc(count, count * statistic) if np.isinf(df) else fdtrc(count, df, statistic)
            rows.append((part, ":".join(names), statistic, count, df, p_value))
        return pd.DataFrame(rows, columns=["part", "term", "statistic", "df1", "df2", "p_value"])

    def _wald(self, places: list[int]) -> tuple[float, float]:
        effect = self.solutions.coefficients[0, places]
        covariance = self.solutions.covariance[0][np.ix_(places, places)]
        return float(effect @ np.linalg.pinv(covariance) @ effect) / len(places), np.inf

    def predict(self, profiles: pd.DataFrame) -> pd.DataFrame:
        """Predict the chance of cure.

        Args:
            profiles: A row for each patient, with a column for each incidence covariate.

        Returns:
            cure_probability, cure_low and cure_high for each row.
        """
        return predict_cure(self, profiles)

    def predict_survival(self, profiles: pd.DataFrame, times: Sequence[float] | Floats) -> pd.DataFrame:
        """Predict the course of each kind of patient.

        Args:
            profiles: A row for each patient, with a column for each covariate.
            times: In the unit of the time column.

        Returns:
            A row per profile and time: `survival`, `uncured_survival` and `cure_if_event_free`, each with
            `_low` and `_high` limits.
        """
        return predict_survival(self, profiles, times)

    def cure_by_group(self, column: str | None = None) -> CureFractions:
        """Average the chance of cure over the analysed patients.

        Args:
            column: Also do so as if every patient had each of its levels in turn.

        Returns:
            The `overall` cure fraction, that of the `groups`, and their `differences`.
        """
        return cure_by_group(self, column)


def _in_every(determined: Flags) -> Flags:
    return np.logical_and.reduce(determined)
