"""Start: what a cure model answers, and the way in."""

import streamlit as st

from curecore.analysis.samples import SAMPLES
from curecore.report.learn.introduction import cure_model_picture
from pages.parts.session.workspace import workspace
from pages.parts.start.opening import upload_form
from pages.parts.start.restore import restore_form
from pages.parts.ui.display import plain, show
from pages.parts.ui.frame import begin, go

_NAMES = {"adam": "ADaM", "wilms": "Wilms"}

begin("How many patients are cured?")

words, picture = st.columns(2, gap="large", vertical_alignment="center")
words.markdown(
    "When a survival curve levels off, some patients will never have the event. A **cure model** answers "
    "two questions that one hazard ratio blurs: what changes the **chance of cure**, and what changes the "
    "**time to the event** in those who are not cured.\n\n"
    "Patients with a missing covariate stay in the analysis, by multiple imputation."
)
with picture:
    show([cure_model_picture()])

st.subheader("Open your trial", anchor=False)
upload_form()

st.subheader("Or try a sample", anchor=False)
for column, (key, sample) in zip(st.columns(len(SAMPLES)), SAMPLES.items(), strict=True):
    with column.container(border=True, height="stretch", vertical_alignment="distribute"):
        with st.container(gap="xsmall"):
            st.markdown(f"**{plain(sample.title)}**")
            st.markdown(plain(sample.summary))
            st.caption(plain(sample.credit))
        if st.button(f"Open {_NAMES.get(key, key)} sample", key=f"sample-{key}", width="stretch"):
            workspace().open_sample(key)
            go("model")

with st.expander("Continue a saved analysis", icon=":material/history:"):
    restore_form()
