"""Worker processes: shared by the stages, and never outliving the program."""

import os
import subprocess
import sys

import psutil

from curecore.imputation.batches import Workers
from curecore.locations import ROOT
from curecore.progress import silent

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
