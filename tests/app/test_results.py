"""The answer on Results, its conventions, the weak prior, and the report's sections."""

import io

import pandas as pd

import curecore as cc
from curecore.data.table import Source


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
