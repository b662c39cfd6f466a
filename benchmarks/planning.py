"""A sample size against R's survdiff, and the cure model's answers: python -m benchmarks.planning

The page's answer to a slider is timed in a browser, from its request to the drawn page.
"""

import shutil
import time
from functools import partial
from statistics import median

import psutil
from playwright.sync_api import sync_playwright

import curecore as cc
from benchmarks.timing import warm_seconds
from tests.app.driver import Dashboard, Server, find_browser, launch_browser
from validation.sample_sizes import DESIGNS, in_r

TRIALS = 5000
_PRESSES = 9


def against_survdiff() -> None:
    design, target = DESIGNS["Few cured"]
    size = partial(cc.sample_size, design, target, "log-rank", 1, trials=TRIALS, jobs=1)
    ours, found = warm_seconds(size), size()
    simulated = (len(found.rounds) + 1) * TRIALS
    print(f"{found.patients} patients, by {simulated:,} trials with those under the null: {ours:.2f} s")
    if shutil.which("Rscript"):
        _, theirs = in_r(design, "log-rank", found.patients, TRIALS)
        print(f"R's survdiff on {TRIALS:,} such trials: {theirs:.1f} s, {theirs / ours:.0f} times as long")


def whole_plan() -> None:
    design = cc.TrialDesign((0.35, 0.5), 0.8, median=1, shape=1.2, accrual=3, followup=5)
    start = time.process_time()
    cc.run_plan(cc.TrialPlan(design=design, patients=500, missing=0.3), jobs=1)
    print(f"Every answer for 500 patients, with missing covariates: {time.process_time() - start:.0f} s")


def slider() -> None:
    with Server() as server, sync_playwright() as playwright:
        dashboard = Dashboard(launch_browser(playwright), server).open("plan")
        handle = dashboard.main.get_by_role("slider").nth(1)
        handle.press("ArrowRight")
        dashboard.settle()
        process = psutil.Process(server.process.pid)
        before = sum(process.cpu_times()[:2])
        seconds = [dashboard.timed(partial(handle.press, "ArrowRight")) for _ in range(_PRESSES)]
        spent = (sum(process.cpu_times()[:2]) - before) / _PRESSES
        print(f"A changed slider: {spent:.2f} s in the server, and {median(seconds):.2f} s by the clock")


if __name__ == "__main__":
    print("Processor time, on one core.")
    against_survdiff()
    whole_plan()
    if find_browser():
        slider()
