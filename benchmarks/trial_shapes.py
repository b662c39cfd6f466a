"""What a competing event, strata and centres cost, and how that grows: python -m benchmarks.trial_shapes"""

from functools import partial

import numpy as np

import curecore as cc
from benchmarks.timing import warm_seconds
from curecore.data.prepare.preparation import Source
from curecore.threads import one_thread
from validation.trial_shapes import competing_trial, with_gaps

SHAPES: dict[str, tuple[dict[str, object], tuple[str, ...]]] = {
    "Plain": ({}, ()),
    "Competing event": ({"competing": (2,)}, ()),
    "4 strata": ({}, ("stage",)),
    "20 centres": ({"cluster": "centre"}, ()),
}


def trial(rows: int) -> Source:
    random = np.random.default_rng(1)
    data = with_gaps(random, competing_trial(random, rows))
    data = data.assign(stage=random.integers(4, size=rows), centre=random.integers(20, size=rows))
    return Source("trial.csv", data.to_csv(index=False).encode())


def whole_analysis(shape: str, source: Source, imputations: int) -> object:
    """Reading, all three methods, the reading of follow-up, and every figure of the answer."""
    endpoint, strata = SHAPES[shape]
    analysis = cc.Analysis.checked(
        endpoint={"time": "time", "event": "event", "event_value": 1, **endpoint},
        arm="arm",
        models={"Main": {"incidence": ("arm", "size"), "latency": ("arm", "size"), "strata": strata}},
        settings={"imputations": imputations, "iterations": 10, "seed": 1, "jobs": 1},
    )
    outcome = cc.run_analysis(analysis, source)
    assert outcome.answer is not None
    return outcome.answer.summary(), outcome.answer.evidence.states, outcome.notices


def main() -> None:
    small, medium, large = map(trial, (1_000, 2_000, 20_000))
    print("Processor time: 1,000 rows with 20 imputations; from 2,000 to 20,000 rows with 5.")
    # In turns, so that a change in the machine's speed falls on every shape alike.
    turns = [
        [warm_seconds(partial(whole_analysis, shape, small, 20), 1) for shape in SHAPES] for _ in range(7)
    ]
    medians = np.median(turns, axis=0)
    plain = medians[0]
    for shape, seconds in zip(SHAPES, medians, strict=True):
        before, after = (warm_seconds(partial(whole_analysis, shape, one, 5), 1) for one in (medium, large))
        print(
            f"{shape:16} {seconds:5.2f} s  x{seconds / plain:.2f}   ten times the rows x{after / before:.1f}",
            flush=True,
        )


if __name__ == "__main__":
    with one_thread():  # idle threads spin, which would count as processor time
        main()
