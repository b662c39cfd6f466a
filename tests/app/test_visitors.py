"""Several visitors on one server."""

import pytest

from curecore.retention import HOURS_VARIABLE
from tests.app.census import COUNTED_CALLS, WatchedServer
from tests.app.classroom import new_pupil

pytestmark = pytest.mark.browser


def test_visitors_are_kept_apart_repeat_no_work_and_leave_nothing_behind(visit, tmp_path):
    quick, slow = new_pupil(tmp_path, 1, 400), new_pupil(tmp_path, 2, 5000, imputations=500, iterations=200)
    with WatchedServer(**{HOURS_VARIABLE: str(3 / 3600)}) as server:
        first, second = (pupil.arrive(visit(server)).go("Results") for pupil in (quick, slow))

        second.start_run().cancel_buttons.wait_for()
        first.run().see(quick.mark)
        assert server.census()["jobs"] == 1
        second.click("Cancel").see("Cancelled")
        server.seconds_until_none("jobs")
        quick.check_estimates(first)
        assert slow.mark not in first.page.content()
        assert quick.mark not in second.page.content()

        first.go("Follow-up").finish()
        before = server.census()
        first.click("Axis and assumptions").fill("Epsilon: events missed (%)", 2)
        first.page.keyboard.press("Escape")
        first.unfold("Published tests")
        first.main.locator("tr.bold").get_by_text("2%", exact=True).first.wait_for()
        for page in ("Data", "Model", "Results", "Follow-up"):
            first.go(page).finish()
        after = server.census()
        assert all(0 < before[name] == after[name] for name in COUNTED_CALLS)

        second.start_run().cancel_buttons.wait_for()
        assert server.census()["held"] > 0
        first.close()
        second.close()
        server.seconds_until_none("jobs")
        server.seconds_until_none("held")
