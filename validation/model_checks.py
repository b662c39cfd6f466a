"""False alarms and power of the proportional-hazards test, and false alarms of the Kaplan-Meier comparison.

python -m validation.model_checks [TRIALS]

Each design runs on TRIALS complete data sets, and most also after imputation, on half as many.
Power needs less precision than a rate of 5%, and gets a quarter of the trials.
"""

import math
import sys
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import curecore as cc
from curecore.methods import IMPUTING
from curecore.model.estimates import Estimates
from curecore.review.diagnostics.fitted_curves import check_fit
from curecore.review.diagnostics.proportional_hazards import check_proportional_hazards
from curecore.simulation.scenarios import SCENARIOS, Scenario
from curecore.simulation.trials import LAST_EVENT, simulate_trial

IMPUTATIONS = 20


@dataclass(frozen=True)
class Design:
    """Where the `changing` covariate is 1, the Weibull shape of the uncured is multiplied by `shape`."""

    scenario: Scenario
    iterations: int = 10
    methods: tuple[str, ...] = IMPUTING[:1]
    changing: str = "Z"
    shape: float = 1.0

    def trial(self, seed: int) -> tuple[pd.DataFrame, pd.DataFrame]:
        """The complete table and the one with gaps."""
        scenario = self.scenario
        if self.shape == 1:
            trial = simulate_trial(scenario, seed)
            return trial.full, trial.data
        # Event times are bent before anyone is censored, so that censoring stays independent.
        trial = simulate_trial(replace(scenario, censoring=0, followup=100, mechanism="MCAR"), seed)
        power = np.where(trial.full[self.changing] == 1, 1 / self.shape, 1.0)
        onset = np.where(trial.cured, np.inf, LAST_EVENT * (trial.full["time"] / LAST_EVENT) ** power)
        dropout = np.random.default_rng([seed, 1]).exponential(1 / scenario.censoring, scenario.patients)
        last_seen = np.minimum(dropout, scenario.followup)
        outcome = {"time": np.minimum(onset, last_seen), "event": onset <= last_seen}
        return trial.full.assign(**outcome), trial.data.assign(**outcome)


_C, _BINARY = SCENARIOS["C"], Scenario(kind="binary")
DESIGNS = {
    "Continuous W, 30% missing": Design(_C, methods=IMPUTING),
    "Binary W, 60% missing": Design(replace(_BINARY, missing=0.6), iterations=20),
    "Three-level W, 150 patients": Design(replace(SCENARIOS["factor"], patients=150), methods=()),
    "Z's ratio changes, shape × 1.25": Design(_BINARY, shape=1.25),
    "W's ratio changes, shape × 1.5": Design(_BINARY, changing="W", shape=1.5),
}


def alarms(fit: Estimates, curves: bool) -> list[bool]:
    """Each term's own test at 5%, the adjusted verdict and, if asked, the comparison with Kaplan-Meier."""
    test = check_proportional_hazards(fit)
    departs = (
        [any(one.departing for one in check_fit(fit, [None, *fit.model.covariates], None))] if curves else []
    )
    return [*(term.p_value < 0.05 for term in test.terms), test.alarm, *departs]


def row(design: Design, method: str, trials: int) -> str:
    model, found = design.scenario.model, []
    # Curves are slow to compare in every imputation, so one design stands for all.
    curves = method not in IMPUTING or (design.scenario is _C and method == "exact")
    for seed in range(trials):
        full, data = design.trial(seed)
        try:
            if method in IMPUTING:
                fit: Estimates = cc.fit_imputed(data, model, method, IMPUTATIONS, design.iterations, seed)
            else:
                fit = cc.fit(full, model)
        except cc.CureError:
            continue
        found.append(alarms(fit, curves))
    rates = [f"{rate:.1%}" for rate in np.mean(found, axis=0)]
    return " | ".join([method, str(len(found)), *rates, *[""] * (not curves)])


if __name__ == "__main__":
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 1000
    errors = " and ".join(f"{math.sqrt(0.05 * 0.95 / size):.1%}" for size in (count, count // 2))
    print(f"The standard errors of a rate of 5% are {errors}.\n")
    print("| Design | Data | Trials | W | Z | Verdict | Curves depart |\n|---|---" + "|--:" * 5 + "|")
    for title, one in DESIGNS.items():
        trials = count if one.shape == 1 else count // 4
        print(f"| {title} | {row(one, 'no gaps', trials)} |", flush=True)
        for imputation in one.methods:
            print(f"| | {row(one, imputation, trials // 2)} |", flush=True)
