"""How often the follow-up reading allows cure in overall survival at age 72, by the deaths that it judges.

python -m validation.excess_followup [TRIALS]
"""

import sys

import numpy as np
import pandas as pd
from numpy.random import Generator

from curecore.data.endpoint import Response
from curecore.followup.groups import group_patients
from curecore.followup.verdict import read_followup
from validation.followup_trials import FAMILIES
from validation.parametric_coverage import LEVEL, RISE

PATIENTS, CURED, YEARS = 400, 0.4, 8.0
UNSEEN = (0.002, 0.02, 0.2, 0.4)


def simulate(family: str, unseen: float, random: Generator) -> pd.DataFrame:
    """`unseen` is the share of the uncured whose death from the disease would come after the study's end."""
    quantile = FAMILIES[family]
    disease = quantile(random.random(PATIENTS)) * YEARS / quantile(np.array(unseen))
    disease[random.random(PATIENTS) < CURED] = np.inf
    at_entry = np.exp(LEVEL + RISE * random.normal(72, 7, PATIENTS))
    death = np.minimum(disease, np.log1p(RISE * random.exponential(size=PATIENTS) / at_entry) / RISE)
    time = np.minimum(death, YEARS * random.uniform(0.5, 1, PATIENTS))
    return pd.DataFrame({"time": time, "event": time == death, "expected": at_entry * np.exp(RISE * time)})


def allows_cure(trial: pd.DataFrame, background: bool) -> bool:
    hazards = trial["expected"].to_numpy() if background else None
    return read_followup(
        group_patients(trial, Response("time", "event"), hazards=hazards)
    ).overall.allows_cure


def main(trials: int) -> None:
    print("Cure allowed by the excess deaths (by all deaths), by the share of the uncured still to die\n")
    print(
        f"| Uncured | {' | '.join(f'{share:.1%}' for share in UNSEEN)} |\n|---" + "|--:" * len(UNSEEN) + "|"
    )
    for family in ("Exponential", "Weibull 1.5", "Log-normal"):
        cells = []
        for unseen in UNSEEN:
            some = [simulate(family, unseen, np.random.default_rng(seed)) for seed in range(trials)]
            excess, every = (np.mean([allows_cure(one, known) for one in some]) for known in (True, False))
            cells.append(f"{excess:.0%} ({every:.0%})")
        print(f"| {family} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 50)
