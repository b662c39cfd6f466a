"""Run tasks on a Dask cluster, and hand each back as it ends."""

import itertools
import time
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from curecore.errors import CureError, InputError
from curecore.imputation.batches import Finished, Result

if TYPE_CHECKING:
    from distributed import Client

CONNECT_SECONDS = 10.0
_QUEUED = 4000  # enough to keep a large cluster busy, and few enough not to swamp its scheduler


def on_cluster(
    client: "Client", tasks: Sequence[Callable[[], Result]], idle: Callable[[], None]
) -> Finished[Result]:
    """Dask gives a lost worker's tasks to the others. `idle` is called while there is no worker."""
    from distributed import as_completed

    while not client.nthreads():
        idle()
        time.sleep(0.5)
    futures = (client.submit(_placed, place, task, pure=False) for place, task in enumerate(tasks))
    running = as_completed(itertools.islice(futures, _QUEUED), loop=client.loop)
    for future in running:
        try:
            finished = future.result()
        except CureError:
            raise
        except Exception as error:
            raise CureError(
                f"The cluster could not finish a simulated trial ({type(error).__name__}: {error}). Check "
                "that the scheduler is running, and that it and every worker have this version of Curecore. "
                "A study with a resume file goes on from where it stopped."
            ) from error
        yield finished
        running.update(itertools.islice(futures, 1))


def _placed(place: int, task: Callable[[], Result]) -> tuple[int, Result]:
    return place, task()


def connect(address: str) -> "Client":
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
