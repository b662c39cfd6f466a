"""Impute a trial's missing covariates."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import zip_longest

import numpy as np
import pandas as pd

from curecore.errors import FitError, ModelError
from curecore.imputation.batches import CELLS_AT_ONCE, Advance, Workers, split
from curecore.imputation.imputations import Imputations
from curecore.imputation.link_finding import encode_linked
from curecore.imputation.sampler.approximate import ApproximatePlan
from curecore.imputation.sampler.auxiliaries import net_of_the_event
from curecore.imputation.sampler.chain import Chains, Ending, Plan
from curecore.imputation.sampler.exact import ExactPlan
from curecore.imputation.sampler.priors import thin_factors
from curecore.imputation.sampler.recorded import RecordedPlan
from curecore.imputation.sampler.start import Start, starting_point
from curecore.imputation.sampler.state import CategoricalDraw
from curecore.imputation.sampler.targets import DrawKind, Target, targets_of
from curecore.imputation.settings import METROPOLIS_STEPS, ChainSettings, FitSettings, default_iterations
from curecore.imputation.shapes import recorded_only
from curecore.imputation.traces import LONGER, drift_notices, traces_of
from curecore.model.checks import missing_in_a_whole_group, require_fittable
from curecore.model.design import Layout
from curecore.model.sampling.streams import Streams
from curecore.model.specification import CureModel
from curecore.notices import Notice
from curecore.progress import Progress, silent

_LONGEST_RUN_ON = 500


def impute(
    data: pd.DataFrame,
    model: CureModel,
    method: str = "exact",
    imputations: int | None = None,
    iterations: int | None = None,
    seed: int | None = None,
    *,
    draws: Mapping[str, str] | None = None,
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
        draws: "normal" or "recorded" for any number, as {"nodes": "recorded"}. By default a count, or a
            skewed or bounded number, is filled with recorded values only.
        matching: Numbers to fill by predictive mean matching, under the approximate method.
        metropolis_steps: Steps for each exact draw of a normal number.
        jobs: Processes to use; by default up to 8, if the work is long. It changes no result.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The imputations. `completed(k)` is one completed table, and `fit_completed` fits them all.
    """
    options = FitSettings.among(locals())
    with Workers(jobs) as workers:
        return impute_with(data, model, method, options, workers, progress)


def impute_with(
    data: pd.DataFrame,
    model: CureModel,
    method: str,
    options: FitSettings,
    workers: Workers,
    progress: Progress,
) -> Imputations:
    linked = encode_linked(data, model)
    cohort, links = linked.cohort, linked.links
    settings = options.for_chains(method, cohort.incomplete_share)
    layout = Layout.of(model, cohort)
    require_fittable(cohort, layout)
    targets = targets_of(cohort, links, thin_factors(cohort, model))
    usual = dict.fromkeys(cohort.variables, "normal") if options.default_draws == "normal" else {}
    recorded, shapes = recorded_only(
        cohort, usual | dict(settings.draws), links, settings.matching if method != "exact" else ()
    )
    notices = (
        *cohort.notices,
        *linked.notices,
        *shapes,
        *_unused_matching(settings, model, targets),
        *missing_in_a_whole_group(cohort),
    )
    empty = Imputations(
        model=model,
        settings=settings,
        notices=notices,
        data=data.copy(),
        cohort=cohort,
        layout=layout,
        links=links,
    )
    if not targets:
        return empty
    chained = net_of_the_event(cohort, model, links) if method == "exact" else cohort
    empty = replace(empty, cohort=chained)
    start = starting_point(chained, model, layout, with_auxiliary=method == "exact")
    plans = [_plan(target, empty, start, target.name in recorded) for target in targets]
    longest = settings.iterations
    if options.iterations is None and options.run_on:
        longest = min(LONGER**2 * longest, _LONGEST_RUN_ON)
    paused: list[Chains | None] = []
    while True:
        endings = _run_chains(empty, plans, start, paused, settings.iterations < longest, workers, progress)
        completed, paused = _with_endings(empty, plans, start, endings), [one.chains for one in endings]
        if settings.iterations >= longest or not any(trace.drifts for trace in completed.traces):
            return replace(completed, cohort=cohort)
        text = (
            f"The chains still drifted after the usual {default_iterations(cohort.incomplete_share)} "
            "iterations, so they ran on."
        )
        settings = replace(settings, iterations=min(LONGER * settings.iterations, longest))
        empty = replace(empty, settings=settings, notices=(*notices, Notice("chains-ran-on", text)))


