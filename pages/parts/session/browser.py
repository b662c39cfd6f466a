"""Ask the browser which work is its own. `browser.js` is the other half.

The keys live in the page's storage, which belongs to one scheme, host and port, and travel only over the
WebSocket. A cookie would be sent to every other port of the same host, and a URL is copied and logged.
"""

import secrets
from pathlib import Path

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from pages.parts.session.keeper import keeper
from pages.parts.session.store import Tab
from pages.parts.session.workspace import TAB, workspace

_SCRIPT = Path(__file__).with_name("browser.js").read_text(encoding="utf-8")


def current_tab() -> Tab:
    return st.session_state[TAB]


def greet_browser() -> None:
    """Give this tab its workspace. A session's first run stops here, until the browser answers."""
    context, state, store = get_script_run_ctx(), st.session_state, keeper().store
    assert context is not None
    if TAB not in state:
        # A name of its own, so that an answer given to an earlier session is not taken for this one's.
        state["greeting"] = f"browser-{secrets.token_hex(8)}"
        state[TAB] = keeper().new_tab(context.session_id)
    tab, name = current_tab(), state["greeting"]
    if answer := state.get(name, {}).get("answer"):
        tab.keys, tab.width = tab.keys | set(answer["keys"]), answer["width"]
        if tab.entry is None:
            store.admit(tab, answer["own"])

    entry = tab.entry
    message: dict[str, object] = {"name": name}
    if entry is not None:
        message |= {"key": entry.key, "listed": bool(entry.space.sources), "forget": store.unknown(tab.keys)}
    st.components.v2.component("curecore_browser", js=_SCRIPT)(
        key=name, data=message, on_answer_change=lambda: None
    )
    if entry is None:
        st.stop()
    if state.get("uploads-for") != entry.space.generation:
        state["uploads-for"] = entry.space.generation
        keeper().drop_uploads(context.session_id)


def tidy_up() -> None:
    """Call this once the page is drawn: until then, Streamlit holds what the last page showed."""
    generation = workspace().generation
    if st.session_state.setdefault("generation", generation) != generation:
        st.session_state["generation"] = generation
        keeper().tidy_soon()
