"""A page change and a widget with 100,000 rows, against colon.csv: python -m benchmarks.dashboard"""

import tempfile
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from statistics import median

from playwright.sync_api import Browser, sync_playwright

from curecore.locations import SAMPLE_DATA
from tests.app.census import COUNTED_CALLS, WatchedServer
from tests.app.classroom import Pupil, new_pupil
from tests.app.driver import Dashboard, launch_browser

ROWS = 100_000
REPEATS = 4  # even, so that each widget ends where it began
# Work that is done once, with a progress bar, may take this long.
FIRST_VISIT_SECONDS = 1800


@dataclass(frozen=True)
class Cost:
    """Median seconds from the click to the drawn page, and of the server's processor. `calls` is a total."""

    wait: float
    processor: float
    calls: int


def _data_tab(dashboard: Dashboard, back: bool) -> None:
    dashboard.main.get_by_role("tab", name="Preview" if back else "Missing values").click()


def _role(dashboard: Dashboard, back: bool) -> None:
    roles = dashboard.main.get_by_role("radiogroup", name="Role of sex")
    roles.get_by_text("Not used" if back else "Both").click()


# Each page's widget: change it, or with `back` change it back.
WIDGETS: dict[str, Callable[[Dashboard, bool], object]] = {
    "Data": _data_tab,
    "Follow-up": lambda page, back: page.fill("Epsilon: events missed (%)", 1 if back else 2),
    "Model": _role,
    "Results": lambda page, back: page.fill("Seed", 1 if back else 2),
    "Prediction": lambda page, back: page.fill("Event-free time (years)", 2 if back else 3),
    "Report": lambda page, back: page.fill("Title", "One title" if back else "Another"),
    "Learn": lambda page, back: page.click("Lessons" if back else "Exact or approximate?"),
}


def cost_of(
    dashboard: Dashboard,
    server: WatchedServer,
    actions: Sequence[Callable[[], object]],
    between: Callable[[], object],
) -> Cost:
    before, waits, processor = server.census(), [], []
    for action in actions:
        between()
        spent = server.processor_seconds
        waits.append(dashboard.timed(action))
        processor.append(server.processor_seconds - spent)
    after = server.census()
    return Cost(median(waits), median(processor), sum(after[name] - before[name] for name in COUNTED_CALLS))


def tour(browser: Browser, pupil: Pupil) -> dict[str, Cost]:
    costs = {}
    with WatchedServer() as server:
        dashboard = pupil.arrive(Dashboard(browser, server))
        dashboard.go("Results").click("Run the analysis").finish(FIRST_VISIT_SECONDS)
        for page in ("Start", "Checks", *WIDGETS):
            dashboard.go(page).finish(FIRST_VISIT_SECONDS)
            elsewhere = partial(dashboard.go, "Model" if page == "Start" else "Start")
            costs[f"{page}: open"] = cost_of(
                dashboard, server, [partial(dashboard.go, page)] * REPEATS, elsewhere
            )
            if page == "Results":
                dashboard.open_tab("Settings")
            if page == "Follow-up":
                dashboard.click("Axis and assumptions")
            if page in WIDGETS:
                changes = [partial(WIDGETS[page], dashboard, turn % 2 == 1) for turn in range(REPEATS)]
                costs[f"{page}: widget"] = cost_of(dashboard, server, changes, dashboard.settle)
                dashboard.page.keyboard.press("Escape")
        dashboard.close()
    return costs


def main() -> None:
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser = launch_browser(playwright)
        registry = new_pupil(Path(folder), 1, ROWS, imputations=5, iterations=5)
        small = tour(browser, replace(registry, data_file=SAMPLE_DATA / "colon.csv"))
        large = tour(browser, registry)
    print(f"Seconds with colon.csv and with {ROWS:,} rows, median of {REPEATS}")
    print(f"{'':28}{'click to page':>22}{'server processor':>24}   readings and fits")
    for name, one in small.items():
        other = large[name]
        print(
            f"{name:28}{one.wait:8.2f}{other.wait:7.2f}{other.wait / one.wait:6.1f}x"
            f"{one.processor:10.2f}{other.processor:7.2f}{other.processor / one.processor:6.1f}x"
            f"{one.calls + other.calls:8}"
        )


if __name__ == "__main__":
    main()