def _run_chains(
    completed: Imputations,
    plans: Sequence[Plan],
    start: Start,
    paused: Sequence[Chains | None],
    may_run_on: bool,
    workers: Workers,
    progress: Progress,
) -> list[Ending]:
    """The `paused` batches go on. Those too large to have been kept start again, to the same end."""
    cohort, settings = completed.cohort, completed.settings
    # An auxiliary in the chain's model takes over the effect of a randomly filled variable, and is slow to
    # give it back.
    openers = _openers(plans, completed) if len(start.layout) > len(completed.layout) else []
    size = len(cohort) * (len(start.layout) + len(cohort.variables))
    keep = may_run_on and size * len(completed) <= CELLS_AT_ONCE

    def run(batch: slice, chains: Chains | None, advance: Advance) -> Ending:
        if chains is None:
            chains = Chains(cohort, plans, start, Streams(settings.seed, range(batch.start, batch.stop)))
            chains.open_with(openers)
        ending = chains.run(settings.iterations, advance)
        return replace(ending, chains=chains) if keep else ending

    tasks = [partial(run, *own) for own in zip_longest(split(len(completed), size), paused)]
    try:
        return workers.run(tasks, size, progress, "imputing")
    except np.linalg.LinAlgError:
        raise _breakdown([plan.target for plan in plans]) from None


def _with_endings(
    completed: Imputations, plans: Sequence[Plan], start: Start, endings: Sequence[Ending]
) -> Imputations:
    cohort, layout, settings = completed.cohort, completed.layout, completed.settings
    targets = [plan.target for plan in plans]
    history = np.concatenate([ending.history for ending in endings])
    cells = {name: np.concatenate([one.cells[name] for one in endings]) for name in endings[0].cells}
    if not all(np.isfinite(drawn).all() for drawn in (history, *cells.values())):
        raise _breakdown(targets)
    traces = traces_of(history, targets, cohort, layout)
    notices = (
        *start.notices,
        *drift_notices(traces, settings.iterations, default_iterations(cohort.incomplete_share)),
    )
    derived = {link.name: DrawKind("derived", sources=link.sources) for link in completed.links}
    return replace(
        completed,
        notices=(*completed.notices, *notices),
        gaps={name: np.flatnonzero(np.isnan(cohort.values[name])) for name in cells},
        cells=cells,
        categorical_draws={
            name: CategoricalDraw.join([one.categorical_draws[name] for one in endings])
            for name in endings[0].categorical_draws
        },
        kinds={plan.target.name: plan.kind for plan in plans} | derived,
        traces=traces,
        near_fit=(
            np.concatenate([ending.coefficients for ending in endings]),
            np.concatenate([ending.baseline for ending in endings]),
        ),
    )


def _plan(target: Target, completed: Imputations, start: Start, recorded: bool) -> Plan:
    if completed.settings.method == "approximate":
        return ApproximatePlan.of(target, completed.cohort, completed.model, recorded)
    if recorded:
        return RecordedPlan.of(target, completed.cohort, start.layout)
    return ExactPlan.of(target, completed.cohort, start.layout, completed.settings.metropolis_steps)


def _openers(plans: Sequence[Plan], completed: Imputations) -> list[ApproximatePlan]:
    try:
        return [
            ApproximatePlan.of(plan.target, completed.cohort, completed.model, isinstance(plan, RecordedPlan))
            for plan in plans
        ]
    except ModelError:  # too few recorded values for those larger regressions
        return []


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
