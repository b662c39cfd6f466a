"""Plan a trial: its size, its length, and whether it will tell cure from delay. It needs no data."""

import streamlit as st

from curecore.analysis.file import to_json
from curecore.errors import CureError
from curecore.planning.run import run_plan, sketch_plan
from curecore.render.blocks import Code, Details, Heading, Paragraph
from curecore.report.export.files import document_file
from curecore.report.planning.assumptions import assumed_curves_chart
from curecore.report.planning.overview import (
    ONE_ANALYSIS,
    answer_blocks,
    detail_blocks,
    plan_document,
    protocol_blocks,
    source_blocks,
)
from pages.parts.planning.settings import choose_assumptions, choose_testing, current_design, current_plan
from pages.parts.planning.starting import offer_starts
from pages.parts.session.workspace import PLAN, workspace
from pages.parts.ui.display import show, show_error
from pages.parts.ui.frame import begin
from pages.parts.ui.jobs import watch

begin("Plan a trial", "How many patients, followed for how long? Set the assumptions; no data are needed.")
space = workspace()
offer_starts()
choose_assumptions()
lead, curves = st.container(), st.container()
show([Heading("Size and power")])
choose_testing()
try:
    design = current_design()
    with curves:
        show([space.memo("plan-curves", design, lambda: assumed_curves_chart(design))])
    plan = current_plan()
    sketch = space.memo("plan-sketch", plan, lambda: sketch_plan(plan))
except CureError as error:
    space.drop_job(PLAN)
    with lead:
        show_error(error)
    st.caption("There is no answer yet: see the message under the assumptions.")
    st.stop()

# Simulated figures are shown only for the very plan that they belong to.
result = space.result(PLAN, plan)
if PLAN in space.jobs and space.jobs[PLAN].fingerprint != plan:
    space.drop_job(PLAN)
with lead:
    show([*answer_blocks(sketch, result), *source_blocks(plan)])
with st.container(horizontal=True, vertical_alignment="center"):
    if result is not None:
        st.download_button(
            "Text for the protocol (Word)",
            lambda: document_file(plan_document(result), ".docx"),
            "plan.docx",
            type="primary",
            icon=":material/description:",
        )
    elif st.button(
        "Confirm by simulation", type="primary", icon=":material/play_arrow:", disabled=space.is_running(PLAN)
    ):
        space.start(PLAN, plan, lambda progress: run_plan(plan, progress=progress))
        st.rerun()
    st.download_button(
        "Save the plan", to_json(plan), "plan.json", "application/json", icon=":material/download:"
    )
    if result is None:
        st.caption("Simulation adds the chance of telling cure from delay, and text for the protocol.")
watch(PLAN, plan)
if result is None and space.result(PLAN, plan) is not None:
    st.rerun()
show(space.memo("plan-blocks", (plan, result), lambda: detail_blocks(sketch, result)))
if result is None:
    show([Paragraph(ONE_ANALYSIS, "caption")])
else:
    note = Paragraph("With the saved plan. Add --scheduler ADDRESS to run it on a Dask cluster.", "caption")
    command = Details("Repeat it from the command line", [Code("curecore plan plan.json", "bash"), note])
    show([Heading("For the protocol"), *protocol_blocks(result), command])
