"""The work that a visitor has open: naming it, closing it, and taking up their other analyses."""

from collections.abc import Callable
from typing import Any

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from pages.parts.session.browser import current_tab
from pages.parts.session.keeper import keeper
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain


def describe_work(on_close: Callable[[], None]) -> DeltaGenerator:
    """The sidebar's account of the open analysis. Returns the place of the endpoint's name."""
    space = workspace()
    if not space.sources:
        return st.empty()
    with st.container(gap="xsmall"):
        st.markdown(f":small[:gray[Data in use]]  \n**{plain(space.title)}**")
        endpoint = st.empty()
        name_endpoint(endpoint)
    with st.popover("Close this analysis", icon=":material/close:", type="tertiary"):
        st.markdown(_what_closes())
        if keeper().store.holds(current_tab()):
            st.caption(
                f"Otherwise it stays in memory for {keeper().store.retention.duration} after you leave, and "
                "anyone who uses this browser can open it."
            )
        else:
            st.caption("In this browser a refresh closes it too.")
        if st.button("Close it now", type="primary"):
            space.clear()
            on_close()
    return endpoint


def name_endpoint(place: DeltaGenerator) -> None:
    if name := workspace().endpoint_name:
        place.markdown(f":small[:gray[Endpoint]]  \n**{plain(name)}**")
    else:
        place.empty()


def offer_other_work() -> None:
    """List this browser's other analyses, and say so if one has gone."""
    tab, store = current_tab(), keeper().store
    tab.lost_work = tab.lost_work and not workspace().sources
    if tab.lost_work:
        st.info(
            "Your earlier analysis is no longer in memory. Work is kept for up to "
            f"{store.retention.duration} after you leave, and not when the dashboard restarts. "
            "If you saved its analysis file, continue it on the Start page.",
            icon=":material/history:",
        )
    for entry in store.others(tab):
        with st.container(border=True, horizontal=True, vertical_alignment="center"):
            where = "open in another tab" if entry.in_use else "still in memory"
            st.markdown(f"**{plain(entry.space.title)}** is {where}.", width="stretch")
            if st.button("Continue it here", key=f"take-up-{entry.space.generation}"):
                store.open(tab, entry)
                st.rerun()


def replacing_button(label: str, *, key: str, **look: Any) -> bool:
    """A button that opens other data. It asks first if that would close an analysis."""
    if not workspace().sources:
        return st.button(label, key=key, **look)
    with st.container(key=key, width=look.get("width", "content")), st.popover(label, **look):
        st.markdown(_what_closes())
        return st.button("Close it and go on", key=f"confirm-{key}", type="primary")


def warn_of_closing() -> None:
    """Put this above a button that opens other data."""
    if workspace().sources:
        st.warning(_what_closes(), icon=":material/warning:")


def _what_closes() -> str:
    return (
        f"This closes **{plain(workspace().title)}**, with its choices and results. To go on with it "
        "another day, first save its analysis file on the Report page."
    )
