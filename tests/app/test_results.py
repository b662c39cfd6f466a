"""The answer on Results, its conventions, the weak prior, and the report's sections."""

import io

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

import curecore as cc
from curecore.data.table import Source
from validation.arm_warnings import analysed, helpful


def test_conventions_need_no_new_run_and_the_report_holds_only_what_is_ticked(visitor):
    visitor.open_sample("colon").run().see("Lev+5FU did better than Obs")
    visitor.choose("Confidence level", "90%").choose("Odds ratios are of", "cure")
    visitor.fill("Horizon (years)", 5).see("over the first 5 years (90% CI")
    visitor.fill("Compare survival at (years)", "two").see("Give up to 4 times above 0")
    visitor.fill("Compare survival at (years)", "2, 3").see("Event-free at 2 years")
    visitor.see("Odds ratio of cure")
    assert "95%" not in visitor.text() and "Out of date" not in visitor.text()

    visitor.go("Follow-up").see("90% confidence bands")
    brief = visitor.go("Report").download("Report (HTML)").decode()
    assert "over the first 5 years" in brief and "95%" not in brief and "Grenander" not in brief
    (box,) = (one for one in visitor.app.checkbox if "Follow-up" in one.label)
    visitor.redrawn(box.check()).see("Included")
    assert "Grenander" in visitor.download("Report (HTML)").decode()


def test_one_click_on_the_weak_prior_gives_a_labelled_estimate(visitor, colon):
    nobody_cured_in_one_arm = colon[(colon["rx"] != "Lev+5FU") | (colon["status"] == 1)]
    visitor.space.open_sources(
        [Source("trial.csv", nobody_cured_in_one_arm.to_csv(index=False).encode())],
        cc.Analysis(
            endpoint={"time": "time", "event": "status"}, arm="rx", models={"Main": {"incidence": ["rx"]}}
        ),
    )
    visitor.run().see("not estimable")
    (label,) = (one.label for one in visitor.app.button if "weak prior" in one.label)
    estimates = pd.read_csv(io.BytesIO(visitor.click(label).download("Download the estimates")))
    assert estimates["estimate"].notna().all()
    assert set(estimates["prior"]) == {"weak"}
    assert label not in [one.label for one in visitor.app.button]


def test_it_asks_once_whether_the_arms_were_randomised_and_offers_to_impute_a_missing_one(visitor):
    data = helpful(np.random.default_rng(1), 1.5)
    data.loc[:29, "arm"] = None
    plan = analysed(data).analysis.changed(settings={"methods": ["exact"], "imputations": 2, "iterations": 2})
    visitor.space.open_sources([Source("trial.csv", data.to_csv(index=False).encode())], plan)
    visitor.run().see("Left out: 30 patients with no arm").see("370 patients")
    assert "Do the methods agree?" not in visitor.text()
    visitor.click("Not randomised").see("Did they do better?").see("Balance and overlap")
    assert not visitor.widgets("Not randomised") and "Out of date" not in visitor.text()
    assert visitor.space.analysis.randomised is False
    visitor.click("Impute their arm").see("400 patients").see("The arm was imputed for 30")
    visitor.fill("Forecast to (years)", 12).see("Unadjusted forecast for 12 years")


@pytest.mark.browser
def test_the_first_screen_has_the_answer_and_a_new_title_reaches_the_very_next_file(visit, tmp_path):
    dashboard = visit(width=1366, height=768).open_sample("colon").run()
    for part in (".cc-table.key", "li:has-text('Follow-up.')", ".js-plotly-plot"):
        box = dashboard.main.locator(part).first.bounding_box()
        assert box["y"] + min(box["height"], 200) < 768, part
    dashboard.main.get_by_role("tab", name="Answer").focus()
    dashboard.page.keyboard.press("ArrowRight")
    dashboard.page.keyboard.press("Enter")
    expect(dashboard.main.locator(".js-plotly-plot:visible").first).to_contain_text("Approximate imputation")

    dashboard.go("Report")
    for title in ("First title", "Second title"):
        dashboard.main.get_by_label("Title", exact=True).fill(title)
        assert f"<h1>{title}</h1>" in dashboard.download("Report (HTML)", tmp_path).read_text(
            encoding="utf-8"
        )
