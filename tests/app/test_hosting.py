"""What a server gives away, and what becomes of the dashboard when Streamlit changes under it."""

import os
import runpy
import socket
import sys

import pytest
import requests
from streamlit import config, net_util
from streamlit.testing.v1 import AppTest
from streamlit.web.server.starlette.starlette_websocket import _is_origin_allowed

from curecore.cli import dashboard as command
from curecore.locations import ROOT
from curecore.retention import is_from_elsewhere
from pages.parts.session import browser, keeper, server
from pages.parts.session.server import stay_offline
from pages.parts.session.store import StoreEntry, Tab
from pages.parts.session.workspace import TAB
from tests.app.test_store import arrive
from tests.app.visitor import PATIENCE


@pytest.mark.parametrize(
    ("headers", "elsewhere"),
    [
        ({"Host": "127.0.0.1:8501", "Origin": "http://127.0.0.1:8501"}, False),
        ({"Host": "[::1]:8501", "Origin": "http://localhost:8501"}, False),
        ({"Host": "127.0.0.1:8501", "Origin": "https://trials.example.org"}, True),
        ({"Host": "trials.example.org"}, True),
        ({"Host": "localhost", "X-Forwarded-For": "192.0.2.1"}, True),
    ],
)
def test_a_visit_shows_whether_the_server_is_hosted(headers, elsewhere):
    assert is_from_elsewhere(headers) == elsewhere


def test_foreign_names_are_refused_without_asking_the_network(monkeypatch):
    """Nothing is sent: the network is replaced by a list of the attempts."""
    attempts = []
    monkeypatch.setattr(requests, "get", lambda url, **_: attempts.append(url))
    monkeypatch.setattr(socket.socket, "connect", lambda _, address: attempts.append(address))
    monkeypatch.setattr(net_util, "get_external_ip", lambda: requests.get("outside address"))
    monkeypatch.setattr(net_util, "get_internal_ip", lambda: None)
    monkeypatch.setattr(command, "_announce", lambda *_: None)
    monkeypatch.setattr(command, "_free_port", lambda _: 8501)
    monkeypatch.setattr(runpy, "run_path", lambda *_, **__: None)
    monkeypatch.setattr(sys, "argv", ["curecore"])
    monkeypatch.setattr(os, "environ", {"STREAMLIT_BROWSER_SERVER_ADDRESS": "trials.example.org"})
    command.app()
    hosts, option = os.environ["STREAMLIT_SERVER_ALLOWED_HOSTS"].split(), config.get_option
    monkeypatch.setattr(
        config, "get_option", lambda name: hosts if name == "server.allowedHosts" else option(name)
    )

    assert _is_origin_allowed("https://trials.example.org", "trials.example.org")
    assert not _is_origin_allowed("http://other.example.org", "other.example.org")
    assert not _is_origin_allowed("http://other.example.org", "127.0.0.1:8501") and attempts
    attempts.clear()
    stay_offline()
    assert not _is_origin_allowed("http://other.example.org", "127.0.0.1:8501") and not attempts


@pytest.mark.parametrize("lacking", ["answer", "component", "runtime"])
def test_the_dashboard_works_without_the_parts_that_keep_work(visitor, monkeypatch, lacking):
    visitor.app = AppTest.from_file(str(ROOT / "app.py"), default_timeout=PATIENCE)
    monkeypatch.setattr(server, "_NEEDED", ("a_member_that_was_renamed",))
    monkeypatch.setattr(keeper, "_keeper", None)
    monkeypatch.setattr(keeper, "stay_offline", lambda: None)
    if lacking != "runtime":
        monkeypatch.setattr(keeper.Keeper, "new_tab", lambda _: Tab(lambda: True))
    if lacking == "component":
        monkeypatch.setattr(browser.st.components, "v2", None)
    if lacking == "answer":
        assert not visitor.app.run().title
        visitor.app.session_state["greeted-at"] -= 10
    visitor.redrawn(visitor.app).see("Open your trial")
    assert not keeper.keeper().store.holds(visitor.app.session_state[TAB])


def test_a_late_answer_loses_neither_the_kept_work_nor_the_new(visitor):
    store = keeper.keeper().store
    kept = arrive(store)
    kept.entry.space.open_sample("colon")
    store.leave(kept)
    for begun in (True, False):
        tab = Tab(lambda: True)
        own = tab.entry = StoreEntry(tab=tab)
        if begun:
            own.space.open_sample("wilms")
        store.admit(tab, kept.entry.key)
        assert tab.entry is (own if begun else kept.entry) and store.holds(tab)


@pytest.mark.browser
@pytest.mark.parametrize("fault", ["renamed elements", "no script"])
def test_a_fault_of_the_script_leaves_no_blank_page(dashboard, fault):
    dashboard.page.add_init_script(
        {
            "renamed elements": """const find = document.querySelector.bind(document);
                document.querySelector = text => !window.ready &&
                    /^\\[data-testid=st(App|Main\\w*)]$/.test(text) ? null : find(text);""",
            "no script": "Object.defineProperty(window, 'curecore', {get() { throw new Error('broken') }})",
        }[fault]
    )
    dashboard.page.goto(dashboard.server.url)
    dashboard.main.get_by_text("Open your trial").wait_for()
    dashboard.page.evaluate("window.ready = true")
    dashboard.main.locator(".st-key-sample-colon button").click()
    dashboard.sidebar.get_by_text("Data in use").wait_for()
    assert bool(dashboard.page.evaluate("sessionStorage.length")) == (fault == "renamed elements")
