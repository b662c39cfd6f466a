"""One replicate of a study: a simulated trial, analysed by each method through the public functions."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from curecore.errors import CureError
from curecore.imputation.pooled_fit import fit_imputed
from curecore.methods import IMPUTING, SIMULATION_METHODS
from curecore.model import fitting
from curecore.model.estimates import Estimates
from curecore.progress import Progress, silent
from curecore.simulation.runner import Experiment, seeds_for
from curecore.simulation.scenarios import Scenario
from curecore.simulation.trials import SimulatedTrial, simulate_trial
from curecore.version import __version__

DEFAULT_REPLICATES = 200


@dataclass(frozen=True)
class Analyses:
    """What is done with each trial. `matching` applies to the approximate method."""

    methods: tuple[str, ...] = SIMULATION_METHODS
    imputations: int = 10
    iterations: int = 10
    matching: bool = False


@dataclass(frozen=True)
class StudyDesign:
    """Everything that decides a replicate's result, apart from its number."""

    scenarios: tuple[Scenario, ...]
    seed: int
    analyses: Analyses = Analyses()
    curecore: str = __version__

    def seeds(self, number: int) -> tuple[int, int]:
        """For the trial and for its imputations. They depend on no other replicate and on no worker."""
        return seeds_for(self.seed, (number,))

    def experiment(self, scenario: Scenario, number: int) -> "Experiment[SimulatedTrial, Replicate]":
        measure = partial(_replicate, self.analyses, number)
        return Experiment(partial(simulate_trial, scenario), measure, self.seed, (number,), self.curecore)


@dataclass(frozen=True)
class Attempt:
    """One method on one trial. `intervals` holds each true term's estimate and limits, or None."""

    intervals: list[list[float] | None]
    failure: str = ""
    warnings: list[str] = field(default_factory=list)
    largest_imputed: float | None = None


@dataclass(frozen=True)
class Replicate:
    scenario: str
    number: int
    attempts: Mapping[str, Attempt]


def run_replicate(design: StudyDesign, scenario: Scenario, number: int) -> Replicate:
    return design.experiment(scenario, number)()


def _replicate(analyses: Analyses, number: int, trial: SimulatedTrial, seed: int) -> Replicate:
    return Replicate(trial.scenario.name, number, attempt_all(trial, analyses, seed))


def reproduces(design: StudyDesign, scenario: Scenario, saved: Replicate) -> bool:
    """Whether this version gives a saved replicate's estimates and limits again, up to rounding."""
    before, now = (
        [
            limits or [np.nan] * 3
            for method in design.analyses.methods
            for limits in one.attempts[method].intervals
        ]
        for one in (saved, run_replicate(design, scenario, saved.number))
    )
    return np.allclose(before, now, rtol=1e-5, atol=1e-5, equal_nan=True)


def attempt_all(
    trial: SimulatedTrial, analyses: Analyses, seed: int, progress: Progress = silent
) -> dict[str, Attempt]:
    """Analyse one trial by each method. A refusal is recorded, not raised."""
    attempts = {}
    for done, method in enumerate(analyses.methods):
        progress(done / len(analyses.methods), "Analysing the simulated trial")
        try:
            attempts[method] = _scored(trial, _fitted(trial, method, analyses, seed))
        except CureError as error:
            attempts[method] = Attempt([None] * len(trial.truth), str(error))
    return attempts


def _fitted(trial: SimulatedTrial, method: str, analyses: Analyses, seed: int) -> Estimates:
    if method not in IMPUTING:
        return fitting.fit(trial.full if method == "full" else trial.data, trial.model)
    matching = ["W"] if analyses.matching and method == "approximate" else []
    imputations, iterations = analyses.imputations, analyses.iterations
    return fit_imputed(
        trial.data, trial.model, method, imputations, iterations, seed, matching=matching, jobs=1
    )


def _scored(trial: SimulatedTrial, fit: Estimates) -> Attempt:
    table = fit.summary()
    limits = table[["estimate", "ci_low", "ci_high"]].to_numpy()
    terms = zip(table["part"], table["term"], strict=True)
    found = {term: row.tolist() for term, row in zip(terms, limits, strict=True) if np.isfinite(row).all()}
    lost = [" ".join(term) for term in trial.truth if term not in found]
    cells = getattr(getattr(fit, "draws", None), "cells", {})
    continuous = "W" in cells and cells["W"].size and trial.scenario.kind in ("normal", "skewed")
    return Attempt(
        [found.get(term) for term in trial.truth],
        f"Not estimable: {', '.join(lost)}." if lost else "",
        sorted({notice.code for notice in fit.notices if notice.level == "warning"}),
        float(np.abs(cells["W"]).max()) if continuous else None,
    )
