"""Matching where the other covariates are binary, so that the cured have nearly equal predictions.

python -m validation.few_donors [REPLICATES]
"""

import sys

import numpy as np
import pandas as pd
from scipy.special import expit

import curecore as cc
from validation.cure_trials import covers

SEED, PATIENTS, IMPUTATIONS, ITERATIONS = 20_264, 2000, 10, 8
WITH_EXACT = 100  # the first trials, which are enough to compare standard errors
TERMS = ["marker", "large", "grade"]
MODEL = cc.CureModel("time", "event", TERMS, TERMS)
TRUTH = np.array([0.0, 0.0, 0.8, 0.0, -0.1, 0.0, 0.4])


def trial(random: np.random.Generator) -> pd.DataFrame:
    """A skewed marker, 0 in a seventh of patients. It is missing for 21% with an event and 45% without."""
    marker = random.gamma(2.0, 1.65, PATIENTS).round(2) * (random.random(PATIENTS) > 0.14)
    covariates = np.array([marker, *random.integers(2, size=(2, PATIENTS))])
    onset = random.exponential(3.3 / np.exp(TRUTH[4:] @ covariates))
    onset[random.random(PATIENTS) > expit(TRUTH[0] + TRUTH[1:4] @ covariates)] = np.inf
    seen = random.uniform(5, 18, PATIENTS)
    event = onset <= seen
    covariates[0, random.random(PATIENTS) < np.where(event, 0.21, 0.45)] = np.nan
    return pd.DataFrame(covariates.T, columns=TERMS).assign(time=np.minimum(onset, seen), event=event)


def main(replicates: int) -> None:
    tables = []
    for number in range(replicates):
        data = trial(np.random.default_rng([SEED, number]))
        for method in ["approximate", "exact"] if number < WITH_EXACT else ["approximate"]:
            table = cc.fit_imputed(data, MODEL, method, IMPUTATIONS, ITERATIONS, number).summary()
            tables.append(
                table.assign(method=method, covers=covers(table, TRUTH), bias=table.estimate - TRUTH)
            )
    found = pd.concat(tables).groupby(["part", "term", "method"])[["bias", "std_error", "covers"]].mean()
    print(found.round(4).to_string())


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
