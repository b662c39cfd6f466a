"""Is the chance that cure may be claimed after more follow-up borne out, in trials where some are cured?

python -m validation.interim_readings [LOOKS]
"""

import sys

import numpy as np
import pandas as pd

import curecore as cc
from curecore.data.endpoint import Response
from curecore.followup.groups import group_patients
from curecore.followup.verdict import read_followup
from validation.interim_looks import FAMILIES

SEED, PATIENTS, YEARS, CONTINUATIONS = 2511, 400, 2, 10


def one_look(family: str, rng: np.random.Generator) -> tuple[float, bool]:
    """The chance that is given, and what the reading then says."""
    onset = rng.uniform(0.5, 1.5) * FAMILIES[family](rng, PATIENTS)
    onset[rng.random(PATIENTS) < rng.uniform(0.25, 0.55)] = np.inf
    followed = rng.uniform(0, 2, PATIENTS) + rng.uniform(0.5, 3)
    now, later = (
        pd.DataFrame({"time": np.minimum(onset, seen), "event": (onset < seen).astype(int)})
        for seen in (followed, followed + YEARS)
    )
    outlook = cc.how_much_longer(
        now, "time", "event", unit="years", years=YEARS, trials=CONTINUATIONS, seed=SEED, jobs=1
    )
    reading = read_followup(group_patients(later, Response("time", "event"))).overall
    return outlook.summary()["cure_allowed"].iloc[-1], reading.allows_cure


def main(looks: int) -> None:
    rng, families = np.random.default_rng(SEED), list(FAMILIES)
    rows = [one_look(families[number % len(families)], rng) for number in range(looks)]
    table = pd.DataFrame(rows, columns=["given", "allowed"])
    bands = pd.cut(table["given"], [-1, 0.25, 0.75, 1], labels=["low", "middling", "high"])
    summary = table.groupby(bands, observed=True).agg(
        looks=("given", "size"), given=("given", "mean"), allowed=("allowed", "mean")
    )
    print(f"After {YEARS} more years; no chance was given in {table['given'].isna().sum()} looks.")
    print(summary.round(2).to_string())


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 100)
