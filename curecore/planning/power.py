"""Each test's power at a given size, and how often it finds what is not there."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

import pandas as pd

from curecore.notices import Notice
from curecore.planning.design import TrialDesign
from curecore.planning.formulas import Formula, event_share, formulas
from curecore.planning.hypotheses import (
    DEFAULT_ALPHA,
    FEWEST_PATIENTS,
    MODEL_TESTS,
    MOST_PATIENTS,
    TEST_NAMES,
    TESTS,
    Criteria,
    null_design,
    tests_named,
)
from curecore.planning.simulating import NULL, POWER, Chance, Simulator, checked_trials
from curecore.progress import Progress, silent, stage
from curecore.settings import resolve_seed, whole_number
from curecore.simulation.runner import Runner
from curecore.wording import listed

UNADJUSTED_TRIALS, MODEL_TRIALS = 20_000, 2_000
_EXCESS = 1.2  # times alpha
_MANY_FAILED = 0.05
_WHY_FAILED = {
    "log-rank": "there were no events. Take more patients",
    "rmst": "an arm was not followed to the horizon. Choose an earlier one",
    "survival": "an arm was not followed to that time. Choose an earlier one",
    **dict.fromkeys(MODEL_TESTS, "the data did not determine the cure model. Follow patients longer"),
}
_COST_OF_A_FIT = 100  # in trials tested without a model


@dataclass(frozen=True, eq=False)
class Power:
    """How often each test finds a difference.

    By test: the trials that `found` a difference, and the `false_positives` of the test's null design.
    """

    design: TrialDesign
    patients: int
    criteria: Criteria
    seed: int
    formulas: Mapping[str, Formula]
    found: Mapping[str, Chance]
    false_positives: Mapping[str, Chance]

    @property
    def events(self) -> float:
        """Expected by the end of the trial."""
        return self.patients * event_share(self.design)

    def summary(self) -> pd.DataFrame:
        """A row per test.

        Columns: `test`, `power`, `mc_error`, `formula` (the power by formula), `size` (the rate of false
        positives), `size_mc_error`, `failed` (counted as finding nothing), `trials`.
        """
        rows = [
            {
                "test": test,
                "power": found.share,
                "mc_error": found.mc_error,
                "formula": self.formulas[test].power(self.patients),
                "size": self.false_positives[test].share,
                "size_mc_error": self.false_positives[test].mc_error,
                "failed": found.failed,
                "trials": found.trials,
            }
            for test, found in self.found.items()
        ]
        return pd.DataFrame(rows)

    @property
    def notices(self) -> tuple[Notice, ...]:
        return notices_on(self.found, self.false_positives, self.criteria.alpha)


def power(
    design: TrialDesign,
    patients: int,
    seed: int | None = None,
    *,
    tests: str | Iterable[str] = TESTS,
    alpha: float = DEFAULT_ALPHA,
    horizon: float | None = None,
    time: float | None = None,
    trials: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> Power:
    """Simulate how often each test finds the design's difference, and how often it finds one that is absent.

    Args:
        design: What is assumed of the trial.
        patients: In both arms together.
        seed: Repeats a run exactly. Without one, a seed is drawn and recorded on the result.
        tests: Any of "log-rank", "rmst", "survival", "cure" and "joint". The last two are the slow ones.
        alpha: The two-sided significance level.
        horizon: The restricted mean runs to it; by default the follow-up plus half the accrual.
        time: When survival is compared; by default at the horizon.
        trials: To simulate for each figure; by default 20,000, or 2,000 for the cure model's tests.
        jobs: Processes to use; by default one per core, if the work is long. It changes no result.
        scheduler: The address of a Dask cluster to use instead.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The power. `summary()` has a row per test, and `events` the expected number of events.
    """
    criteria, names = Criteria.of(design, alpha, horizon, time), tests_named(tests)
    with Runner(jobs, scheduler) as runner:
        simulator = Simulator(runner, resolve_seed(seed))
        return simulate_power(design, patients, names, criteria, checked_trials(trials), simulator, progress)


def simulate_power(
    design: TrialDesign,
    patients: int,
    tests: Sequence[str],
    criteria: Criteria,
    trials: int | None,
    simulator: Simulator,
    progress: Progress,
) -> Power:
    patients = checked_patients(patients)
    # Tests that need the same trials share them.
    runs: dict[tuple[int, TrialDesign, bool], list[str]] = {}
    for test in tests:
        runs.setdefault((POWER, design, test in MODEL_TESTS), []).append(test)
        runs.setdefault((NULL, null_design(design, test), test in MODEL_TESTS), []).append(test)
    counts = [trials or (MODEL_TRIALS if fitted else UNADJUSTED_TRIALS) for *_, fitted in runs]
    costs = [count * (_COST_OF_A_FIT if run[-1] else 1) for run, count in zip(runs, counts, strict=True)]
    edges = pairwise(cost / sum(costs) for cost in accumulate(costs, initial=0))
    chances: dict[int, dict[str, Chance]] = {POWER: {}, NULL: {}}
    for ((stream, drawn, _), own), count, edge in zip(runs.items(), counts, edges, strict=True):
        share = stage(progress, *edge, "Power" if stream == POWER else "False positives")
        chances[stream] |= simulator.rejections(drawn, patients, count, own, criteria, (stream,), share)
    found, false = ({test: chances[stream][test] for test in tests} for stream in (POWER, NULL))
    return Power(design, patients, criteria, simulator.seed, formulas(design, criteria, tests), found, false)


def checked_patients(patients: int) -> int:
    return whole_number("The number of patients", patients, FEWEST_PATIENTS, MOST_PATIENTS)


def notices_on(found: Mapping[str, Chance], false: Mapping[str, Chance], alpha: float) -> tuple[Notice, ...]:
    notices = []
    if excessive := {test: one for test, one in false.items() if _is_excessive(one, alpha)}:
        rates = listed(f"{one.share:.1%} for {TEST_NAMES[test]}" for test, one in excessive.items())
        text = (
            f"False positives exceed the {100 * alpha:g}% that is allowed: {rates}. Such a test's power is "
            "overstated too. Longer follow-up or more patients usually mend it."
        )
        notices.append(Notice("excess-size", text, "warning"))
    failing: dict[str, list[str]] = {}
    for test, one in found.items():
        if one.failed > _MANY_FAILED * one.trials:
            failing.setdefault(_WHY_FAILED[test], []).append(test)
    for cause, tests in failing.items():
        share = max(found[test].failed / found[test].trials for test in tests)
        text = (
            f"In {share:.0%} of trials {listed(TEST_NAMES[test] for test in tests)} could not be computed, "
            f"which counts as finding nothing: {cause}."
        )
        notices.append(Notice("test-failed", text, "warning"))
    return tuple(notices)


def _is_excessive(false: Chance, alpha: float) -> bool:
    """By more than a fifth, and by more than the simulation's own error explains."""
    return false.share > max(_EXCESS * alpha, alpha + 2 * math.sqrt(alpha * (1 - alpha) / false.trials))
