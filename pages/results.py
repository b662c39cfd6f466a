"""Results: one Run, then the answer and the forest plots."""

import streamlit as st

from curecore.render.blocks import Details
from curecore.render.formats.csv_file import to_csv
from curecore.report.document.contents import vocabulary
from curecore.report.export.files import file_stem
from curecore.report.results.overview import results_section
from pages.parts.model.grid import chosen
from pages.parts.model.run_settings import run_settings
from pages.parts.model.summary import describe_model, offer_arm
from pages.parts.session.workspace import MAIN_RUN, workspace
from pages.parts.ui.display import show
from pages.parts.ui.frame import begin, link, next_step
from pages.parts.ui.guards import require_model
from pages.parts.ui.jobs import mark_stale, watch
from pages.parts.ui.main_run import current_outcome, request_run

begin("Results")
model = require_model()
space = workspace()

with st.container(border=True):
    summary, action = st.columns([7, 2], vertical_alignment="center")
    with summary:
        describe_model(chosen())
    with st.expander("Settings"):
        run_settings(model)

fresh = space.result(MAIN_RUN, space.run_key) is not None
if action.button(
    "Run the analysis",
    key="run-main",
    type="secondary" if fresh else "primary",
    icon=":material/play_arrow:",
    width="stretch",
):
    request_run()
    if fresh:
        st.toast("The results are up to date.")
watch(MAIN_RUN, space.run_key)
kept = space.kept(MAIN_RUN)
if kept is None:
    if MAIN_RUN not in space.jobs:
        st.markdown("Run the analysis to see the cure fraction and the forest plots.")
    st.stop()
stale = kept.fingerprint != space.run_key
if stale:
    mark_stale()
comparison = kept.value.comparison

# Stale results keep the endpoint, the arm and the follow-up that they were computed with.
outcome = kept.value if stale else current_outcome(comparison)
words = space.memo("results-words", outcome, lambda: vocabulary(outcome))
section = space.memo(
    "results-blocks",
    (outcome.footing, outcome.analysis.followup, outcome.analysis.endpoint, words),
    lambda: results_section(outcome, words),
)
notices = outcome.main_notices
warnings = [notice for notice in notices if notice.level == "warning"]
show([section.lead, *section.elaboration, *warnings, *section.body, *section.details])
if notes := [notice for notice in notices if notice.level != "warning"]:
    show([Details(f"Notes ({len(notes)})", notes)])

with st.container(horizontal=True):
    st.download_button(
        "Download the estimates (CSV)",
        lambda: to_csv(comparison.summary()),
        f"{file_stem(space.analysis.title)}-estimates.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
        disabled=stale,
    )
    offer_arm()
    link("followup", "See the curves and the follow-up check")
next_step("diagnostics", "Check the diagnostics", "Or go straight to the Report page to share these results.")
