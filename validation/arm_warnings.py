"""How often each warning about the arms is raised, where it should be and where it should not.

python -m validation.arm_warnings [REPLICATES]
"""

import sys
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import expit

import curecore as cc
from curecore.analysis.answer.evidence import arm_evidence
from curecore.analysis.answer.figures import Answer
from curecore.analysis.cautions.arms import arm_notices
from curecore.analysis.claims import Claims
from curecore.analysis.outcome import Outcome
from curecore.data.table import Source
from curecore.followup.groups import group_patients
from validation.cure_trials import censored, outcomes

SEED, PATIENTS = 20_263, 400
CODES = ("adjusting-matters", "arm-hazards-change", "unequal-schedules")
_ARM = np.arange(PATIENTS) % 2


def _with(trial: pd.DataFrame, arm: np.ndarray, risk: np.ndarray) -> pd.DataFrame:
    return trial.assign(arm=np.take(["Control", "Drug"], arm), risk=risk)


def helpful(random: Generator, selection: float = 0.0) -> pd.DataFrame:
    """The drug's odds ratio is 0.6. With `selection`, it goes to those at higher risk."""
    risk = random.normal(size=PATIENTS)
    arm = (random.random(PATIENTS) < expit(selection * risk)).astype(int)
    return _with(outcomes(random, 0.5 - 0.5 * arm + risk, 0.4 * risk), arm, risk)


def scanned(random: Generator, months: tuple[int, int]) -> pd.DataFrame:
    """No effect. An event is found at the next scan, which is off its date by a week or so."""
    trial = outcomes(random, np.full(PATIENTS, 0.5), np.zeros(PATIENTS))
    step = np.take(months, _ARM) / 12
    found = np.ceil(trial["time"] / step) * step + random.normal(0, 0.02, PATIENTS)
    return _with(
        trial.assign(time=trial["time"].mask(trial["event"] == 1, found)), _ARM, random.normal(size=PATIENTS)
    )


def rebound(random: Generator) -> pd.DataFrame:
    """The hazard ratio of the uncured is 0.3 for two years, and then 1.5."""
    hazard = random.exponential(size=PATIENTS) / 0.7
    onset = np.where(_ARM, np.where(hazard < 0.6, hazard / 0.3, 2 + (hazard - 0.6) / 1.5), hazard)
    onset[random.random(PATIENTS) < 0.4] = np.inf
    return _with(censored(random, onset), _ARM, random.normal(size=PATIENTS))


DESIGNS: dict[str, Callable[[Generator], pd.DataFrame]] = {
    "Randomised, with a strong risk factor": helpful,
    "Both arms scanned every 3 months": partial(scanned, months=(3, 3)),
    "The drug goes to those at high risk": partial(helpful, selection=1.5),
    "Two years of maintenance, then a rebound": rebound,
    "Scans every 3 and every 6 months": partial(scanned, months=(3, 6)),
    "Scans every 3 and every 4 months": partial(scanned, months=(3, 4)),
}


def analysed(trial: pd.DataFrame, **fields: object) -> Outcome:
    terms = ["arm", "risk"]
    plan = {
        "endpoint": {"time": "time", "event": "event", "unit": "years", "name": "Relapse"},
        "arm": "arm",
        "models": {"Main": {"incidence": terms, "latency": terms}},
        "settings": {"methods": ["complete-case"], "seed": 1},
    }
    return cc.run_analysis(
        cc.Analysis.model_validate(plan | fields), Source("trial.csv", trial.to_csv(index=False).encode())
    )


def warnings_in(trial: pd.DataFrame) -> set[str]:
    """Of the arms alone, at a horizon of 6 years. Reading follow-up would take most of the time."""
    model = cc.CureModel("time", "event", ["arm", "risk"], ["arm", "risk"])
    comparison = cc.compare_methods(trial, model, ["complete-case"], seed=1)
    evidence = arm_evidence(trial, comparison, group_patients(trial, model.response, "arm"))
    assert evidence is not None
    notices = arm_notices(Answer(evidence, 6.0, (6.0,), 0.95, Claims()), str)
    return {notice.code for notice in notices if notice.level == "warning"}


def main(replicates: int) -> None:
    print(f"| {replicates} trials of {PATIENTS} patients | {' | '.join(CODES)} |\n|---|--:|--:|--:|")
    for place, (name, design) in enumerate(DESIGNS.items()):
        raised = [warnings_in(design(np.random.default_rng([SEED, place, one]))) for one in range(replicates)]
        shares = (f"{np.mean([code in one for one in raised]):.1%}" for code in CODES)
        print(f"| {name} | {' | '.join(shares)} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
