"""The diagnostics of the model and of the imputation, with their remedies."""

from collections.abc import Sequence
from functools import partial

import streamlit as st

from curecore.analysis.choices import DiagnosticsChoice
from curecore.analysis.topics.diagnostics import run_diagnostics
from curecore.imputation.comparison import Comparison
from curecore.render.blocks import Section
from curecore.report.diagnostics.curves import curve_chart
from curecore.report.diagnostics.overview import MODEL_FIT, Check, diagnostic_checks
from curecore.review.diagnostics.diagnosis import Diagnostics
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show
from pages.parts.ui.jobs import automatic
from pages.parts.ui.main_run import current_words, request_run
from pages.parts.ui.widgets import remembered

TOPIC = "diagnostics"


def diagnosed(comparison: Comparison, known: Diagnostics | str | None = None) -> Diagnostics | None:
    """None while it runs. Call it once on a page."""
    space = workspace()
    space.update(diagnostics=DiagnosticsChoice())
    if isinstance(known, Diagnostics):
        space.keep(TOPIC, space.topic_key(TOPIC), known)
    work = partial(run_diagnostics, space.analysis, space.trial, comparison)
    result: Diagnostics | None = automatic(TOPIC, space.topic_key(TOPIC), work)
    return result


def written_checks(result: Diagnostics) -> list[Check]:
    space, words = workspace(), current_words()
    unit = space.analysis.endpoint.unit
    return space.memo(TOPIC, (result, words, unit), partial(diagnostic_checks, result, words, unit))


def offer_remedies(result: Diagnostics) -> None:
    space = workspace()
    advice = {"iterations": result.iterations_advised, "imputations": result.imputations_advised}
    if not (any(advice.values()) or result.impossible):
        return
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


def show_in_tabs(result: Diagnostics, checks: Sequence[Check]) -> None:
    tabs = st.tabs(
        [f":material/warning: {check.title}" if check.concern else check.title for check in checks]
    )
    for tab, check in zip(tabs, checks, strict=True):
        with tab:
            if check.title == MODEL_FIT and result.curves:
                _show_model_fit(result, check.section)
            else:
                show(check.section)


def _show_model_fit(result: Diagnostics, section: Section) -> None:
    """As in the report, but the visitor chooses the one chart."""
    words, unit = current_words(), workspace().analysis.endpoint.unit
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
