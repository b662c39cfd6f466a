"""Does the right shift remove the bias? Run: python -m validation.known_shift [TRIALS]

W is deleted with log odds that rise with W itself, for everyone or within one group. For a binary W that
slope is exactly the shift. For a continuous W the shift is the gap between deleted and recorded values among
patients alike in covariates and outcome, which is measured once in a very large trial.
"""

import sys
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

import curecore as cc
from curecore.methods import IMPUTING
from curecore.simulation.scenarios import Scenario
from curecore.simulation.trials import simulate_trial

PATIENTS, IMPUTATIONS = 1000, 10


@dataclass(frozen=True)
class Design:
    kind: str
    slope: float
    where: dict[str, int] = field(default_factory=dict)

    @property
    def scenario(self) -> Scenario:
        return Scenario(kind=self.kind, missing=0)

    def members(self, full: pd.DataFrame) -> pd.Series:
        return (full[list(self.where)] == pd.Series(self.where, dtype=int)).all(axis=1)

    def delete(self, full: pd.DataFrame, seed: int) -> pd.DataFrame:
        chance = expit(-0.9 + self.slope * (full["W"] - 0.5) * self.members(full))
        return full.assign(W=full["W"].mask(np.random.default_rng([seed, 1]).random(len(full)) < chance))

    def shifts(self) -> dict[str, Any]:
        """The true shift and, for a number, the raw gap that an analyst might take for it."""
        if self.kind == "binary":
            return {"true shift": {1: self.slope}}
        full = simulate_trial(self.scenario, 10**6, patients=400_000).full
        full = full.assign(gap=self.delete(full, 10**6)["W"].isna() * 1.0)[self.members(full)]
        alike = [
            full["X"],
            full["Z"],
            full["event"],
            pd.qcut(full["time"], 20, labels=False, duplicates="drop"),
        ]
        within = full[["W", "gap"]] - full[["W", "gap"]].groupby(alike).transform("mean")
        return {"true shift": _slope(within), "raw gap": _slope(full)}


DESIGNS = {
    "binary, everyone": Design("binary", 1.5),
    "binary, one arm": Design("binary", 1.5, {"X": 1}),
    "binary, after an event": Design("binary", 1.5, {"event": 1}),
    "continuous, everyone": Design("normal", 1.0),
    "continuous, one arm": Design("normal", 1.0, {"X": 1}),
}


def _slope(table: pd.DataFrame) -> float:
    return round(float(table["W"].cov(table["gap"]) / table["gap"].var()), 3)


def errors(design: Design, shifts: dict[str, Any], seed: int) -> pd.DataFrame:
    """Each analysis's estimates less those from the same trial before deletion, and their coverage."""
    trial = simulate_trial(design.scenario, seed, patients=PATIENTS)
    data, truth = design.delete(trial.full, seed), np.array(list(trial.truth.values()))
    undeleted = cc.fit(trial.full, trial.model).summary()["estimate"]
    tables = {}
    for method in IMPUTING:
        fit = cc.fit_imputed(data, trial.model, method, IMPUTATIONS, seed=seed, jobs=1)
        shifted = {name: fit.shifted({"W": shift}, design.where) for name, shift in shifts.items()}
        for name, result in {"no shift": fit, **shifted}.items():
            table = result.summary()
            tables[method, name] = table[["part", "term"]].assign(
                error=table["estimate"] - undeleted,
                covered=(table["ci_low"] < truth) & (truth < table["ci_high"]),
            )
    return pd.concat(tables, names=["method", "analysis", "row"])


def main(trials: int = 100) -> None:
    for name, design in DESIGNS.items():
        shifts = design.shifts()
        table = pd.concat([errors(design, shifts, seed) for seed in range(trials)])
        groups = table.groupby(["method", "analysis", "part", "term"], sort=False)
        result = groups["error"].mean().unstack(["part", "term"], sort=False)
        result["lowest coverage"] = groups["covered"].mean().groupby(["method", "analysis"]).min()
        print(f"\n{name}, {shifts}: bias, with Monte Carlo error up to {groups['error'].sem().max():.3f}")
        print(result.round(3).to_string(), flush=True)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
