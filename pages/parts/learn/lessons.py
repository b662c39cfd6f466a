"""The guided lessons. Each has one thing to change."""

from collections.abc import Callable

import streamlit as st

from curecore.analysis.samples import SAMPLES
from curecore.data.prepare.preparation import prepare
from curecore.progress import Progress
from curecore.render.blocks import Block
from curecore.report.learn import followup_lessons, gap_lessons, treatment_lessons
from curecore.report.learn.competing_lesson import censored_death_blocks
from curecore.report.vocabulary import Vocabulary
from curecore.simulation import lessons
from pages.parts.learn.send import LEARN, offer, offer_trial
from pages.parts.learn.trial import current_seed, offer_another
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show
from pages.parts.ui.jobs import automatic
from pages.parts.ui.widgets import remembered

_REASONS = {"MAR": "They did well (MAR)", "MCAR": "Pure chance (MCAR)", "MNAR": "Their marker is high (MNAR)"}


def _cure_or_delay() -> None:
    label, key = "Strength of the treatment", f"{LEARN}strength"
    strength = remembered(st.slider, label, 0, 100, step=10, format="%d%%", key=key, default=70, width=360)
    curing, delaying = workspace().memo(key, strength, lambda: lessons.two_treatments(strength / 100))
    show(treatment_lessons.cure_or_delay_blocks(curing, delaying))
    with st.container(horizontal=True):
        offer_trial(curing.trial, "Send the curing trial to Data", lessons.LABELS)
        offer_trial(delaying.trial, "Send the delaying trial to Data", lessons.LABELS)


def _complete_cases() -> None:
    mechanism = remembered(
        st.radio,
        "Why do 30% of these simulated patients lack their tumour marker?",
        list(_REASONS),
        format_func=_REASONS.get,
        horizontal=True,
        key=f"{LEARN}reason",
        default="MAR",
    )
    trial = lessons.trial_with_gaps(mechanism, current_seed())
    show(gap_lessons.complete_case_blocks(trial))

    def work(progress: Progress) -> list[Block]:
        return gap_lessons.cured_by_method_blocks(trial, lessons.by_each_method(trial, progress))

    show(automatic(f"{LEARN}gaps-{mechanism}", trial.seed, work) or [])
    offer_another(trial, lessons.LABELS)


def _closed_early(name: str, blocks: Callable[[dict[int, lessons.Fitted], int], list[Block]]) -> None:
    first, *_, last = lessons.FOLLOWUP_YEARS
    label, key = "Close the simulated trial after this many years", f"{LEARN}closing-{name}"
    years = remembered(st.slider, label, first, last, key=key, default=2, width=360)
    closings = workspace().memo(f"{LEARN}closings", None, lessons.stopped_early)
    show(workspace().memo(key, years, lambda: blocks(closings, years)))
    offer_trial(closings[years].trial, "Send the delaying trial to Data", lessons.LABELS)


def _ordinary_cox(delaying: dict[int, lessons.Fitted], years: int) -> list[Block]:
    curing = workspace().memo(f"{LEARN}curing", None, lambda: lessons.stopped_early(curing=True))
    return treatment_lessons.ordinary_cox_blocks(curing, delaying, years)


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
        return gap_lessons.unmasked_blocks(fits, "histology", Vocabulary(analysis.preparation.labels))

    show(automatic(f"{LEARN}wilms-{helped}", helped, work) or [])
    st.caption(sample.credit)
    offer("Open the Wilms sample", lambda: workspace().open_sample("wilms"))


def _competing_deaths() -> None:
    key, sample = f"{LEARN}competing", SAMPLES["leukaemia"]
    years = remembered(
        st.slider, "Count the patients after this many years", 1, 5, key=key, default=4, width=360
    )
    trial = workspace().memo(
        f"{key}-trial", None, lambda: prepare(sample.sources(), sample.analysis.preparation)
    )
    show(workspace().memo(key, years, lambda: censored_death_blocks(sample.analysis, trial, years)))
    st.caption(sample.credit)
    offer("Open the leukaemia sample", lambda: workspace().open_sample("leukaemia"))


_LESSONS: dict[str, Callable[[], None]] = {
    "1. Cure or delay?": _cure_or_delay,
    "2. What a Cox model says": lambda: _closed_early("cox", _ordinary_cox),
    "3. Short follow-up: the share cured": lambda: _closed_early(
        "share", followup_lessons.short_followup_blocks
    ),
    "4. Short follow-up: the answer": lambda: _closed_early("answer", followup_lessons.short_answer_blocks),
    "5. Why complete cases mislead": _complete_cases,
    "6. A real example: Wilms": _wilms,
    "7. Why censoring deaths misleads": _competing_deaths,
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
