"""The cure model under multiple imputation."""

from collections.abc import Mapping, Sequence
from contextlib import nullcontext
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Floats, Ints
from curecore.errors import InputError
from curecore.imputation import pooling
from curecore.imputation.batches import Workers
from curecore.imputation.completed_fits import fit_each, with_bootstrap
from curecore.imputation.imputations import Imputations
from curecore.imputation.imputing import impute_with
from curecore.imputation.settings import METROPOLIS_STEPS, FitSettings, Shift
from curecore.model.bootstrap import DEFAULT_RESAMPLES, resamples_wanted
from curecore.model.checks import cautions
from curecore.model.cohort import Cohort, Values
from curecore.model.engine.newton import maximise
from curecore.model.estimability import not_estimable
from curecore.model.estimates import Estimates
from curecore.model.fitting import fit, fit_cohort
from curecore.model.inference import Inference
from curecore.model.specification import CureModel
from curecore.model.trial_shape import require_supported, with_trial_shape
from curecore.notices import Notice
from curecore.progress import Progress, silent, stage


@dataclass(frozen=True, eq=False)
class PooledFit(Estimates):
    """Fits to the completed data sets, pooled by Rubin's rules. It has a `Fit`'s members, but for
    `log_likelihood`. Where no covariate has a gap it is the complete-case fit, and `imputed` is False.

    `members` says which imputation each of `solutions` belongs to.
    """

    draws: Imputations = field(repr=False)
    members: Ints = field(repr=False)
    resamples: int = field(repr=False)

    @property
    def imputed(self) -> bool:
        return self.draws.imputed

    @property
    def imputations(self) -> int:
        return self.draws.settings.imputations

    @property
    def iterations(self) -> int:
        return self.draws.settings.iterations

    @property
    def failures(self) -> int:
        """How many imputations were left out because their fit failed."""
        return self.imputations - len(self.members) if self.imputed else 0

    @property
    def imputations_needed(self) -> int:
        """How many imputations keep the standard errors within about 5% from seed to seed."""
        fmi = self.summary()["fmi"].dropna()
        return pooling.imputations_needed(fmi.max(), len(self.members)) if self.imputed and len(fmi) else 0

    def completed(self, index: int) -> pd.DataFrame:
        """One completed table, counted from 0, in the input's row order."""
        return self.draws.completed(index)

    def shifted(
        self, shift: Shift, where: Mapping[str, Any] | None = None, *, progress: Progress = silent
    ) -> "PooledFit":
        """Refit with the imputed values shifted, without running the chains again.

        Args:
            shift: For values missing not at random: units to add to a number, as {"nodes": 2.0}, or log
                odds to add to a level, as {"differ": {3: 1.0}}.
            where: Confines the shift to a group, as {"rx": "Obs"}.
            progress: Called with the share done and a text. Raising from it cancels the work.

        Returns:
            A new pooled fit. Its shift replaces any earlier one.
        """
        return fit_completed(
            self.draws.shifted(shift, where),
            standard_errors=self.standard_errors,
            resamples=self.resamples,
            progress=progress,
        )

    def refit(self, cohort: Cohort, progress: Progress = silent) -> Estimates:
        if not self.imputed:
            return fit_cohort(cohort, self.model, 0, None, progress)
        return fit_completed(self.draws.on(cohort), progress=progress)

    def under(self, baseline: str, jobs: int | None = None, progress: Progress = silent) -> Estimates:
        if not self.imputed:
            return super().under(baseline, jobs, progress)
        model, cohort = replace(self.model, baseline=baseline), self.cohort.under(baseline)
        # The other data sets differ little from the first, so they start where it ends.
        first = maximise(self.layout.likelihood(cohort, self.draws.values_of(0)))
        near = first.coefficients.repeat(self.imputations, 0), first.baseline.repeat(self.imputations, 0)
        completed = replace(self.draws, model=model, cohort=cohort, near_fit=near, unshifted=None)
        return fit_completed(completed, jobs=jobs, progress=progress)

    def values_of(self, member: int) -> Values:
        return self.draws.values_of(self.members[member]) if self.imputed else self.cohort.values

    def combine(self, estimates: Floats, variances: Floats) -> Inference:
        if not self.imputed:
            return super().combine(estimates, variances)
        pooled = pooling.pool(estimates, variances, self._complete_df)
        return Inference(pooled.estimate, np.sqrt(pooled.total), pooled.df)

    @property
    def _complete_df(self) -> float:
        return min(self.patients - len(self.layout), self.complete_df)

    def _further_columns(self, estimates: Floats, variances: Floats, kept: Flags) -> dict[str, Any]:
        blank = np.where(kept, 0.0, np.nan)
        if not self.imputed:
            return {"fmi": blank, "mc_error": blank}
        pooled = pooling.pool(estimates, variances, self._complete_df)
        return {"fmi": pooled.fmi + blank, "mc_error": pooled.mc_error + blank}

    def _total_covariance(self, estimates: Floats, covariances: Floats) -> Floats:
        if not self.imputed:
            return super()._total_covariance(estimates, covariances)
        return pooling.total_covariance(estimates, covariances)

    def _wald(self, estimates: Floats, covariances: Floats) -> tuple[float, float]:
        if not self.imputed:
            return super()._wald(estimates, covariances)
        return pooling.pooled_wald(estimates, covariances, self._complete_df)


