"""From the warning about other deaths to a result that allows for them."""

import io
from dataclasses import replace

import pandas as pd
import pytest

import curecore as cc
from curecore.analysis.samples import SAMPLES
from curecore.locations import SAMPLE_DATA


def test_overall_survival_goes_through_the_warning_to_background_mortality(visitor, tmp_path):
    data = cc.read_table(
        SAMPLE_DATA / "colon_adtte.xpt", join=SAMPLE_DATA / "colon_adsl.xpt", where="PARAMCD=OS"
    )
    table = cc.LifeTable("us", age="AGE", sex="SEX", year=1985, unit="days")
    model = replace(SAMPLES["adam"].analysis.cure_model(), baseline="weibull", background=table)
    expected = cc.fit(data, model).summary().estimate

    visitor.open_sample("adam").go("Data").choose("Endpoint", "OS · Overall Survival (days)").run()
    visitor.see("passes for uncured")
    visitor.click("Allow for deaths from other causes")
    assert visitor.widget("Run with background mortality").disabled  # no table is taken for granted
    visitor.click("United States life table").fill("Year of entry", 1985).click(
        "Run with background mortality"
    )
    visitor.see("the United States life table, matched by age, sex and calendar year (entry in 1985)")
    assert "passes for uncured" not in visitor.text()
    estimates = pd.read_csv(io.BytesIO(visitor.download("Download the estimates")))
    assert estimates.query("method == 'complete-case'").estimate.tolist() == pytest.approx(expected.tolist())

    visitor.go("Shape of the tail").see("under 8 baselines")
    curves = pd.read_csv(io.BytesIO(visitor.download("Download the curves")))
    assert curves.time_in_days.max() == 20 * 365.25
    assert (curves.weibull - curves.kaplan_meier)[curves.time_in_days < 2500].abs().max() < 0.06

    own = tmp_path / "exland.csv"
    own.write_text("age,mx\n0,2\n60,12\n70,30\n80,80\n90,200\n")
    visitor.go("Model").click("My own life table").upload(own)
    visitor.see("they seem to be in another unit")
    assert visitor.widget("Run the analysis").disabled
    visitor.go("Results").go("Model")
    own.write_text(own.read_text().replace("mx", "mx per 1000"))
    visitor.upload(own)
    visitor.see("the life table “exland.csv”, matched by age")
    visitor.go("Results").see("Out of date")
    visitor.go("Model").see("At age 70, the yearly death rate is 30.0 per 1,000 people.")
