"""Results: one Run, then the answer and the forest plots."""

import streamlit as st

from curecore.render.blocks import Details, Heading
from curecore.render.charts.chart import Chart
from curecore.render.formats.csv_file import to_csv
from curecore.report.document.contents import vocabulary
from curecore.report.export.files import file_stem
from curecore.report.results.answer import answer_section
from curecore.report.results.overview import model_blocks
from pages.parts.model.grid import chosen
from pages.parts.model.run_settings import run_settings
from pages.parts.model.summary import describe_model, offer_arm
from pages.parts.results.presentation import choose_presentation
from pages.parts.results.remedies import show_warnings
from pages.parts.session.workspace import MAIN_RUN, workspace
from pages.parts.ui.display import show
from pages.parts.ui.frame import begin, link, next_step
from pages.parts.ui.guards import require_model
from pages.parts.ui.jobs import mark_stale, watch
from pages.parts.ui.main_run import current_outcome, request_run

begin("Results")
model = require_model()
space = workspace()

conventions = st.container(border=True)
with conventions:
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
        st.markdown("Run the analysis to see the answer and the forest plots.")
    st.stop()
stale = kept.fingerprint != space.run_key
if stale:
    mark_stale()
comparison = kept.value.comparison

with conventions.expander("Confidence level, odds and horizon"):
    choose_presentation(kept.value if stale else current_outcome(comparison))

# Stale results keep the endpoint, the arm and the follow-up that they were computed with.
outcome = kept.value if stale else current_outcome(comparison)
words = space.memo("results-words", outcome, lambda: vocabulary(outcome))
plan = outcome.analysis
answer, further = space.memo(
    "results-blocks",
    (outcome.supplementary, plan.followup, plan.endpoint, plan.presentation, words),
    lambda: (answer_section(outcome, words), model_blocks(outcome, words)),
)
notices = outcome.main_notices
show([answer.lead, *answer.elaboration])
show_warnings([notice for notice in notices if notice.level == "warning"], stale)
st.markdown("[:material/south: Skip to the forest plots](#forest-plots)")
for block in (*answer.body, *answer.details):
    show([Heading(block.title, 2), block] if isinstance(block, Chart) else [block])
st.html('<div id="forest-plots" style="scroll-margin-top:4rem"></div>')
show(further)
if notes := [notice for notice in notices if notice.level != "warning"]:
    show([Details(f"Notes ({len(notes)})", notes)])

with st.container(horizontal=True):
    st.download_button(
        "Download the estimates (CSV)",
        lambda: to_csv(outcome.estimates()),
        f"{file_stem(space.analysis.title)}-estimates.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
        disabled=stale,
    )
    offer_arm()
    link("followup", "See the curves and the follow-up check")
next_step("diagnostics", "Check the diagnostics", "Or go straight to the Report page to share these results.")
