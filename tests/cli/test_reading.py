"""The reading flags reach the same reader and steps as the dashboard."""

import io

import pandas as pd
import pytest

from curecore.locations import SAMPLE_DATA
from tests.data.trial_files import COLON_ESTIMATES, workbook

FIT = ["--methods", "complete-case", "--format", "csv"]
PAIR = [SAMPLE_DATA / "colon_adtte.xpt", "--join", SAMPLE_DATA / "colon_adsl.xpt"]
ADAM = ["--time", "AVAL", "--event", "CNSR", "--incidence", "TRT01P,NODES,OBSTRUCT", *FIT]
ADAM += ["--latency", "TRT01P,NODES,DIFFER", "--reference", "TRT01P=Obs", "--reference", "DIFFER=Well"]


def estimates(printed):
    return pd.read_csv(io.StringIO(printed.out))["estimate"].tolist()


def test_the_adam_pair_is_analysed_saved_and_run_again(curecore, tmp_path):
    assert "row filter on 'PARAMCD'" in curecore("analyse", *PAIR, *ADAM, status=2).err
    saved = tmp_path / "analysis.json"
    printed = curecore(
        "analyse", *PAIR, *ADAM, "--where", "PARAMCD=TTR", "--where", "ITTFL=Y", "--save", saved
    )
    assert estimates(printed) == pytest.approx(COLON_ESTIMATES, abs=1e-5)
    assert "468 events, 461 censored" in printed.err
    assert curecore("run", saved, PAIR[2], PAIR[0], "--format", "csv").out == printed.out


def test_a_sheet_with_dates_and_codes(curecore, colon, tmp_path):
    colon["start"] = pd.Timestamp("1985-01-13")
    colon["end"] = (colon["start"] + pd.to_timedelta(colon.pop("time"), "D")).dt.strftime("%d.%m.%Y")
    rows = [list(colon), *colon.fillna(-9).to_numpy().tolist()]
    (path := tmp_path / "trial.xlsx").write_bytes(workbook(Draft=rows[:500], Final=rows))
    flags = (
        "--sheet Final --missing nodes=-9 --missing differ=-9 --step months=months(start,end) --time months"
    )
    flags += " --event status --incidence rx,nodes,obstruct --latency rx,nodes,differ --categorical differ"
    printed = curecore("analyse", path, *flags.split(), "--reference", "rx=Obs", *FIT)
    assert estimates(printed) == pytest.approx(COLON_ESTIMATES, abs=1e-5)


@pytest.mark.parametrize(
    ("flags", "message"),
    [(["--missing", "99"], "--missing takes a column"), (["--step", "age/10"], "not a preparation step")],
)
def test_a_malformed_flag_is_refused(curecore, flags, message):
    assert message in curecore("analyse", *PAIR, *ADAM, *flags, status=2).err


COLON = [SAMPLE_DATA / "colon.csv", "--time", "time", "--event", "status"]


@pytest.mark.parametrize("command", [["analyse", *FIT], ["followup", "--draws", 100, "--format", "csv"]])
def test_rows_that_a_filter_leaves_out_are_counted(curecore, colon, command):
    told = curecore(*command, *COLON, "--where", "nodes>=4").err
    assert f"Left out: nodes is below 4 ({(colon['nodes'] < 4).sum()} rows)" in told
    assert f"nodes is missing ({colon['nodes'].isna().sum()} rows)" in told


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--label rz=Arm", "no column 'rz'"),
        ("--reference rx=Obs --reference rx=Lev", "'rx' two levels"),
        ("--incidence rx*nodes", "a,b,a:b"),
        ("--methods cc", "'cc' is not valid for 'methods'"),
    ],
)
def test_a_slip_in_a_flag_is_named(curecore, flags, message):
    assert message in curecore("analyse", *COLON, *flags.split(), status=2).err
