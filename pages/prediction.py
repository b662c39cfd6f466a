"""Prediction: what the model means for a patient."""

from functools import partial

import streamlit as st

from curecore.analysis.topics.prediction import default_time, default_until, landmarks, run_prediction
from curecore.report.prediction import prediction_section
from curecore.report.time_scale import time_scale
from pages.parts.followup import time_label
from pages.parts.prediction import change, choice, profile_form
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show
from pages.parts.ui.frame import begin, next_step
from pages.parts.ui.jobs import automatic
from pages.parts.ui.main_run import current_words, require_results
from pages.parts.ui.widgets import bound

TOPIC = "prediction"

begin(
    "Prediction",
    "What the model means for a patient: their outlook now, and after time without an event.",
)
comparison = require_results()
space, words, fit = workspace(), current_words(), comparison.primary
unit = space.analysis.endpoint.unit
change()

answer = st.container()
with st.container(border=True):
    st.caption(
        "These start as typical patients, with each covariate at its median or commonest level. So their "
        "chances differ from the figures on Results, which average over the whole trial."
    )
    profile_form(fit, words)
    scale = time_scale(unit, None, fit.end)
    usual = space.memo("landmark", (space.run_key, unit), lambda: default_time(landmarks(fit, unit)))
    later = space.memo("until", (space.run_key, unit), lambda: default_until(fit, space.analysis))
    with st.container(horizontal=True):
        for field, label, default in (
            ("time", "Event-free time", usual),
            ("until", "Staying so until", later),
        ):
            saved = getattr(choice(), field)
            shown = (default if saved is None else saved) / scale.size
            wanted = bound(
                st.number_input,
                time_label(label, scale),
                key=f"prediction-{field}-{scale.unit}",
                value=float(shown),
                min_value=0.0,
                step=1.0,
                format="%.10g",
                width=240,
            )
            if wanted != shown:
                change(**{field: wanted * scale.size if wanted or field == "time" else None})

result = automatic(
    TOPIC, space.topic_key(TOPIC), partial(run_prediction, space.analysis, space.trial, comparison)
)
if result is not None:
    section = space.memo(TOPIC, (result, words, unit), partial(prediction_section, result, words, unit))
    with answer:
        show([section.lead, *section.elaboration])
    show([*result.notices, *section.body, *section.details])
next_step("report", "Go to Report", "You can add these profiles to it there.")
