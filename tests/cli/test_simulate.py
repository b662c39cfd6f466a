"""`curecore simulate`."""

import io
import json
import shlex
from dataclasses import replace

import pandas as pd
import pytest

import curecore as cc
from curecore.cli import main
from curecore.report.learn.study import study_command
from curecore.simulation.scenarios import SCENARIOS


def simulate(capsys, flags):
    with pytest.raises(SystemExit) as ended:
        main(["simulate", "--jobs=1", *shlex.split(flags)])
    return ended.value.code, *capsys.readouterr()


def test_the_command_that_a_study_offers_repeats_it(capsys):
    scenario = replace(
        SCENARIOS["A"], patients=120, latency={"W": -0.3, "Z": 0, "W:Z": 0.2}, mechanism="MNAR"
    )
    study = cc.simulate(scenario, 2, 4, jobs=1)
    status, out, _ = simulate(
        capsys, study_command(study).removeprefix("curecore simulate") + " --format csv"
    )
    assert status == 0
    assert out.startswith("scenario,method,part,term,truth,bias,mse,ci_width,coverage,failures,")
    pd.testing.assert_frame_equal(pd.read_csv(io.StringIO(out)), study.summary(), check_dtype=False)


def test_the_table_names_the_method_that_falls_short(capsys):
    _, out, err = simulate(capsys, "--scenario C,b --replicates 20 --methods full,complete-case --seed 1")
    c, b = out.split("Scenario B")
    assert "Complete cases: falls short" in c
    assert "falls short" not in b
    assert "40 of 40 trials" in err


def test_one_replicate_has_no_monte_carlo_error_and_a_drawn_seed_is_told(capsys):
    _, out, err = simulate(capsys, "--replicates 1 --methods full --format json")
    assert json.loads(out)[0]["bias_mc_error"] is None
    assert "add --seed" in err


def test_failures_are_shown(capsys):
    status, out, err = simulate(capsys, "--replicates 2 --patients 20 --missing 0.95 --seed 1")
    assert status == 0
    assert "Complete cases: 0 trials gave a result" in out
    assert "Warning: In scenario C, the complete-case analysis failed in 2 of 2" in err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--scenario Q", "must be one of A, B"),
        ("--latency W", "as in W=0.5"),
        ("--latency W=1,W=2", "twice"),
        ("--incidence W=inf", "incidence effect of W"),
        ("--missing 30", "from 0 to 0.95"),
    ],
)
def test_refusals(capsys, flags, message):
    status, out, err = simulate(capsys, flags)
    assert (status, out) == (2, "")
    assert message in err
