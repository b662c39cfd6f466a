"""What a complete-case fit and a pooled fit have in common."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import astuple, dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from curecore.arrays import Flags, Floats
from curecore.errors import ModelError
from curecore.model.cohort import Cohort
from curecore.model.estimands.arms import ArmComparison, compare_arms
from curecore.model.estimands.baseline import all_parameters, baseline_parameters
from curecore.model.estimands.cure_fraction import CureFractions, cure_by_group
from curecore.model.estimands.effects import effects_of
from curecore.model.estimands.prediction import predict_cure, predict_survival
from curecore.model.fitted_model import FittedModel
from curecore.model.inference import LEVEL
from curecore.progress import Progress, silent
from curecore.wording import quoted

_NO_VARIANCE = 1e-20


@dataclass(frozen=True)
class JointTest:
    """An F `statistic` on `df` and `denominator_df`: Wald's chi-square over `df`, or its pooled form D1.

    NaN if a coefficient is not estimable.
    """

    statistic: float
    df: int
    denominator_df: float
    p_value: float


@dataclass(frozen=True, eq=False)
class Estimates(FittedModel, ABC):
    """A fitted cure model, and all that can be asked of it."""

    def summary(self, level: float = LEVEL) -> pd.DataFrame:
        """A row per coefficient; NaN if it is not estimable.

        Columns: `part` ("incidence" or "latency"), `term` (such as "rx[Lev]:nodes"); on the log scale
        `estimate`, `std_error`, `df`, `ci_low`, `ci_high`, `p_value`; `ratio`, `ratio_low`, `ratio_high` (the
        odds ratio of not being cured, or among the uncured the hazard ratio or the baseline's time ratio); if
        pooled, `fmi` (fraction of missing information) and `mc_error` (Monte Carlo error).
        """
        return self._summary(0, level)

    def competing_summary(self, level: float = LEVEL) -> pd.DataFrame:
        """The competing event's Cox model.

        Columns: those of `Fit.summary`.
        """
        if self.competing is None:
            raise ModelError("No analysed patient had a competing event. Name its values in `competing`.")
        return self._summary(1, level).assign(part="competing")

    def _summary(self, place: int, level: float) -> pd.DataFrame:
        rows = slice(place, None)  # a competing event's layout has an idle intercept
        estimates, variances, determined = self.per_data_set(place)
        estimates, variances, kept = estimates[:, rows], variances[:, rows], _in_every(determined)[rows]
        inference = self.combine(estimates, variances).only(kept)
        low, high = inference.interval(level)
        coefficients = self.submodels[place].layout.coefficients[rows]
        with np.errstate(over="ignore"):  # a tiny unit can put a sound ratio past the largest float
            return pd.DataFrame(
                {
                    "part": np.array([coefficient.part for coefficient in coefficients], dtype=object),
                    "term": np.array([coefficient.term for coefficient in coefficients], dtype=object),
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
                },
                copy=False,
            )

    @abstractmethod
    def refit(self, cohort: Cohort, progress: Progress = silent) -> "Estimates":
        """The same model on some of its patients, or on another endpoint. Any imputed values are kept."""

    def under(self, baseline: str, jobs: int | None = None, progress: Progress = silent) -> "Estimates":
        """The same terms and data sets under another baseline."""
        model = replace(self.model, baseline=baseline)
        return replace(self, model=model).refit(self.cohort.under(baseline), progress)

    def _further_columns(self, estimates: Floats, variances: Floats, kept: Flags) -> dict[str, Any]:
        return {}

    def covariance(self, *, baseline: bool = False) -> Floats:
        """Of the rows of `summary()`. With `baseline`, those of `baseline_parameters()` follow."""
        blank = np.where(self.determined(), 0.0, np.nan)
        if baseline:
            whole = self._total_covariance(*self.delta_covariances(partial(all_parameters, self)))
            blank = np.pad(blank, (0, len(whole) - len(blank)))
        else:
            back, solutions = self.layout.to_original_units(), self.solutions
            whole = back @ self._total_covariance(solutions.coefficients, solutions.covariance) @ back.T
        return whole + blank + blank[:, None]

    def _total_covariance(self, estimates: Floats, covariances: Floats) -> Floats:
        return covariances[0]

    def factor_tests(self) -> pd.DataFrame:
        """An F test of each term that has several coefficients.

        Columns: `part`, `term`, `statistic`, `df1`, `df2`, `p_value`.
        """
        rows = []
        for (part, names), places in self.layout.terms().items():
            if len(places) > 1:
                rows.append((part, ":".join(names), *astuple(self.test_of(places))))
        return pd.DataFrame(rows, columns=["part", "term", "statistic", "df1", "df2", "p_value"])

    def joint_test(self, variable: str) -> JointTest:
        """Test whether a covariate matters at all.

        Args:
            variable: All of its coefficients are tested at once: in both parts, in interactions, and for any
                competing event. Of a stratum, so is its effect on the restricted mean of the uncured.

        Returns:
            The Wald test, pooled over any imputations.
        """
        if variable not in self.model.predictors:
            raise ModelError(
                f"The model does not use {quoted(variable)}, so it cannot be tested. Add it first."
            )
        terms = self.layout.terms()
        places = [place for (_, names), own in terms.items() if variable in names for place in own]
        if self.competing is None and variable not in self.model.strata:
            return self.test_of(places)
        estimates, covariances = self.delta_covariances(partial(effects_of, self, variable))
        varies = _in_every(covariances.diagonal(axis1=1, axis2=2) > _NO_VARIANCE)  # not so of pooled strata
        return self._test(places, estimates[:, varies], covariances[:, varies][:, :, varies])

    def test_of(self, places: list[int]) -> JointTest:
        """That the coefficients in these rows of `summary()` are all 0."""
        covariances = self.solutions.covariance[:, places][:, :, places]
        return self._test(places, self.solutions.coefficients[:, places], covariances)

    def _test(self, places: list[int], estimates: Floats, covariances: Floats) -> JointTest:
        count, spare = estimates.shape[1], self.complete_df - estimates.shape[1] + 1
        if not (count and spare > 0 and self.determined()[places].all()):
            return JointTest(np.nan, count, np.nan, np.nan)
        statistic, df = self._wald(estimates, covariances)
        if np.isfinite(spare):  # Hotelling's form, for a covariance that is estimated from the centres
            statistic, df = statistic * spare / self.complete_df, min(df, spare)
        p_value = chdtrc(count, count * statistic) if np.isinf(df) else fdtrc(count, df, statistic)
        return JointTest(statistic, count, df, float(p_value))

    def compare_arms(
        self, arm: str, horizon: float | None = None, times: Sequence[float] | Floats | None = None
    ) -> ArmComparison:
        """Compare the arms as if every analysed patient had been in each.

        Args:
            arm: A covariate with levels. Each is compared with its reference.
            horizon: The restricted means run to it; by default as far as a tenth of every arm's
                event-free patients were followed.
            times: When to give survival; by default at the horizon.

        Returns:
            Cure, survival and restricted means in `summary()`, with the gain split into cure and delay.
        """
        return compare_arms(self, arm, horizon, times)

    def baseline_parameters(self, level: float = LEVEL) -> pd.DataFrame:
        """A parametric baseline's intercept and shapes.

        Columns: `parameter`, `estimate`, `std_error`, `ci_low`, `ci_high`.
        """
        return baseline_parameters(self, level)

    def _wald(self, estimates: Floats, covariances: Floats) -> tuple[float, float]:
        return float(estimates[0] @ np.linalg.pinv(covariances[0]) @ estimates[0]) / estimates.shape[
            1
        ], np.inf

    def predict(self, profiles: pd.DataFrame, level: float = LEVEL) -> pd.DataFrame:
        """Predict the chance of cure.

        Args:
            profiles: A row for each patient, with a column for each incidence covariate.
            level: Of the confidence intervals.

        Returns:
            Columns: `cure_probability`, `cure_low`, `cure_high`.
        """
        return predict_cure(self, profiles, level)

    def predict_survival(
        self, profiles: pd.DataFrame, times: Sequence[float] | Floats, level: float = LEVEL
    ) -> pd.DataFrame:
        """Predict the course of each kind of patient.

        Args:
            profiles: A row for each patient, with a column for each covariate and stratum.
            times: In the unit of the time column.
            level: Of the confidence intervals.

        Returns:
            Columns: `profile`, `time`; `survival`, `survival_low`, `survival_high` (event-free);
            `uncured_survival`, `uncured_survival_low`, `uncured_survival_high` (if not cured);
            `cure_if_event_free`, `cure_if_event_free_low`, `cure_if_event_free_high`; with a competing event,
            `net_survival`, `net_survival_low`, `net_survival_high` (if nobody had it).
        """
        return predict_survival(self, profiles, times, level)

    def cure_by_group(self, column: str | None = None, level: float = LEVEL) -> CureFractions:
        """Average the chance of cure over the analysed patients.

        Args:
            column: Also do so as if every patient had each of its levels in turn.
            level: Of the confidence intervals.

        Returns:
            The `overall` cure fraction, that of the `groups`, and their `differences`.
        """
        return cure_by_group(self, column, level)


def _in_every(determined: Flags) -> Flags:
    return np.logical_and.reduce(determined)
