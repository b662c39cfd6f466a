"""Matching where the other covariates are binary, so that the cured have nearly equal predictions.

python -m validation.few_donors [REPLICATES]
"""

import sys

import numpy as np
import pandas as pd
from scipy.special import expit

import curecore as cc
from validation.cure_trials import covers

SEED, PATIENTS, IMPUTATIONS, ITERATIONS = 20_266, 2000, 10, 8
WITH_EXACT = 100  # the first trials, which are enough to compare standard errors
TERMS = ["marker", "large", "grade"]
MODELS = {name: cc.CureModel("time", "event", TERMS, TERMS, baseline=name) for name in ("cox", "weibull")}
TRUTH = np.array([0.0, 0.0, 0.8, 0.0, -0.1, 0.0, 0.4])
SCALE, SHAPE = 4.0, 1.12


def trial(random: np.random.Generator, gaps: bool = True) -> pd.DataFrame:
    """A skewed marker, 0 in a fifth of patients. It is missing for 15% up to time 7, and for 50% after."""
    marker = random.gamma(2.85, 1.27, PATIENTS).round(2) * (random.random(PATIENTS) > 0.2)
    covariates = np.array([marker, *random.integers(2, size=(2, PATIENTS))])
    onset = SCALE * random.exponential(np.exp(-TRUTH[4:] @ covariates)) ** (1 / SHAPE)
    onset[random.random(PATIENTS) > expit(TRUTH[0] + TRUTH[1:4] @ covariates)] = np.inf
    time = np.minimum(onset, random.uniform(5, 18, PATIENTS))
    covariates[0, gaps & (random.random(PATIENTS) < np.where(time > 7, 0.5, 0.15))] = np.nan
    return pd.DataFrame(covariates.T, columns=TERMS).assign(time=time, event=time == onset)


def main(replicates: int = 500) -> None:
    """A few of the uncured outlast follow-up, which biases a Cox baseline even with nothing missing.

    So coverage is also given of that fit's mean, which is all that an imputation can aim at, and with the
    Weibull baseline that made the data.
    """
    tables = []
    for number in range(replicates):
        data, full = (trial(np.random.default_rng([SEED, number]), gaps) for gaps in (True, False))
        for baseline, model in MODELS.items():
            methods = (
                ["approximate", "exact"] if number < WITH_EXACT and baseline == "cox" else ["approximate"]
            )
            fits = {"nothing missing": cc.fit(full, model)} | {
                method: cc.fit_imputed(data, model, method, IMPUTATIONS, ITERATIONS, number)
                for method in methods
            }
            tables += [
                fit.summary().assign(baseline=baseline, method=method, truth=TRUTH)
                for method, fit in fits.items()
            ]
    rows, cell = pd.concat(tables, ignore_index=True), ["baseline", "part", "term"]
    target = rows["estimate"].where(rows["method"] == "nothing missing")
    rows = rows.assign(
        bias=rows["estimate"] - rows["truth"],
        covers_truth=covers(rows, rows["truth"].to_numpy()),
        covers_target=covers(
            rows, target.groupby([rows[name] for name in cell]).transform("mean").to_numpy()
        ),
    )
    columns = ["bias", "std_error", "covers_truth", "covers_target"]
    print(rows.groupby([*cell, "method"])[columns].mean().round(4).to_string())


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
