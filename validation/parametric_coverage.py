"""Bias and coverage of exact imputation under parametric baselines, with and without background mortality.

python -m validation.parametric_coverage [TRIALS [SCENARIO ...]]

A trial has 400 patients, of whom 30% lack the marker, more often after an event. Ten imputations are fewer
than the default, and so a harder test. Age is in the incidence part, where its true effect is 0.
"""

import sys
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import expit

import curecore as cc
from curecore.arrays import Floats
from curecore.model.estimates import Estimates
from validation.cure_trials import censored, covers, more_after_an_event

PATIENTS, MISSING, IMPUTATIONS, TRIALS = 400, 0.3, 10, 500
INCIDENCE = {"arm": -0.6, "marker": 0.7, "age": 0.0}
LATENCY = {"arm": -0.3, "marker": 0.4}
INTERCEPT = 0.3
# The population's yearly hazard is exp(LEVEL + RISE * age): 2.6% at 72, as in the United States.
LEVEL, RISE = -10.0, 0.088


@dataclass(frozen=True)
class Scenario:
    baseline: str
    mean_age: float
    background: bool = False

    @property
    def model(self) -> cc.CureModel:
        expected = "expected" if self.background else None
        return cc.CureModel(
            "time", "event", list(INCIDENCE), list(LATENCY), baseline=self.baseline, background=expected
        )


SCENARIOS = {
    "background": Scenario("weibull", 72, background=True),
    "weibull": Scenario("weibull", 60),
    "lognormal": Scenario("lognormal", 60),
}


def simulate(scenario: Scenario, random: Generator) -> pd.DataFrame:
    patients = pd.DataFrame(
        {
            "arm": random.integers(0, 2, PATIENTS),
            "marker": random.normal(size=PATIENTS),
            "age": random.normal(scenario.mean_age, 7, PATIENTS),
        }
    )
    predictor = (patients[list(LATENCY)] @ pd.Series(LATENCY)).to_numpy()
    if scenario.baseline == "weibull":
        onset = 1.5 * (random.exponential(size=PATIENTS) / np.exp(predictor)) ** (1 / 1.3)
    else:
        onset = np.exp(predictor + 0.8 * random.normal(size=PATIENTS))
    onset[random.random(PATIENTS) > expit(INTERCEPT + patients @ pd.Series(INCIDENCE))] = np.inf
    at_entry = np.exp(LEVEL + RISE * patients["age"].to_numpy())
    if scenario.background:
        onset = np.minimum(onset, np.log1p(RISE * random.exponential(size=PATIENTS) / at_entry) / RISE)
    trial = patients.join(censored(random, onset))
    trial["expected"] = at_entry * np.exp(RISE * trial["time"])
    return trial


def truths() -> pd.Series:
    """In the order of `intervals`. The marker is averaged out by Gauss's rule."""
    marker, weights = np.polynomial.hermite_e.hermegauss(40)
    log_odds = INTERCEPT + INCIDENCE["marker"] * marker + INCIDENCE["arm"] * np.array([[0], [1]])
    control, treated = expit(-log_odds) @ weights / weights.sum()
    return pd.Series(
        {f"Incidence, {name}": effect for name, effect in INCIDENCE.items()}
        | {f"Latency, {name}": effect for name, effect in LATENCY.items()}
        | {"Cure fraction": (control + treated) / 2, "Difference in cure": treated - control}
    )


def intervals(fit: Estimates) -> Floats:
    """A row of estimate, low and high for each quantity."""
    fractions = fit.cure_by_group("arm")
    return np.vstack(
        [
            fit.summary().query("term != 'Intercept'")[["estimate", "ci_low", "ci_high"]],
            fractions.overall,
            fractions.differences[["difference", "ci_low", "ci_high"]],
        ]
    )


def study(name: str, trials: int) -> None:
    scenario, truth = SCENARIOS[name], truths()
    found: dict[str, list[Floats]] = {}
    for seed in range(trials):
        random = np.random.default_rng(seed)
        full = simulate(scenario, random)
        trial = full.assign(marker=full["marker"].mask(more_after_an_event(random, full, MISSING)))
        runs = {"Exact imputation": (trial, scenario.model), "Nothing missing": (full, scenario.model)}
        if scenario.background:
            runs["Nothing missing, no background"] = (full, replace(scenario.model, background=None))
        for label, (data, model) in runs.items():
            try:
                rows = intervals(cc.fit_imputed(data, model, imputations=IMPUTATIONS, seed=seed))
            except cc.FitError:
                rows = np.full((len(truth), 3), np.nan)
            found.setdefault(label, []).append(rows)
    failures = sum(np.isnan(rows).any() for rows in found["Exact imputation"])
    print(f"\n{name}: {trials} trials, {failures} imputed fits without every estimate\n")
    print(f"| Coverage (bias) | Truth | {' | '.join(found)} |\n|---" + "|--:" * (1 + len(found)) + "|")
    for place, (quantity, value) in enumerate(truth.items()):
        tables = (
            pd.DataFrame(np.array(rows)[:, place], columns=["estimate", "ci_low", "ci_high"])
            for rows in found.values()
        )
        cells = (
            f"{covers(one, value).mean():.1%} ({one['estimate'].mean() - value:+z.3f})" for one in tables
        )
        print(f"| {quantity} | {value:.3f} | {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    for given in sys.argv[2:] or SCENARIOS:
        study(given, int(sys.argv[1]) if len(sys.argv) > 1 else TRIALS)
