"""Learn: lessons and simulations, which need no data."""

import streamlit as st

from curecore.report.learn.advice import method_advice
from pages.parts.display import show
from pages.parts.frame import begin
from pages.parts.learn_lessons import show_lessons
from pages.parts.learn_send import LEARN
from pages.parts.learn_study import show_study
from pages.parts.learn_trial import show_trial
from pages.parts.widgets import remembered

begin("Learn", "See how cure models and imputation behave when the truth is known. No upload is needed.")

sections = {
    "Lessons": show_lessons,
    "Simulate a trial": show_trial,
    "Run a study": show_study,
    "Exact or approximate?": lambda: show(method_advice()),
}
section = remembered(
    st.segmented_control,
    "Section",
    list(sections),
    required=True,
    label_visibility="collapsed",
    width="stretch",
    key=f"{LEARN}section",
    default="Lessons",
)
sections[section]()
