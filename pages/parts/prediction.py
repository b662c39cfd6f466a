"""The form in which a visitor describes the patients to predict for."""

import math
from collections.abc import Mapping
from functools import partial
from string import ascii_uppercase
from typing import Any

import streamlit as st

from curecore.analysis.choices import MOST_PROFILES, PatientProfile, PredictionChoice
from curecore.analysis.topics.prediction import default_profiles
from curecore.data.columns import as_number
from curecore.model.cohort import Variable
from curecore.model.estimates import Estimates
from curecore.report.vocabulary import Vocabulary
from curecore.review.prediction import typical_patient
from curecore.wording import level_name
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain
from pages.parts.ui.widgets import bound

_FIELD_PIXELS = 170


def choice() -> PredictionChoice:
    return workspace().analysis.prediction or PredictionChoice()


def change(**fields: Any) -> None:
    workspace().update(prediction=choice().changed(**fields))


def profile_form(fit: Estimates, words: Vocabulary) -> None:
    """The plan keeps the default profiles, which follow the model, until one of them is edited."""
    space = workspace()
    typical = space.memo("typical-patient", space.run_key, partial(typical_patient, fit))
    saved = choice().profiles or default_profiles(fit, space.analysis.arm)
    shown = tuple(_usable(profile, fit, typical) for profile in saved)
    edited = tuple(_row(profile, shown, fit, words) for profile in shown)
    if edited != shown or choice().profiles:
        change(profiles=edited)
    with st.container(horizontal=True):
        taken = {profile.name for profile in edited}
        name = next(name for letter in ascii_uppercase if (name := f"Patient {letter}") not in taken)
        st.button(
            "Add a patient",
            icon=":material/add:",
            disabled=len(edited) >= MOST_PROFILES or not typical,
            on_click=partial(change, profiles=(*edited, edited[-1].changed(name=name))),
        )
        st.button(
            "Reset to typical patients", disabled=not choice().profiles, on_click=partial(change, profiles=())
        )


def _usable(profile: PatientProfile, fit: Estimates, typical: Mapping[str, str | float]) -> PatientProfile:
    """The profile in the present model's terms: what no longer applies gives way to the typical value."""
    values: dict[str, Any] = {}
    for name, usual in typical.items():
        variable, given = fit.variables[name], profile.values.get(name, usual)
        if variable.levels:
            values[name] = level_name(given) if level_name(given) in variable.levels else usual
        else:
            number = as_number(given)
            allowed = math.isfinite(number) if variable.support is None else number in variable.support
            values[name] = number if allowed else usual
    return profile.changed(values=values)


def _row(
    profile: PatientProfile, profiles: tuple[PatientProfile, ...], fit: Estimates, words: Vocabulary
) -> PatientProfile:
    key = f"profile-{profile.name}"
    with st.container(horizontal=True, vertical_alignment="bottom", key=f"profile-{profiles.index(profile)}"):
        st.markdown(f"**{plain(profile.name)}**", width=80)
        values = {
            name: _field(fit.variables[name], words.label(name), f"{key}-{name}", value)
            for name, value in profile.values.items()
        }
        st.button(
            "Remove",
            key=f"remove-{key}",
            type="tertiary",
            icon=":material/close:",
            disabled=len(profiles) == 1,
            on_click=partial(change, profiles=tuple(other for other in profiles if other is not profile)),
        )
    return profile.changed(values=values)


def _field(variable: Variable, label: str, key: str, value: Any) -> Any:
    common: dict[str, Any] = {"value": value, "width": _FIELD_PIXELS}
    if variable.support is None:
        return bound(st.number_input, plain(label), key=key, step=1.0, format="%.10g", **common)
    options = variable.levels or variable.support.tolist()
    return bound(
        st.selectbox, plain(label), options, format_func=level_name, key=f"{key}-{options}", **common
    )
