"""The trials and fits behind the guided lessons."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.special import expit

from curecore.data.endpoint import Response
from curecore.followup.groups import group_patients
from curecore.followup.verdict import read_followup
from curecore.imputation.pooled_fit import fit_imputed
from curecore.methods import IMPUTING
from curecore.model import fitting
from curecore.model.estimates import Estimates
from curecore.model.ordinary_cox import adjusted_log_hazard_ratios
from curecore.model.specification import CureModel
from curecore.progress import Progress, stage
from curecore.simulation.scenarios import INTERCEPT, Scenario
from curecore.simulation.trials import SimulatedTrial, simulate_trial

FOLLOWUP_YEARS = range(1, 11)
ARM, MARKER = "X", "W"
LABELS = {ARM: "Treated", MARKER: "Tumour marker", "Z": "Older age", "time": "Years", "event": "Relapse"}
# Large enough that the lesson, and not the luck of one trial, is what shows.
_PATIENTS = 3000
_TWO_ARMS = Scenario(
    patients=_PATIENTS, incidence={INTERCEPT: 0.8}, latency={}, censoring=0.05, missing=0, hazard=0.6
)
_WITH_MARKER = Scenario(
    patients=_PATIENTS,
    incidence={INTERCEPT: 0.4, MARKER: 0.7, ARM: -0.6},
    latency={MARKER: 0.5},
    correlation=0,
)
_MOST_ON_CURE, _MOST_ON_TIMING = -1.6, -1.0
_SEED = 1


@dataclass(frozen=True, eq=False)
class Fitted:
    trial: SimulatedTrial
    fit: Estimates

    def truly_cured(self, arm: int) -> float:
        """The chance in one arm, of a trial with no other covariate."""
        effects = self.trial.scenario.incidence
        return float(expit(-effects[INTERCEPT] - effects[ARM] * arm))

    def cox_ratio(self) -> tuple[float, float, float]:
        """An ordinary Cox model's hazard ratio of the arm, with its limits."""
        found = adjusted_log_hazard_ratios(self.fit, ARM)
        ratio, low, high = np.exp([found.estimate, *found.interval()])[:, 0]
        return ratio, low, high

    def may_claim_cure(self) -> bool:
        return read_followup(
            group_patients(self.trial.data, Response("time", "event"), by=ARM)
        ).overall.allows_cure


def _two_arms(on_cure: float, on_timing: float, years: float = max(FOLLOWUP_YEARS)) -> Fitted:
    incidence = {**_TWO_ARMS.incidence, ARM: on_cure}
    scenario = replace(_TWO_ARMS, incidence=incidence, latency={ARM: on_timing}, followup=years)
    trial = simulate_trial(scenario, _SEED)
    return Fitted(trial, fitting.fit(trial.data, trial.model))


def two_treatments(strength: float) -> tuple[Fitted, Fitted]:
    """A trial whose treatment only cures, and one where it only delays. `strength` is from 0 to 1."""
    return _two_arms(strength * _MOST_ON_CURE, 0), _two_arms(0, strength * _MOST_ON_TIMING)


def stopped_early(*, curing: bool = False) -> dict[int, Fitted]:
    """The same patients, with the trial closed after each number of years.

    After two years, the treatment that cures has about the Cox hazard ratio of the one that delays.
    """
    effects = (_MOST_ON_CURE * 0.85, 0.0) if curing else (0.0, _MOST_ON_TIMING)
    return {years: _two_arms(*effects, years) for years in FOLLOWUP_YEARS}


def trial_with_gaps(mechanism: str, seed: int) -> SimulatedTrial:
    return simulate_trial(replace(_WITH_MARKER, mechanism=mechanism), seed)


def by_each_method(trial: SimulatedTrial, progress: Progress) -> dict[str, Estimates]:
    data = trial.data.assign(known=trial.full[MARKER])
    return unmasked(data, trial.model, MARKER, "known", progress, imputations=10)


def unmasked(
    data: pd.DataFrame, model: CureModel, hidden: str, known: str, progress: Progress, imputations: int = 20
) -> dict[str, Estimates]:
    """Each method on data with gaps in `hidden`, beside the fit with its `known` values put back."""
    fits: dict[str, Estimates] = {
        "full": fitting.fit(data.assign(**{hidden: data[known]}), model),
        "complete-case": fitting.fit(data, model),
    }
    for done, method in enumerate(IMPUTING):
        report = stage(progress, done / len(IMPUTING), (done + 1) / len(IMPUTING))
        fits[method] = fit_imputed(data, model, method, imputations, seed=_SEED, progress=report)
    return fits
