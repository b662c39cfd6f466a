"""From the files that trial teams really have to a forest plot."""

import datetime
import gzip

import curecore as cc
from curecore.locations import SAMPLE_DATA
from tests.data.trial_files import workbook

COLON_MODEL = cc.CureModel(
    "time", "status", incidence=["rx", "nodes"], latency=["nodes"], reference={"rx": "Obs"}
)


def open_tab(visitor, name):
    return visitor.open_tab("data-tabs", name)


def printed_ratios(data, model):
    for row in cc.fit(data, model).summary().iloc[1:].itertuples():
        text = f"{row.ratio:.2f} ({row.ratio_low:.2f} to {row.ratio_high:.2f})"
        yield "Odds" if row.part == "incidence" else "Hazard", text


def run_and_find_the_fit(visitor, data):
    """The complete-case ratios on the plot are those of the clean data."""
    charts = visitor.click("Run the analysis").charts()
    for ratio, text in printed_ratios(data, COLON_MODEL):
        assert text in next(chart for chart in charts if f"{ratio} ratio (95% CI)" in chart)


def test_from_the_adam_pair_to_a_forest_plot(visitor, colon):
    visitor.upload(SAMPLE_DATA / "colon_adsl.xpt", SAMPLE_DATA / "colon_adtte.xpt")
    visitor.see("a row for each value of PARAMCD")
    visitor.choose("Endpoint", "OS · Overall Survival (days)").see("452 events, 477 censored")
    visitor.choose("Endpoint", "TTR · Time to Recurrence (days)").see("468 events, 461 censored")
    visitor.choose("Population", "ITTFL · Intent-To-Treat Population Flag")
    open_tab(visitor, "Patients").see("929 patients of 1,858 rows read")
    visitor.see("Left out: ITTFL is not Y")
    baseline = open_tab(visitor, "Baseline").download("Download this table")
    assert "Missing,18 (2%),6 (2%),9 (3%),3 (1%)" in baseline.decode()
    visitor.go("Model").assign({"TRT01P": "Cure", "NODES": "Both"})
    run_and_find_the_fit(visitor, colon)
    visitor.see("Positive Lymph Nodes")


def untidy_sheet(colon):
    rows = [
        ["Colon trial"],
        ["Updated in March"],
        [],
        [None, "Patient ", "Arm", "Nodes", "Entry", "Seen", "Outcome"],
    ]
    for row in colon.itertuples():
        entry = datetime.date(1985, 1, 1) + datetime.timedelta(row.id)
        nodes = 999 if row.nodes != row.nodes else row.nodes or "none"
        arm = row.rx if row.id % 50 else f"{row.rx.upper()} "
        seen = f"{entry + datetime.timedelta(row.time):%d/%m/%Y}"
        rows.append([None, row.id, arm, nodes, f"{entry:%d/%m/%Y}", seen, ["Well", "Relapsed"][row.status]])
    return workbook(Notes=[["Kept by the study office"]], Patients=[*rows, [], [None, "Checked by hand"]])


def test_from_an_untidy_excel_sheet_to_a_forest_plot(visitor, colon, tmp_path):
    (path := tmp_path / "trial.xlsx").write_bytes(untidy_sheet(colon))
    visitor.upload(path).see("The table starts in row 4")
    visitor.see("'Nodes' holds numbers, but also 'none' (rows 153 and 509)")
    visitor.fill("none", 0).click("Replace these cells").see("'Nodes' holds '999'")
    assert "to check" not in visitor.click("Treat as missing").text()

    open_tab(visitor, "Prepare").click("Dates to a duration")
    visitor.choose("Start date", "Entry").choose("End date", "Seen").click("Add the step")
    visitor.see("time_days = days from Entry to Seen")
    visitor.choose("Event", "Outcome").see("does not guess")
    visitor.choose("Values that mean an event", "Relapsed").see("468 events, 461 censored")
    visitor.go("Model").assign({"Arm": "Cure", "Nodes": "Both"})
    run_and_find_the_fit(visitor, colon)


def test_a_refused_file_costs_no_work_and_a_doubtful_one_is_mended_on_the_page(visitor, tmp_path):
    (swelling := tmp_path / "swelling.csv.gz").write_bytes(gzip.compress(b"1" * 2**20) * 3000)
    (doubtful := tmp_path / "doubtful.csv").write_text("time;status\n1,234;1\n2,345;0\n4,100;1\n")
    visitor.open_sample("colon").go("Start")
    visitor.upload(swelling)
    visitor.see("limit of 200 MB once unpacked")
    visitor.go("Data").see("468 events, 461 censored")
    assert "to check" not in visitor.text()

    visitor.go("Start").upload(doubtful)
    visitor.see("'1,234' is ambiguous")
    visitor.click("Close Colon cancer trial, and choose how to read this")
    visitor.choose("Decimal mark", "comma").see("2 events, 1 censored")
