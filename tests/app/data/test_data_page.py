"""From the files that trial teams really have to a forest plot."""

import datetime
import gzip

import pandas as pd
import pytest
from playwright.sync_api import expect

import curecore as cc
from curecore.locations import SAMPLE_DATA
from tests.app.test_analysis_journey import forest_numbers
from tests.data.trial_files import workbook

pytestmark = pytest.mark.browser

COLON_MODEL = cc.CureModel(
    "time", "status", incidence=["rx", "nodes"], latency=["nodes"], reference={"rx": "Obs"}
)


def open_tab(dashboard, name):
    dashboard.main.get_by_role("tab", name=name).click()
    return dashboard.settle()


def mend(dashboard, column, remedy):
    row = dashboard.main.get_by_test_id("stHorizontalBlock").filter(has_text=f"'{column}' holds").first
    row.get_by_role("button", name=remedy).click()
    return dashboard.settle()


def run_and_find_the_fit(dashboard, data, model=COLON_MODEL):
    """The complete-case ratios on the plot are those of the clean data."""
    dashboard.click("Run the analysis").page.wait_for_url("**/results")
    for row in cc.fit(data, model).summary().iloc[1:].itertuples():
        text = f"{row.ratio:.2f} ({row.ratio_low:.2f} to {row.ratio_high:.2f})"
        dashboard.finish().see(text)
        printed = forest_numbers(dashboard, "Odds" if row.part == "incidence" else "Hazard")
        expect(printed).to_contain_text([text])


def test_from_the_adam_pair_to_a_forest_plot(dashboard, colon, tmp_path):
    dashboard.upload(SAMPLE_DATA / "colon_adsl.xpt", SAMPLE_DATA / "colon_adtte.xpt")
    dashboard.see("a row for each value of PARAMCD")
    dashboard.choose("Endpoint", "OS · Overall Survival (days)").see("452 events, 477 censored")
    dashboard.choose("Endpoint", "TTR · Time to Recurrence (days)").see("468 events, 461 censored")
    dashboard.choose("Population", "ITTFL · Intent-To-Treat Population Flag")
    open_tab(dashboard, "Patients").see("929 patients of 1,858 rows read")
    dashboard.see("Left out: ITTFL is not Y")
    baseline = open_tab(dashboard, "Baseline").download("Download this table", tmp_path)
    assert "Missing,18 (2%),6 (2%),9 (3%),3 (1%)" in baseline.read_text(encoding="utf-8")
    dashboard.go("Model").assign({"TRT01P": "Cure", "NODES": "Both"})
    run_and_find_the_fit(dashboard, colon)
    dashboard.see("Positive Lymph Nodes")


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


def test_from_an_untidy_excel_sheet_to_a_forest_plot(dashboard, colon, tmp_path):
    (path := tmp_path / "trial.xlsx").write_bytes(untidy_sheet(colon))
    dashboard.upload(path).see("The table starts in row 4")
    dashboard.see("'Nodes' holds numbers, but also 'none' (rows 153 and 509)")
    mend(dashboard, "Nodes", "Replace")
    dashboard.page.get_by_label("none", exact=True).fill("0")
    dashboard.page.get_by_role("button", name="Replace these cells").click()
    dashboard.settle().see("'Nodes' holds '999'")
    expect(mend(dashboard, "Nodes", "Treat as missing").main).not_to_contain_text("to check")

    open_tab(dashboard, "Prepare").click("Dates to a duration")
    dashboard.choose("Start date", "Entry").choose("End date", "Seen").click("Add the step")
    dashboard.see("time_days = days from Entry to Seen")
    dashboard.choose("Event", "Outcome").see("does not guess")
    dashboard.choose("Values that mean an event", "Relapsed").see("468 events, 461 censored")
    dashboard.go("Model").assign({"Arm": "Cure", "Nodes": "Both"})
    run_and_find_the_fit(dashboard, colon)


def test_a_refused_file_costs_no_work_and_a_doubtful_one_is_mended_on_the_page(dashboard, tmp_path):
    (swelling := tmp_path / "swelling.csv.gz").write_bytes(gzip.compress(b"1" * 2**20) * 3000)
    (doubtful := tmp_path / "doubtful.csv").write_text("time;status\n1,234;1\n2,345;0\n4,100;1\n")
    dashboard.open_sample("colon").go("Start")
    dashboard.main.locator("input[type=file]").first.set_input_files(swelling)
    dashboard.see("limit of 200 MB once unpacked")
    dashboard.go("Data").see("468 events, 461 censored")
    assert "to check" not in dashboard.text()

    dashboard.go("Start").main.locator("input[type=file]").first.set_input_files(doubtful)
    dashboard.see("'1,234' is ambiguous")
    dashboard.click("Close Colon cancer trial, and choose how to read this")
    dashboard.choose("Decimal mark", "comma").see("2 events, 1 censored")


def test_from_a_workbook_of_dates_to_a_forest_plot_in_a_few_clicks(dashboard, colon):
    """The ready columns are the earlier of the ADaM pair's two endpoints."""
    dashboard.open().page.evaluate("clicks = 0; addEventListener('pointerdown', () => clicks++, true)")
    dashboard.upload(SAMPLE_DATA / "colon_dates.xlsx").see("Event-free survival: 506 events, 423 censored")
    dashboard.see("Censored: Date last seen")
    expect(dashboard.main.get_by_role("radio", name="Yes")).to_be_checked()
    dashboard.click("Skip to the model").assign({"Positive nodes": "Both"})
    endpoints = pd.read_sas(SAMPLE_DATA / "colon_adtte.xpt").groupby("USUBJID")[["AVAL", "CNSR"]].min()
    ready = colon.assign(time=endpoints["AVAL"].to_numpy(), status=endpoints["CNSR"].to_numpy() < 0.5)
    terms = {"incidence": ["rx", "nodes"], "latency": ["rx", "nodes"], "reference": {"rx": "Obs"}}
    run_and_find_the_fit(dashboard, ready, cc.CureModel("time", "status", **terms))
    assert 0 < dashboard.page.evaluate("clicks") <= 13  # choosing the file takes two more

    dashboard.go("Data").fill("Name of the endpoint", "EFS, as in the protocol").see("protocol: 506 events")
    dashboard.choose("Dates that censor", "Date of death").see("Time to recurrence: 468 events, 461 censored")
    expect(dashboard.main.get_by_role("radio", name="No", exact=True)).to_be_checked()
    dashboard.click("I have a time and an event").see("Choose the time and the event")
    dashboard.click("I have dates").see("468 events, 461 censored")
