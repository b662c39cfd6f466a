"""How often an analysis of a sound trial with missing values raises a warning, with every default.

python -m validation.followup_warnings [REPLICATES]
"""

import sys
from collections import Counter

import numpy as np
import pandas as pd
from scipy.special import expit

import curecore as cc
from curecore.analysis.choices import EndpointChoice, ModelChoice, RunSettings
from curecore.data.prepare.preparation import Source
from validation.followup_trials import FAMILIES

SEED, PATIENTS, UNSEEN = 20_262, 400, 0.001
FOLLOWUP = "followup-doubtful"
MODEL = ModelChoice(incidence=("arm", "size", "stage"), latency=("arm", "size"))


def sound_trial(family: str, rng: np.random.Generator) -> pd.DataFrame:
    """The model is right, and 0.1% of a typical patient's events come after the end.

    The arm's odds ratio of 0.6 has about 70% power, so that its interval often ends near 1. Size is missing
    for a fifth, more often after an event, and stage for a tenth.
    """
    arm, size, stage = np.arange(PATIENTS) % 2, rng.normal(size=PATIENTS), rng.integers(2, size=PATIENTS)
    uncured = rng.random(PATIENTS) < expit(0.4 - 0.5 * arm + 0.5 * size + 0.5 * stage)
    time = np.where(uncured, FAMILIES[family](rng.random(PATIENTS) ** np.exp(-0.2 * size)), np.inf)
    censoring = FAMILIES[family](np.array(UNSEEN)) * rng.uniform(0.5, 1, PATIENTS)
    event = time <= censoring
    return pd.DataFrame(
        {
            "time": np.minimum(time, censoring),
            "relapse": event.astype(int),
            "arm": np.array(["A", "B"])[arm],
            "size": np.where(rng.random(PATIENTS) < 0.15 + 0.1 * event, np.nan, size),
            "stage": np.where(rng.random(PATIENTS) < 0.1, np.nan, stage),
        }
    )


def warnings_in(data: pd.DataFrame, seed: int) -> set[str]:
    plan = cc.Analysis(
        endpoint=EndpointChoice(time="time", event="relapse"),
        arm="arm",
        models={"Main": MODEL},
        settings=RunSettings(seed=seed),
    )
    outcome = cc.run_analysis(plan, Source("trial.csv", data.to_csv(index=False).encode()))
    return {notice.code for notice in outcome.notices if notice.level == "warning"}


def main(replicates: int) -> None:
    """The trials take the five families in turn."""
    counts: Counter[str] = Counter()
    families = list(FAMILIES)
    for number in range(replicates):
        rng = np.random.default_rng([SEED, number])
        codes = warnings_in(sound_trial(families[number % len(families)], rng), number)
        counts.update(codes)
        counts["any but follow-up"] += bool(codes - {FOLLOWUP})
        counts["any"] += bool(codes)
    print(f"{replicates} trials of {PATIENTS} patients\n\n| Warning | Trials |\n|---|--:|")
    for code, count in counts.most_common():
        print(f"| {code} | {count / replicates:.1%} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
