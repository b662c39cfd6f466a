"""The sections that the user adds to the brief report, and a way to bring each up to date."""

from functools import partial

import streamlit as st

from curecore.analysis.presentation import SECTIONS
from curecore.analysis.report_topics import default_choices, with_report_topics
from curecore.analysis.topics.table import TOPICS
from curecore.imputation.comparison import Comparison
from pages.parts.session.workspace import workspace
from pages.parts.ui.frame import link
from pages.parts.ui.jobs import watch
from pages.parts.ui.widgets import bound


def choose_sections(comparison: Comparison) -> bool:
    """List the sections, and say whether none that is ticked is still running."""
    space = workspace()
    st.subheader("What it holds", anchor=False)
    st.markdown(
        "The **brief report** has at most four pages: the answer, its warnings, the forest plots, the "
        "checks and the methods in short. Tick what you want beside it. No patient's row is in it."
    )
    before = space.analysis.presentation.sections or ()
    offered = SECTIONS | {name: (topic.title, topic.purpose) for name, topic in TOPICS.items()}
    ticked, rows = [], {}
    with st.container(gap="xsmall"):
        for name, (title, purpose) in offered.items():
            box, rows[name] = st.columns([3, 2], vertical_alignment="center")
            with box:
                if bound(
                    st.checkbox, f"**{title}** :gray[{purpose}]", key=f"section-{name}", value=name in before
                ):
                    ticked.append(name)
    space.update(presentation=space.analysis.presentation.changed(sections=tuple(ticked)))
    space.analysis = with_report_topics(space.analysis)
    for topic in TOPICS:
        if topic in ticked and topic in default_choices(space.analysis):
            _start_once(topic, comparison)
        if topic in ticked:
            watch(topic, space.topic_key(topic))  # before the badge, since it waits for a quick job to end
        with rows[topic].container(horizontal=True, vertical_alignment="center"):
            _state(topic, topic in ticked, comparison)
    return not any(space.is_running(topic) for topic in ticked)


def _start_once(topic: str, comparison: Comparison) -> None:
    """Not again after it was cancelled or refused."""
    space = workspace()
    job = space.jobs.get(topic)
    if job is None or job.fingerprint != space.topic_key(topic):
        _start(topic, comparison)


def _start(topic: str, comparison: Comparison) -> None:
    space = workspace()
    key = space.topic_key(topic)
    if space.result(topic, key) is None:
        space.start(topic, key, partial(TOPICS[topic].run, space.analysis, space.trial, comparison))


def _state(topic: str, ticked: bool, comparison: Comparison) -> None:
    space = workspace()
    result = space.result(topic, space.topic_key(topic))
    if not ticked:
        if result is not None and any(notice.level == "warning" for notice in result.notices):
            st.badge(
                "Has a warning", color="orange", help="The report shows it only if you tick this section."
            )
    elif result is not None:
        st.badge("Included", icon=":material/check:", color="green")
    elif space.is_running(topic):
        st.badge("Running", color="blue")
    elif getattr(space.analysis, topic) is None:
        st.badge("Not run", color="gray")
        link(topic, f"Go to {TOPICS[topic].title}")
    else:
        st.badge("Left out", color="orange", help="It has no result for the current data and settings.")
        if st.button("Run and include", key=f"include-{topic}", icon=":material/play_arrow:"):
            _start(topic, comparison)
            st.rerun()
