"""Bootstrap covariance of the coefficients."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats
from curecore.errors import FitError, InputError
from curecore.model.cohort import Cohort
from curecore.model.design import Layout
from curecore.model.engine.newton import maximise
from curecore.model.inference import LARGEST_VARIANCE
from curecore.notices import Notice
from curecore.progress import Progress
from curecore.settings import whole_number

DEFAULT_RESAMPLES = 200
# Above this share of failed resamples or imputations, the rest no longer stand for the whole.
MOST_FAILED = 0.1


@dataclass(frozen=True)
class Resampled:
    covariance: Floats
    failures: int


def resamples_wanted(standard_errors: str, resamples: int) -> int:
    """How many resamples to draw: none for exact standard errors."""
    if standard_errors not in ("exact", "bootstrap"):
        raise InputError(f"standard_errors must be 'exact' or 'bootstrap'; got {standard_errors!r}.")
    return (
        0 if standard_errors == "exact" else whole_number("The number of resamples", resamples, 20, 100_000)
    )


def bootstrap(
    cohort: Cohort,
    layout: Layout,
    exact_covariance: Floats,
    resamples: int,
    random: np.random.Generator,
    progress: Progress,
) -> Resampled:
    """Resample patients with replacement. A resample fails if it loses an estimate that the data have."""
    variances, axes = np.linalg.eigh(exact_covariance)
    free = variances > LARGEST_VARIANCE
    fixed = axes[:, ~free]
    estimates = []
    for done in range(resamples):
        progress(done / resamples, f"resample {done + 1} of {resamples}")
        rows = np.sort(random.integers(len(cohort), size=len(cohort)))
        if not cohort.event[rows].any():
            continue
        found = maximise(layout.likelihood(cohort.take(rows)))
        if (
            found.converged[0]
            and (np.vecdot(fixed.T @ found.covariance[0], fixed.T) < LARGEST_VARIANCE).all()
        ):
            estimates.append(found.coefficients[0] @ fixed)
    failures = resamples - len(estimates)
    if failures > MOST_FAILED * resamples:
        raise FitError(
            f"The fit failed in {failures} of {resamples} bootstrap resamples; the limit is "
            f"{MOST_FAILED:.0%}. Some level is probably too rare: merge levels, or use the exact standard "
            "errors."
        )
    # What the whole data leave free stays free, however little the resamples happen to vary.
    unknown = (axes[:, free] * variances[free]) @ axes[:, free].T
    if not fixed.size:
        return Resampled(unknown, failures)
    return Resampled(fixed @ np.atleast_2d(np.cov(estimates, rowvar=False)) @ fixed.T + unknown, failures)


def failed_resamples(failures: int, resamples: int) -> list[Notice]:
    text = f"The fit failed in {failures} of {resamples} bootstrap resamples, which were left out."
    return [Notice("failed-resamples", text, "warning")] if failures else []
