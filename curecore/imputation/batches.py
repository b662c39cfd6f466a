"""Share chains, fits and simulated trials among batches and processes.

Small data sets advance many at a time, which saves call overhead. Large ones go one to a process:
threads gain little, because NumPy holds the interpreter during the long sums behind a small matrix.
"""

import math
import multiprocessing
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor, Future, wait
from contextlib import ExitStack, suppress
from itertools import pairwise
from multiprocessing.connection import Connection
from typing import Self, TypeVar

from curecore.progress import Progress
from curecore.settings import whole_number

Result = TypeVar("Result")
# Reports that this share of one batch has just been done.
Advance = Callable[[float], None]
# One batch's work. It is pickled for another process, so it should hold only what it reads.
Task = Callable[[Advance], Result]
# Each task's place and result, in the order in which they end.
Finished = Generator[tuple[int, Result], None, None]

_BATCH_CELLS = 500_000
_FEWEST_CELLS_FOR_PROCESSES = 200_000
_LARGEST_BATCH = 25
# Starting processes takes about a second, and one pass over this many cells takes about three.
_CELLS_WORTH_PROCESSES = 30_000_000
_SECONDS_WORTH_PROCESSES = 3.0
_CELLS_AT_ONCE = 20_000_000
_MOST_PROCESSES = 8
_SECONDS_BETWEEN_REPORTS = 0.05
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def split(count: int, cells: int) -> list[slice]:
    """Even batches of `count` data sets with `cells` numbers each. The machine has no say in them."""
    batches = math.ceil(count / min(max(_BATCH_CELLS // cells, 1), _LARGEST_BATCH))
    return [slice(*ends) for ends in pairwise(count * edge // batches for edge in range(batches + 1))]


class Workers:
    """This process, and others that start when large data first need them and serve every later stage.

    Not joblib's shared pool: cancelling one visitor's work must not end another's, nor leave data behind.
    """

    def __init__(self, jobs: int | None) -> None:
        self._jobs = None if jobs is None else whole_number("The number of jobs", jobs, 1, 1024)
        self._pool: Executor | None = None
        self._others = 0
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def run(
        self, tasks: Sequence[Task[Result]], cells: int, passes: int, progress: Progress, text: str
    ) -> list[Result]:
        """The results in order, of tasks that together pass this often over a data set of `cells` numbers.

        The first exception, from a task or from `progress`, stops all of it.
        """
        done = 0.0

        def advance(share: float) -> None:
            nonlocal done
            done += share / len(tasks)
            progress(min(done, 1.0), text)

        self._start(min(self._processes(cells, passes), len(tasks)))
        results = dict(self._as_finished(tasks, advance))
        return [results[place] for place in range(len(tasks))]

    def stream(self, tasks: Sequence[Task[Result]], advance: Advance) -> Finished[Result]:
        """For small tasks of about equal but unknown cost. Every core joins in once they prove slow."""
        self._start(min(self._jobs or 1, len(tasks)))
        began = time.monotonic()
        for done, finished in enumerate(self._as_finished(tasks, advance), 1):
            yield finished
            left, spent = len(tasks) - done, time.monotonic() - began
            if self._jobs is None and self._pool is None and spent / done * left > _SECONDS_WORTH_PROCESSES:
                self._start(min(_cores(), left))

    def _as_finished(self, tasks: Sequence[Task[Result]], advance: Advance) -> Finished[Result]:
        waiting, sent = deque(enumerate(tasks)), dict[int, Future[Result]]()
        while waiting or sent:
            # No more than the pool's own queue takes: it cannot shut down cleanly with a backlog.
            while self._pool is not None and len(sent) < min(2 * self._others, len(waiting)):
                place, task = waiting.popleft()
                sent[place] = self._pool.submit(task, _unreported)
            if waiting:
                place, task = waiting.popleft()
                yield place, task(advance)
            else:
                wait(sent.values(), _SECONDS_BETWEEN_REPORTS)
            finished = [place for place, future in sent.items() if future.done()]
            for place in finished:
                yield place, sent.pop(place).result()
            if self._pool is not None:
                advance(len(finished))

    def _processes(self, cells: int, passes: int) -> int:
        if self._jobs is not None:
            return self._jobs
        if cells < _FEWEST_CELLS_FOR_PROCESSES or cells * passes < _CELLS_WORTH_PROCESSES:
            return 1
        return min(_cores(), max(_CELLS_AT_ONCE // cells, 2), _MOST_PROCESSES)

    def _start(self, processes: int) -> None:
        others = processes - 1
        # A daemon may have no children.
        if self._pool is not None or others < 1 or multiprocessing.current_process().daemon:
            return
        from joblib.externals.loky import ProcessPoolExecutor

        theirs, _ours = map(self._cleanup.enter_context, multiprocessing.Pipe(duplex=False))
        pool = ProcessPoolExecutor(others, initializer=_watch_parent, initargs=(theirs,), env=_ONE_THREAD)
        self._cleanup.callback(pool.shutdown, kill_workers=True)
        self._pool, self._others = pool, others


def _cores() -> int:
    from joblib import cpu_count

    return cpu_count()


def _watch_parent(lifeline: Connection) -> None:
    """A killed program must not leave workers that hold its patients' data.

    Nothing is sent down the pipe. It closes when the parent ends, also where a process keeps its parent's id.
    """

    def end_with_parent() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    threading.Thread(target=end_with_parent, daemon=True).start()


def _unreported(share: float) -> None:
    """A worker's task counts when it is done."""
