"""The trials and fits behind the guided lessons."""

from dataclasses import dataclass, replace

import pandas as pd

from curecore.imputation.pooled_fit import fit_imputed
from curecore.methods import IMPUTING
from curecore.model import fitting
from curecore.model.estimates import Estimates
from curecore.model.specification import CureModel
from curecore.progress import Progress, stage
from curecore.simulation.scenarios import INTERCEPT, Scenario
from curecore.simulation.trials import SimulatedTrial, simulate_trial

FOLLOWUP_YEARS = range(1, 11)
# Large enough that the lesson, and not the luck of one trial, is what shows.
_PATIENTS = 3000
_TWO_ARMS = Scenario(
    patients=_PATIENTS, incidence={INTERCEPT: 0.8}, latency={}, censoring=0.05, missing=0, hazard=0.6
)
_MOST_ON_CURE, _MOST_ON_TIMING = -1.6, -1.0
_SEED = 1


@dataclass(frozen=True, eq=False)
class Fitted:
    trial: SimulatedTrial
    fit: Estimates


def _fitted(scenario: Scenario) -> Fitted:
    trial = simulate_trial(scenario, _SEED)
    return Fitted(trial, fitting.fit(trial.data, trial.model))


def two_treatments(strength: float) -> tuple[Fitted, Fitted]:
    """A trial whose treatment X only cures, and one where it only delays. `strength` is from 0 to 1."""

    def trial(on_cure: float, on_timing: float) -> Fitted:
        incidence = {**_TWO_ARMS.incidence, "X": on_cure}
        return _fitted(replace(_TWO_ARMS, incidence=incidence, latency={"X": on_timing}))

    return trial(strength * _MOST_ON_CURE, 0), trial(0, strength * _MOST_ON_TIMING)


def trial_with_gaps(mechanism: str, seed: int) -> SimulatedTrial:
    return simulate_trial(Scenario(patients=_PATIENTS, mechanism=mechanism), seed)


def stopped_early() -> dict[int, Fitted]:
    """The same patients, with the trial closed after each number of years."""
    scenario = replace(_TWO_ARMS, incidence={INTERCEPT: 0.8, "X": 0}, latency={"X": _MOST_ON_TIMING})
    return {years: _fitted(replace(scenario, followup=years)) for years in FOLLOWUP_YEARS}


def unmasked(
    data: pd.DataFrame, model: CureModel, hidden: str, known: str, progress: Progress
) -> dict[str, Estimates]:
    """Each method on real data with gaps in `hidden`, beside the fit with its `known` values put back."""
    fits: dict[str, Estimates] = {
        "full": fitting.fit(data.assign(**{hidden: data[known]}), model),
        "complete-case": fitting.fit(data, model),
    }
    for done, method in enumerate(IMPUTING):
        report = stage(progress, done / len(IMPUTING), (done + 1) / len(IMPUTING))
        fits[method] = fit_imputed(data, model, method, imputations=20, seed=_SEED, progress=report)
    return fits
