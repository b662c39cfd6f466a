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


def fit_each(draws: Imputations, workers: Workers, progress: Progress) -> CompletedFits:
    size = len(draws.cohort) * (len(draws.layout) + len(draws.cohort.variables))

    def run(own: Imputations, advance: Advance) -> Solutions:
        found = _fit_batch(own)
        advance(1.0)
        return found

    tasks = [partial(run, _only(draws, batch)) for batch in split(len(draws), size)]
    solutions = Solutions.join(workers.run(tasks, size, len(draws), progress, "fitting"))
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


def _only(draws: Imputations, batch: slice) -> Imputations:
    """What the fits of one batch read."""
    # Contiguous, as after pickling: an array's layout can change the last digit of a product.
    start = [part[batch].copy(order="K") for part in draws.near_fit or ()]
    return replace(
        draws,
        settings=replace(draws.settings, imputations=batch.stop - batch.start),
        cells={name: cells[batch] for name, cells in draws.cells.items()},
        near_fit=(start[0], start[1]) if start else None,
        data=pd.DataFrame(),
        categorical_draws={},
        unshifted=None,
    )


def _fit_batch(draws: Imputations) -> Solutions:
    """Start where each chain ended, and give a fit that fails from there one try from no effects."""
    cohort, layout, start = draws.cohort, draws.layout, draws.near_fit
    found = maximise(layout.likelihood(cohort, draws.values_of(slice(None)), len(draws)), start)
    if start is not None and len(failed := np.flatnonzero(~found.converged)):
        again = maximise(layout.likelihood(cohort, draws.values_of(failed), len(failed)))
        for field in fields(found):
            getattr(found, field.name)[failed] = getattr(again, field.name)
    return found
