"""The settings of the main analysis, one click below Run."""

from functools import partial
from typing import Any

import streamlit as st

from curecore import CureModel
from curecore.analysis.choices import RunSettings
from curecore.imputation.settings import (
    MOST_IMPUTATIONS,
    MOST_ITERATIONS,
    default_imputations,
    default_iterations,
)
from curecore.imputation.shapes import DRAWS
from curecore.methods import METHOD_NAMES, METHODS
from curecore.report.glossary import GLOSSARY
from curecore.report.learn.advice import ADVICE
from curecore.settings import LARGEST_SEED
from curecore.wording import listed
from pages.parts.model.candidates import candidate, incomplete_patients
from pages.parts.model.grid import column_title
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain
from pages.parts.ui.widgets import bound

_PAPER_COUNT = 10
_DRAWS = {
    "auto": "Automatic",
    "recorded": "Recorded values only",
    "normal": "A bell curve",
    "matching": "Recorded values if approximate",
}
_TIES = {"auto": "Automatic", "grouped": "Grouped", "breslow": "Breslow's rule"}
_STANDARD_ERRORS = {"exact": "Exact (observed information)", "bootstrap": "Bootstrap"}


def run_settings(model: CureModel) -> None:
    methods = bound(
        st.pills,
        "Methods",
        METHODS,
        selection_mode="multi",
        format_func=lambda method: METHOD_NAMES[method],
        key="methods",
        value=list(_settings().methods),
        help=f"**Imputation.** {GLOSSARY['Imputation']}  \n**Complete cases.** {GLOSSARY['Complete cases']}",
    )
    if methods:
        _change(methods=tuple(method for method in METHODS if method in methods))
    else:
        st.caption("Choose at least one method. Until then the last choice stands.")
    st.caption(f"{ADVICE} The Learn page has the evidence.")
    _chain(model)
    _draws(model)
    _fitting()
    _shift()


def _chain(model: CureModel) -> None:
    share = incomplete_patients(model.variables) / len(workspace().endpoint.rows)
    imputations, iterations, seed = st.columns(3)
    with imputations:
        note = "Completed data sets. More of them leave less chance variation in the results."
        _number(
            "Imputations (K)", "imputations", 2, MOST_IMPUTATIONS, note, automatic=default_imputations(share)
        )
    with iterations:
        note = GLOSSARY["Iteration"]
        _number("Iterations (M)", "iterations", 1, MOST_ITERATIONS, note, automatic=default_iterations(share))
    with seed:
        _number("Seed", "seed", 0, LARGEST_SEED, GLOSSARY["Seed"])
    with st.container(horizontal=True):
        st.button(
            f"Use the paper's K = M = {_PAPER_COUNT}",
            on_click=partial(_change, imputations=_PAPER_COUNT, iterations=_PAPER_COUNT),
            help="As in Cipriani et al. Too few when much is missing.",
        )
        st.button("Restore the defaults", on_click=_restore_defaults)


def _restore_defaults() -> None:
    _change(**dict(RunSettings(seed=_settings().seed)))
    _change_model(ties="auto", penalty="none")


def _draws(model: CureModel) -> None:
    numbers = [
        name
        for name in model.variables
        if (found := candidate(name)).missing.any()
        and found.numeric
        and len(found.values) != 2
        and name not in model.categorical
    ]
    before, chosen = {name: _draws_of(name) for name in numbers}, {}
    with st.container(horizontal=True):
        for name in numbers:
            chosen[name] = bound(
                st.selectbox,
                f"Fill gaps in {plain(column_title(name))} from",
                _DRAWS,
                format_func=_DRAWS.get,
                key=f"draws-{name}",
                value=before[name],
                help="Automatic takes recorded values for a count, or a skewed or bounded number, and "
                "otherwise a bell curve.",
            )
        if numbers:
            note = "Exact imputation from a bell curve only. The paper uses 500."
            _number("Metropolis steps", "metropolis_steps", 1, 5000, note)
    if chosen != before:
        _change(
            draws={name: kind for name, kind in chosen.items() if kind in DRAWS},
            matching=tuple(name for name, kind in chosen.items() if kind == "matching"),
            default_draws="auto",
        )


def _draws_of(name: str) -> str:
    settings = _settings()
    return "matching" if name in settings.matching else settings.draws.get(name, settings.default_draws)


def _fitting() -> None:
    analysis = workspace().analysis
    choice = analysis.models[analysis.main_model]
    with st.container(horizontal=True, vertical_alignment="bottom", gap="large"):
        ties = bound(
            st.selectbox,
            "Events that share a time",
            _TIES,
            format_func=_TIES.get,
            key="ties",
            value=choice.ties,
            width=240,
            help=f"**Grouped.** {GLOSSARY['Grouped times']} Automatic looks for that.",
        )
        weak = bound(
            st.checkbox,
            "Use a weak prior",
            key="penalty",
            value=choice.penalty == "weak",
            help=GLOSSARY["Weak prior"],
        )
    _change_model(ties=ties, penalty="weak" if weak else "none")
    kind, resamples = st.columns([2, 1])
    with kind:
        _change(
            standard_errors=bound(
                st.radio,
                "Standard errors",
                _STANDARD_ERRORS,
                format_func=_STANDARD_ERRORS.get,
                key="standard-errors",
                value=_settings().standard_errors,
                horizontal=True,
            )
        )
    if _settings().standard_errors == "bootstrap":
        with resamples:
            _number(
                "Resamples", "resamples", 20, 10_000, "Every completed data set is refitted this many times."
            )


def _shift() -> None:
    """One comes from --shift. The Checks page is the place to try them."""
    if shifted := [plain(column_title(name)) for name in _settings().shift]:
        st.button(
            f"Remove the shift of {listed(shifted)}", on_click=partial(_change, shift={}, shift_where={})
        )


def _number(label: str, field: str, low: int, high: int, note: str, automatic: int | None = None) -> None:
    now = getattr(_settings(), field)
    field_widget = st.number_input if automatic is None else partial(st.number_input, value=None)
    # A saved analysis may hold a count beyond the usual range.
    low, high = (low, high) if now is None else (min(low, now), max(high, now))
    chosen = bound(
        field_widget,
        label,
        min_value=low,
        max_value=high,
        step=1,
        key=field,
        value=now,
        placeholder=None if automatic is None else f"Automatic: {automatic}",
        help=note,
    )
    _change(**{field: chosen})


def _settings() -> RunSettings:
    return workspace().analysis.settings


def _change(**fields: Any) -> None:
    workspace().update(settings=_settings().changed(**fields))


def _change_model(**fields: Any) -> None:
    space = workspace()
    space.update(
        models=space.analysis.with_model(
            space.analysis.models[space.analysis.main_model].changed(**fields)
        ).models
    )
