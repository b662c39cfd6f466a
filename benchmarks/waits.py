"""What people wait for: python -m benchmarks.waits [--against OTHER_CHECKOUT] [WORK ...]

With a checkout of another version, the two are timed in turns.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path
from statistics import median

import numpy as np
import pandas as pd
from playwright.sync_api import sync_playwright
from scipy.special import expit

import curecore as cc
from curecore.analysis.samples import SAMPLES
from tests.app.driver import Dashboard, Server, launch_browser

PATIENTS, MISSING = 2_000, 0.15
LEVELS = {"grade": 3, "stage": 4, "site": 5}
ROOT = Path(__file__).parents[1]
_CURVES_DRAWN = "!!document.querySelector('[data-testid=stPlotlyChart] .main-svg .xy')"
# Without end, a figure for each time that the work is done.
Timings = Iterator[float]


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


def factors() -> Timings:
    """A number and three factors, 2,000 patients, K = M = 10 (processor seconds, one core)"""
    data, terms = trial(), ["arm", "size", *LEVELS]
    model = cc.CureModel("time", "event", terms, terms, categorical=list(LEVELS))
    while True:
        start = time.process_time()
        cc.fit_imputed(data, model, "exact", 10, 10, seed=1, jobs=1).summary()
        yield time.process_time() - start


def report() -> Timings:
    """The colon analysis with its Word report (seconds)"""
    colon = SAMPLES["colon"]
    with tempfile.TemporaryDirectory() as folder:
        while True:
            start = time.perf_counter()
            cc.write_report(cc.run_analysis(colon.analysis, colon.sources()), Path(folder, "colon.docx"))
            yield time.perf_counter() - start


def wilms() -> Timings:
    """The Wilms sample, from the click to the answer (seconds)"""
    with sync_playwright() as playwright, launch_browser(playwright) as browser, Server() as server:
        while True:
            visitor = Dashboard(browser, server)
            yield seconds_to_answer(visitor, "wilms")
            visitor.close()


def first() -> Timings:
    """The colon sample's first answer after a start, over the second in the same tab"""
    with sync_playwright() as playwright, launch_browser(playwright) as browser:
        while True:
            with Server() as server:
                visitor = Dashboard(browser, server)
                cold = seconds_to_answer(visitor, "colon")
                visitor.close_analysis().page.wait_for_timeout(11_000)  # while the server tidies up
                warm = seconds_to_answer(visitor, "colon")
                visitor.close()
            yield cold / warm


def seconds_to_answer(visitor: Dashboard, sample: str) -> float:
    """The visitor opens the sample and Results as fast as they are drawn."""
    visitor.open_sample(sample).go("Results")
    start = time.perf_counter()
    visitor.start_run().page.wait_for_function(_CURVES_DRAWN, polling=50)
    seconds = time.perf_counter() - start
    visitor.finish()
    return seconds


WORK: dict[str, tuple[Callable[[], Timings], int]] = {
    "wilms": (wilms, 7),
    "factors": (factors, 51),
    "report": (report, 9),
    "first": (first, 5),
}


def serve(name: str) -> None:
    """Do the work once for each line of standard input."""
    timings = WORK[name][0]()
    for _ in sys.stdin:
        print(next(timings), flush=True)
    del timings  # which stops its server


def worker_in(checkout: Path, name: str) -> subprocess.Popen[str]:
    """This file's work, done by that checkout's package."""
    command = [sys.executable, "-c", f"import runpy; runpy.run_path({__file__!r})['serve']({name!r})"]
    one_core = {"OPENBLAS_NUM_THREADS": "1"} if name == "factors" else {}
    variables = {**os.environ, **one_core, "PYTHONPATH": str(checkout.resolve())}
    return subprocess.Popen(
        command, cwd=checkout, env=variables, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )


def figure_of(worker: subprocess.Popen[str]) -> float:
    assert worker.stdin and worker.stdout
    print(file=worker.stdin, flush=True)
    return float(worker.stdout.readline())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", type=Path)
    parser.add_argument("--rounds", type=int)
    parser.add_argument("work", nargs="*", help=", ".join(WORK))
    given = parser.parse_args()
    for name in given.work or WORK:
        work, count = WORK[name]
        with ExitStack() as stack:
            workers = [stack.enter_context(worker_in(one, name)) for one in (ROOT, given.against) if one]
            _warming, *rounds = (
                [figure_of(worker) for worker in workers] for _ in range((given.rounds or count) + 1)
            )
        line = f"{work.__doc__}: {median(one[0] for one in rounds):.2f}"
        if given.against:
            ratios = [theirs / ours for ours, theirs in rounds]
            line += f"; the other {median(one[1] for one in rounds):.2f}, or {median(ratios):.2f} times that"
            line += f" ({min(ratios):.2f} to {max(ratios):.2f})"
        print(line, flush=True)


if __name__ == "__main__":
    main()
