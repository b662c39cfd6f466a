"""What the answer adds to the colon analysis, and how it grows with the rows: python -m benchmarks.answer"""

from dataclasses import replace
from functools import partial

import numpy as np

import curecore as cc
from benchmarks.timing import warm_seconds
from curecore.analysis.answer.evidence import arm_evidence
from curecore.analysis.outcome import Outcome
from curecore.analysis.run import run_main
from curecore.analysis.samples import SAMPLES
from curecore.data.prepare.preparation import Source
from curecore.locations import SAMPLE_DATA
from curecore.report.document.contents import vocabulary
from curecore.report.results.answer import answer_section

COLON = SAMPLES["colon"]


def whole_answer(outcome: Outcome) -> object:
    """Every test, figure, sentence and table, with nothing kept from an earlier time."""
    arms = arm_evidence(outcome.trial.frame, outcome.comparison, outcome.followup.grouping)
    fresh = replace(outcome, supplementary=replace(outcome.supplementary, arms=arms))
    return answer_section(fresh, vocabulary(fresh))


def resampled_colon(rows: int) -> Source:
    """With every time distinct, which is the costly case."""
    random = np.random.default_rng(1)
    data = cc.read_table(SAMPLE_DATA / "colon.csv").sample(rows, replace=True, random_state=random)
    data = data.assign(id=np.arange(rows), time=data["time"] + random.random(rows))
    return Source("colon.csv", data.to_csv(index=False).encode())


def main() -> None:
    outcome = cc.run_analysis(COLON.analysis, COLON.sources())
    fits = warm_seconds(partial(run_main, outcome.analysis, outcome.trial))
    answer = warm_seconds(partial(whole_answer, outcome))
    print(
        f"Colon, processor time: the fits {fits:.2f} s, the answer {answer:.2f} s, ratio {answer / fits:.2f}"
    )
    settings = COLON.analysis.settings.changed(
        methods=("complete-case", "approximate"), imputations=5, iterations=2, run_on=False
    )
    before = None
    for rows in (1_000, 10_000, 100_000):
        outcome = cc.run_analysis(COLON.analysis.changed(settings=settings), resampled_colon(rows))
        seconds = warm_seconds(partial(whole_answer, outcome), 1)
        growth = f"  x{seconds / before:.1f}" if before else ""
        print(f"{rows:8,} rows, 5 imputations {seconds:7.2f} s{growth}", flush=True)
        before = seconds


if __name__ == "__main__":
    main()
