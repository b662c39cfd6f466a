"""Ten browser sessions that analyse different files at once: python -m benchmarks.classroom"""

import tempfile
import time
from pathlib import Path

from playwright.sync_api import sync_playwright

from curecore.retention import HOURS_VARIABLE
from tests.app.census import WatchedServer
from tests.app.classroom import Pupil, new_pupil
from tests.app.driver import Dashboard, launch_browser

PUPILS, ROWS, REGISTRY_ROWS = 10, 3000, 100_000
LONGEST_RUN_SECONDS, KEEP_SECONDS = 900, 20


def analyse_together(server: WatchedServer, seated: list[tuple[Pupil, Dashboard]]) -> None:
    start, most_at_once = time.monotonic(), 0
    for _, dashboard in seated:
        dashboard.start_run()
        most_at_once = max(most_at_once, server.census()["jobs"])
    for _, dashboard in seated:
        # Not `finish`: on a busy machine, ten progress bars leave no page the quiet that it waits for.
        dashboard.main.get_by_text("All the numbers").wait_for(timeout=1000 * LONGEST_RUN_SECONDS)
    print(f"All had results after {time.monotonic() - start:.0f} s; up to {most_at_once} ran at once.")
    for pupil, dashboard in seated:
        pupil.check_estimates(dashboard.refresh())
        shown = dashboard.page.content()
        assert [other.mark for other, _ in seated if other.mark in shown] == [pupil.mark]
    print("After a refresh, each downloaded the package's estimates for their file, and saw no other's data.")


def abandon_a_long_run(server: WatchedServer, dashboard: Dashboard) -> None:
    ready = server.megabytes
    dashboard.start_run()
    time.sleep(10)
    running = server.megabytes
    dashboard.cancel_buttons.click()
    seconds = server.seconds_until_none("jobs")
    print(
        f"Cancel, at {REGISTRY_ROWS:,} rows: the work ended in {seconds:.1f} s. "
        f"Memory: {ready:.0f} MB before, {running:.0f} MB running, {server.megabytes:.0f} MB after."
    )
    dashboard.settle().start_run().cancel_buttons.wait_for()
    dashboard.close_analysis()
    print(f"Closing the analysis during a run: its data went in {server.seconds_until_none('held'):.1f} s.")
    dashboard.close()


def main() -> None:
    with (
        tempfile.TemporaryDirectory() as folder,
        sync_playwright() as playwright,
        WatchedServer(**{HOURS_VARIABLE: str(KEEP_SECONDS / 3600)}) as server,
    ):
        browser = launch_browser(playwright)
        Dashboard(browser, server).open_sample().run().close()
        server.seconds_until_none("held")
        print(f"Warm and empty: {server.megabytes:.0f} MB.")

        pupils = [new_pupil(Path(folder), number, ROWS, imputations=50) for number in range(PUPILS)]
        seated = [(pupil, pupil.arrive(Dashboard(browser, server)).go("Results")) for pupil in pupils]
        analyse_together(server, seated)
        print(f"{PUPILS} sessions of {ROWS:,} rows and 50 imputations: {server.megabytes:.0f} MB.")
        for _, dashboard in seated:
            dashboard.close()
        seconds = server.seconds_until_none("held")
        time.sleep(1)
        print(
            f"Kept for {KEEP_SECONDS} s, their data went {seconds:.0f} s after the last tab closed: "
            f"{server.megabytes:.0f} MB."
        )

        registry = new_pupil(Path(folder), PUPILS, REGISTRY_ROWS, imputations=200, iterations=100)
        abandon_a_long_run(server, registry.arrive(Dashboard(browser, server)).go("Results"))
        time.sleep(1)
        print(f"After everyone has left: no patients' data held, and {server.megabytes:.0f} MB.")


if __name__ == "__main__":
    main()
