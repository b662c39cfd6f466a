"""How patients came to be in their arms: whether at random, and what to do about those with none."""

from functools import partial

import streamlit as st

from pages.parts.session.workspace import workspace
from pages.parts.ui.widgets import bound

_QUESTION = "Were patients randomised to these arms?"
_WHY = "If not, the headline is adjusted for the model's covariates, and the groups' balance is shown."
_ANSWERS = {True: "Yes", False: "No"}


def ask_if_randomised() -> None:
    """Until it is answered."""
    space = workspace()
    if space.analysis.randomised is not None:
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"**{_QUESTION}**", help=_WHY, width="content")
        for answer, label in ((True, "Randomised"), (False, "Not randomised")):
            st.button(label, on_click=partial(space.update, randomised=answer))


def choose_allocation() -> None:
    space = workspace()
    analysis = space.analysis
    if analysis.arm is None:
        return
    randomised = bound(
        st.radio,
        _QUESTION,
        list(_ANSWERS),
        key="randomised",
        value=analysis.randomised,
        index=None,
        format_func=_ANSWERS.get,
        horizontal=True,
        help=_WHY,
    )
    space.update(randomised=randomised)
    if any(one.code == "no-arm" for one in space.trial.notices) or space.trial.frame[analysis.arm].hasnans:
        impute = bound(
            st.checkbox,
            "Impute the arm of patients who have none",
            key="impute-arm",
            value=analysis.impute_arm,
            help="Only if they were given one and its record is lost. Otherwise they are left out.",
        )
        space.update(impute_arm=impute)
