"""Simulate a design through the study runner, and count what comes out."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from curecore.imputation.batches import Result
from curecore.planning.design import TrialDesign
from curecore.planning.hypotheses import MODEL_TESTS, Criteria
from curecore.planning.rejections import rejections
from curecore.planning.trials import TrialBatch, draw_trials
from curecore.progress import Progress
from curecore.settings import whole_number
from curecore.simulation.runner import Experiment, Runner

FEWEST_TRIALS, MOST_TRIALS = 10, 1_000_000
# Each use of a seed has a stream of its own.
POWER, NULL, SIZING, CONCLUSIONS, MISSING = range(5)
# Patients in a batch: as many as stay in the processor's cache, or as are fitted in a tenth of a second.
_VECTORISED_BATCH, _FITTED_BATCH = 50_000, 15_000


@dataclass(frozen=True)
class Chance:
    """`count` of `trials`. Those that `failed` gave no answer, and are among the trials."""

    count: int
    trials: int
    failed: int = 0

    @classmethod
    def of(cls, outcomes: ArrayLike) -> Self:
        """Each is 1, 0, or NaN for no answer."""
        values = np.asarray(outcomes, dtype=float)
        return cls(int(np.nansum(values)), len(values), int(np.isnan(values).sum()))

    @property
    def share(self) -> float:
        return self.count / self.trials

    @property
    def mc_error(self) -> float:
        """Half a trial is added to each side, so that none or all does not pass for certainty."""
        share = (self.count + 0.5) / (self.trials + 1)
        return math.sqrt(share * (1 - share) / self.trials)


@dataclass(frozen=True)
class Simulator:
    runner: Runner
    seed: int

    def measure(
        self,
        design: TrialDesign,
        patients: int,
        trials: int,
        measure: Callable[[TrialBatch, int], Result],
        *,
        stream: tuple[int, ...],
        batch: int,
        progress: Progress,
        text: str,
    ) -> list[Result]:
        """`measure` of each batch, which holds about `batch` patients in all."""
        size = max(batch // patients, 1)
        experiments = [
            Experiment(
                partial(draw_trials, design, patients, min(size, trials - first)),
                measure,
                self.seed,
                (*stream, first),
            )
            for first in range(0, trials, size)
        ]
        return self.runner.run(experiments, progress, text)

    def rejections(
        self,
        design: TrialDesign,
        patients: int,
        trials: int,
        tests: Sequence[str],
        criteria: Criteria,
        stream: tuple[int, ...],
        progress: Progress,
    ) -> dict[str, Chance]:
        """The tests are all of the model, or all unadjusted."""
        batches = self.measure(
            design,
            patients,
            trials,
            partial(rejections, tests, criteria),
            stream=stream,
            batch=_FITTED_BATCH if tests[0] in MODEL_TESTS else _VECTORISED_BATCH,
            progress=progress,
            text=f"Simulating {trials:,} trials of {patients:,} patients",
        )
        return {test: Chance.of(np.concatenate([batch[test] for batch in batches])) for test in tests}


def checked_trials(trials: int | None) -> int | None:
    return (
        None if trials is None else whole_number("The number of trials", trials, FEWEST_TRIALS, MOST_TRIALS)
    )
