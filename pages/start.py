"""Start: what a cure model answers, and the way in."""

import streamlit as st

from curecore.analysis.samples import SAMPLES
from curecore.report.learn.introduction import cure_model_picture
from pages.parts.session.workspace import MAIN_RUN, workspace
from pages.parts.start.figure.draft import kept_draft
from pages.parts.start.figure.flow import figure_form, figure_steps
from pages.parts.start.opening import upload_form
from pages.parts.start.restore import restore_form
from pages.parts.ui.display import plain, show
from pages.parts.ui.frame import begin, go, link
from pages.parts.ui.open_work import replacing_button

_NAMES = {"adam": "ADaM", "wilms": "Wilms"}


def _ways_in() -> None:
    space = workspace()
    with st.container(key="resume"):
        if space.sources:
            with st.container(border=True, horizontal=True, vertical_alignment="center"):
                st.markdown(f"**{plain(space.title)}** is open, as you left it.", width="stretch")
                has_run = space.kept(MAIN_RUN) or space.is_running(MAIN_RUN)
                link(
                    "results" if has_run else "model" if space.analysis.has_model else "data",
                    "Continue",
                    primary=True,
                )

    words, picture = st.columns(2, gap="large", vertical_alignment="center")
    words.markdown(
        "When a survival curve levels off, some patients will never have the event. A **cure model** answers "
        "two questions that one hazard ratio blurs: what changes the **chance of cure**, and what changes "
        "the **time to the event** in those who are not cured.\n\n"
        "Patients with a missing covariate stay in the analysis, by multiple imputation."
    )
    with picture:
        show([cure_model_picture()])

    rows, figure = st.columns(2, gap="large")
    with rows:
        st.subheader("Open your trial", anchor=False)
        upload_form()
    with figure:
        st.subheader("Or start from a published figure", anchor=False)
        figure_form()

    st.subheader("Or try a sample", anchor=False)
    with st.container(key="cards"):
        for key, sample in SAMPLES.items():
            with st.container(border=True, height="stretch", vertical_alignment="distribute"):
                with st.container(gap="xsmall"):
                    st.markdown(f"**{plain(sample.title)}**")
                    st.markdown(plain(sample.summary))
                    st.caption(plain(sample.credit))
                if replacing_button(
                    f"Open {_NAMES.get(key, key)} sample", key=f"sample-{key}", width="stretch"
                ):
                    space.open_sample(key)
                    go("model")

    with st.expander("Continue a saved analysis", icon=":material/history:"):
        restore_form()


begin("How many patients are cured?")
if (draft := kept_draft()) is not None and draft.shown:
    figure_steps(draft)
else:
    _ways_in()
