"""Sensitivity: does the conclusion survive other models, data missing not at random, shorter follow-up?"""

from functools import partial

import streamlit as st

from curecore.analysis.topics.sensitivity import run_sensitivity
from curecore.report.sensitivity.overview import SECTIONS
from pages.parts.sensitivity.models import show_models
from pages.parts.sensitivity.refits import change, show_cuts, show_shifts
from pages.parts.session.workspace import workspace
from pages.parts.ui.frame import begin, next_step
from pages.parts.ui.jobs import automatic
from pages.parts.ui.main_run import require_results
from pages.parts.ui.widgets import remembered

TOPIC = "sensitivity"

begin("Sensitivity", "Does the conclusion survive other assumptions?")
comparison = require_results()
space = workspace()
change()
section = remembered(
    st.segmented_control,
    "Assumption to vary",
    SECTIONS,
    format_func=SECTIONS.get,
    key="sensitivity-section",
    default="models",
    required=True,
    label_visibility="collapsed",
    width="stretch",
)

result = None
with st.container():
    if space.analysis.sensitivity is not None:
        earlier = kept.value if (kept := space.kept(TOPIC)) else None
        work = partial(run_sensitivity, space.analysis, space.trial, comparison, earlier=earlier)
        result = automatic(TOPIC, space.topic_key(TOPIC), work)

if section == "models":
    show_models(result)
elif section == "shifts":
    show_shifts(comparison.primary, result)
else:
    show_cuts(comparison.primary, result)
next_step("prediction", "Go to Prediction", "On Report, you can add these analyses to the document.")