def fit_imputed(
    data: pd.DataFrame,
    model: CureModel,
    method: str = "exact",
    imputations: int | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    *,
    shift: Shift | None = None,
    shift_where: Mapping[str, Any] | None = None,
    draws: Mapping[str, str] | None = None,
    matching: Sequence[str] = (),
    metropolis_steps: int = METROPOLIS_STEPS,
    standard_errors: str = "exact",
    resamples: int = DEFAULT_RESAMPLES,
    jobs: int | None = None,
    progress: Progress = silent,
) -> PooledFit:
    """Impute the missing covariates, fit the cure model to each completed data set, and pool.

    Args:
        data: One row per patient.
        model: The endpoint and the terms of each part.
        method: "exact" or "approximate".
        imputations: Completed data sets; by default the percentage of incomplete patients, at least 20.
        iterations: Rounds of each chain; by default 10 to 100, rising with that percentage.
        seed: Repeats a run exactly. Without one, a seed is drawn and recorded on the result.
        shift: For values missing not at random: units to add to a number, as {"nodes": 2.0}, or log
            odds to add to a level, as {"differ": {3: 1.0}}.
        shift_where: Confines the shift to a group, as {"rx": "Obs"}.
        draws: "normal" or "recorded" for any number, as {"nodes": "recorded"}. By default a count, or a
            skewed or bounded number, is filled with recorded values only.
        matching: Numbers to fill by predictive mean matching, under the approximate method.
        metropolis_steps: Steps for each exact draw of a normal number.
        standard_errors: "exact", from the observed information, or "bootstrap".
        resamples: Bootstrap resamples of each data set.
        jobs: Processes to use; by default up to 8, if the work is long. It changes no result.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The fits pooled by Rubin's rules. `summary()` has a row per coefficient; read its `notices` too.
    """
    if shift_where and not shift:
        raise InputError("`shift_where` names a group, but there is no `shift` to apply to it. Give both.")
    options = FitSettings.among(locals())
    return fit_imputed_with(data, model, method, options, progress)


def fit_imputed_with(
    data: pd.DataFrame,
    model: CureModel,
    method: str,
    options: FitSettings,
    progress: Progress,
    workers: Workers | None = None,
) -> PooledFit:
    halfway = 0.05 if resamples_wanted(options.standard_errors, options.resamples) else 0.8
    with Workers(options.jobs) if workers is None else nullcontext(workers) as workers:
        draws = impute_with(data, model, method, options, workers, stage(progress, 0, halfway))
        if options.shift:
            draws = draws.shifted(options.shift, options.shift_where)
        return _pooled(
            draws, options.standard_errors, options.resamples, workers, stage(progress, halfway, 1)
        )


def fit_completed(
    draws: Imputations,
    *,
    standard_errors: str = "exact",
    resamples: int = DEFAULT_RESAMPLES,
    jobs: int | None = None,
    progress: Progress = silent,
) -> PooledFit:
    """Fit and pool the data sets that `impute` completed.

    Args:
        draws: The result of `impute`, shifted or not.
        standard_errors: "exact", from the observed information, or "bootstrap".
        resamples: Bootstrap resamples of each data set.
        jobs: Processes to use; by default up to 8, if the work is long. It changes no result.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The pooled fit, as from `fit_imputed`.
    """
    with Workers(jobs) as workers:
        return _pooled(draws, standard_errors, resamples, workers, progress)


def _pooled(
    draws: Imputations, standard_errors: str, resamples: int, workers: Workers, progress: Progress
) -> PooledFit:
    model, seed = draws.model, draws.settings.seed
    described = (model, draws.settings.method, standard_errors, seed)
    if not draws.imputed:
        plain = fit(
            draws.data,
            model,
            standard_errors=standard_errors,
            resamples=resamples,
            seed=seed,
            progress=progress,
        )
        text = "No covariate has a missing value, so imputation was skipped: this is the fit to all patients."
        notices = (*plain.notices, Notice("nothing-missing", text))
        members = np.zeros(1, dtype=np.intp)
        own = plain.cohort, plain.layout, plain.solutions
        return PooledFit(*described, notices, *own, draws, members, resamples, competing=plain.competing)
    resampling = resamples_wanted(standard_errors, resamples)
    require_supported(draws.cohort, model, resampling)
    fits = fit_each(draws, workers, stage(progress, 0, 0 if resampling else 1))
    if resampling:
        fits = with_bootstrap(fits, draws, resamples, progress)
    notices = (*draws.notices, *cautions(draws.cohort, model, draws.layout), *fits.notices)
    pooled = PooledFit(
        *described, notices, draws.cohort, draws.layout, fits.solutions, draws, fits.members, resamples
    )
    of_baseline = draws.cohort.baseline.fit_notices(fits.solutions.baseline.mean(axis=0))
    return with_trial_shape(replace(pooled, notices=(*notices, *not_estimable(pooled), *of_baseline)))
