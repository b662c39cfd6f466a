"""Follow the tutorial in a real browser, and retake the manual's pictures: python -m docs.screenshots"""

import tempfile
from pathlib import Path

from playwright.sync_api import Locator, sync_playwright

from curecore.locations import SAMPLE_DATA
from tests.app.driver import Dashboard, Server, launch_browser

IMAGES = Path(__file__).with_name("images")


def shoot(dashboard: Dashboard, name: str, height: int, top: Locator | None = None) -> None:
    """The window from its top, or the page's column from `top`."""
    page = dashboard.page
    page.mouse.move(0, 0)
    page.wait_for_timeout(1500)
    box = None if top is None else top.bounding_box()
    left, upper = (0, 0) if box is None else (300, box["y"] - 12)
    page.screenshot(
        path=IMAGES / f"{name}.png", clip={"x": left, "y": upper, "width": 1280 - left, "height": height}
    )


def main() -> None:
    with Server() as server, sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        dashboard = Dashboard(launch_browser(playwright), server, height=3600)
        dashboard.upload(SAMPLE_DATA / "colon_dates.xlsx").finish()
        shoot(dashboard, "data", 1800)
        dashboard.go("Follow-up").finish()
        shoot(dashboard, "followup", 1800)
        dashboard.go("Model")
        shoot(dashboard, "model", 1800)
        print(dashboard.text())


if __name__ == "__main__":
    main()
