"""Rebuilt patients as an ordinary trial: from the command line, in a report, and saved."""

import io
import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.analysis.assumed_censoring import assumed_censoring_notices, moved
from curecore.analysis.file import from_json, to_json
from curecore.analysis.rebuilt import RebuiltTrial
from curecore.analysis.run import prepare_for
from curecore.analysis.topics.followup import followup_by_arm
from curecore.followup.tally import count_times
from curecore.locations import SAMPLE_DATA
from curecore.published.risk_table import AtRisk
from curecore.render.blocks import Table, walk
from curecore.render.charts.chart import Chart
from curecore.report.document.contents import build_report
from curecore.report.export.script import to_script
from tests.cli.conftest import curecore as curecore

CITATION = "Moertel <b>1990</b>, Fig. 1"
PICTURE = [SAMPLE_DATA / "colon_figure.png", "--x", "200=0,800=8", "--y", "460=0,60=100"]
PICTURE += ["--curve", "Observation=425,256", "--curve", "Levamisole + 5-FU=425,197"]
PICTURE += ["--at-risk", SAMPLE_DATA / "colon_figure_at_risk.csv"]


def trial_of(end, risk_times, names=("Control", "Treated")):
    times = np.linspace(0, 4, 60)
    points, table = {}, {}
    for name, cured in zip(names, (0.3, 0.5), strict=True):
        heights = cured + (1 - cured) * np.exp(-times)
        points[name] = np.append(times, end), np.append(heights, heights[-1])
        table[name] = AtRisk(
            risk_times, tuple(int(200 * np.interp(time, times, heights)) for time in risk_times)
        )
    return RebuiltTrial.of(points, table)


def test_a_picture_gives_an_analysis_that_needs_no_other_file(curecore, tmp_path):
    rows, plan = tmp_path / "rows.csv", tmp_path / "plan.json"
    printed = curecore("reconstruct", *PICTURE, "--citation", CITATION, "--out", rows, "--save", plan)
    ratio = re.search(r"against Observation +not given +(\S+) \((\S+) to (\S+)\)", printed.out).groups()
    # R's coxph gives these for the real patients.
    assert list(map(float, ratio)) == pytest.approx([0.599, 0.475, 0.756], abs=0.011)
    assert pd.read_csv(rows).groupby("arm")["event"].sum().tolist() == pytest.approx([119, 177], abs=2)
    alone, with_rows = (
        curecore("run", plan, "--format", "csv"),
        curecore("run", plan, rows, "--format", "csv"),
    )
    assert alone.out == with_rows.out
    assert "differ" not in alone.err + with_rows.err
    assert CITATION in alone.err
    # The rows alone still say what they are.
    afresh = curecore("followup", rows, "--time", "time", "--event", "event", "--arm", "arm", "--draws", 200)
    assert CITATION in " ".join(afresh.out.split())
    assert "censored" in afresh.err


def test_coordinates_with_the_patients_alone(curecore, tmp_path):
    (curve := tmp_path / "curve.csv").write_text("0, 100\n1, 90\n2, 75\n3, 75\n")
    printed = curecore("reconstruct", curve, "--patients", 10, "--events", 2, "--format", "csv")
    assert pd.read_csv(io.StringIO(printed.out))["event"].agg(["size", "sum"]).tolist() == [10, 2]
    assert "Without numbers at risk" in printed.err
    assert "--patients" in curecore("reconstruct", curve, status=2).err
    assert (
        "never overwritten" in curecore("reconstruct", curve, "--patients", 10, "--out", curve, status=2).err
    )
    assert "two ticks" in curecore("reconstruct", PICTURE[0], "--patients", 10, status=2).err


def test_every_exhibit_of_the_report_cites_the_figure_and_the_script_repeats_it(tmp_path):
    analysis = trial_of(10, (0, 2, 4, 6, 8)).described(CITATION).analysis("years")
    outcome = cc.run_analysis(from_json(to_json(analysis)))
    blocks = list(walk(block for chapter in build_report(outcome).chapters for block in chapter.blocks))
    exhibits = [block for block in blocks if isinstance(block, Table | Chart)]
    assert len(exhibits) > 3
    assert all(CITATION in exhibit.note for exhibit in exhibits)
    assert any("Guyot" in getattr(block, "text", "") for block in blocks)
    printed = subprocess.run(
        [sys.executable, "-"], input=to_script(outcome.analysis), capture_output=True, text=True
    )
    assert printed.stdout == outcome.estimates().to_csv(index=False, lineterminator="\n")


def test_published_figures_that_disagree_are_named_and_stay_with_the_analysis():
    trial = trial_of(10, (0, 2, 4, 6, 8))
    ratio = np.exp(trial.log_ratios["Treated"][0])
    assert not trial.described(hazard_ratio=ratio, medians={"Control": np.log(3.5)}).notices
    wrong = trial.described(hazard_ratio=1 / ratio, medians={"Control": 2})
    assert [notice.code for notice in wrong.notices] == ["median-differs", "hazard-ratio-differs"]
    assert wrong.analysis().figure.doubts == tuple(notice.text for notice in wrong.notices)


@pytest.mark.parametrize("names", [("0", "1"), ("+ a, b", '"c"')])
def test_arms_of_any_name_can_be_fitted(names):
    outcome = cc.run_analysis(trial_of(10, (0, 4, 8), names).described(control=names[1]).analysis())
    assert outcome.comparison.primary.levels["arm"] == names[::-1]


def test_a_citation_that_reads_as_missing_still_marks_the_patients_as_rebuilt():
    outcome = cc.run_analysis(trial_of(10, (0, 4, 8)).described("n/a").analysis())
    assert outcome.claims.origin.label == "Rebuilt from a published figure"


def test_moved_censoring_keeps_the_curve_and_the_numbers_at_risk(colon):
    times, events, risk_times = (
        colon["time"].to_numpy(float),
        colon["status"].to_numpy() == 1,
        np.arange(0, 4000, 500),
    )
    before = count_times(times, events)
    for power, sign in ((3, -1), (1 / 3, 1)):
        after = count_times(shifted := moved(times, events, risk_times, power), events)
        assert sign * (shifted - times).mean() > 10
        assert after.event_curve.shares == pytest.approx(before.event_curve.shares)
        assert after.followed_to(risk_times).tolist() == before.followed_to(risk_times).tolist()


def test_the_reading_warns_only_where_it_rests_on_assumed_censoring():
    def level(end, risk_times):
        analysis = trial_of(end, risk_times).analysis()
        return assumed_censoring_notices(analysis, prepare_for(analysis, ()), followup_by_arm)[0].level

    assert level(12, (0, 2, 4, 6, 8, 10, 12)) == "info"
    assert "warning" in [level(end, (0, 2)) for end in (4.2, 4.6, 5, 6)]
