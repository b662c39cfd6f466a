"""Share chains, fits and simulated trials among batches and processes.

Small data sets advance many at a time, which saves call overhead. Long work is shared among processes:
threads gain little, because NumPy holds the interpreter during the long sums behind a small matrix.
"""

import importlib
import math
import multiprocessing
import os
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Executor, Future, wait
from contextlib import ExitStack, suppress
from functools import cache
from itertools import pairwise
from multiprocessing.connection import Connection
from typing import Self, TypeVar

from curecore.progress import Progress
from curecore.settings import whole_number
from curecore.threads import one_thread

Result = TypeVar("Result")
# Reports that this share of one batch has just been done. What is not reported counts at its end.
Advance = Callable[[float], None]
# One batch's work. It is pickled for another process, so it should hold only what it reads.
Task = Callable[[Advance], Result]
# Each task's place and result, in the order in which they end.
Finished = Generator[tuple[int, Result], None, None]

_BATCH_CELLS = 750_000
_LARGEST_BATCH = 25
# A process takes about this long to start, so one is added for each such stretch of work that waits.
_SECONDS_TO_START = 0.8
_SECONDS_TO_JUDGE = 0.1
CELLS_AT_ONCE = 20_000_000
_MOST_PROCESSES = 8
_SECONDS_BETWEEN_REPORTS = 0.05
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


def split(count: int, cells: int) -> list[slice]:
    """Even batches of `count` data sets with `cells` numbers each. The machine has no say in them."""
    batches = math.ceil(count / min(max(_BATCH_CELLS // cells, 1), _LARGEST_BATCH))
    return [slice(*ends) for ends in pairwise(count * edge // batches for edge in range(batches + 1))]


class Workers:
    """This process, and others that start once the work proves long, and serve every later stage.

    Not joblib's shared pool: cancelling one visitor's work must not end another's, nor leave data behind.
    """

    def __init__(self, jobs: int | None) -> None:
        self._jobs = None if jobs is None else whole_number("The number of jobs", jobs, 1, 1024)
        self._pool: Executor | None = None
        self._others = 0
        self._loading: Future[None] | None = None
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def run(self, tasks: Sequence[Task[Result]], cells: int, progress: Progress, text: str) -> list[Result]:
        """The results in order, of tasks on data sets of `cells` numbers.

        The first exception, from a task or from `progress`, stops all of it.
        """
        done = 0.0

        def advance(share: float) -> None:
            nonlocal done
            done += share / len(tasks)
            progress(min(done, 1.0), text)

        with one_thread():  # as in the other processes, so that no last digit depends on where a task ran
            results = dict(self.stream(tasks, advance, min(max(CELLS_AT_ONCE // cells, 2), _MOST_PROCESSES)))
        return [results[place] for place in range(len(tasks))]

    def stream(self, tasks: Sequence[Task[Result]], advance: Advance, most: int = 1024) -> Finished[Result]:
        """For tasks of about equal cost. Unless `jobs` is set, none waits for a process to start."""
        waiting, sent = deque(enumerate(tasks)), dict[int, Future[Result]]()
        began, own_work = time.thread_time(), 0.0

        def report(share: float) -> None:
            nonlocal own_work
            own_work += share
            spent = time.thread_time() - began
            if self._jobs is None and self._pool is None and own_work and spent > _SECONDS_TO_JUDGE:
                others = min(int(spent / own_work * len(waiting) / _SECONDS_TO_START), len(waiting), most - 1)
                self._start(others and min(others, _cores() - 1))
            self._share_out(waiting, sent)
            advance(share)

        self._start(min(self._jobs or 1, len(tasks)) - 1)
        while waiting or sent:
            if waiting:
                place, task = waiting.popleft()
                self._share_out(waiting, sent)
                whole_task = own_work + 1
                result = task(report)
                report(max(whole_task - own_work, 0.0))
                yield place, result
            else:
                wait(sent.values(), _SECONDS_BETWEEN_REPORTS)
            finished = [place for place, future in sent.items() if future.done()]
            for place in finished:
                yield place, sent.pop(place).result()
            if self._pool is not None:
                advance(len(finished))

    def _share_out(self, waiting: deque[tuple[int, Task[Result]]], sent: dict[int, Future[Result]]) -> None:
        if self._pool is None or not (self._loading is None or self._loading.done()):
            return
        # No more than the pool's own queue takes: it cannot shut down cleanly with a backlog.
        while sum(not future.done() for future in sent.values()) < min(2 * self._others, len(waiting)):
            place, task = waiting.popleft()
            sent[place] = self._pool.submit(task, _unreported)

    def _start(self, others: int) -> None:
        # A daemon may have no children.
        if self._pool is not None or others < 1 or multiprocessing.current_process().daemon:
            return
        from joblib.externals.loky import ProcessPoolExecutor

        theirs, _ours = map(self._cleanup.enter_context, multiprocessing.Pipe(duplex=False))
        pool = ProcessPoolExecutor(others, initializer=_watch_parent, initargs=(theirs,), env=_ONE_THREAD)
        # Otherwise a task half sent to a killed worker waits in a thread for ever, with its patients' data.
        self._cleanup.callback(pool._call_queue._reader.close)
        self._cleanup.callback(pool.shutdown, kill_workers=True)
        self._pool, self._others = pool, others
        if self._jobs is None:
            self._loading = pool.submit(_load)


def _load() -> None:
    importlib.import_module("curecore.imputation.pooled_fit")


@cache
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
