"""The interaction test's size, and the subgroups' coverage, when the subgroup variable has gaps.

Run: python -m validation.subgroup_tests [TRIALS]

The treatment acts alike in both subgroups, on the scale of the ratios. The marker is missing for 30%.
"""

import sys

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import expit

import curecore as cc
from validation.cure_trials import covers, more_after_an_event, outcomes

SEED, PATIENTS, IMPUTATIONS = 20_262, 400, 10
# The treatment's log odds ratio and log hazard ratio.
TREATMENTS = {"cure only": (-0.6, 0.0), "delay only": (0.0, -0.5), "null": (0.0, 0.0)}
_LOG_ODDS, _MARKER = 0.2, 0.6
MODEL = cc.CureModel("time", "event", ["arm"], ["arm"])


def trial(random: Generator, log_odds: float, log_hazard: float) -> pd.DataFrame:
    arm, marker = random.integers(2, size=(2, PATIENTS))
    full = outcomes(random, _LOG_ODDS + _MARKER * marker + log_odds * arm, 0.3 * marker + log_hazard * arm)
    return full.assign(arm=arm, marker=np.where(more_after_an_event(random, full, 0.3), np.nan, marker))


def study(place: int, log_odds: float, log_hazard: float, trials: int) -> dict[str, float]:
    controls = _LOG_ODDS + _MARKER * np.arange(2)
    cure = expit(-controls - log_odds) - expit(-controls)
    truth = np.array([log_odds, log_hazard, cure[0], log_odds, log_hazard, cure[1]])
    rows = []
    for number in range(trials):
        data = trial(np.random.default_rng([SEED, place, number]), log_odds, log_hazard)
        found = cc.subgroups(data, MODEL, "arm", "marker", number, imputations=IMPUTATIONS)
        table, tests = found.summary().dropna(subset="variable"), found.interaction_tests()
        rows.append(
            {
                f"{part} test rejects": p < 0.05
                for part, p in zip(tests["part"], tests["p_value"], strict=True)
            }
            | covers(table, truth).groupby(table["measure"] + " covers").mean().to_dict()
        )
    return pd.DataFrame(rows).mean().to_dict()


if __name__ == "__main__":
    count = int([*sys.argv, "1000"][1])
    for index, (name, effects) in enumerate(TREATMENTS.items()):
        print(
            name,
            {key: round(100 * share, 1) for key, share in study(index, *effects, count).items()},
            flush=True,
        )
