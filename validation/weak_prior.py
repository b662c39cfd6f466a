"""The weak prior in small trials with a rare level: python -m validation.weak_prior [TRIALS]

The level holds 7% of the patients. A trial in which nobody has it is drawn again.
"""

import sys

import numpy as np
import pandas as pd

import curecore as cc
from validation.cure_trials import covers, outcomes

SEED = 20_264
TRUTH = np.array([0.3, -0.5, 0.7, -0.3])


def replicate(patients: int, number: int) -> pd.DataFrame:
    random, rare = np.random.default_rng([SEED, patients, number]), np.zeros(1, dtype=int)
    while not rare.any():
        rare = (random.random(patients) < 0.07).astype(int)
    arm = random.integers(2, size=patients)
    data = outcomes(random, TRUTH[:3] @ [np.ones(patients), arm, rare], TRUTH[3] * arm).assign(
        arm=arm, rare=rare
    )
    tables = {}
    for penalty in ("none", "weak"):
        table = cc.fit(
            data, cc.CureModel("time", "event", ["arm", "rare"], ["arm"], penalty=penalty)
        ).summary()
        blank = table["estimate"].isna()
        tables[penalty] = table[["part", "term"]].assign(
            blank=blank,
            bias=table["estimate"] - TRUTH,
            coverage=covers(table, TRUTH).astype(float).mask(blank),
        )
    return pd.concat(tables, names=["penalty", "row"])


if __name__ == "__main__":
    for size in (60, 100):
        rows = pd.concat([replicate(size, number) for number in range(int([*sys.argv, "1000"][1]))])
        print(f"\n{size} patients\n{rows.groupby(['penalty', 'part', 'term']).mean().round(3).to_string()}")
