"""Imputation on trials that are less tidy than the paper's.

Run: python -m validation.real_trials [TRIALS [DESIGN...]]

Each method, with its defaults but 10 imputations, is compared with the fit to the same trial before values
were deleted. An interval should cover what that fit gives in 400,000 patients.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import expit

import curecore as cc
from curecore.methods import IMPUTING
from validation.cure_trials import covers, more_after_an_event, outcomes

SEED, IMPUTATIONS = 20_263, 10
Maker = Callable[[Generator, int], pd.DataFrame]


@dataclass(frozen=True)
class Design:
    """The columns `hidden` lose their values together: by chance, or else more often after an event."""

    make: Maker
    patients: int = 600
    incidence: tuple[str, ...] = ("W",)
    latency: tuple[str, ...] = ("W",)
    hidden: tuple[str, ...] = ("W",)
    by_chance: bool = False
    auxiliary: tuple[str, ...] = ()

    @property
    def model(self) -> cc.CureModel:
        return cc.CureModel(
            "time", "event", ["arm", *self.incidence], ["arm", *self.latency], auxiliary=self.auxiliary
        )

    def with_gaps(self, random: Generator, full: pd.DataFrame) -> pd.DataFrame:
        gaps = random.random(len(full)) < 0.4 if self.by_chance else more_after_an_event(random, full, 0.35)
        return full.assign(**{name: full[name].mask(gaps) for name in self.hidden})


def _trial(
    random: Generator, log_odds: np.ndarray, log_hazard: np.ndarray, **columns: np.ndarray
) -> pd.DataFrame:
    arm = random.integers(2, size=len(log_odds))
    return outcomes(random, 0.3 - 0.5 * arm + log_odds, log_hazard - 0.3 * arm).assign(arm=arm, **columns)


def _correlated(random: Generator, count: int, correlation: float) -> np.ndarray:
    return random.multivariate_normal([0, 0], [[1, correlation], [correlation, 1]], count).T


def prognostic_auxiliary(random: Generator, count: int) -> pd.DataFrame:
    w, a = _correlated(random, count, 0.6)
    return _trial(random, 0.5 * w + 0.8 * a, 0.2 * w + 0.3 * a, W=w, A=a)


def auxiliary_after_outcome(random: Generator, count: int) -> pd.DataFrame:
    w = random.normal(size=count)
    trial = _trial(random, 0 * w, 0 * w, W=w)
    return trial.assign(A=0.7 * w + 1.5 * trial["event"] + random.normal(0, 0.7, count))


def centres(random: Generator, count: int) -> pd.DataFrame:
    centre = random.integers(45, size=count)
    w = (random.random(count) < expit(-2.2 + 0.4 * np.sin(centre))).astype(float)
    return _trial(random, 0.7 * w, 0.3 * w, W=w, A=np.char.add("C", centre.astype(str)))


def shaped(shape: Callable[[Generator, np.ndarray], np.ndarray], centre: float, slope: float = 0.45) -> Maker:
    """W is a function of a normal score that correlates 0.4 with the complete covariate Z."""

    def make(random: Generator, count: int) -> pd.DataFrame:
        score, z = _correlated(random, count, 0.4)
        w = shape(random, score).astype(float)
        return _trial(random, slope * (w - centre) + 0.3 * z, slope / 4 * (w - centre), W=w, Z=z)

    return make


def size_and_group(random: Generator, count: int) -> pd.DataFrame:
    log_size = random.normal(3, 0.6, count)
    large = (log_size > 3).astype(float)
    return _trial(random, 0.9 * (large - 0.5), 0.7 * (log_size - 3), large=large, W=log_size)


def square(random: Generator, count: int) -> pd.DataFrame:
    w = random.uniform(0, 3, count)
    return _trial(random, 0.6 * w**2 - 1.2 * w, 0.3 * (w - 1.5), W=w, squared=w**2)


def body_mass(random: Generator, count: int) -> pd.DataFrame:
    height = random.normal(17, 0.9, count).round(1)  # decimetres, and weight in tens of kilograms
    weight = (np.exp(random.normal(-3.67, 0.16, count)) * height**2).round(1)
    index = (100 * weight / height**2).round(2)
    return _trial(
        random, 1.2 * (index - 2.6), 0.25 * (weight - 7.5), height=height, weight=weight, index=index
    )


def yearly_scans(random: Generator, count: int) -> pd.DataFrame:
    trial = shaped(lambda _, score: score, 0)(random, count)
    return trial.assign(time=np.where(trial["event"], np.ceil(trial["time"]), np.floor(trial["time"])))


_WITH_A, _WITH_Z = ("A",), ("W", "Z")
DESIGNS = {
    "prognostic-auxiliary": Design(prognostic_auxiliary, 500, by_chance=True, auxiliary=_WITH_A),
    "auxiliary-after-outcome": Design(auxiliary_after_outcome, 500, by_chance=True, auxiliary=_WITH_A),
    "45-centres": Design(centres, auxiliary=_WITH_A),
    "count": Design(
        shaped(lambda random, score: random.poisson(np.exp(0.4 + 0.8 * score)), 2), incidence=_WITH_Z
    ),
    "log-normal": Design(shaped(lambda _, score: np.exp(0.8 * score), 1.4), incidence=_WITH_Z),
    "bounded": Design(shaped(lambda _, score: np.clip(2.5 + 1.5 * score, 0, 3), 2), incidence=_WITH_Z),
    "normal": Design(shaped(lambda _, score: score, 0), incidence=_WITH_Z),
    "log-and-group": Design(size_and_group, incidence=("large",), hidden=("W", "large")),
    "square": Design(square, incidence=("W", "squared"), hidden=("W", "squared")),
    "body-mass": Design(
        body_mass, incidence=("height", "index"), latency=("weight",), hidden=("weight", "index")
    ),
    "yearly-scans": Design(yearly_scans, incidence=_WITH_Z),
}


def replicate(design: Design, truth: pd.Series, seed: int, number: int) -> pd.DataFrame:
    random = np.random.default_rng([seed, number])
    full = design.make(random, design.patients)
    data, whole = design.with_gaps(random, full), cc.fit(full, design.model).summary()
    tables = {"full": whole} | {
        method: cc.fit_imputed(data, design.model, method, IMPUTATIONS, seed=number, jobs=1).summary()
        for method in IMPUTING
    }
    scored = {
        method: table[["part", "term"]].assign(
            bias=table["estimate"] - whole["estimate"], coverage=covers(table, truth)
        )
        for method, table in tables.items()
    }
    return pd.concat(scored, names=["method", "row"])


def study(name: str, trials: int, seed: int = SEED) -> pd.DataFrame:
    design = DESIGNS[name]
    truth = cc.fit(design.make(np.random.default_rng(seed), 400_000), design.model).summary()["estimate"]
    rows = pd.concat([replicate(design, truth, seed, number) for number in range(trials)])
    groups = rows.groupby(["part", "term", "method"], sort=False)
    scores = groups.mean().assign(mc_error=groups["bias"].sem())
    # Not `unstack(sort=False)`, which in pandas 2 puts these values under the wrong labels.
    columns = {method: scores.xs(method, level="method") for method in ("full", *IMPUTING)}
    columns["full"] = columns["full"].assign(truth=truth.to_numpy())[["truth", "coverage"]]
    return pd.concat(columns, axis=1)


if __name__ == "__main__":
    for chosen in sys.argv[2:] or DESIGNS:
        print(f"\n{chosen}\n{study(chosen, int([*sys.argv, '500'][1])).round(3).to_string()}", flush=True)
