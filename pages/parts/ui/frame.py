"""The page list, and what surrounds every page."""

from contextvars import ContextVar
from typing import Any, NoReturn

import streamlit as st

from curecore.errors import CureError
from curecore.locations import ROOT
from pages.parts.session.browser import current_tab, greet_browser, tidy_up
from pages.parts.session.libraries import load_libraries_soon
from pages.parts.session.workspace import workspace
from pages.parts.ui.claims import page_claims, set_stale
from pages.parts.ui.display import plain, show_error
from pages.parts.ui.open_work import describe_work, name_endpoint, offer_other_work

# Section -> file name (also the URL path) -> title and icon.
SECTIONS = {
    "": {"start": ("Start", "home")},
    "Analysis": {
        "data": ("Data", "table"),
        "followup": ("Follow-up", "timeline"),
        "model": ("Model", "tune"),
        "results": ("Results", "insights"),
    },
    "Review": {
        "checks": ("Checks", "checklist"),
        "subgroups": ("Subgroups", "groups"),
        "prediction": ("Prediction", "person"),
    },
    "Share, plan, learn": {
        "report": ("Report", "description"),
        "plan": ("Plan a trial", "straighten"),
        "learn": ("Learn", "school"),
    },
}
# Parts of Checks and of Model, which keep the addresses that they were released under.
UNLISTED = {
    "diagnostics": "Diagnostics",
    "sensitivity": "Sensitivity",
    "tail": "Shape of the tail",
    "selection": "Variable selection",
}

_framed = ContextVar("framed", default=False)


def run_dashboard() -> None:
    """Draw the frame, and the requested page inside it."""
    st.set_page_config(page_title="Curecore", page_icon=ROOT / "pages/parts/ui/icon.svg", layout="wide")
    page = st.navigation(_pages(), expanded=True)
    st.logo(ROOT / "pages/parts/ui/logo.svg", icon_image=ROOT / "pages/parts/ui/icon.svg", size="large")
    st.html(ROOT / "pages/parts/ui/frame.css")
    try:
        greet_browser()
    except CureError as error:
        show_error(error)
        st.stop()
    current_tab().shows_own_data = page.url_path not in ("", "plan", "learn")
    set_stale(False)
    with st.sidebar:
        endpoint = describe_work(on_close=lambda: go("start"))
    with st.container(key="other-work"):
        if page.url_path == "" or not workspace().sources:
            offer_other_work()
    token = _framed.set(True)
    try:
        page.run()
    finally:
        _framed.reset(token)
        load_libraries_soon()
    name_endpoint(endpoint)  # the page may have changed it
    tidy_up()


def begin(title: str, lead: str = "") -> None:
    """The first call of every page. `lead` is one line of Markdown on what the page is for."""
    if not _framed.get():
        # A server's first request for a page's URL runs that page without app.py.
        run_dashboard()
        st.stop()
    st.title(title, anchor=False)
    if origin := page_claims().origin:
        st.markdown(f":orange[{plain(origin.label)}]", help=plain(origin.notice.text))
    if lead:
        st.markdown(f":gray[{lead}]")


def next_step(page: str, label: str, hint: str = "") -> None:
    """End a page with a button to another, such as `next_step("results", "See the results")`."""
    st.divider()
    with st.container(horizontal=True, vertical_alignment="center", gap="medium"):
        link(page, label, primary=True)
        if hint:
            st.caption(hint)


def link(page: str, label: str, *, primary: bool = False) -> None:
    """A button that leads to `page`."""
    if st.button(
        label,
        key=f"go-{page}-{label}",
        type="primary" if primary else "secondary",
        icon=":material/arrow_forward:",
        icon_position="right",
    ):
        go(page)


def go(page: str) -> NoReturn:
    st.switch_page(f"pages/{page}.py")


def _pages() -> dict[str, list]:
    pages = {
        section: [_page(name, *look) for name, look in listed.items()] for section, listed in SECTIONS.items()
    }
    # Streamlit serves the default page at "/" alone; this gives it "/start" as well.
    pages[""].append(st.Page(lambda: go("start"), title="Start", url_path="start", visibility="hidden"))
    pages[""] += [
        st.Page(f"pages/{name}.py", title=title, url_path=name, visibility="hidden")
        for name, title in UNLISTED.items()
    ]
    return pages


def _page(name: str, title: str, icon: str) -> Any:
    first = name == "start"
    path = "home" if first else name
    return st.Page(f"pages/{name}.py", title=title, icon=f":material/{icon}:", url_path=path, default=first)
