"""A fit and an imputation analysis of 500 patients, beside R's cure packages: python -m benchmarks.fit"""

import tempfile
from functools import partial
from pathlib import Path

from lifelines import CoxPHFitter

import curecore as cc
from benchmarks.timing import timed_in_r, warm_seconds
from curecore.methods import IMPUTING
from curecore.simulation.trials import SimulatedTrial, simulate_trial
from curecore.threads import one_thread

_SMCURE = 'smcure(Surv(time, event) ~ W + Z, ~ W + X, data = data, model = "ph", Var = {})'
_PENPH = (
    "penPHcure(Surv(start, time, event) ~ W + Z, ~ W + X, data = cbind(data, start = 0), "
    'ties = "breslow", print.details = FALSE, inference = {})'
)
_CUREPH = "cureph(Surv.cure(time, event) ~ W + X, ~ W + Z, data = data)"
# Name -> package, call, the log odds ratio of W in its result, and runs.
PEERS = {
    "curephEM, with standard errors": ("curephEM", _CUREPH, "fit$coefficients$logistic[2]", 3),
    "smcure, with standard errors": ("smcure", _SMCURE.format("TRUE"), "fit$b[2]", 1),
    "penPHcure, with standard errors": ("penPHcure", _PENPH.format("TRUE"), "fit$b[2]", 1),
    "smcure, estimates only": ("smcure", _SMCURE.format("FALSE"), "fit$b[2]", 11),
    "penPHcure, estimates only": ("penPHcure", _PENPH.format("FALSE"), "fit$b[2]", 21),
}


def compare_with_peers(trial: SimulatedTrial) -> None:
    model = trial.model

    def imputation(method: str) -> object:
        return cc.fit_imputed(trial.data, model, method, 10, 10, seed=1).summary()

    fit = warm_seconds(lambda: cc.fit(trial.full, model).summary(), 201)
    imputations = {name: warm_seconds(partial(imputation, name), 31) for name in IMPUTING}
    cox = warm_seconds(lambda: CoxPHFitter().fit(trial.full, "time", "event").summary, 11)
    print(f"{'':34}{'seconds':>9}{'over ours':>11}{'log OR of W':>13}")
    ours = cc.fit(trial.full, model).summary().estimate[1]
    print(f"{'Curecore, with standard errors':34}{fit:9.4f}{1:11}{ours:13.4f}")
    print(f"{'lifelines, plain Cox model':34}{cox:9.4f}{cox / fit:11.1f}")
    ten_fits = None
    with tempfile.TemporaryDirectory() as folder:
        trial.full.to_csv(path := Path(folder, "trial.csv"), index=False)
        for name, (package, call, result, runs) in PEERS.items():
            if (timed := timed_in_r(package, str(path), call, result, runs)) is None:
                print(f"{name:34}not installed")
                continue
            print(f"{name:34}{timed[0]:9.4f}{timed[0] / fit:11.1f}{timed[1]:13.4f}")
            ten_fits = 10 * timed[0] if package == "curephEM" else ten_fits
    for name, seconds in imputations.items():
        ratio = f"; ten curephEM fits take {ten_fits / seconds:.0f} times as long" if ten_fits else ""
        print(f"Imputation, {name}, K = M = 10, fitted and pooled: {seconds:.4f} s{ratio}")


if __name__ == "__main__":
    with one_thread():
        compare_with_peers(simulate_trial("C", seed=1))
