"""The answer on Results, its conventions, the weak prior, and the report's sections."""

import time
from types import SimpleNamespace

import pytest
from streamlit.testing.v1 import AppTest

import curecore as cc
from curecore.analysis.run import run_answer
from curecore.data.table import Source
from pages.parts.session.workspace import MAIN_RUN, TAB, Workspace

WARNINGS = """
from pages.parts.results.remedies import show_warnings
from pages.parts.session.workspace import MAIN_RUN, workspace

notices = workspace().kept(MAIN_RUN).value.main_notices
show_warnings([notice for notice in notices if notice.level == "warning"], stale=False)
"""


@pytest.mark.browser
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


def test_one_click_on_the_weak_prior_gives_a_labelled_estimate(colon):
    nobody_cured_in_one_arm = colon[(colon["rx"] != "Lev+5FU") | (colon["status"] == 1)]
    space = Workspace()
    space.open_sources(
        [Source("trial.csv", nobody_cured_in_one_arm.to_csv(index=False).encode())],
        cc.Analysis(
            endpoint={"time": "time", "event": "status"}, arm="rx", models={"Main": {"incidence": ["rx"]}}
        ),
    )
    space.keep(MAIN_RUN, space.run_key, run_answer(space.analysis, space.trial))
    app = AppTest.from_string(WARNINGS, default_timeout=90)
    app.session_state[TAB] = SimpleNamespace(entry=SimpleNamespace(space=space))
    assert any("not estimable" in warning.value for warning in app.run().warning)
    (button,) = app.button
    button.click().run()
    while space.is_running(MAIN_RUN):
        time.sleep(0.02)
    outcome = space.result(MAIN_RUN, space.run_key)
    assert outcome.estimates()["estimate"].notna().all()
    assert set(outcome.estimates()["prior"]) == {"weak"}
    assert not app.run().button
