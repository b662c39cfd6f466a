"""A study on a real Dask cluster, all of it on 127.0.0.1."""

import socket
import subprocess
import sys

import pandas as pd
import pytest
from distributed import Client

import curecore as cc
from tests.app.driver import free_port

LOCAL = ["--host=127.0.0.1", "--dashboard-address=127.0.0.1:0", "--no-dashboard"]
STUDY = {"scenario": "small", "replicates": 40, "seed": 3, "imputations": 2, "iterations": 2}


@pytest.fixture
def cluster(tmp_path):
    port = free_port()
    address, processes = f"tcp://127.0.0.1:{port}", []

    def start(*command):
        with (tmp_path / f"{len(processes)}.log").open("w") as log:
            arguments = [sys.executable, "-m", "dask", *command, *LOCAL]
            processes.append(subprocess.Popen(arguments, cwd=tmp_path, stdout=log, stderr=log))

    try:
        start("scheduler", f"--port={port}")
        for _ in range(2):
            start("worker", address, "--nthreads=1", "--no-nanny", f"--local-directory={tmp_path}")
        with Client(address, timeout=90) as client:
            client.wait_for_workers(2, timeout=90)
            yield address, client, processes[1]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_losing_a_worker_midway_changes_nothing(cluster):
    address, client, doomed = cluster
    queued = []

    def stop_a_worker(share, text):
        if share >= 0.25 and doomed.poll() is None:
            queued.extend(map(len, client.processing().values()))
            doomed.kill()
            doomed.wait()

    study = cc.simulate(**STUDY, scheduler=address, progress=stop_a_worker)
    assert len(queued) == 2
    assert min(queued) > 0, "both workers held replicates when one was stopped"
    assert len(client.nthreads()) == 1
    pd.testing.assert_frame_equal(
        study.estimates(), cc.simulate(**STUDY, jobs=1).estimates(), check_exact=True
    )
    design = cc.TrialDesign((0.3, 0.5), median=1, accrual=2, followup=4)
    there, here = (
        cc.power(design, 200, 1, trials=100, **where) for where in ({"scheduler": address}, {"jobs": 1})
    )
    pd.testing.assert_frame_equal(there.summary(), here.summary(), check_exact=True)


def test_a_scheduler_that_does_not_answer_is_refused(monkeypatch):
    monkeypatch.setattr("curecore.simulation.cluster.CONNECT_SECONDS", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        with pytest.raises(cc.InputError, match="No Dask scheduler answered"):
            cc.simulate(**STUDY, scheduler=f"tcp://127.0.0.1:{closed.getsockname()[1]}")


@pytest.mark.parametrize("address", ["", "127.0.0.1", "tcp://127.0.0.1:port"])
def test_an_address_without_a_port_is_refused(address):
    with pytest.raises(cc.InputError, match="not a scheduler's address"):
        cc.simulate(**STUDY, scheduler=address)
