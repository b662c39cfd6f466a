"""One server and one browser for the whole run, and a new visitor for each test."""

import os

import pytest
from playwright.sync_api import sync_playwright

from tests.app.driver import BROWSERS, Dashboard, Server, find_browser, launch_browser
from tests.app.visitor import Visitor


@pytest.fixture(scope="session")
def browser():
    if find_browser() is None:
        reason = f"Browser tests need one of these on PATH: {', '.join(BROWSERS)}."
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        yield launch_browser(playwright)


@pytest.fixture(scope="session")
def server(browser):
    with Server() as running:
        yield running


@pytest.fixture
def visit(browser, request):
    """Open further visitors, on the shared server unless another is given."""
    visitors = []

    def new_visitor(server=None, **options):
        visitors.append(Dashboard(browser, server or request.getfixturevalue("server"), **options))
        return visitors[-1]

    yield new_visitor
    for visitor in visitors:
        visitor.close()


@pytest.fixture
def dashboard(visit):
    """A visitor who has loaded nothing yet."""
    return visit()


@pytest.fixture
def visitor(monkeypatch):
    """On Start, without a browser."""
    arrived = Visitor(monkeypatch)
    yield arrived
    arrived.space.cancel_jobs()
