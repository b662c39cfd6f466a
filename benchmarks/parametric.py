"""Parametric cure models beside flexsurvcure, by rows, and all at once: python -m benchmarks.parametric"""

import tempfile
from dataclasses import replace
from functools import partial
from pathlib import Path

import pandas as pd

import curecore as cc
from benchmarks.timing import timed_in_r, warm_seconds
from curecore.analysis.baseline_choices import BaselineChoice, LifeTableChoice
from curecore.analysis.run import prepare_for, run_answer, run_main
from curecore.analysis.samples import SAMPLES
from curecore.analysis.topics.tail import run_tail
from curecore.data.prepare.preparation import Preparation
from curecore.data.prepare.steps import Filter
from curecore.locations import SAMPLE_DATA
from curecore.simulation.trials import simulate_trial
from curecore.threads import one_thread

_FLEXSURVCURE = (
    'flexsurvcure(Surv(years, status) ~ rx + nodes, data = data, dist = "weibullPH", link = "logistic", '
    "anc = list(scale = ~ rx))"
)


def beside_flexsurvcure() -> None:
    colon = pd.read_csv(SAMPLE_DATA / "colon.csv").dropna(subset="nodes")
    colon["years"] = colon["time"] / 365.25
    model = cc.CureModel("years", "status", ["rx", "nodes"], ["rx"], baseline="weibull")
    ours = warm_seconds(lambda: cc.fit(colon, model).summary(), 101)
    print(f"Weibull fit of colon: {ours:.4f} s, log-likelihood {cc.fit(colon, model).log_likelihood:.3f}")
    with tempfile.TemporaryDirectory() as folder:
        colon.to_csv(path := Path(folder, "colon.csv"), index=False)
        timed = timed_in_r("flexsurvcure", str(path), _FLEXSURVCURE, "fit$loglik", 5)
    if timed is None:
        print("flexsurvcure: not installed")
    else:
        print(
            f"flexsurvcure: {timed[0]:.3f} s, {timed[0] / ours:.0f} times ours, log-likelihood {timed[1]:.3f}"
        )


def tenfold_steps() -> None:
    before = None
    for size in (5_000, 50_000, 500_000):
        trial = simulate_trial("C", seed=1, patients=size)
        seconds = warm_seconds(partial(cc.fit, trial.full, replace(trial.model, baseline="weibull")), 5)
        print(
            f"{size:8,} rows {seconds:7.3f} s{'' if before is None else f'  x{seconds / before:.1f}'}",
            flush=True,
        )
        before = seconds


def all_baselines() -> None:
    colon, adam = SAMPLES["colon"], SAMPLES["adam"]
    survival = adam.analysis.changed(
        preparation=Preparation(steps=(Filter(column="PARAMCD", values=("OS",)),)),
        baseline=BaselineChoice(
            name="weibull", background=LifeTableChoice(table="us", age="AGE", sex="SEX", year=1985)
        ),
    )
    for name, sample, plan in (
        ("Recurrence", colon, colon.analysis),
        ("Survival, life table", adam, survival),
    ):
        trial = prepare_for(plan, sample.sources())
        fits, answer = (warm_seconds(partial(run, plan, trial), 3) for run in (run_main, run_answer))
        tail = warm_seconds(partial(run_tail, plan, trial, run_main(plan, trial)), 3)
        print(
            f"{name}: all baselines {tail:.2f} s, which is {tail / answer:.1f} main analyses, or "
            f"{tail / fits:.1f} times their imputations and fits alone"
        )


if __name__ == "__main__":
    with one_thread():
        beside_flexsurvcure()
        tenfold_steps()
        all_baselines()
