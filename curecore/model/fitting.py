"""The complete-case fit."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from curecore.errors import FitError
from curecore.model.bootstrap import DEFAULT_RESAMPLES, bootstrap, failed_resamples, resamples_wanted
from curecore.model.checks import cautions, missing_in_a_whole_group, require_fittable
from curecore.model.cohort import Cohort, encode
from curecore.model.design import Layout
from curecore.model.engine.newton import MOST_ITERATIONS, maximise
from curecore.model.estimability import not_estimable, refuse_collinear
from curecore.model.estimates import Estimates
from curecore.model.specification import CureModel
from curecore.model.trial_shape import require_supported, with_trial_shape
from curecore.notices import Notice
from curecore.progress import Progress, silent
from curecore.settings import resolve_seed


@dataclass(frozen=True, eq=False)
class Fit(Estimates):
    """A fit to the patients who have every covariate. `failures` counts failed bootstrap resamples."""

    failures: int = 0

    @property
    def log_likelihood(self) -> float:
        return float(self.solutions.log_likelihood[0])

    def refit(self, cohort: Cohort, progress: Progress = silent) -> "Fit":
        return fit_cohort(cohort, self.model, 0, None, progress)


def fit(
    data: pd.DataFrame,
    model: CureModel,
    *,
    standard_errors: str = "exact",
    resamples: int = DEFAULT_RESAMPLES,
    seed: int | None = None,
    progress: Progress = silent,
) -> Fit:
    """Fit the cure model to the complete cases by maximum likelihood.

    Args:
        data: One row per patient.
        model: The endpoint and the terms of each part.
        standard_errors: "exact", from the observed information, or "bootstrap".
        resamples: Bootstrap resamples of each data set.
        seed: For the bootstrap, which is all that it affects.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The fit. `summary()` has a row per coefficient; read its `notices` too.
    """
    resamples = resamples_wanted(standard_errors, resamples)
    cohort = encode(data, model, auxiliary=False)
    return fit_cohort(cohort, model, resamples, resolve_seed(seed) if resamples else None, progress)


def fit_cohort(
    everyone: Cohort, model: CureModel, resamples: int, seed: int | None, progress: Progress
) -> Fit:
    cohort, who = everyone, "patients"
    if not (complete := everyone.complete(model.covariates)).all():
        cohort, who = everyone.take(complete), "complete cases"
        left_out = _left_out(everyone, cohort), *missing_in_a_whole_group(everyone)
        cohort = replace(cohort, notices=(*cohort.notices, *left_out))
    if resamples:
        cohort = cohort.with_ties_ordered()
    layout = Layout.of(model, cohort)
    require_fittable(cohort, layout, who)
    require_supported(cohort, model, resamples)
    solutions = maximise(layout.likelihood(cohort))
    result = Fit(model, "complete-case", "exact", seed, (), cohort, layout, solutions)
    lost = not_estimable(result) if solutions.converged[0] else []
    if lost or not solutions.converged[0] or layout.prior is not None:
        refuse_collinear(everyone, model)
    if not solutions.converged[0]:
        raise FitError(
            f"The fit to the {len(cohort):,} {who} did not reach a maximum in {MOST_ITERATIONS} steps. The "
            "data are too thin for this model: remove covariates, or merge rare levels."
        )
    notices = [*cohort.notices, *cautions(cohort, model, layout), *lost]
    notices += cohort.baseline.fit_notices(solutions.baseline[0])
    if resamples:
        random = np.random.default_rng(seed)
        resampled = bootstrap(cohort, layout, solutions.covariance[0], resamples, random, progress)
        notices += failed_resamples(resampled.failures, resamples)
        solutions = replace(solutions, covariance=resampled.covariance[None])
        result = replace(
            result, standard_errors="bootstrap", solutions=solutions, failures=resampled.failures
        )
    return with_trial_shape(replace(result, notices=tuple(notices)))


def _left_out(everyone: Cohort, kept: Cohort) -> Notice:
    gaps = {name: int(np.isnan(column).sum()) for name, column in everyone.values.items()}
    lacking = ", ".join(f"'{name}' ({count:,})" for name, count in gaps.items() if count)
    return Notice(
        "incomplete-left-out",
        f"The complete-case fit leaves out {len(everyone) - len(kept):,} of {len(everyone):,} patients, who "
        f"lack {lacking}.",
    )
