"""Data: check what was read, prepare it, and choose the endpoint."""

import streamlit as st

from curecore.data.adam import is_time_to_event
from curecore.errors import CureError
from curecore.wording import counted
from pages.parts.data.change_list import count_changes, list_changes
from pages.parts.data.changes import dates_step, offer_undo
from pages.parts.data.columns import edit_columns, preview
from pages.parts.data.editing import resume
from pages.parts.data.endpoint import choose_endpoint, propose_endpoint
from pages.parts.data.files import add_file, file_controls
from pages.parts.data.notices import show_notices
from pages.parts.data.problems import show_problems
from pages.parts.data.rows import choose_rows
from pages.parts.data.steps import add_step
from pages.parts.data.tables import show_baseline, show_missing, show_patients
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain, show_error
from pages.parts.ui.frame import begin, link
from pages.parts.ui.guards import require_sources

begin("Data", "Check what was read, and say which columns hold the endpoint.")
require_sources()
space = workspace()
resume(space)
undo_place = st.container(key="data-undo", width="content")

try:
    trial = space.trial
except CureError as error:
    show_error(error)
    with st.container(border=True):
        file_controls()
    list_changes(broken=True)
    offer_undo(undo_place)
    link("start", "Open another file")
    st.stop()

# Each section has a container of its own, so that one which comes or goes does not reset those below it.
with st.container():
    # What there is to say of an endpoint from dates stands beside it.
    beside = step.sets if (step := dates_step()) else None
    show_notices(notice for notice in trial.notices if notice.columns != beside)
wants_adsl = is_time_to_event(trial.frame) and len(space.sources) == 1
names = " and ".join(source.name for source in space.sources)
kept = f" ({len(trial.frame):,} kept)" if len(trial.frame) < trial.flow.read else ""
kept = f" (for {counted(len(trial.frame), 'patient')})" if trial.flow.added else kept
width = len({name for table in trial.tables for name in table.frame.columns})
size = f"{counted(trial.flow.read, 'row')}{kept}, {counted(width, 'column')}"
with st.expander(
    f"{plain(names)}: {size}. How this was read", icon=":material/description:", key="data-files"
):
    file_controls()
    if not wants_adsl:
        add_file("Join the columns of another file")
with st.container():
    if wants_adsl:
        add_file("If the covariates are in ADSL, add it here")
    show_problems(trial)

st.subheader("Endpoint", anchor=False)
with st.container():
    propose_endpoint(trial)
    endpoint = choose_endpoint(trial, waiting=not choose_rows(trial))
    if endpoint is not None:
        with st.container(horizontal=True):
            link("followup", "Check the follow-up", primary=True)
            link("model", "Skip to the model")

st.subheader("Look and prepare", anchor=False)
with st.container():
    if changes := count_changes():
        st.caption(f"{counted(changes, 'change')} to the data, listed under **Prepare**.")
rows, columns, steps, missing, baseline, patients = st.tabs(
    ["Preview", "Columns", "Prepare", "Missing values", "Baseline", "Patients"],
    key="data-tabs",
    on_change="rerun",
)
if rows.open:
    with rows:
        preview(trial)
if columns.open:
    with columns:
        edit_columns(trial)
if steps.open:
    with steps:
        list_changes()
        add_step(trial)
if missing.open:
    with missing:
        show_missing(trial, endpoint)
for tab, describe in ((baseline, show_baseline), (patients, show_patients)):
    if tab.open:
        with tab:
            if endpoint is None:
                st.info("Choose the endpoint first.")
            else:
                describe(trial, endpoint)
offer_undo(undo_place)
