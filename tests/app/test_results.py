"""The answer on Results, its conventions, the weak prior, and the report's sections."""

import pytest

pytestmark = pytest.mark.browser


def test_conventions_need_no_new_run_and_the_report_holds_only_what_is_ticked(dashboard, tmp_path):
    dashboard.open_sample("colon").run().see("Lev+5FU did better than Obs")
    dashboard.unfold("Confidence level").choose("Confidence level", "90%").choose(
        "Odds ratios are of", "cure"
    )
    dashboard.fill("Horizon (years)", 5).see("over the first 5 years (90% CI")
    dashboard.fill("Compare survival at (years)", "two").see("Give up to 4 times above 0")
    dashboard.fill("Compare survival at (years)", "2, 3").see("Event-free at 2 years")
    dashboard.see("Odds ratio of cure")
    assert "95%" not in dashboard.text() and "Out of date" not in dashboard.text()

    dashboard.go("Follow-up").finish().see("90% confidence bands")
    brief = dashboard.go("Report").download("Report (HTML)", tmp_path).read_text(encoding="utf-8")
    assert "over the first 5 years (90% CI" in brief and "Grenander" not in brief
    dashboard.main.get_by_text("Follow-up", exact=True).click()
    dashboard.finish().see("Included")
    assert "Grenander" in dashboard.download("Report (HTML)", tmp_path).read_text(encoding="utf-8")


def test_one_click_on_the_weak_prior_gives_a_labelled_estimate(dashboard, tmp_path, colon):
    colon = colon[["time", "status", "rx"]]
    colon[(colon["rx"] != "Lev+5FU") | (colon["status"] == 1)].to_csv(tmp_path / "trial.csv", index=False)
    dashboard.upload(tmp_path / "trial.csv").go("Model")
    dashboard.main.get_by_role("radiogroup", name="Role of rx").get_by_text("Both", exact=True).click()
    dashboard.settle().run().see("not estimable")
    dashboard.click("Use a weak prior").finish().see("Exact imputation, weak prior (n = ")
    assert "not estimable" not in dashboard.text()
