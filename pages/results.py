"""Results: the answer at a glance, with the forest plots, the numbers and the settings one click away."""

import streamlit as st

from curecore.analysis.origin import SIMULATED
from curecore.analysis.outcome import Outcome
from curecore.render.blocks import Details, Heading
from curecore.render.charts.chart import Chart
from curecore.render.formats.csv_file import to_csv
from curecore.report.document.contents import vocabulary
from curecore.report.export.files import file_stem
from curecore.report.results.answer import answer_section
from curecore.report.results.glance import glance_section
from curecore.report.results.overview import estimate_blocks, forest_blocks
from pages.parts.model.grid import chosen
from pages.parts.model.run_settings import run_settings
from pages.parts.model.summary import describe_model, offer_arm
from pages.parts.results.allocation import ask_if_randomised, choose_allocation
from pages.parts.results.presentation import choose_presentation
from pages.parts.results.remedies import show_warnings
from pages.parts.session.workspace import MAIN_RUN, workspace
from pages.parts.ui.display import show
from pages.parts.ui.frame import begin, link, next_step
from pages.parts.ui.guards import require_model
from pages.parts.ui.jobs import mark_stale, watch
from pages.parts.ui.main_run import current_outcome, request_run


def offer_run() -> None:
    if st.button("Run the analysis", key="run-main", type="primary", icon=":material/play_arrow:"):
        request_run()
        st.rerun()


def shown_outcome() -> Outcome:
    """Stale results keep the endpoint, the arm and the follow-up that they were computed with."""
    kept = space.kept(MAIN_RUN)
    assert kept is not None
    return current_outcome(kept.value.comparison) if kept.fingerprint == space.run_key else kept.value


begin("Results")
model = require_model()
space = workspace()

# Always in this place, so that the tabs below it keep their state.
state = st.container(key="run-state")
with state:
    watch(MAIN_RUN, space.run_key)
if space.kept(MAIN_RUN) is None:
    with st.container(border=True):
        describe_model(chosen())
        with st.expander("Settings"):
            run_settings(model)
        if not space.is_running(MAIN_RUN):
            offer_run()
    st.stop()

first, forests, numbers, settings = st.tabs(["Answer", "Forest plots", "All the numbers", "Settings"])
with settings:
    describe_model(chosen())
    st.subheader("How the results are put", anchor=False)
    choose_presentation(shown_outcome())
    choose_allocation()
    st.subheader("How the model is fitted", anchor=False)
    run_settings(model)

outcome, stale = shown_outcome(), space.result(MAIN_RUN, space.run_key) is None
if stale:
    with state:
        mark_stale(outcome.claims)
        if not space.is_running(MAIN_RUN):
            offer_run()
words = space.memo("results-words", outcome, lambda: vocabulary(outcome))
plan, notices = outcome.analysis, outcome.main_notices
glance, answer, plots, estimates = space.memo(
    "results-blocks",
    (
        outcome.supplementary,
        plan.followup,
        plan.endpoint,
        plan.presentation,
        words,
        outcome.topics.get("checks"),
    ),
    lambda: (
        glance_section(outcome, words),
        answer_section(outcome, words),
        forest_blocks(outcome, words),
        estimate_blocks(outcome, words),
    ),
)
curves, *exhibits = answer.body

with first, st.container(gap="xsmall", key="glance"):
    show(glance)
    # That data are simulated already stands under the page's title.
    show_warnings([one for one in notices if one.level == "warning" and one != SIMULATED.notice], stale)
    if outcome.answer is not None and not stale:
        ask_if_randomised()
    show([curves])
with first:
    show([Details("The answer in words", [answer.lead, *answer.elaboration])])
    offer_arm()
with forests:
    show(plots)
with numbers:
    for block in (*exhibits, *answer.details, *estimates):
        show([Heading(block.title, 2), block] if isinstance(block, Chart) else [block])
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
        link("followup", "See the follow-up check")
next_step("checks", "Go to Checks", "Or go straight to the Report page to share these results.")
