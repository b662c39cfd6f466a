"""Run the validation study, save its results in the package, and rewrite the tables that quote them.

    python -m validation.simulation_study FOLDER [--only SCENARIO ...]

FOLDER keeps a resume file for each case, so an interrupted run goes on from where it stopped. Empty it
after a change to the fit or the imputation.
"""

import argparse
import sys
from collections.abc import Collection, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import curecore as cc
from curecore.simulation.evidence import RESULTS
from curecore.simulation.scenarios import PAPER_SCENARIOS, SCENARIOS, Scenario
from validation.simulation_tables import ROOT, rewrite_tables

REPLICATES = 1000
# With these, a quick test sees when the engine no longer gives the saved results.
FIRST_REPLICATES = ROOT / "tests/simulation/first_replicates.csv"


def cases() -> Iterator[tuple[str, Scenario, int, dict[str, Any]]]:
    """Each case's variant, scenario, seed and options. A seed is the scenario's place in the list."""
    for seed, scenario in enumerate(SCENARIOS.values(), 1):
        yield "plain", scenario, seed, {}
        if scenario.name == "C":
            yield "matching", scenario, seed, {"methods": "approximate", "matching": True}
        if scenario in PAPER_SCENARIOS and scenario.name != "D":
            yield (
                "uncorrelated",
                replace(scenario, correlation=0),
                seed,
                {"methods": ["full", "complete-case"]},
            )


def run(folder: Path, jobs: int | None, only: Collection[str]) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The summaries and the first replicates. Other scenarios than `only` keep those that are saved."""
    saved = pd.read_csv(RESULTS), pd.read_csv(FIRST_REPLICATES)
    summaries, firsts = [], []
    for variant, scenario, seed, options in cases():
        if scenario.name in only:
            print(scenario.name, variant, file=sys.stderr, flush=True)
            resume = folder / f"{scenario.name}-{variant}.jsonl"
            study = cc.simulate(scenario, REPLICATES, seed, jobs=jobs, resume=resume, **options)
            by_method = (
                study.attempts()
                .groupby("method")
                .agg(
                    failed_replicates=("failure", np.count_nonzero),
                    largest_imputed=("largest_imputed", "max"),
                )
            )
            summary = study.summary().join(by_method, on="method").assign(seed=seed, variant=variant)
            first = study.estimates().query("replicate == 0").assign(variant=variant)
        else:
            summary, first = (
                rows[(rows["scenario"] == scenario.name) & (rows["variant"] == variant)] for rows in saved
            )
        summaries.append(summary[saved[0].columns])
        firsts.append(first[saved[1].columns])
    return pd.concat(summaries), pd.concat(firsts)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--jobs", type=int, help="processes to use; default: one per core")
    parser.add_argument("--only", nargs="+", choices=SCENARIOS, default=SCENARIOS, help="scenarios to run")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    summaries, firsts = run(arguments.folder, arguments.jobs, arguments.only)
    summaries.round(4).to_csv(RESULTS, index=False)
    firsts.round(7).to_csv(FIRST_REPLICATES, index=False)
    rewrite_tables()


if __name__ == "__main__":
    main()
