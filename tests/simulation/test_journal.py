"""Resuming a study."""

import json

import pandas as pd
import pytest

import curecore as cc
from curecore.simulation import replicate


def simulate(path, replicates=6, seed=1, scenario="small", **options):
    settings = {"methods": ["full", "exact"], "imputations": 2, "iterations": 2, "jobs": 1} | options
    return cc.simulate(scenario, replicates, seed, resume=path, **settings)


@pytest.fixture
def path(tmp_path):
    return tmp_path / "study.jsonl"


@pytest.fixture
def ran(monkeypatch):
    numbers, run = [], replicate._replicate
    monkeypatch.setattr(replicate, "_replicate", lambda *task: numbers.append(task[1]) or run(*task))
    return numbers


def test_an_interrupted_study_neither_repeats_nor_loses_a_replicate(path, ran):
    def interrupt(share, text):
        if share >= 0.5:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        simulate(path, progress=interrupt)
    resumed = simulate(path, seed=None)
    assert ran == [0, 1, 2, 3, 4, 5]
    assert (resumed.seed, resumed.resumed) == (1, 3)
    pd.testing.assert_frame_equal(resumed.estimates(), simulate(None).estimates(), check_exact=True)


def test_a_half_written_line_is_run_again(path, ran):
    whole = simulate(path, 3)
    content = path.read_bytes()
    path.write_bytes(content[:-40])
    pd.testing.assert_frame_equal(simulate(path, 3).summary(), whole.summary(), check_exact=True)
    assert ran == [0, 1, 2, 2]
    assert path.read_bytes() == content


def test_a_study_can_grow_or_be_read_in_part(path, ran):
    first = simulate(path, 2)
    assert len(simulate(path, 4).finished) == 4
    pd.testing.assert_frame_equal(simulate(path, 2).summary(), first.summary())
    assert ran == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 2}, "its seed is 1, not 2"),
        ({"iterations": 3}, "'iterations' is 2, not 3"),
        ({"scenario": "A"}, "list of scenarios"),
        ({"scenario": cc.Scenario("small", 200)}, "'patients' in scenario small is 150, not 200"),
        ({"scenario": cc.Scenario("small", 150, latency={"Z": 0.5, "W": 0.5})}, "'latency'"),
    ],
)
def test_another_studys_file_is_refused_and_kept(path, change, message):
    simulate(path, 1)
    before = path.read_bytes()
    with pytest.raises(cc.InputError, match=message):
        simulate(path, **change)
    assert path.read_bytes() == before


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"time,event\n1,0\n", "not the resume file"),
        (b"\xff\xfe\x00", "not the resume file"),
        (b"[1]\n", "not the resume file"),
        (json.dumps({"format": "curecore-simulation", "version": 2}).encode() + b"\n", "version 2"),
    ],
)
def test_a_foreign_file_is_refused_and_kept(path, content, message):
    path.write_bytes(content)
    with pytest.raises(cc.InputError, match=message):
        simulate(path)
    assert path.read_bytes() == content


def test_a_damaged_line_is_named(path):
    simulate(path, 2)
    path.write_text(path.read_text().replace('"exact": {', '"other": {', 1))
    with pytest.raises(cc.InputError, match=r"Line 2 of .* is damaged"):
        simulate(path)


def test_a_place_that_cannot_be_written_is_refused(tmp_path):
    with pytest.raises(cc.InputError, match="Cannot write"):
        simulate(tmp_path / "absent" / "study.jsonl")
    with pytest.raises(cc.InputError, match="Cannot read"):
        simulate(tmp_path)
