"""With a `pages/` folder, a server's first request for a page's URL can bypass `app.py`."""

import json

import pytest

from curecore.locations import ROOT
from pages.parts.ui.frame import SECTIONS

pytestmark = pytest.mark.browser

TITLES = {name: title for pages in SECTIONS.values() for name, (title, _) in pages.items()}


def test_every_released_address_is_a_page(dashboard):
    released = json.loads((ROOT / "tests/released/interface_1.json").read_text())["pages"]
    assert set(released) - set(TITLES) == {""}
    dashboard.open("").see("Open your trial")


@pytest.mark.parametrize("page", TITLES)
def test_each_page_works_as_the_first_request(visit, fresh_server, page):
    dashboard = visit(fresh_server()).open(page)
    links = dashboard.page.get_by_test_id("stSidebarNavLink")
    assert [text.splitlines()[-1] for text in links.all_inner_texts()] == list(TITLES.values())
    assert links.and_(dashboard.page.locator("[aria-current=page]")).inner_text().endswith(TITLES[page])
    assert not dashboard.page.get_by_role("dialog").count()
    if page not in ("start", "learn"):
        dashboard.see("No data yet")
