"""Run a format's parser in a process of its own.

A damaged or hostile file can make a compiled parser crash, hang or ask for terabytes. There it costs the
user one refusal, and not the dashboard with their work in it.
"""

import os
import pickle
import re
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil

from curecore.data import limits
from curecore.data.unreadable import UnreadableError, damaged

_MAIN = Path(__file__).with_name("workers") / "main.py"
_SECONDS = 180
_MOST_MEMORY = 1800 * 2**20
_SECONDS_BETWEEN_LOOKS = 0.05


def run_worker(worker: str, form: str, content: bytes, **options: object) -> Any:
    """What `unpack` returns in the module of that name in `workers/`."""
    room = (limits.MOST_ROWS + limits.ROWS_AROUND, limits.MOST_CELLS)
    outcome, answer = _ask(worker, pickle.dumps((content, room, options)))
    if outcome == "too large":
        limits.check_shape(*answer)
    if outcome == "no memory":
        limits.refuse_expansion()
    if outcome == "not installed":
        raise UnreadableError(f"Reading {form} files needs the Python package {answer}. Install it.")
    if outcome != "read" and form == "ods":  # its parser does not tell these apart
        raise UnreadableError(
            f"It is damaged, protected, or over the limit of {limits.MOST_CELLS:,} cells. Save it as CSV."
        )
    if outcome != "read":
        raise damaged(form)
    return answer


def _ask(worker: str, request: bytes) -> tuple[str, Any]:
    """Its memory is watched from outside, since only Linux lets a process cap its own."""
    process = subprocess.Popen(
        [sys.executable, "-W", "ignore", _MAIN, worker],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"},
    )
    deadline = time.monotonic() + _SECONDS
    with process, ThreadPoolExecutor(1) as listener:
        try:
            exchange = listener.submit(process.communicate, request)
            while not wait([exchange], _SECONDS_BETWEEN_LOOKS).done:
                if _memory_of(process.pid) > _MOST_MEMORY:
                    return "no memory", None
                if time.monotonic() > deadline:
                    raise UnreadableError(
                        f"Reading it took over the limit of {_SECONDS} seconds. Save it as CSV."
                    )
        finally:
            process.kill()
    printed, complaints = exchange.result()
    if re.search(b"memory allocation|limit exceeded", complaints):
        return "no memory", None
    # The pickle is the worker's own answer, never the user's file.
    return pickle.loads(printed) if process.returncode == 0 else ("crashed", None)


def _memory_of(pid: int) -> int:
    """With its children: on Windows, an environment's python.exe only starts the real one."""
    with suppress(psutil.Error):  # it has just ended
        process = psutil.Process(pid)
        return sum(one.memory_info().rss for one in (process, *process.children(recursive=True)))
    return 0
