"""Fit the cure model to each completed data set."""

from dataclasses import dataclass, fields, replace
from functools import partial

import numpy as np
import pandas as pd

from curecore.arrays import Ints
from curecore.errors import FitError
from curecore.imputation.batches import Advance, Workers, split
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


def fit_each(completed: Imputations, workers: Workers, progress: Progress) -> CompletedFits:
    size = len(completed.cohort) * (len(completed.layout) + len(completed.cohort.variables))

    tasks = [partial(_fit_batch, _only(completed, batch)) for batch in split(len(completed), size)]
    solutions = Solutions.join(workers.run(tasks, size, progress, "fitting"))
    members = np.flatnonzero(solutions.converged)
    failures = len(completed) - len(members)
    failed = f"The fit failed in {failures} of {len(completed)} imputations"
    if failures > MOST_FAILED * len(completed):
        raise FitError(
            f"{failed}; the limit is {MOST_FAILED:.0%}. The data are too thin for this model: remove "
            "covariates, or merge rare levels."
        )
    notices = (
        (Notice("failed-imputations", f"{failed}, which were left out.", "warning"),) if failures else ()
    )
    return CompletedFits(solutions.take(members), members, notices)


def with_bootstrap(
    fits: CompletedFits, completed: Imputations, resamples: int, progress: Progress
) -> CompletedFits:
    """Replace each fit's covariance by that of resamples from its own completed data set."""
    cohort, count = completed.cohort, len(fits.members)
    resampled = [
        bootstrap(
            replace(cohort, values=completed.values_of(member)),
            completed.layout,
            fits.solutions.covariance[place],
            resamples,
            np.random.default_rng(np.random.SeedSequence(completed.settings.seed, spawn_key=(member, 0))),
            stage(progress, place / count, (place + 1) / count, f"imputation {place + 1} of {count}"),
        )
        for place, member in enumerate(fits.members.tolist())
    ]
    notices = failed_resamples(sum(one.failures for one in resampled), count * resamples)
    solutions = replace(fits.solutions, covariance=np.array([one.covariance for one in resampled]))
    return CompletedFits(solutions, fits.members, (*fits.notices, *notices))


def _only(completed: Imputations, batch: slice) -> Imputations:
    """What the fits of one batch read."""
    # Contiguous, as after pickling: an array's layout can change the last digit of a product.
    start = [part[batch].copy(order="K") for part in completed.near_fit or ()]
    return replace(
        completed,
        settings=replace(completed.settings, imputations=batch.stop - batch.start),
        cells={name: cells[batch] for name, cells in completed.cells.items()},
        near_fit=(start[0], start[1]) if start else None,
        data=pd.DataFrame(),
        categorical_draws={},
        unshifted=None,
    )


def _fit_batch(completed: Imputations, _: Advance) -> Solutions:
    """Start where each chain ended, and give a fit that fails from there one try from no effects."""
    cohort, layout, start = completed.cohort, completed.layout, completed.near_fit
    found = maximise(layout.likelihood(cohort, completed.values_of(slice(None)), len(completed)), start)
    if start is not None and len(failed := np.flatnonzero(~found.converged)):
        again = maximise(layout.likelihood(cohort, completed.values_of(failed), len(failed)))
        for field in fields(found):
            getattr(found, field.name)[failed] = getattr(again, field.name)
    return found
