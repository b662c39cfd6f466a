"""Ask the browser which work is its own. `browser.js` is the other half.

The keys live in the page's storage, which belongs to one scheme, host and port, and travel only over the
WebSocket. A cookie would be sent to every other port of the same host, and a URL is copied and logged.
"""

import secrets
import time
from pathlib import Path

import streamlit as st
from streamlit.errors import StreamlitAPIException

from pages.parts.session.keeper import keeper
from pages.parts.session.store import StoreEntry, Tab
from pages.parts.session.workspace import TAB, workspace

_PATIENCE_SECONDS = 5
_SCRIPT = Path(__file__).with_name("browser.js").read_text(encoding="utf-8")


def current_tab() -> Tab:
    return st.session_state[TAB]


def greet_browser() -> None:
    """Give this tab its workspace. A session's first run stops here, until the browser answers.

    Without an answer the dashboard soon goes on all the same, and only a refresh loses the work.
    """
    state, store = st.session_state, keeper().store
    if TAB not in state:
        # A name of its own, so that an answer given to an earlier session is not taken for this one's.
        state["greeting"], state["greeted-at"] = f"browser-{secrets.token_hex(8)}", time.monotonic()
        state[TAB] = keeper().new_tab()
    tab, name = current_tab(), state["greeting"]
    if answer := state.get(name, {}).get("answer"):
        tab.keys, tab.width = tab.keys | set(answer["keys"]), answer["width"]
        if tab.can_keep and not store.holds(tab):
            store.admit(tab, answer["own"])

    message: dict[str, object] = {"name": name}
    if tab.entry is not None and store.holds(tab):
        message |= {
            "key": tab.entry.key,
            "listed": bool(tab.entry.space.sources),
            "forget": store.unknown(tab.keys),
        }
    asked = _ask(name, message)
    if tab.entry is None:
        if asked and tab.can_keep and not _waited_enough():
            _wait()
            st.stop()
        tab.entry = StoreEntry(tab=tab)
    if state.get("uploads-for") != tab.entry.space.generation:
        state["uploads-for"] = tab.entry.space.generation
        keeper().drop_uploads()


def _ask(name: str, message: dict[str, object]) -> bool:
    try:
        st.components.v2.component("curecore_browser", js=_SCRIPT)(
            key=name, data=message, on_answer_change=lambda: None
        )
    except (AttributeError, TypeError, StreamlitAPIException):
        return False
    return True


def _waited_enough() -> bool:
    return bool(time.monotonic() - st.session_state["greeted-at"] > _PATIENCE_SECONDS)


@st.fragment(run_every=1)
def _wait() -> None:
    if _waited_enough():
        st.rerun()


def tidy_up() -> None:
    """Call this once the page is drawn: until then, Streamlit holds what the last page showed."""
    generation = workspace().generation
    if st.session_state.setdefault("generation", generation) != generation:
        st.session_state["generation"] = generation
        keeper().tidy_soon()
