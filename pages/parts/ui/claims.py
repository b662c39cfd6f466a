"""What the page that is being drawn may claim."""

from dataclasses import replace

import streamlit as st

from curecore.analysis.claims import Claims
from curecore.errors import CureError
from pages.parts.session.browser import current_tab
from pages.parts.session.workspace import MAIN_RUN, workspace

_STALE = "stale-below"


def open_claims() -> Claims:
    """Of the open analysis: its plan's, and its run's once that is up to date."""
    space = workspace()
    if not space.sources:
        return Claims()
    try:
        trial, analysis = space.trial, space.analysis
    except CureError:
        return Claims()
    run = space.result(MAIN_RUN, space.run_key)
    return space.memo(
        "claims",
        (trial, analysis, run),
        lambda: (
            Claims.of(analysis, trial) if run is None else replace(run, analysis=analysis, trial=trial).claims
        ),
    )


def page_claims() -> Claims:
    """For whatever is drawn next."""
    return st.session_state.get(_STALE) or (open_claims() if current_tab().shows_own_data else Claims())


def set_stale(stale: bool, claims: Claims | None = None) -> None:
    """Of all that is drawn from here on."""
    st.session_state[_STALE] = replace(claims or open_claims(), stale=True) if stale else None
