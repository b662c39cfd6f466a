"""Model: which covariates act on the chance of cure, and which on the time to event."""

import streamlit as st

from curecore.analysis.edits import interactions
from pages.parts.model.baseline import baseline_controls
from pages.parts.model.grid import chosen, faults, interaction_list, role_grid, save
from pages.parts.model.selection import show_selection
from pages.parts.model.shape import shape_controls
from pages.parts.model.summary import describe_loss, describe_model
from pages.parts.ui.frame import begin, go
from pages.parts.ui.guards import require_endpoint
from pages.parts.ui.main_run import request_run

begin("Model", "Say what may change the chance of cure, or the time to event if not cured. Then run it.")
require_endpoint()

overview = st.container(border=True)
role_grid()
with st.expander("Interactions", expanded=bool(interactions(chosen()))):
    interaction_list()
shape_controls()
unfinished = baseline_controls()
with st.expander(
    "Variable selection: let the data suggest covariates", key="model-selection", on_change="rerun"
) as fold:
    if fold.open:
        save(chosen())
        show_selection()

with overview:
    words, action = st.columns([7, 2], vertical_alignment="center")
    with words:
        describe_model(chosen())
        describe_loss(chosen())
        if unfinished:
            st.caption("To run, finish the choices on deaths from other causes at the foot of this page.")
    broken = bool(faults()) or unfinished
    if action.button(
        "Run the analysis", type="primary", icon=":material/play_arrow:", disabled=broken, width="stretch"
    ):
        save(chosen())
        request_run()
        go("results")
