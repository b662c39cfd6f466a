"""Learn: lessons and simulations, which need no data."""

import streamlit as st

from curecore.report.glossary import glossary
from curecore.report.learn.advice import method_advice
from pages.parts.learn.lessons import show_lessons
from pages.parts.learn.send import LEARN
from pages.parts.learn.study import show_study
from pages.parts.learn.trial import show_trial
from pages.parts.ui.display import show
from pages.parts.ui.frame import begin
from pages.parts.ui.widgets import remembered

begin("Learn", "See how cure models and imputation behave when the truth is known. No upload is needed.")

sections = {
    "Lessons": show_lessons,
    "Simulate a trial": show_trial,
    "Run a study": show_study,
    "Exact or approximate?": lambda: show(method_advice()),
    "Glossary": lambda: show([glossary()]),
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
