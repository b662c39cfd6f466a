"""Diagnostics: does the model describe the data, and can the imputation be trusted?"""

from functools import partial

import streamlit as st

from curecore.analysis.choices import DiagnosticsChoice
from curecore.analysis.topics.diagnostics import run_diagnostics
from curecore.render.blocks import Section
from curecore.report.diagnostics.curves import curve_chart
from curecore.report.diagnostics.overview import MODEL_FIT, diagnostic_checks, verdict_section
from curecore.review.diagnostics.diagnosis import Diagnostics
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show
from pages.parts.ui.frame import begin, next_step
from pages.parts.ui.jobs import automatic
from pages.parts.ui.main_run import current_words, request_run, require_results
from pages.parts.ui.widgets import remembered

TOPIC = "diagnostics"


def offer_remedies(result: Diagnostics) -> None:
    advice = {"iterations": result.iterations_advised, "imputations": result.imputations_advised}
    note = "Runs the main analysis again. Results and every review page follow it."
    with st.container(horizontal=True):
        for setting, count in advice.items():
            if count and st.button(
                f"Run {count} {setting}", type="primary", icon=":material/play_arrow:", help=note
            ):
                space.update(settings=space.analysis.settings.changed(**{setting: count}))
                request_run()
                st.rerun()
        if result.impossible and st.button("Impute recorded values only", type="primary", help=note):
            settings = space.analysis.settings
            draws = settings.draws | dict.fromkeys(result.impossible, "recorded")
            space.update(settings=settings.changed(draws=draws))
            request_run()
            st.rerun()


def show_model_fit(result: Diagnostics, section: Section) -> None:
    """As in the report, but the visitor chooses the one chart."""
    by_column = {curves.column or "": curves for curves in result.curves}
    first = next((column for column, curves in by_column.items() if curves.departing), next(iter(by_column)))
    show([section.lead])
    chosen = remembered(
        st.selectbox,
        "Compare by",
        by_column,
        format_func=lambda column: words.label(column) or "All patients together",
        key=f"diagnostics-by-{list(by_column)}",
        default=first,
        width=360,
    )
    show([curve_chart(by_column[chosen], words, unit), *section.details])


begin("Diagnostics", "Does the model describe the data, and can the imputation be trusted?")
comparison = require_results()
space = workspace()
space.update(diagnostics=DiagnosticsChoice())
result = automatic(
    TOPIC, space.topic_key(TOPIC), partial(run_diagnostics, space.analysis, space.trial, comparison)
)
if result is None:
    st.stop()

words, unit = current_words(), space.analysis.endpoint.unit
checks = space.memo(TOPIC, (result, words, unit), partial(diagnostic_checks, result, words, unit))
show(verdict_section(result, checks))
if result.iterations_advised or result.imputations_advised or result.impossible:
    offer_remedies(result)
tabs = st.tabs([f":material/warning: {check.title}" if check.concern else check.title for check in checks])
for tab, check in zip(tabs, checks, strict=True):
    with tab:
        if check.title == MODEL_FIT and result.curves:
            show_model_fit(result, check.section)
        else:
            show(check.section)
next_step("sensitivity", "Go to Sensitivity", "See whether the conclusion survives other assumptions.")
