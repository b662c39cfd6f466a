"""Sensitivity: the detail of three checks, at the address that it was released under."""

import streamlit as st

from curecore.report.sensitivity.overview import SECTIONS
from pages.parts.checks.models import show_models
from pages.parts.checks.refits import own_sensitivity, show_cuts, show_shifts
from pages.parts.ui.frame import begin, next_step
from pages.parts.ui.main_run import require_results
from pages.parts.ui.widgets import remembered

begin("Sensitivity", "Does the conclusion survive other assumptions?")
comparison = require_results()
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

result = own_sensitivity(comparison)
if section == "models":
    show_models(result)
elif section == "shifts":
    show_shifts(comparison.primary, result)
else:
    show_cuts(comparison.primary, result)
next_step("checks", "Go to Checks", "There, standard versions of these have one verdict.")
