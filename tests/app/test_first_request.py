"""With a `pages/` folder, a server's first request for a page's URL can bypass `app.py`."""

import json

import pytest

from curecore.locations import ROOT
from pages.parts.ui.frame import SECTIONS, UNLISTED
from tests.app.census import WatchedServer

TITLES = {name: title for pages in SECTIONS.values() for name, (title, _) in pages.items()}


def test_every_released_address_is_a_page(visitor):
    for path in (ROOT / "tests/released").glob("interface_*.json"):
        assert set(json.loads(path.read_text())["pages"]) - {*TITLES, *UNLISTED} == {""}
    visitor.see("Open your trial")


@pytest.mark.browser
def test_each_page_works_as_the_first_request(visit):
    with WatchedServer() as server:
        dashboard = visit(server)
        for page in reversed(TITLES):
            server.as_if_new()
            links = dashboard.open(page).page.get_by_test_id("stSidebarNavLink")
            assert [text.splitlines()[-1] for text in links.all_inner_texts()] == list(TITLES.values())
            current = links.and_(dashboard.page.locator("[aria-current=page]"))
            assert current.inner_text().endswith(TITLES[page])
            assert not dashboard.page.get_by_role("dialog").count()
            if page not in ("start", "plan", "learn"):
                dashboard.see("No data yet")
        for page, title in UNLISTED.items():
            server.as_if_new()
            dashboard.open(page).see(title)
        dashboard.go("Model").click("Go to Start").open_sample()
        assert "colon" in dashboard.sidebar.inner_text().lower()
        hosts = {url.split("/")[2] for url in dashboard.requests if url.startswith(("http", "ws"))}
        assert hosts == {server.url.removeprefix("http://")}
