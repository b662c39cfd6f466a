"""The main path in a window of 820 px, and a figure saved from it."""

import re

import pytest
from playwright.sync_api import expect

pytestmark = pytest.mark.browser


def test_nothing_overprints_or_leaves_sight_and_a_figure_saves_under_its_own_title(visit):
    dashboard = visit(width=820, dark=True).open_sample("colon").run()
    for tab in ("Answer", "Forest plots", "All the numbers", "Settings"):
        assert (tab, dashboard.open_tab(tab).illegible()) == (tab, [])
    for page in ("Report", "Checks", "Model", "Data", "Follow-up"):
        assert (page, dashboard.go(page).illegible()) == (page, [])

    dashboard.click("Save figure")
    menu = dashboard.page.get_by_test_id("stPopoverBody")
    expect(menu.get_by_label("Title")).to_have_value(re.compile("Time to recurrence: Kaplan-Meier"))
    menu.get_by_label("Title").fill("Figure 2 <b>")
    menu.get_by_text("Single column").click()
    dashboard.settle()
    with dashboard.page.expect_download() as started:
        menu.get_by_role("button", name="SVG").click()
    assert started.value.suggested_filename == "figure-2-b-single-column.svg"
    drawn = started.value.path().read_text(encoding="utf-8")
    assert ">Figure 2 &lt;b&gt;</text>" in drawn
    assert float(re.search(r'width="([\d.]+)pt"', drawn)[1]) == pytest.approx(89 / 25.4 * 72, abs=0.5)

    # The measure can fail.
    dashboard.page.add_style_tag(content="h1 { margin-bottom: -3rem !important; text-indent: 200rem }")
    assert "out of sight: Follow-up" in dashboard.illegible()
    dashboard.page.add_style_tag(content="h1 { text-indent: 0 }")
    assert any(fault.startswith("overprinted: Follow-up") for fault in dashboard.illegible())
