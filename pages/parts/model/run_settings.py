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
from curecore.methods import METHOD_NAMES, METHODS
from curecore.report.learn.advice import ADVICE
from curecore.settings import LARGEST_SEED
from pages.parts.model.candidates import candidate, incomplete_patients
from pages.parts.model.grid import column_title
from pages.parts.session.workspace import workspace
from pages.parts.ui.widgets import bound

_PAPER_COUNT = 10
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
        help="**Exact** imputation draws each missing value from the distribution that the cure model "
        "implies. **Approximate** imputation uses a simpler regression. **Complete cases** leaves those "
        "patients out.",
    )
    if methods:
        _change(methods=tuple(method for method in METHODS if method in methods))
    else:
        st.caption("Choose at least one method. Until then the last choice stands.")
    st.caption(f"{ADVICE} The Learn page has the evidence.")
    _chain(model)
    _draws(model)


def _chain(model: CureModel) -> None:
    share = incomplete_patients(model.variables) / len(workspace().endpoint.rows)
    imputations, iterations, seed = st.columns(3)
    with imputations:
        note = "Completed data sets. More of them leave less chance variation in the results."
        _number(
            "Imputations (K)", "imputations", 2, MOST_IMPUTATIONS, note, automatic=default_imputations(share)
        )
    with iterations:
        note = "Rounds of each imputation chain. The more is missing, the more are needed."
        _number("Iterations (M)", "iterations", 1, MOST_ITERATIONS, note, automatic=default_iterations(share))
    with seed:
        _number("Seed", "seed", 0, LARGEST_SEED, "The same data, settings and seed give the same numbers.")
    with st.container(horizontal=True):
        st.button(
            f"Use the paper's K = M = {_PAPER_COUNT}",
            on_click=partial(_change, imputations=_PAPER_COUNT, iterations=_PAPER_COUNT),
            help="As in Cipriani et al. Too few when much is missing.",
        )
        st.button(
            "Restore the defaults", on_click=partial(_change, **dict(RunSettings(seed=_settings().seed)))
        )


def _draws(model: CureModel) -> None:
    matchable = [name for name in model.variables if candidate(name).missing.any()]
    matching, steps = st.columns([2, 1])
    with matching:
        chosen = bound(
            st.multiselect,
            "Predictive mean matching for",
            matchable,
            format_func=column_title,
            key=f"matching-{matchable}",
            value=[name for name in _settings().matching if name in matchable],
            placeholder="No variable",
            help="Approximate imputation only. Fills a gap with a similar patient's recorded value, "
            "which suits counts and skewed measurements, at the cost of wider intervals.",
        )
        _change(matching=tuple(chosen))
    with steps:
        note = "Exact imputation of a continuous variable only. The paper uses 500."
        _number("Metropolis steps", "metropolis_steps", 1, 5000, note)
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
