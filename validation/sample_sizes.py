"""Does the advised size give its power, in trials that R draws? It needs R with the survival package.

python -m validation.sample_sizes [TEST ...]

R also runs the three unadjusted tests. The cure model's two are Curecore's own, on R's trials.
"""

import math
import subprocess
import sys
import tempfile
from dataclasses import asdict
from pathlib import Path

import numpy as np
import pandas as pd

import curecore as cc
from curecore.planning.hypotheses import MODEL_TESTS, TESTS, Criteria

SEED = 1
TRIALS = {"log-rank": 12_000, "rmst": 8_000, "survival": 8_000, "cure": 6_000, "joint": 6_000}
_LOG_2 = math.log(2)
# Each with its target. The first is the example in the manual of R's NPHMC.
DESIGNS = {
    "Few cured": (cc.TrialDesign((0.1, 0.2), 0.8, median=_LOG_2 / 0.5, accrual=3, followup=4), 0.9),
    "Like colon cancer": (
        cc.TrialDesign(
            (0.45, 81 / 136), 0.9, median=_LOG_2 ** (1 / 1.2) / 0.6, shape=1.2, accrual=4, followup=3
        ),
        0.8,
    ),
    "2:1, rising entry": (
        cc.TrialDesign(
            (0.3, 9 / 23),
            0.7,
            median=_LOG_2 ** (1 / 1.5) / 0.5,
            shape=1.5,
            accrual=2,
            followup=2,
            allocation=2 / 3,
            entry="increasing",
        ),
        0.85,
    ),
    "10% lost a year": (
        cc.TrialDesign((0.3, 0.48), 0.75, median=1, shape=0.9, accrual=2, followup=5, dropout=0.1),
        0.8,
    ),
    "A lag of half a year": (
        cc.TrialDesign((0.15, 0.32), 0.7, median=0.9, shape=1.3, accrual=2, followup=4, lag=0.5),
        0.9,
    ),
    "A lag, losses, 2:1": (
        cc.TrialDesign(
            (0.4, 0.6),
            0.9,
            median=1.2,
            shape=1.6,
            accrual=3,
            followup=3,
            allocation=2 / 3,
            dropout=0.05,
            entry="decreasing",
            lag=0.75,
        ),
        0.8,
    ),
}


def in_r(design: cc.TrialDesign, test: str, patients: int, trials: int, file: str = "-") -> list[float]:
    """The power and the processor seconds that it took, or nothing if the trials went to the `file`."""
    settings = asdict(design) | dict(zip(("control", "treated"), design.cure, strict=True))
    settings |= {"patients": patients, "trials": trials, "seed": SEED, "horizon": Criteria.of(design).horizon}
    command = ["Rscript", str(Path(__file__).with_name("planned_trials.R")), test, file]
    command += [f"{name}={value}" for name, value in settings.items() if name != "cure"]
    return list(map(float, subprocess.check_output(command, text=True).split()))


def independent_power(design: cc.TrialDesign, test: str, patients: int) -> float:
    if test not in MODEL_TESTS:
        return in_r(design, test, patients, TRIALS[test])[0]
    with tempfile.TemporaryDirectory() as folder:
        in_r(design, test, patients, TRIALS[test], file := f"{folder}/trials")
        trials = np.fromfile(file).reshape(-1, 3, patients)
    return float(np.mean([_p_value(test, trial) < 0.05 for trial in trials]))


def _p_value(test: str, trial: np.ndarray) -> float:
    data = pd.DataFrame(trial.T, columns=["time", "event", "arm"])
    try:
        fit = cc.fit(data, cc.CureModel("time", "event", incidence=["arm"], latency=["arm"]))
    except cc.CureError:
        return math.nan
    return (
        fit.joint_test("arm").p_value
        if test == "joint"
        else fit.cure_by_group("arm").differences["p_value"][0]
    )


def main(tests: list[str]) -> None:
    print("| Test | Design | Target | Formula | Advised | Power in R's trials | False positives | Warned |")
    print("|---|---|--:|--:|--:|--:|--:|---|")
    for test in tests:
        for name, (design, target) in DESIGNS.items():
            size = cc.sample_size(design, target, test, SEED, jobs=1)
            power = independent_power(design, test, size.patients)
            warned = any(notice.code == "excess-size" for notice in size.notices)
            print(
                f"| {test} | {name} | {100 * target:g} | {size.formula_patients} | {size.patients} | "
                f"{100 * power:.1f} | {100 * size.false_positives.share:.1f} | {'yes' if warned else ''} |",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:] or list(TESTS))
