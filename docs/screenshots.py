"""Follow the tutorial in a real browser, and retake the manual's pictures: python -m docs.screenshots"""

import re
from pathlib import Path

from playwright.sync_api import Locator, sync_playwright

from curecore.locations import SAMPLE_DATA
from tests.app.driver import Dashboard, Server, launch_browser

IMAGES = Path(__file__).with_name("images")
_WIDTH, _SIDEBAR, _MARGIN = 1280, 300, 14


def shoot(dashboard: Dashboard, name: str, first: Locator | None, last: Locator) -> None:
    """The page's column from one element to another. Without a `first`, the window from its top."""
    dashboard.page.mouse.move(0, 0)
    dashboard.page.wait_for_timeout(1500)
    left, top = (0, 0) if first is None else (_SIDEBAR, first.first.bounding_box()["y"] - _MARGIN)
    end = last.first.bounding_box()
    clip = {"x": left, "y": top, "width": _WIDTH - left, "height": end["y"] + end["height"] + 2 - top}
    dashboard.page.screenshot(path=IMAGES / f"{name}.png", clip=clip)


def main() -> None:
    with Server() as server, sync_playwright() as playwright:
        dashboard = Dashboard(launch_browser(playwright), server, width=_WIDTH, height=4000)
        page, charts = dashboard.main, dashboard.main.locator(".js-plotly-plot")

        dashboard.upload(SAMPLE_DATA / "colon_dates.xlsx").choose(
            "Other dates that end follow-up", "Date of death"
        )
        page.get_by_text("Follow-up just ended").click()
        dashboard.settle()
        page.locator("h1").click()
        shoot(
            dashboard,
            "data",
            page.get_by_role("heading", name="Endpoint"),
            page.locator("button, a").filter(has_text="Skip to the"),
        )

        dashboard.click("Check the follow-up").finish()
        shoot(
            dashboard,
            "followup",
            page.get_by_text(re.compile("follow-up is borderline", re.IGNORECASE)),
            charts,
        )

        dashboard.click("Choose the model").assign({"Positive nodes": "Both", "Differentiation": "Both"})
        shoot(
            dashboard,
            "model",
            page.get_by_text("Say what may"),
            page.locator("[role=combobox]:visible").last.locator(".."),
        )

        dashboard.click("Run the analysis").page.wait_for_url("**/results")
        dashboard.finish().click("Randomised")
        shoot(dashboard, "results", None, charts)
        dashboard.open_tab("Forest plots")
        shoot(
            dashboard,
            "forest",
            page.get_by_role("heading", name="chance of cure (incidence)"),
            charts.filter(has_text="Hazard ratio (95% CI)"),
        )

        dashboard.click("Go to Checks").click("Run the checks").finish()
        shoot(
            dashboard,
            "checks",
            page.get_by_text("the conclusion holds under"),
            page.get_by_text("The verdicts use standard settings"),
        )


if __name__ == "__main__":
    main()
