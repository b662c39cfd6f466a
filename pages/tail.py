"""Shape of the tail: does the answer depend on the curve that is assumed for the uncured?"""

from functools import partial

import streamlit as st

from curecore.analysis.baseline_choices import TailChoice
from curecore.analysis.topics.tail import run_tail, tail_horizon
from curecore.render.formats.csv_file import to_csv
from curecore.report.export.files import file_stem
from curecore.report.tail import curves_table, tail_section
from curecore.report.time_scale import time_scale
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show
from pages.parts.ui.frame import begin, link, next_step
from pages.parts.ui.jobs import automatic
from pages.parts.ui.main_run import current_words, require_results
from pages.parts.ui.widgets import bound

TOPIC = "tail"

begin(
    "Shape of the tail", "Does the answer depend on the curve that is assumed for patients who are not cured?"
)
comparison = require_results()
space, words = workspace(), current_words()
unit = space.analysis.endpoint.unit
space.update(tail=space.analysis.tail or TailChoice())

answer = st.container()
controls = st.container(horizontal=True, vertical_alignment="bottom")
scale = time_scale(unit, None, comparison.primary.end)
shown = float(f"{tail_horizon(space.analysis, comparison.primary) / scale.size:.10g}")
with controls:
    wanted = bound(
        st.number_input,
        scale.heading("Horizon"),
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

result = automatic(TOPIC, space.topic_key(TOPIC), partial(run_tail, space.analysis, space.trial, comparison))
if result is None:
    st.stop()
section = space.memo(TOPIC, (result, words, unit), partial(tail_section, result, words, unit))
with answer:
    show([section.lead])
with controls:
    st.download_button(
        "Download the curves (CSV)",
        partial(to_csv, curves_table(result, unit)),
        f"{file_stem(space.analysis.title)}-curves.csv",
        "text/csv",
        on_click="ignore",
        icon=":material/download:",
    )
    link("model", "Choose the main baseline")
show([*section.body, *section.details])
next_step("report", "Go to Report", "You can add this comparison to it there.")
