"""A dashboard process that says what it has computed and what it still holds. The benchmarks use it too."""

import contextlib
import gc
import json
import sys
import threading
import time
from collections import Counter
from collections.abc import Callable, Iterator
from importlib import import_module
from typing import Any, Self

import psutil

from curecore.locations import ROOT
from tests.app.driver import PATIENCE_MS, Server

COUNTED_CALLS = {
    "readings": ("curecore.data.files.reader", "_read"),
    "fits": ("curecore.model.engine.newton", "maximise"),
    "bootstraps": ("curecore.followup.battery", "run_battery"),
}
_PATIENT_DATA = ("Source", "Trial", "Endpoint", "Cohort", "Tally", "UploadedFileRec")
_PREFIX = "census "
_HOLD, _RELEASE, _FORGET = "hold", "release", "forget"
_gate = threading.Lock()


class WatchedServer(Server):
    launcher = "tests.app.census"
    environment = {"PYTHONPATH": str(ROOT)}  # noqa: RUF012

    def census(self, order: str = "") -> Counter[str]:
        """The calls so far, the `jobs` and `sessions`, and the objects `held` that have patients' data."""
        assert self.process.stdin is not None
        answered = self.log.count(_PREFIX)
        self.process.stdin.write(f"{order}\n".encode())
        self.process.stdin.flush()
        _wait_until(lambda: self.log.count(_PREFIX) > answered, lambda: self.log)
        return Counter(json.loads(self.log.rpartition(_PREFIX)[2].splitlines()[0]))

    @contextlib.contextmanager
    def fits_held(self) -> Iterator[None]:
        """Keep a run under way for as long as a test needs, on a machine of any speed."""
        self.census(_HOLD)
        yield
        self.census(_RELEASE)

    def as_if_new(self) -> Self:
        """Streamlit serves `pages/` by itself until a run has called `st.navigation`. Undo that call."""
        self.census(_FORGET)
        return self

    def seconds_until_none(self, name: str) -> float:
        return self.seconds_until(name, 0)

    def seconds_until(self, name: str, count: int) -> float:
        start = time.monotonic()
        _wait_until(lambda: self.census()[name] == count, lambda: f"Still: {self.census()}")
        return time.monotonic() - start

    @property
    def megabytes(self) -> float:
        return psutil.Process(self.process.pid).memory_info().rss / 2**20

    @property
    def processor_seconds(self) -> float:
        return sum(psutil.Process(self.process.pid).cpu_times()[:2])


def _wait_until(done: Callable[[], bool], complaint: Callable[[], str]) -> None:
    deadline = time.monotonic() + PATIENCE_MS / 1000
    while not done():
        if time.monotonic() > deadline:
            raise AssertionError(complaint())
        time.sleep(0.1)


def _count_calls(calls: Counter[str], name: str, module: str, function: str) -> None:
    original = getattr(import_module(module), function)

    def counted(*arguments: Any, **options: Any) -> Any:
        calls[name] += 1
        if name == "fits":
            with _gate:
                pass
        return original(*arguments, **options)

    for loaded in list(sys.modules.values()):
        if vars(loaded).get(function) is original:
            setattr(loaded, function, counted)


def _answer_each_line(calls: Counter[str]) -> None:
    from streamlit.runtime import Runtime
    from streamlit.runtime.pages_manager import PagesManager

    for line in sys.stdin:
        if line.strip() == _HOLD:
            _gate.acquire()
        elif line.strip() == _RELEASE:
            _gate.release()
        elif line.strip() == _FORGET:
            PagesManager.uses_pages_directory = None
        # No collection first: garbage that the dashboard has not collected is still memory.
        counts = {
            "held": sum(type(found).__name__ in _PATIENT_DATA for found in gc.get_objects()),
            "sessions": Runtime.instance()._session_mgr.num_sessions(),
            "jobs": sum(thread.name == "curecore-job" for thread in threading.enumerate()),
        }
        sys.stdout.write(f"{_PREFIX}{json.dumps({**calls, **counts})}\n")
        sys.stdout.flush()


def _serve() -> None:
    from streamlit.web.cli import main

    calls: Counter[str] = Counter()
    for name, place in COUNTED_CALLS.items():
        _count_calls(calls, name, *place)
    threading.Thread(target=_answer_each_line, args=(calls,), daemon=True).start()
    main(prog_name="streamlit")


if __name__ == "__main__":
    _serve()
