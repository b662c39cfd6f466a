"""Fit the cure model to each completed data set."""

from dataclasses import dataclass, fields, replace

import numpy as np
import pandas as pd

from curecore.arrays import Ints
from curecore.errors import FitError
from curecore.imputation.batches import Advance, processes_for, run_batches, split
from curecore.imputation.imputations import Imputations
from curecore.model.bootstrap import MOST_FAILED, bootstrap, failed_resamples
from curecore.model.engine.newton import Solutions, maximise
from curecore.notices import Notice
from curecore.progress import Progress, stage


@dataclass(frozen=True)
class CompletedFits:
    """The fits that reached a maximum. `members` says which imputation each belongs to."""

    solutions: Solutions
    members: Ints
    notices: tuple[Notice, ...]


def fit_each(draws: Imputations, jobs: int | None, progress: Progress) -> CompletedFits:
    size = len(draws.cohort) * (len(draws.layout) + len(draws.cohort.variables))
    # A worker process is sent only what a fit reads.
    lean = replace(draws, data=pd.DataFrame(), categorical_draws={}, unshifted=None)

    def run(batch: slice, advance: Advance) -> Solutions:
        found = _fit_batch(lean, batch)
        advance(1.0)
        return found

    batches = run_batches(
        run, split(len(draws), size), processes_for(size, len(draws), jobs), progress, "fitting"
    )
    solutions = Solutions.join(batches)
    members = np.flatnonzero(solutions.converged)
    failures = len(draws) - len(members)
    failed = f"The fit failed in {failures} of {len(draws)} imputations"
    if failures > MOST_FAILED * len(draws):
        raise FitError(
            f"{failed}; the limit is {MOST_FAILED:.0%}. The data are too thin for this model: remove "
            "covariates, or merge rare levels."
        )
    notices = (
        (Notice("failed-imputations", f"{failed}, which were left out.", "warning"),) if failures else ()
    )
    return CompletedFits(solutions.take(members), members, notices)


def with_bootstrap(
    fits: CompletedFits, draws: Imputations, resamples: int, progress: Progress
) -> CompletedFits:
    """Replace each fit's covariance by that of resamples from its own completed data set."""
    cohort, count = draws.cohort, len(fits.members)
    resampled = [
        bootstrap(
            replace(cohort, values=draws.values_of(member)),
            draws.layout,
            fits.solutions.covariance[place],
            resamples,
            np.random.default_rng(np.random.SeedSequence(draws.settings.seed, spawn_key=(member, 0))),
            stage(progress, place / count, (place + 1) / count, f"imputation {place + 1} of {count}"),
        )
        for place, member in enumerate(fits.members.tolist())
    ]
    notices = failed_resamples(sum(one.failures for one in resampled), count * resamples)
    solutions = replace(fits.solutions, covariance=np.array([one.covariance for one in resampled]))
    return CompletedFits(solutions, fits.members, (*fits.notices, *notices))


def _fit_batch(draws: Imputations, batch: slice) -> Solutions:
    """Start where each chain ended, and give a fit that fails from there one try from no effects."""
    cohort, layout = draws.cohort, draws.layout
    start = None if draws.near_fit is None else (draws.near_fit[0][batch], draws.near_fit[1][batch])
    found = maximise(layout.likelihood(cohort, draws.values_of(batch), batch.stop - batch.start), start)
    if start is not None and len(failed := np.flatnonzero(~found.converged)):
        again = maximise(layout.likelihood(cohort, draws.values_of(batch.start + failed), len(failed)))
        for field in fields(found):
            getattr(found, field.name)[failed] = getattr(again, field.name)
    return found
