"""Exact imputation of a number and three factors: python -m benchmarks.factors [OTHER_CHECKOUT]

With a checkout of another version, the two are timed in turns.
"""

import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from scipy.special import expit
from threadpoolctl import threadpool_limits

import curecore as cc

PATIENTS, MISSING, ROUNDS = 2_000, 0.15, 25
LEVELS = {"grade": 3, "stage": 4, "site": 5}
ROOT = Path(__file__).parents[1]


def trial() -> pd.DataFrame:
    random = np.random.default_rng(1)
    size, arm = random.normal(size=PATIENTS), random.integers(2, size=PATIENTS)
    columns = {"size": pd.Series(size)}
    for name, count in LEVELS.items():
        columns[name] = pd.Series(pd.qcut(size + 2 * random.normal(size=PATIENTS), count, labels=False))
    uncured = random.random(PATIENTS) < expit(0.5 * size - 0.5 * arm + 0.3 * columns["stage"])
    relapse = np.where(uncured, random.weibull(1.3, PATIENTS) * np.exp(-0.2 * size), np.inf)
    censoring = random.uniform(3, 8, PATIENTS)
    gaps = {name: column.mask(random.random(PATIENTS) < MISSING) for name, column in columns.items()}
    return pd.DataFrame(gaps).assign(arm=arm, time=np.minimum(relapse, censoring), event=relapse <= censoring)


def serve() -> None:
    """Do the work once for each line of standard input, and print the processor seconds that it took."""
    data, terms = trial(), ["arm", "size", *LEVELS]
    model = cc.CureModel("time", "event", terms, terms, categorical=list(LEVELS))
    with threadpool_limits(1):
        for _ in sys.stdin:
            start = time.process_time()
            cc.fit_imputed(data, model, "exact", 10, 10, seed=1, jobs=1).summary()
            print(time.process_time() - start, flush=True)


def worker_in(checkout: Path) -> subprocess.Popen[str]:
    """This file's work, done by that checkout's package."""
    command = [sys.executable, "-c", f"import runpy; runpy.run_path({__file__!r})['serve']()"]
    return subprocess.Popen(command, cwd=checkout, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)


def seconds_of(worker: subprocess.Popen[str]) -> float:
    assert worker.stdin and worker.stdout
    print(file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


if __name__ == "__main__":
    checkouts = [ROOT, *map(Path, sys.argv[1:])]
    with ExitStack() as stack:
        workers = [stack.enter_context(worker_in(checkout)) for checkout in checkouts]
        _warming, *rounds = ([seconds_of(worker) for worker in workers] for _ in range(ROUNDS + 1))
    print(f"{PATIENTS:,} patients, K = M = 10, fitted and pooled: {median(one[0] for one in rounds):.2f} s")
    for place, other in enumerate(checkouts[1:], 1):
        print(f"{other} takes {median(one[place] / one[0] for one in rounds):.2f} times as long")
