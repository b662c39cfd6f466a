"""The four guided lessons. Each has one thing to change."""

import streamlit as st

from curecore.analysis.samples import SAMPLES
from curecore.data.prepare.preparation import prepare
from curecore.progress import Progress
from curecore.render.blocks import Block
from curecore.report.learn import lessons as words
from curecore.report.vocabulary import Vocabulary
from curecore.simulation import lessons
from pages.parts.learn.send import LEARN, offer, offer_trial
from pages.parts.learn.trial import current_seed, show_methods
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show
from pages.parts.ui.jobs import automatic
from pages.parts.ui.widgets import remembered

_REASONS = {"MAR": "They did well (MAR)", "MCAR": "Pure chance (MCAR)", "MNAR": "Their W is high (MNAR)"}


def _cure_or_delay() -> None:
    label, key = "Strength of the treatment", f"{LEARN}strength"
    strength = remembered(st.slider, label, 0, 100, step=10, format="%d%%", key=key, default=70, width=360)
    curing, delaying = workspace().memo(key, strength, lambda: lessons.two_treatments(strength / 100))
    show(words.cure_or_delay_blocks(curing, delaying))
    with st.container(horizontal=True):
        offer_trial(curing.trial, "Send the curing trial to Data")
        offer_trial(delaying.trial, "Send the delaying trial to Data")


def _complete_cases() -> None:
    mechanism = remembered(
        st.radio,
        "Why do 30% of these simulated patients lack the covariate W?",
        list(_REASONS),
        format_func=_REASONS.get,
        horizontal=True,
        key=f"{LEARN}reason",
        default="MAR",
    )
    trial = lessons.trial_with_gaps(mechanism, current_seed())
    show(words.complete_case_blocks(trial))
    show_methods(trial, f"{LEARN}gaps-{mechanism}")


def _short_followup() -> None:
    first, *_, last = lessons.FOLLOWUP_YEARS
    label, key = "Close the simulated trial after this many years", f"{LEARN}closing"
    years = remembered(st.slider, label, first, last, key=key, default=2, width=360)
    closings = workspace().memo(f"{LEARN}closings", None, lessons.stopped_early)
    show(workspace().memo(key, years, lambda: words.short_followup_blocks(closings, years)))
    offer_trial(closings[years].trial)


def _wilms() -> None:
    helped = remembered(
        st.toggle,
        "Let the imputation use the local hospital's reading of the histology (an auxiliary variable)",
        key=f"{LEARN}auxiliary",
        default=True,
    )
    sample = SAMPLES["wilms"]

    def work(progress: Progress) -> list[Block]:
        analysis = sample.analysis
        if not helped:
            analysis = analysis.with_model(analysis.models[analysis.main_model].changed(auxiliary=()))
        data, model = prepare(sample.sources(), analysis.preparation).frame, analysis.cure_model()
        fits = lessons.unmasked(data, model, "histology", "histology_truth", progress)
        return words.unmasked_blocks(fits, "histology", Vocabulary(analysis.preparation.labels))

    show(automatic(f"{LEARN}wilms-{helped}", helped, work) or [])
    st.caption(sample.credit)
    offer("Open the Wilms sample", lambda: workspace().open_sample("wilms"))


_LESSONS = {
    "1. Cure or delay?": _cure_or_delay,
    "2. Why complete cases mislead": _complete_cases,
    "3. Short follow-up": _short_followup,
    "4. A real example: Wilms": _wilms,
}


def show_lessons() -> None:
    titles, key = list(_LESSONS), f"{LEARN}lesson"
    title = remembered(
        st.pills, "Lesson", titles, required=True, label_visibility="collapsed", key=key, default=titles[0]
    )
    _LESSONS[title]()
    if following := titles[titles.index(title) + 1 :]:
        st.divider()
        st.button(
            "Next lesson",
            type="primary",
            icon=":material/arrow_forward:",
            icon_position="right",
            on_click=workspace().choices.update,
            args=({key: following[0]},),
        )
