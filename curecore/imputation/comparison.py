"""One model under complete cases and both imputation methods, side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
import pandas as pd

from curecore.errors import CureError, FitError, InputError, ModelError
from curecore.imputation.batches import Workers
from curecore.imputation.pooled_fit import PooledFit, fit_imputed_with
from curecore.imputation.settings import METROPOLIS_STEPS, FitSettings
from curecore.methods import IMPUTING, METHOD_NAMES, METHODS
from curecore.model.bootstrap import DEFAULT_RESAMPLES
from curecore.model.estimates import Estimates
from curecore.model.fitting import fit
from curecore.model.inference import LEVEL
from curecore.model.specification import CureModel
from curecore.notices import Notice
from curecore.progress import Progress, silent, stage
from curecore.settings import resolve_seed

# These read the same whichever method raised them.
_SELF_EXPLAINING = (
    "incomplete-left-out",
    "nothing-missing",
    "random-start",
    "missing-in-group",
    "recorded-draws",
    "normal-draws",
    "derived-column",
    "nearly-derived",
)


@dataclass(frozen=True)
class Disagreement:
    """A coefficient on which `method` parts from the primary method. `reason` is a sentence."""

    part: str
    term: str
    method: str
    reason: str


@dataclass(frozen=True, eq=False)
class Comparison:
    """`fits` are by method. `refusals` says why a method has none."""

    fits: Mapping[str, Estimates]
    refusals: Mapping[str, str]
    seed: int

    @property
    def primary(self) -> Estimates:
        """The fit to quote: exact imputation, or failing that approximate, or failing that complete cases."""
        return next(self.fits[method] for method in (*IMPUTING, "complete-case") if method in self.fits)

    @property
    def imputed_fits(self) -> dict[str, PooledFit]:
        """The methods that filled in at least one value."""
        return {method: cast(PooledFit, fit) for method, fit in self.fits.items() if fit.imputed}

    @property
    def notices(self) -> tuple[Notice, ...]:
        """Each notice once, with its methods named unless it holds for all."""
        sources: dict[Notice, list[str]] = {}
        for method, result in self.fits.items():
            for notice in dict.fromkeys(result.notices):
                sources.setdefault(notice, []).append(METHOD_NAMES[method].lower())
        refused = (
            Notice("method-refused", f"{METHOD_NAMES[method]} gave no result. {reason}", "warning")
            for method, reason in self.refusals.items()
        )
        raised = (
            notice
            if len(names) == len(self.fits) or notice.code in _SELF_EXPLAINING
            else replace(notice, text=f"{' and '.join(names).capitalize()}: {notice.text}")
            for notice, names in sources.items()
        )
        return (*refused, *raised)

    def summary(self, level: float = LEVEL) -> pd.DataFrame:
        """A row per method and coefficient.

        Columns: `method`, and those of `Fit.summary`.
        """
        tables = {method: result.summary(level) for method, result in self.fits.items()}
        return pd.concat(tables, names=["method"]).reset_index(level="method").reset_index(drop=True)

    def disagreements(self, level: float = LEVEL) -> list[Disagreement]:
        """Where another method's conclusion differs from the primary's, or its estimate by over one SE."""
        main = list(self.primary.summary().itertuples())
        return [
            Disagreement(ours.part, ours.term, method, reason)
            for method, result in self.fits.items()
            for ours, theirs in zip(main, result.summary().itertuples(), strict=True)
            if (reason := _difference(ours, theirs, 1 - level))
        ]


def compare_methods(
    data: pd.DataFrame,
    model: CureModel,
    methods: Sequence[str] = METHODS,
    imputations: int | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    *,
    draws: Mapping[str, str] | None = None,
    matching: Sequence[str] = (),
    metropolis_steps: int = METROPOLIS_STEPS,
    standard_errors: str = "exact",
    resamples: int = DEFAULT_RESAMPLES,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Comparison:
    """Fit by each method with one seed. A method that the data cannot support does not stop the others.

    Args:
        data: One row per patient.
        model: The endpoint and the terms of each part.
        methods: Any of "complete-case", "exact" and "approximate".
        imputations: Completed data sets; by default the percentage of incomplete patients, at least 20.
        iterations: Rounds of each chain; by default 10 to 100, rising with that percentage.
        seed: Repeats a run exactly. Without one, a seed is drawn and recorded on the result.
        draws: "normal" or "recorded" for any number, as {"nodes": "recorded"}. By default a count, or a
            skewed or bounded number, is filled with recorded values only.
        matching: Numbers to fill by predictive mean matching, under the approximate method.
        metropolis_steps: Steps for each exact draw of a normal number.
        standard_errors: "exact", from the observed information, or "bootstrap".
        resamples: Bootstrap resamples of each data set.
        jobs: Processes to use; by default up to 8, if the work is long. It changes no result.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The `fits` by method, the `primary` one to quote, and the `refusals` of those without a result.
    """
    options = FitSettings.among(locals())
    return compare_with(data, model, options, progress)


def compare_with(
    data: pd.DataFrame, model: CureModel, options: FitSettings, progress: Progress
) -> Comparison:
    if not options.methods or any(method not in METHODS for method in options.methods):
        raise InputError(f"Choose methods from {', '.join(METHODS)}; got {list(options.methods)!r}.")
    chosen = [method for method in METHODS if method in options.methods]
    options = replace(options, seed=(seed := resolve_seed(options.seed)))
    edges = np.cumsum([0, *(20 if method in IMPUTING else 1 for method in chosen)])
    fits: dict[str, Estimates] = {}
    errors: dict[str, CureError] = {}
    with Workers(options.jobs) as workers:
        for method, start, end in zip(chosen, edges[:-1] / edges[-1], edges[1:] / edges[-1], strict=True):
            report = stage(progress, float(start), float(end), METHOD_NAMES[method])
            report(0.0, "starting")
            try:
                fits[method] = fit_by(data, model, method, options, report, workers)
            except (ModelError, FitError) as error:
                errors[method] = error
    if not fits:
        raise errors[chosen[-1]]
    return Comparison(fits, {method: str(error) for method, error in errors.items()}, seed)


def fit_by(
    data: pd.DataFrame,
    model: CureModel,
    method: str,
    options: FitSettings,
    progress: Progress,
    workers: Workers | None = None,
) -> Estimates:
    if method not in METHODS:
        raise InputError(f"The method must be one of {', '.join(METHODS)}; got {method!r}.")
    if method in IMPUTING:
        return fit_imputed_with(data, model, method, options.suited_to(method), progress, workers)
    errors, resamples = options.standard_errors, options.resamples
    return fit(data, model, standard_errors=errors, resamples=resamples, seed=options.seed, progress=progress)


def _difference(ours: Any, theirs: Any, alpha: float) -> str:
    if np.isnan(ours.estimate) != np.isnan(theirs.estimate):
        return (
            "it has no estimate."
            if np.isnan(theirs.estimate)
            else "it has an estimate, unlike the main method."
        )
    reasons = []
    if (distance := abs(theirs.estimate - ours.estimate) / ours.std_error) > 1:
        side = "higher" if theirs.estimate > ours.estimate else "lower"
        reasons.append(f"its estimate is {distance:.1f} standard errors {side}")
    if ours.term != "Intercept" and (ours.p_value < alpha) != (theirs.p_value < alpha):
        verbs = ("excludes", "includes") if theirs.p_value < alpha else ("includes", "excludes")
        reasons.append("its interval {} 1, whereas the main method's {} it".format(*verbs))
    return ", and ".join(reasons) + "." if reasons else ""
