"""Run replicates on this computer's cores or on a Dask cluster, and hand each back as it ends."""

import itertools
import threading
import time
from collections.abc import Callable, Generator, Sequence
from typing import TYPE_CHECKING

from joblib import Parallel, cpu_count, delayed

from curecore.errors import CureError, InputError
from curecore.simulation.replicate import Replicate, StudyDesign, run_replicate
from curecore.simulation.scenarios import Scenario

if TYPE_CHECKING:
    from distributed import Client

Task = tuple[Scenario, int]
Finished = Generator[Replicate, None, None]

CONNECT_SECONDS = 10.0
_QUEUED = 4000  # enough to keep a large cluster busy, and few enough not to swamp its scheduler


def on_cores(design: StudyDesign, tasks: Sequence[Task], jobs: int | None) -> Finished:
    stop = threading.Event()
    calls = (delayed(run_replicate)(design, *task) for task in tasks)
    parallel = Parallel(min(jobs or cpu_count(), len(tasks)), return_as="generator_unordered")
    results = parallel(itertools.takewhile(lambda _: not stop.is_set(), calls))
    try:
        for replicate in results:  # noqa: UP028 - `yield from` would pass a close on to joblib
            yield replicate
    except GeneratorExit:
        # Closing joblib's generator kills its processes, which other dashboard visitors may be using.
        stop.set()
        for _ in results:
            pass
        raise


def on_cluster(
    design: StudyDesign, tasks: Sequence[Task], address: str, idle: Callable[[], None]
) -> Finished:
    """Dask gives a lost worker's replicates to the others. `idle` is called while there is no worker."""
    with _connect(address) as client:
        from distributed import as_completed

        while not client.nthreads():
            idle()
            time.sleep(0.5)
        futures = (client.submit(run_replicate, design, *task, pure=False) for task in tasks)
        running = as_completed(itertools.islice(futures, _QUEUED), loop=client.loop)
        for future in running:
            try:
                replicate = future.result()
            except CureError:
                raise
            except Exception as error:
                raise CureError(
                    f"The cluster at {address} could not finish a replicate ({type(error).__name__}: "
                    f"{error}). Check that the scheduler is running, and that it and every worker have this "
                    "version of Curecore. A study with a resume file goes on from where it stopped."
                ) from error
            yield replicate
            running.update(itertools.islice(futures, 1))


def _connect(address: str) -> "Client":
    try:
        from distributed import Client
    except ImportError:
        raise InputError("A cluster needs Dask. Install it with: pip install 'dask[distributed]'") from None
    host, _, port = str(address).rpartition(":")
    if not host.rpartition("/")[2] or not port.isdecimal() or not 0 < int(port) < 2**16:
        raise InputError(
            f"'{address}' is not a scheduler's address. Give its host and port, as in tcp://127.0.0.1:8786."
        )
    try:
        return Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, RuntimeError):
        raise InputError(
            f"No Dask scheduler answered at {address}. Start one with `dask scheduler`, and give the address "
            "that it prints."
        ) from None
