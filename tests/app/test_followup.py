"""The Follow-up page in a browser."""

import pytest
from playwright.sync_api import expect

import curecore as cc
from curecore.render.numbers import p_value

pytestmark = pytest.mark.browser


def reading_of(dashboard, group):
    table = dashboard.main.locator("table", has_text="Is follow-up long enough?")
    return table.get_by_role("row").filter(
        has=dashboard.page.get_by_role("rowheader", name=group, exact=True)
    )


def test_from_the_reading_to_the_notice_on_results(dashboard, colon):
    dashboard.open_sample("colon").go("Follow-up").finish()
    check = cc.check_followup(colon, "time", "status", by="rx", seed=1)
    dashboard.see("Time to recurrence: follow-up is borderline")
    dashboard.see("Number at risk")
    expect(reading_of(dashboard, "Obs")).to_contain_text("Borderline")
    expect(reading_of(dashboard, "Obs")).to_contain_text(p_value(check.readings["Obs"].p_value))

    dashboard.click("Axis and assumptions")
    dashboard.fill("Tau: no events after (years)", 5).see("enter 9.2 years or more")
    dashboard.see("Number at risk")
    dashboard.fill("Tau: no events after (years)", 12).see("practically impossible after 12 years")
    earlier = check.assuming(tau=12 * 365.25).readings["Lev"]
    expect(reading_of(dashboard, "Lev")).to_contain_text(p_value(earlier.p_value))
    assert "Tau must be" not in dashboard.text()

    expect(dashboard.page.get_by_label("Bootstrap samples", exact=True)).to_have_value("1000")
    dashboard.page.get_by_role("combobox", name="Show time in").click()
    dashboard.page.get_by_role("option", name="months").click()
    dashboard.see("Time (months)")
    dashboard.see("practically impossible after 144 months")
    expect(reading_of(dashboard, "Lev")).to_contain_text(p_value(earlier.p_value))

    dashboard.go("Results").run().see("by up to 2 percentage points")
    dashboard.go("Follow-up").see("practically impossible after 144 months")
    dashboard.choose("Group by", "differ · Differentiation").finish()
    expect(reading_of(dashboard, "(missing)")).to_be_visible()
    dashboard.unfold("Other tests").see("Xie et al. (provisional)")
