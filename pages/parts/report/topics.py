"""Which analyses the report will hold, and a way to bring the others up to date."""

from functools import partial

import streamlit as st

from curecore.analysis.choices import FollowupChoice
from curecore.analysis.topics.table import TOPICS
from curecore.imputation.comparison import Comparison
from pages.parts.session.workspace import workspace
from pages.parts.ui.frame import link
from pages.parts.ui.jobs import watch


def complete_the_topics(comparison: Comparison) -> bool:
    """List the topics, and say whether none is still running. Follow-up belongs in every report."""
    space = workspace()
    if space.analysis.followup is None:
        space.update(followup=FollowupChoice(by=space.analysis.arm))
    job = space.jobs.get("followup")
    if job is None or job.fingerprint != space.topic_key("followup"):
        _start("followup", comparison)
    st.subheader("What it holds", anchor=False)
    st.markdown(
        "Always: the answer in plain words, the patients, what was missing, the results, every warning, and "
        "the methods. Marked places show what only you can add. No patient's row is in it."
    )
    with st.container(gap="xsmall"):
        for topic in TOPICS:
            _row(topic, comparison)
    return not any(map(space.is_running, TOPICS))


def _start(topic: str, comparison: Comparison) -> None:
    space = workspace()
    key = space.topic_key(topic)
    if space.result(topic, key) is None:
        space.start(topic, key, partial(TOPICS[topic].run, space.analysis, space.trial, comparison))


def _row(topic: str, comparison: Comparison) -> None:
    space = workspace()
    key = space.topic_key(topic)
    name, state, action = st.columns([6, 2, 3], vertical_alignment="center")
    name.markdown(f"**{TOPICS[topic].title}** :gray[{TOPICS[topic].purpose}]")
    watch(topic, key)
    if space.is_running(topic):
        state.badge("Running", color="blue")
    elif getattr(space.analysis, topic) is None:
        state.badge("Not run", color="gray")
        with action:
            link(topic, f"Go to {TOPICS[topic].title}")
    elif space.result(topic, key) is None:
        state.badge("Left out", color="orange", help="It has no result for the current data and settings.")
        if action.button("Run and include", key=f"include-{topic}", icon=":material/play_arrow:"):
            _start(topic, comparison)
            st.rerun()
    else:
        state.badge("Included", icon=":material/check:", color="green")
