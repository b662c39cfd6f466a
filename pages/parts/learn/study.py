"""A study of many trials, with its coverage drawn while it runs."""

import streamlit as st

from curecore.model.specification import PartAndTerm
from curecore.render.blocks import Code, Details, Paragraph
from curecore.render.formats.csv_file import to_csv
from curecore.report.learn.study import running_coverage, study_blocks, study_command
from curecore.report.learn.terms import term_name
from curecore.simulation.performance import Study
from curecore.simulation.replicate import Replicate, StudyDesign
from curecore.simulation.study import run_study
from pages.parts.learn.send import LEARN, STUDY, offer_trial
from pages.parts.learn.trial import choose_design
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show
from pages.parts.ui.jobs import watch
from pages.parts.ui.widgets import remembered

_COUNTS = (20, 50, 100, 200, 500, 1000)
_LIVE = "live-study"


def show_study() -> None:
    space = workspace()
    scenario, seed = choose_design()
    design = StudyDesign((scenario,), seed)
    count, followed, button = st.columns(3, gap="medium", vertical_alignment="bottom")
    with count:
        replicates = remembered(
            st.selectbox, "Trials to simulate", _COUNTS, key=f"{LEARN}trials", default=100
        )
    with followed:
        terms = {term_name(term): term for term in scenario.truth}
        key = f"{LEARN}term-{list(terms)}"
        term = terms[
            remembered(st.selectbox, "Coefficient to follow", list(terms), key=key, default=next(iter(terms)))
        ]
    fingerprint = (design, replicates)
    running = space.is_running(STUDY)
    if button.button(
        "Run the study", type="primary", icon=":material/play_arrow:", disabled=running, width="stretch"
    ):
        finished: list[Replicate] = []
        space.keep(_LIVE, fingerprint, finished)
        space.start(
            STUDY, fingerprint, lambda progress: run_study(design, replicates, progress, each=finished.append)
        )
        st.rerun()
    watch(STUDY, fingerprint)
    if space.is_running(STUDY):
        _live_coverage(term)
    elif (kept := space.kept(STUDY)) is None:
        st.markdown(
            "One trial can be lucky. A study simulates many, analyses each by every method, and counts how "
            "often the 95% interval holds the truth."
        )
    else:
        if kept.fingerprint != fingerprint:
            st.warning(
                "**Out of date.** The study below has other settings than those above. Run it again.",
                icon=":material/history:",
            )
        _show_result(kept.value, term)


@st.fragment(run_every=1.0)
def _live_coverage(term: PartAndTerm) -> None:
    live = workspace().kept(_LIVE)
    if live is not None and isinstance(live.fingerprint, tuple):
        design, replicates = live.fingerprint
        _show_coverage(Study(design, tuple(live.value)), term, replicates)


def _show_coverage(study: Study, term: PartAndTerm, replicates: int) -> None:
    """The settings may have changed since the study began, and `term` with them."""
    terms = study.design.scenarios[0].truth
    show([running_coverage(study, term if term in terms else next(iter(terms)), replicates)])


def _show_result(study: Study, term: PartAndTerm) -> None:
    replicates = len(study.finished)
    _show_coverage(study, term, replicates)
    show(workspace().memo(STUDY, study, lambda: study_blocks(study)))
    note = Paragraph("Add --resume FILE to a long study, so that an interruption loses nothing.", "caption")
    show([Details("Repeat it from the command line", [Code(study_command(study), "bash"), note])])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        table = to_csv(study.summary())
        st.download_button(
            "Download the figures", table, "simulation.csv", "text/csv", icon=":material/download:"
        )
        number = st.number_input("Trial number", 1, replicates, width=150)
        offer_trial(study.trial(number - 1))
