"""`curecore followup`."""

import io

import pandas as pd

import curecore as cc
from curecore.locations import SAMPLE_DATA

COMMAND = ("followup", SAMPLE_DATA / "colon.csv", "--time=time", "--event=status", "--draws=100")


def test_csv_holds_the_numbers_of_the_python_function(curecore, colon):
    out, err = curecore(*COMMAND, "--by=sex", "--tau=7300", "--epsilon=0.02", "--seed=3", "--format=csv")
    rows = pd.read_csv(io.StringIO(out))
    assert list(rows.columns[:7]) == ["group", "test", "epsilon", "tau", "statistic", "p_value", "verdict"]
    check = cc.check_followup(colon, "time", "status", by="sex", tau=7300, epsilon=0.02, draws=100, seed=3)
    pd.testing.assert_frame_equal(rows.drop(columns="note"), check.summary().drop(columns="note"))
    assert "468 events, 461 censored" in err
    assert "Tau was not given" not in err


def test_the_table_states_the_rule_and_the_notices_say_what_was_assumed(curecore):
    out, err = curecore(*COMMAND, "--where=rx=Lev")
    assert "Supported: the best puts under 1% there" in " ".join(out.split())
    assert " 310 " in out
    assert "twice the longest follow-up" in err
    assert "add --seed" in err


def test_the_grid(curecore):
    rows = pd.read_json(io.StringIO(curecore(*COMMAND, "--grid", "--format=json").out))
    assert len(rows[rows.test == "smoothed-grenander"].groupby(["epsilon", "tau"])) == 9


def test_a_refusal(curecore):
    out, err = curecore(*COMMAND, "--tau=20", status=2)
    assert out == ""
    assert "in the unit of the time column" in err


def test_beside_an_arm_the_groups_only_explore_and_the_forecast_takes_a_time(curecore):
    out = " ".join(
        curecore(*COMMAND, "--arm=rx", "--by=sex", "--unit=days", "--forecast-time=3652.5").out.split()
    )
    assert "only explore" in out
    assert "forecast for 10 years" in out
