"""Impute a trial's missing covariates."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from curecore.errors import FitError, ModelError
from curecore.imputation.batches import Advance, processes_for, run_batches, split
from curecore.imputation.imputations import Imputations
from curecore.imputation.sampler.approximate import ApproximatePlan
from curecore.imputation.sampler.chain import Chains, Ending, Plan
from curecore.imputation.sampler.exact import ExactPlan
from curecore.imputation.sampler.start import starting_point
from curecore.imputation.sampler.state import CategoricalDraw
from curecore.imputation.sampler.streams import Streams
from curecore.imputation.sampler.targets import Target, targets_of
from curecore.imputation.settings import METROPOLIS_STEPS, ChainSettings, FitSettings, default_iterations
from curecore.imputation.traces import drift_notices, traces_of
from curecore.model.checks import missing_in_a_whole_group, require_fittable
from curecore.model.cohort import encode
from curecore.model.design import Layout
from curecore.model.specification import CureModel
from curecore.notices import Notice
from curecore.progress import Progress, silent


def impute(
    data: pd.DataFrame,
    model: CureModel,
    method: str = "exact",
    imputations: int | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    *,
    matching: Sequence[str] = (),
    metropolis_steps: int = METROPOLIS_STEPS,
    jobs: int | None = None,
    progress: Progress = silent,
) -> Imputations:
    """Run one chain per imputation, without fitting the completed data.

    Args:
        data: One row per patient.
        model: The endpoint and the terms of each part.
        method: "exact" or "approximate".
        imputations: Completed data sets; by default the percentage of incomplete patients, at least 20.
        iterations: Rounds of each chain; by default 10 to 100, rising with that percentage.
        seed: Repeats a run exactly. Without one, a seed is drawn and recorded on the result.
        matching: Numbers to fill by predictive mean matching, under the approximate method.
        metropolis_steps: Steps for each exact draw of a normal number.
        jobs: Processes to use; by default one, or up to 8 for large data. It changes no result.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The imputations. `completed(k)` is one completed table, and `fit_completed` fits them all.
    """
    options = FitSettings(
        imputations=imputations,
        iterations=iterations,
        seed=seed,
        matching=matching,
        metropolis_steps=metropolis_steps,
        jobs=jobs,
    )
    return impute_with(data, model, method, options, progress)


def impute_with(
    data: pd.DataFrame, model: CureModel, method: str, options: FitSettings, progress: Progress
) -> Imputations:
    cohort = encode(data, model, auxiliary=True).with_ties_ordered()
    settings = options.for_chains(method, cohort.incomplete_share)
    layout = Layout.of(model, cohort)
    require_fittable(cohort, layout)
    targets = targets_of(cohort)
    notices = (
        *cohort.notices,
        *_unused_matching(settings, model, targets),
        *missing_in_a_whole_group(cohort),
    )
    draws = Imputations(
        model=model, settings=settings, notices=notices, data=data.copy(), cohort=cohort, layout=layout
    )
    return _with_chains_run(draws, targets, options.jobs, progress) if targets else draws


def _with_chains_run(
    draws: Imputations, targets: Sequence[Target], jobs: int | None, progress: Progress
) -> Imputations:
    cohort, layout, settings = draws.cohort, draws.layout, draws.settings
    plans = [_plan(target, draws) for target in targets]
    start = starting_point(cohort, draws.model, layout)

    def run(batch: slice, advance: Advance) -> Ending:
        chains = Chains(cohort, layout, plans, start, Streams(settings.seed, range(batch.start, batch.stop)))
        return chains.run(settings.iterations, lambda: advance(1 / settings.iterations))

    size = len(cohort) * (len(layout) + len(cohort.variables))
    processes = processes_for(size, len(draws) * settings.iterations, jobs)
    try:
        endings = run_batches(run, split(len(draws), size), processes, progress, "imputing")
        history = np.concatenate([ending.history for ending in endings])
    except np.linalg.LinAlgError:
        raise _breakdown(targets) from None
    if not np.isfinite(history).all():
        raise _breakdown(targets)
    traces = traces_of(history, targets, cohort, layout)
    notices = (
        *start.notices,
        *drift_notices(traces, settings.iterations, default_iterations(cohort.incomplete_share)),
    )
    return replace(
        draws,
        notices=(*draws.notices, *notices),
        gaps={target.name: target.gaps for target in targets},
        cells={name: np.concatenate([one.cells[name] for one in endings]) for name in endings[0].cells},
        categorical_draws={
            name: CategoricalDraw.join([one.categorical_draws[name] for one in endings])
            for name in endings[0].categorical_draws
        },
        kinds={plan.target.name: plan.kind for plan in plans},
        traces=traces,
        near_fit=(
            np.concatenate([ending.coefficients for ending in endings]),
            np.concatenate([ending.jumps for ending in endings]),
        ),
    )


def _plan(target: Target, draws: Imputations) -> Plan:
    if draws.settings.method == "exact":
        return ExactPlan.of(target, draws.cohort, draws.layout, draws.settings.metropolis_steps)
    return ApproximatePlan.of(target, draws.cohort, draws.model, target.name in draws.settings.matching)


def _unused_matching(settings: ChainSettings, model: CureModel, targets: Sequence[Target]) -> list[Notice]:
    for name in settings.matching:
        if name not in model.variables:
            raise ModelError(
                f"Matching is asked for '{name}', which the model does not use. Check its spelling."
            )
    return [
        Notice(
            "matching-unused",
            f"Predictive mean matching was not used for '{target.name}': it applies only to a continuous "
            "variable under the approximate method.",
        )
        for target in targets
        if target.name in settings.matching and (settings.method == "exact" or target.support is not None)
    ]


def _breakdown(targets: Sequence[Target]) -> FitError:
    names = ", ".join(f"'{target.name}'" for target in targets)
    return FitError(
        f"The imputation of {names} broke down numerically. Look for extreme values in the covariates, take "
        "the log of a very skewed one, or use fewer covariates."
    )
