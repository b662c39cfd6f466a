"""Worker processes: shared by the stages, and never outliving the program."""

import os
import subprocess
import sys
import threading
import time
from functools import partial

import psutil
import pytest
from threadpoolctl import threadpool_info, threadpool_limits

from curecore.imputation import batches
from curecore.imputation.batches import Workers
from curecore.locations import ROOT
from curecore.progress import silent
from curecore.threads import one_thread

_HANGING = """
import os, time
from curecore.imputation.batches import Workers

def task(advance):
    print(os.getpid(), flush=True)
    time.sleep(300)

with Workers(2) as workers:
    workers.run([task, task], 1, lambda share, text: None, "")
"""


def test_this_process_and_the_same_worker_serve_both_stages():
    with Workers(2) as workers:
        first, second = (set(workers.run([lambda _: os.getpid()] * 4, 1, silent, "")) for _ in range(2))
    assert first == second
    (worker,) = first - {os.getpid()}
    assert os.getpid() in first
    assert not psutil.pid_exists(worker)


def test_a_worker_ends_when_the_program_is_killed():
    with subprocess.Popen(
        [sys.executable, "-c", _HANGING], stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, cwd=ROOT
    ) as program:
        (worker,) = {int(program.stdout.readline()) for _ in range(2)} - {program.pid}
        process = psutil.Process(worker)
        program.kill()
    _, alive = psutil.wait_procs([process], timeout=1)
    for _ in range(30):
        _, alive = psutil.wait_procs(
            [one for one in alive if one.status() != psutil.STATUS_ZOMBIE], timeout=1
        )
    assert not alive


@pytest.mark.parametrize(("seconds_each", "others"), [(0.01, 0), (0.15, 1), (60, 3)])
def test_processes_join_in_by_how_much_work_waits(monkeypatch, seconds_each, others):
    done, started = [], [0]
    monkeypatch.setattr(batches.time, "thread_time", lambda: seconds_each * len(done))
    monkeypatch.setattr(batches, "_cores", lambda: 4)
    monkeypatch.setattr(Workers, "_start", lambda _, count: started.append(count))
    with Workers(None) as workers:
        workers.run([done.append] * 8, 1, silent, "")
    assert max(started) == others


def test_the_limit_of_one_thread_lasts_until_its_last_caller_leaves():
    def threads():
        return {pool["num_threads"] for pool in threadpool_info() if "numpy" in pool["filepath"]}

    with threadpool_limits(2):
        before, first, second = threads(), one_thread(), one_thread()
        first.__enter__(), second.__enter__()
        first.__exit__(None, None, None)
        assert threads() <= {1}
        second.__exit__(None, None, None)
        assert threads() == before


def test_a_cancelled_run_leaves_no_thread_that_holds_a_task():
    def task(payload, advance):
        advance(0.5)
        time.sleep(300)

    def cancel(share, text):
        time.sleep(0.3)  # until the task is on its way
        raise KeyboardInterrupt

    before = set(threading.enumerate())
    with pytest.raises(KeyboardInterrupt), Workers(2) as workers:
        workers.run([partial(task, bytes(10**7))] * 4, 1, cancel, "")
    for thread in set(threading.enumerate()) - before:
        thread.join(10)
        assert not thread.is_alive()
