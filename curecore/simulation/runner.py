"""The runner of every study: any generator of trials, any measure, on these cores or on a cluster."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Generic, Self, TypeVar

import numpy as np

from curecore.errors import CureError, InputError
from curecore.imputation.batches import Advance, Finished, Result, Workers
from curecore.progress import Progress
from curecore.settings import LARGEST_SEED
from curecore.simulation.cluster import connect, on_cluster
from curecore.threads import one_thread
from curecore.version import __version__

if TYPE_CHECKING:
    from distributed import Client

Trials = TypeVar("Trials")


def seeds_for(seed: int, key: tuple[int, ...]) -> tuple[int, int]:
    """For the generator and for the measure."""
    first, second = np.random.SeedSequence(seed, spawn_key=key).generate_state(2, np.uint64)
    return int(first) & LARGEST_SEED, int(second) & LARGEST_SEED


@dataclass(frozen=True)
class Experiment(Generic[Trials, Result]):
    """Generate a trial, or a batch of them, and measure it. Each step is given a seed.

    These depend on `seed` and `key` alone: on no other experiment, and on no worker.
    """

    generate: Callable[[int], Trials]
    measure: Callable[[Trials, int], Result]
    seed: int
    key: tuple[int, ...]
    curecore: str = __version__

    def __call__(self, advance: Advance | None = None) -> Result:
        if self.curecore != __version__:
            raise CureError(
                f"A worker has Curecore {__version__}, but the study uses {self.curecore}. Install the same "
                "version on every worker."
            )
        for_trials, for_measure = seeds_for(self.seed, self.key)
        # The number of threads could change the last digits of a sum.
        with one_thread():
            return self.measure(self.generate(for_trials), for_measure)


class Runner:
    """Within `with`, the same processes or connection serve every stage. They start when first needed."""

    def __init__(self, jobs: int | None = None, scheduler: str | None = None) -> None:
        self._workers, self._scheduler = Workers(jobs), scheduler
        if jobs is not None and scheduler is not None:
            raise InputError("A cluster sets its own number of workers. Give jobs or a scheduler, not both.")
        self._client: Client | None = None
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        self._cleanup.enter_context(self._workers)
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def as_finished(
        self, experiments: Sequence[Experiment[Any, Result]], waiting: Callable[[str], None]
    ) -> Finished[Result]:
        """`waiting` is called now and then, with a text if there is news. Raising from it cancels."""
        if self._scheduler is None or not experiments:
            return self._workers.stream(experiments, lambda _: waiting(""))
        if self._client is None:
            self._client = self._cleanup.enter_context(connect(self._scheduler))
        return on_cluster(
            self._client, experiments, lambda: waiting("Waiting for the cluster's first worker")
        )

    def run(
        self, experiments: Sequence[Experiment[Any, Result]], progress: Progress, text: str
    ) -> list[Result]:
        """The results in order."""
        results: dict[int, Result] = {}

        def report(news: str = "") -> None:
            progress(len(results) / len(experiments), news or text)

        report()
        for place, result in self.as_finished(experiments, report):
            results[place] = result
            report()
        return [results[place] for place in range(len(experiments))]
