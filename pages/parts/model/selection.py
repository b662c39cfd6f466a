"""Variable selection: which candidates belong in each part, and one click to adopt that model."""

from functools import partial

import streamlit as st

from curecore.analysis.choices import SelectionChoice
from curecore.analysis.named_models import same_terms
from curecore.analysis.topics.selection import adopt, candidate_model, run_selection
from curecore.errors import CureError
from curecore.model.specification import CureModel, Term
from curecore.notices import Notice
from curecore.report.selection import selection_section
from curecore.review.selection.selecting import Selection
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain, show, show_error
from pages.parts.ui.frame import go
from pages.parts.ui.jobs import on_request
from pages.parts.ui.main_run import current_words, request_run
from pages.parts.ui.term_picker import pick_terms, with_main_effects
from pages.parts.ui.widgets import bound

TOPIC = "selection"
# The penalised fits are kept apart from the topic's result: a new threshold, or adoption, must not redo them.
FITS = "selection-fits"


def show_selection() -> None:
    """For an analysis that has a main model."""
    space = workspace()
    choice = space.analysis.selection or space.choices.get(TOPIC, SelectionChoice())
    try:
        main = space.analysis.cure_model()
        if (from_report := space.result(TOPIC, space.topic_key(TOPIC))) is not None:
            space.keep(FITS, _fingerprint(choice), from_report)
        choice = space.choices[TOPIC] = _choose(choice, main)
        if space.analysis.selection is not None:
            space.update(selection=choice)
        key = _fingerprint(choice)
    except CureError as error:
        show_error(error)
        return
    work = partial(run_selection, space.analysis.changed(selection=choice), space.trial, None)
    if (fits := on_request(FITS, key, work, label="Run the selection")) is not None:
        _show_result(fits, choice, main, fresh=space.result(FITS, key) is not None)


def _fingerprint(choice: SelectionChoice) -> object:
    space = workspace()
    model = candidate_model(space.analysis.changed(selection=choice))
    forced = choice.forced_incidence, choice.forced_latency, choice.keep_arm and space.analysis.arm
    return space.endpoint_key, space.analysis.settings, model, forced


def _choose(choice: SelectionChoice, main: CureModel) -> SelectionChoice:
    before = choice.candidates
    if before is None:
        before = tuple(dict.fromkeys((*main.incidence, *main.latency)))
    hint = (
        "Each is tried in both parts, and an interaction brings its main effects. Offer only what was known "
        "at the start of follow-up."
    )
    picked = pick_terms("Candidates", "selection-candidates", before, hint=hint)
    candidates = with_main_effects(picked)
    forced: dict[str, tuple[Term, ...]] = {}
    labels = {"forced_incidence": "Always keep for cure", "forced_latency": "Always keep for time to event"}
    for column, (name, label) in zip(st.columns(2), labels.items(), strict=True):
        with column:
            held = [term for term in getattr(choice, name) if term in candidates]
            hint = "Force in what the study is about, or what the protocol adjusts for."
            forced[name] = pick_terms(label, f"selection-{name}", held, candidates, hint)
    if (arm := workspace().analysis.arm) is not None and arm in candidates:
        label = f"Always keep {plain(current_words().label(arm))}, in both parts"
        hint = "A model without the arm cannot compare the arms."
        choice = choice.changed(
            keep_arm=bound(st.checkbox, label, key="selection-keep-arm", value=choice.keep_arm, help=hint)
        )
    return choice.changed(candidates=choice.candidates if picked == before else candidates, **forced)


def _show_result(fits: Selection, choice: SelectionChoice, main: CureModel, fresh: bool) -> None:
    space = workspace()
    answer, controls = st.container(), st.container(horizontal=True, vertical_alignment="bottom", gap="large")
    with controls:
        percent = bound(
            st.slider,
            "Threshold γ",
            min_value=1,
            max_value=100,
            format="%d%%",
            key="selection-threshold",
            value=max(round(100 * choice.threshold), 1),
            disabled=not fits.full_fit.imputed,
            help="Select a candidate if it is kept in at least this share of the completed data sets.",
            width=320,
        )
    if percent != max(round(100 * choice.threshold), 1):
        choice = choice.changed(threshold=percent / 100)
    result, words = fits.at(choice.threshold), current_words()
    space.update(selection=choice)
    if fresh:
        space.keep(TOPIC, space.topic_key(TOPIC), result)

    shown = (fits.full_fit, choice.threshold, words)
    section = space.memo(TOPIC, shown, partial(selection_section, result, words))
    with answer:
        show([section.lead, *section.body])
    with controls:
        if same_terms(result.model, main):
            st.markdown(":material/check: This is your main model.")
        elif st.button(
            "Adopt this model",
            type="primary",
            disabled=not fresh,
            help="It becomes the main model. The present one is kept for comparison, under Checks.",
        ):
            space.analysis = adopt(space.analysis, result)
            space.keep(TOPIC, space.topic_key(TOPIC), result)
            request_run()
            go("results")
    arm = space.analysis.arm
    if arm and arm in result.full_fit.model.covariates and arm not in result.model.covariates:
        text = f"{words.label(arm)} is left out, so this model cannot compare the arms. You can force it in."
        show([Notice("arm-not-selected", text)])
    show(
        [*sorted(result.notices, key=lambda notice: notice.code != "selection-optimistic"), *section.details]
    )
