"""Matching where the other covariates are binary, so that the cured have nearly equal predictions.

python -m validation.few_donors [REPLICATES [SCALE]]

SCALE is that of the uncured's Weibull times. At 1.5, nearly all their events fall within follow-up.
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
SCALE, SHAPE = 4.0, 1.12


def trial(random: np.random.Generator, scale: float = SCALE, gaps: bool = True) -> pd.DataFrame:
    """A skewed marker, 0 in a seventh of patients. It is missing for 21% with an event and 45% without."""
    marker = random.gamma(2.0, 1.65, PATIENTS).round(2) * (random.random(PATIENTS) > 0.14)
    covariates = np.array([marker, *random.integers(2, size=(2, PATIENTS))])
    onset = scale * random.exponential(np.exp(-TRUTH[4:] @ covariates)) ** (1 / SHAPE)
    onset[random.random(PATIENTS) > expit(TRUTH[0] + TRUTH[1:4] @ covariates)] = np.inf
    seen = random.uniform(5, 18, PATIENTS)
    event = onset <= seen
    covariates[0, gaps & (random.random(PATIENTS) < np.where(event, 0.21, 0.45))] = np.nan
    return pd.DataFrame(covariates.T, columns=TERMS).assign(time=np.minimum(onset, seen), event=event)


def main(replicates: int = 500, scale: float = SCALE) -> None:
    """A few of the uncured outlast follow-up, which biases even the fit with nothing missing. So coverage
    is given both of the truth and of that fit's mean, which is all that an imputation can aim at.
    """
    tables = []
    for number in range(replicates):
        data, full = (trial(np.random.default_rng([SEED, number]), scale, gaps) for gaps in (True, False))
        fits = {"nothing missing": cc.fit(full, MODEL)} | {
            method: cc.fit_imputed(data, MODEL, method, IMPUTATIONS, ITERATIONS, number)
            for method in (["approximate", "exact"] if number < WITH_EXACT else ["approximate"])
        }
        tables += [fit.summary().assign(method=method, truth=TRUTH) for method, fit in fits.items()]
    rows = pd.concat(tables)
    target = rows[rows["method"] == "nothing missing"].groupby(level=0)["estimate"].mean()
    rows = rows.assign(
        bias=rows["estimate"].to_numpy() - rows["truth"].to_numpy(),
        covers_truth=covers(rows, rows["truth"].to_numpy()),
        covers_target=covers(rows, target[rows.index].to_numpy()),
    )
    columns = ["bias", "std_error", "covers_truth", "covers_target"]
    print(rows.groupby(["part", "term", "method"])[columns].mean().round(4).to_string())


if __name__ == "__main__":
    main(*(kind(given) for kind, given in zip((int, float), sys.argv[1:], strict=False)))
