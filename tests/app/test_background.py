"""From the warning about other deaths to a result that allows for them."""

from dataclasses import replace

import pandas as pd
import pytest
from playwright.sync_api import expect

import curecore as cc
from curecore.analysis.samples import SAMPLES
from curecore.locations import SAMPLE_DATA

pytestmark = pytest.mark.browser


def test_overall_survival_goes_through_the_warning_to_background_mortality(dashboard, tmp_path):
    data = cc.read_table(
        SAMPLE_DATA / "colon_adtte.xpt", join=SAMPLE_DATA / "colon_adsl.xpt", where="PARAMCD=OS"
    )
    table = cc.LifeTable("us", age="AGE", sex="SEX", year=1985, unit="days")
    model = replace(SAMPLES["adam"].analysis.cure_model(), baseline="weibull", background=table)
    expected = cc.fit(data, model).summary().estimate

    dashboard.open_sample("adam").go("Data").choose("Endpoint", "OS · Overall Survival (days)").run()
    dashboard.see("passes for uncured")
    dialog = dashboard.click("Allow for deaths from other causes").page.get_by_role("dialog")
    run = dialog.get_by_role("button", name="Run with background mortality")
    expect(run).to_be_disabled()  # no table is taken for granted
    dialog.get_by_text("United States life table").click()
    year = dialog.get_by_label("Year of entry", exact=True)
    year.fill("1985")
    year.press("Enter")
    run.click()
    dashboard.see("the United States life table, matched by age, sex and calendar year (entry in 1985)")
    assert "passes for uncured" not in dashboard.finish().text()
    estimates = pd.read_csv(dashboard.download("Download the estimates", tmp_path))
    assert estimates.query("method == 'complete-case'").estimate.tolist() == pytest.approx(expected.tolist())

    dashboard.go("Shape of the tail").finish().see("under 8 baselines")
    curves = pd.read_csv(dashboard.download("Download the curves", tmp_path))
    assert curves.time_in_days.max() == 20 * 365.25
    assert (curves.weibull - curves.kaplan_meier)[curves.time_in_days < 2500].abs().max() < 0.06

    own = tmp_path / "exland.csv"
    own.write_text("age,mx\n0,2\n60,12\n70,30\n80,80\n90,200\n")
    dashboard.go("Model").main.get_by_text("My own life table").click()
    upload = dashboard.settle().main.locator("input[type=file]")
    upload.set_input_files(own)
    dashboard.see("they seem to be in another unit")
    expect(dashboard.main.get_by_role("button", name="Run the analysis")).to_be_disabled()
    dashboard.go("Results").go("Model")
    own.write_text(own.read_text().replace("mx", "mx per 1000"))
    upload.set_input_files(own)
    dashboard.see("the life table “exland.csv”, matched by age")
    dashboard.go("Results").see("Out of date")
    dashboard.go("Model").see("At age 70, the yearly death rate is 30.0 per 1,000 people.")
