"""Work survives a refresh, a dropped connection and a closed tab, for its own browser alone."""

import pytest
from playwright.sync_api import expect

from curecore.locations import SAMPLE_DATA
from curecore.retention import HOURS_VARIABLE
from tests.app.census import WatchedServer
from tests.app.classroom import new_pupil
from tests.app.line import Line

pytestmark = pytest.mark.browser


def keys_of(dashboard):
    return {name.partition(":")[2] for name in dashboard.page.evaluate("Object.keys(localStorage)")} - {""}


def test_a_run_survives_a_refresh_a_dropped_connection_and_a_closed_tab(visit, tmp_path):
    pupil = new_pupil(tmp_path, 1, 400)
    with WatchedServer("--server.disconnectedSessionTTL=2") as server, Line(server) as line:
        dashboard = pupil.arrive(visit(line)).go("Results")
        with server.fits_held():
            dashboard.start_run().cancel_buttons.wait_for()
            dashboard.page.reload()
            dashboard.cancel_buttons.wait_for()
            with line.down():
                server.seconds_until_none("sessions")
            server.seconds_until("sessions", 1)
            assert server.census()["jobs"] == 1
        dashboard.see("Download the estimates")
        fits = server.census()["fits"]

        # With no job to redraw it, the page must still come back with downloads that work.
        dashboard.finish()
        with line.down():
            server.seconds_until_none("sessions")
        server.seconds_until("sessions", 1)
        dashboard.see("Download the estimates")
        pupil.check_estimates(dashboard.settle())

        (key,) = keys_of(dashboard)
        cookies = [cookie["value"] for cookie in dashboard.context.cookies()]
        assert not [text for text in (*dashboard.requests, *cookies, server.log) if key in text]
        stranger = visit(line).visit(dashboard.page.url.removeprefix(f"{line.url}/"))
        stranger.see("No data yet")
        assert pupil.mark not in stranger.page.content()
        stranger.close()

        reopened = dashboard.new_tab()
        dashboard.page.close()
        server.seconds_until_none("sessions")
        reopened.visit().see(f"{pupil.data_file.name} is open, as you left it")
        reopened.click("Continue").see("Download the estimates")
        assert server.census()["fits"] == fits

        reopened.finish().close_analysis()
        server.seconds_until_none("held")
        assert not keys_of(reopened)
        assert "no longer in memory" not in reopened.refresh().text()


def test_two_tabs_keep_their_own_work_and_can_hand_it_over(dashboard):
    first = dashboard.open_sample("colon")
    expect(first.sidebar).to_contain_text("Endpoint Time to recurrence", use_inner_text=True)
    second = first.new_tab().visit()
    second.see("Colon cancer trial is open in another tab")
    second.open_sample("wilms")
    expect(first.refresh().sidebar).to_contain_text("Colon cancer trial")
    expect(second.refresh().sidebar).to_contain_text("Wilms tumour study")

    second.go("Start").click("Continue it here").see("Wilms tumour study is still in memory")
    expect(second.sidebar).to_contain_text("Colon cancer trial")
    first.see("Colon cancer trial is open in another tab")
    first.see("No data yet")
    first.settle().main.get_by_test_id("stHorizontalBlock").filter(has_text="Wilms").get_by_role(
        "button"
    ).click()
    expect(first.sidebar).to_contain_text("Wilms tumour study")


def test_nothing_replaces_work_unasked(dashboard):
    dashboard.open_sample("wilms").go("Start").click("Open colon sample")
    expect(dashboard.page.get_by_text("This closes Wilms tumour study")).to_be_visible()
    dashboard.page.keyboard.press("Escape")
    dashboard.main.locator("input[type=file]").first.set_input_files(SAMPLE_DATA / "colon.csv")
    dashboard.see("This closes Wilms tumour study")
    expect(dashboard.click("Keep my work").main).not_to_contain_text("colon.csv")
    expect(dashboard.sidebar).to_contain_text("Wilms tumour study")

    expect(dashboard.upload(SAMPLE_DATA / "colon.csv").sidebar).to_contain_text("colon.csv")
    expect(dashboard.go("Start").open_sample("colon").sidebar).to_contain_text("Colon cancer trial")


def test_a_visitor_whose_time_has_ended_is_told(visit):
    with WatchedServer(**{HOURS_VARIABLE: str(2 / 3600)}) as server:
        dashboard = visit(server).open_sample()
        dashboard.page.goto("about:blank")
        server.seconds_until_none("held")
        dashboard.visit("model").see("no longer in memory. Work is kept for up to 2 seconds")
        assert not keys_of(dashboard)
