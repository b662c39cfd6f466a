import io
import runpy
import sys

import pandas as pd
import pytest

import curecore as cc
from curecore.locations import SAMPLE_DATA
from curecore.report.export.script import to_script

WORKBOOK = SAMPLE_DATA / "colon_dates.xlsx"
DATES = ["--start", "Date of randomisation", "--event-dates", "Date of recurrence"]
DATES += ["--last-seen", "Date last seen", "--censor-dates", "Date of death"]
FIT = ["--methods", "complete-case", "--format", "csv", "--seed", 1]
SHEET = "entry,relapse,seen,OS days,died\n01/02/2020,03/04/2020,05/06/2020,5,1\n01/02/2020,,05/06/2020,9,0\n"


def test_dates_give_the_fit_of_ready_columns_and_are_replayed(curecore, colon, tmp_path, capsys, monkeypatch):
    saved = tmp_path / "analysis.json"
    flags = ["--incidence", "Arm", "--latency", "Positive nodes", "--reference", "Arm=Observation"]
    flags += ["--unit", "years", "--endpoint-name", "Time to return", "--other-deaths", "--save", saved]
    printed = curecore("analyse", WORKBOOK, *DATES, *flags, *FIT)
    ready = cc.fit(colon, cc.CureModel("time", "status", ["rx"], ["nodes"], reference={"rx": "Obs"}))
    found = pd.read_csv(io.StringIO(printed.out))
    for column in ("estimate", "std_error"):
        assert found[column].tolist() == pytest.approx(ready.summary()[column].tolist())
    assert "First events: 468 on 'Date of recurrence'" in printed.err
    assert "'Time to return' counts deaths from other causes" in printed.err

    assert curecore("run", saved, WORKBOOK, "--format", "csv").out == printed.out
    (script := tmp_path / "analysis.py").write_text(to_script(cc.load_analysis(saved)), encoding="utf-8")
    monkeypatch.setattr(sys, "argv", [str(script), str(WORKBOOK)])
    runpy.run_path(str(script))
    assert capsys.readouterr().out == printed.out


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (
            "",
            '--time "OS days" --event "died"; or --start "entry" --event-dates "relapse" --last-seen "seen"',
        ),
        ("--start entry --time t", "given twice"),
        ("--start entry", "also needs --event-dates and --last-seen"),
        ("--start entry --event-dates relapse --last-seen seen", "Choose day-first or month-first"),
        ("--start entry --event-dates relaps --last-seen seen", "Did you mean 'relapse'"),
        ("--time t --event died --unit hours", "--unit takes days, weeks, months or years"),
    ],
)
def test_an_endpoint_that_is_not_given_whole_says_what_to_add(curecore, tmp_path, flags, message):
    (path := tmp_path / "trial.csv").write_text(SHEET)
    assert message in curecore("analyse", path, *flags.split(), status=2).err


def test_a_control_that_is_not_the_reference_is_pointed_out(curecore):
    given = ["analyse", SAMPLE_DATA / "colon.csv", "--time", "time", "--event", "status", "--arm", "rx", *FIT]
    assert "add --reference 'rx=Obs'" in curecore(*given, "--incidence", "rx").err
    assert "--reference" not in curecore(*given, "--incidence", "rx", "--reference", "rx=Lev").err


def test_a_landmark_can_be_set_on_dates_with_a_competing_event(curecore, tmp_path):
    rows = [
        "2020-01-01,2020-01-10,,2020-06-01",
        "2020-01-01,,2020-03-01,2020-03-01",
        "2020-01-01,,,2020-09-01",
    ]
    rows += ["2020-01-01,2020-01-11,,2020-06-01", "2020-01-01,2020-04-10,,2020-06-01"]
    (path := tmp_path / "a.csv").write_text("\n".join(["entry,relapse,death,seen", *rows]))
    flags = "--start entry --event-dates relapse --last-seen seen --competing-dates death --count-first-day"
    told = curecore("followup", path, *flags.split(), "--step", "landmark(time,10)")
    assert "First events: 2 on 'relapse'. Competing events: 1 on 'death'" in told.err
    assert "landmark at 10 days" in told.out
