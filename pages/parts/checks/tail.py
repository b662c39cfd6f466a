"""The comparison of baselines, with its horizon and its curves to download."""

from functools import partial

import streamlit as st

from curecore.analysis.baseline_choices import TailChoice
from curecore.analysis.topics.tail import run_tail, tail_horizon
from curecore.imputation.comparison import Comparison
from curecore.render.formats.csv_file import to_csv
from curecore.report.export.files import file_stem
from curecore.report.tail import curves_table
from curecore.report.time_scale import time_scale
from curecore.report.topics import topic_section
from curecore.review.tail import BaselineComparison
from pages.parts.followup import time_label
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show
from pages.parts.ui.frame import link
from pages.parts.ui.jobs import automatic
from pages.parts.ui.main_run import current_words
from pages.parts.ui.widgets import bound

TOPIC = "tail"


def show_tail(comparison: Comparison, known: BaselineComparison | str | None = None) -> None:
    """What is `known` was computed to the usual horizon."""
    space, words = workspace(), current_words()
    unit = space.analysis.endpoint.unit
    space.update(tail=space.analysis.tail or TailChoice())
    answer, controls = st.container(), st.container(horizontal=True, vertical_alignment="bottom")
    with controls:
        _choose_horizon(comparison)
    if isinstance(known, BaselineComparison) and space.analysis.tail == TailChoice():
        space.keep(TOPIC, space.topic_key(TOPIC), known)
    work = partial(run_tail, space.analysis, space.trial, comparison)
    if (result := automatic(TOPIC, space.topic_key(TOPIC), work)) is None:
        return
    section = space.memo(TOPIC, (result, words, unit), partial(topic_section, TOPIC, result, words, unit))
    with answer:
        show([section.lead, *section.elaboration])
    with controls:
        st.download_button(
            "Download the curves (CSV)",
            partial(to_csv, curves_table(result, unit, words.claims)),
            f"{file_stem(space.analysis.title)}-curves.csv",
            "text/csv",
            on_click="ignore",
            icon=":material/download:",
        )
        link("model", "Choose the main baseline")
    show([*section.body, *section.details])


def _choose_horizon(comparison: Comparison) -> None:
    space = workspace()
    scale = time_scale(space.analysis.endpoint.unit, None, comparison.primary.end)
    shown = float(f"{tail_horizon(space.analysis, comparison.primary) / scale.size:.10g}")
    wanted = bound(
        st.number_input,
        time_label("Horizon", scale),
        key=f"tail-horizon-{scale.unit}",
        value=shown,
        min_value=min(0.001, shown),
        max_value=max(1e6, shown),
        step=1.0,
        format="%.10g",
        width=200,
        help="The curves and the mean times run to it.",
    )
    if wanted != shown:
        space.update(tail=TailChoice(horizon=wanted * scale.size))
