"""What the forecast adds to the colon analysis, and how it grows: python -m benchmarks.forecast"""

from functools import partial

import numpy as np
import pandas as pd

import curecore as cc
from benchmarks.timing import warm_seconds
from curecore.analysis.forecast import planned_forecast
from curecore.analysis.outcome import Outcome
from curecore.analysis.run import run_main
from curecore.analysis.samples import SAMPLES
from curecore.report.followup.forecast import ForecastWords
from curecore.report.time_scale import TimeScale
from curecore.report.vocabulary import Vocabulary


def whole_forecast(outcome: Outcome) -> object:
    """The draws, the sentences, the table and the fan."""
    forecast = planned_forecast(outcome.analysis, outcome.trial, outcome.followup.grouping)
    ahead = ForecastWords(forecast, Vocabulary(), TimeScale("days"))
    return ahead.sentence(), ahead.recent_rates(), ahead.table(), ahead.fan()


def from_a_table(data: pd.DataFrame) -> object:
    ahead = cc.forecast(data, "time", "status", by="rx", seed=1)
    return ahead.summary(), ahead.events(365)


def main() -> None:
    colon = SAMPLES["colon"]
    outcome = cc.run_analysis(colon.analysis, colon.sources())
    fits = warm_seconds(partial(run_main, outcome.analysis, outcome.trial))
    added = warm_seconds(partial(whole_forecast, outcome))
    print(
        f"Colon, processor time: the fits {fits:.2f} s, the forecast {added:.3f} s, ratio {added / fits:.3f}"
    )
    random, before = np.random.default_rng(1), None
    for rows in (1_000, 10_000, 100_000, 1_000_000):
        data = outcome.trial.frame[["time", "status", "rx"]].sample(rows, replace=True, random_state=random)
        data = data.assign(time=data["time"] + random.random(rows)).reset_index(drop=True)  # no ties
        seconds = warm_seconds(partial(from_a_table, data), 3)
        print(
            f"{rows:10,} rows {seconds:6.2f} s" + (f"  x{seconds / before:.1f}" if before else ""), flush=True
        )
        before = seconds


if __name__ == "__main__":
    main()
