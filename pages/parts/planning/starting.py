"""Where a plan can start from: the open trial's results, a saved plan, or the example."""

import streamlit as st

from curecore.analysis.outcome import Outcome
from curecore.errors import CureError
from curecore.planning.from_fit import plan_from
from curecore.planning.plan import PLAN_FILE
from pages.parts.planning.settings import EXAMPLE, choose_rarer_assumptions, set_plan
from pages.parts.session.workspace import MAIN_RUN, workspace
from pages.parts.ui.display import plain, show_error
from pages.parts.ui.main_run import current_outcome

_FROM_TRIAL, _ICON = "Start from this trial", ":material/input:"


def offer_starts() -> None:
    """Drawn before the controls, which then show what was chosen."""
    row = st.container(horizontal=True)
    try:
        with row:
            _from_this_trial()
    except CureError as error:
        show_error(error)
    with row:
        with st.popover("Open a saved plan", icon=":material/folder_open:"):
            _from_a_file()
        if st.button("Reset", icon=":material/restart_alt:", help="Go back to the example."):
            set_plan(EXAMPLE)
        with st.popover("Unit, entry and lag", icon=":material/tune:"):
            choose_rarer_assumptions()


def _from_this_trial() -> None:
    space = workspace()
    run: Outcome | None = space.result(MAIN_RUN, space.run_key) if space.sources else None
    if run is None:
        st.button(_FROM_TRIAL, icon=_ICON, disabled=True, help="Open a trial and run its analysis first.")
        return
    arms, treated = [] if run.answer is None else run.answer.others, None
    if len(arms) < 2:
        pressed = st.button(_FROM_TRIAL, icon=_ICON)
    else:
        with st.popover(_FROM_TRIAL, icon=_ICON):
            st.caption("A plan has two arms. Which is compared with the reference?")
            chosen = [arm for place, arm in enumerate(arms) if st.button(plain(arm), key=f"plan-arm-{place}")]
        pressed, treated = bool(chosen), next(iter(chosen), None)
    if pressed:
        set_plan(plan_from(current_outcome(run.comparison), treated))


def _from_a_file() -> None:
    space = workspace()
    saved = st.file_uploader("Plan file", type="json", key=f"plan-file-{space.generation}")
    if saved is None or space.choices.get("plan-file") == saved.file_id:
        return
    try:
        set_plan(PLAN_FILE.read(saved.getvalue(), saved.name))
        space.choices["plan-file"] = saved.file_id
    except CureError as error:
        show_error(error)
