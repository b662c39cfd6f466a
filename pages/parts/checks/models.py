"""The named models: list, add, remove, make main, and compare."""

from functools import partial

import streamlit as st

from curecore.analysis.choices import ModelChoice
from curecore.analysis.edits import covariates
from curecore.analysis.named_models import same_terms, with_named_model, with_new_main, without_model
from curecore.analysis.plan import Analysis
from curecore.analysis.topics.sensitivity import Sensitivity
from curecore.model.specification import names_in
from curecore.report.sensitivity.models import models_section
from curecore.report.vocabulary import PART_WORDS, Vocabulary
from curecore.review.sensitivity.models import full_model
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain, show
from pages.parts.ui.main_run import current_words, request_run
from pages.parts.ui.term_picker import pick_terms, with_main_effects
from pages.parts.ui.widgets import remembered

MOST_MODELS = 6  # as many as the forest plot has markers for


def show_models(result: Sensitivity | None) -> None:
    space, words = workspace(), current_words()
    section = None
    if result is not None and len(result.models.comparisons) > 1:
        section = space.memo("models-section", (result, words), partial(models_section, result.models, words))
        show([section.lead])
    else:
        st.markdown("Would the conclusions differ with other covariates? Add a model to compare with yours.")
    with st.container(border=True):
        for name in sorted(space.analysis.models, key=lambda name: name != space.analysis.main_model):
            _model_row(name, words)
        if len(space.analysis.models) < MOST_MODELS:
            _offer_full_model()
            with st.expander("Add another model"):
                _model_form()
        else:
            st.caption(f"Up to {MOST_MODELS} models can be compared. Remove one to add another.")
    if result is not None:
        show(result.models.notices)
    if section is not None:
        show(section.body)


def _store(analysis: Analysis) -> None:
    workspace().analysis = analysis
    request_run()
    st.rerun()


def _model_row(name: str, words: Vocabulary) -> None:
    analysis = workspace().analysis
    choice = analysis.models[name]
    cure, timing = (
        plain(", ".join(words.heading(names_in(term)) for term in terms) or "no covariates")
        for terms in (choice.incidence, choice.latency)
    )
    title, terms, promote, remove = st.columns([2, 6, 1.7, 1.4], vertical_alignment="center")
    title.markdown(f"**{plain(name)}**")
    terms.markdown(f":gray[Cure:] {cure}  \n:gray[Time to event:] {timing}")
    if name == analysis.main_model:
        return
    if promote.button("Make main", key=f"promote-{name}", width="stretch"):
        _store(with_new_main(without_model(analysis, name), choice, "Previous main"))
    if remove.button("Remove", key=f"remove-model-{name}", width="stretch"):
        _store(without_model(analysis, name))


def _offer_full_model() -> None:
    analysis = workspace().analysis
    full = full_model(analysis.cure_model())
    if same_terms(full, analysis.cure_model()):
        st.caption("The main model is already the full one: every covariate is in both parts.")
    elif not any(same_terms(full, choice) for choice in analysis.models.values()) and st.button(
        "Add the full model",
        type="primary",
        icon=":material/add:",
        help="Every covariate of the main model, in both parts.",
    ):
        _store(with_named_model(analysis, ModelChoice.of(full), "Full"))


def _model_form() -> None:
    space = workspace()
    main = space.analysis.models[space.analysis.main_model]
    draft = space.memo("model-draft", main, lambda: {part: getattr(main, part) for part in PART_WORDS})
    for part, column in zip(PART_WORDS, st.columns(2), strict=True):
        with column:
            draft[part] = pick_terms(PART_WORDS[part].title, f"model-draft-{part}", draft[part])
    choice = main.changed(**{part: with_main_effects(terms) for part, terms in draft.items()})
    choice = choice.changed(auxiliary=[name for name in main.auxiliary if name not in covariates(choice)])
    with st.container(horizontal=True, vertical_alignment="bottom"):
        name = remembered(
            st.text_input, "Name", key="model-name", default="Alternative", max_chars=24, width=260
        )
        if st.button("Add this model", disabled=not name.strip()):
            _store(with_named_model(space.analysis, choice, name.strip()))
