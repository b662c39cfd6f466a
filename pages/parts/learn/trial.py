"""Sliders that design a trial, and that trial analysed by each method."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from curecore.model.specification import PARTS
from curecore.report.learn.terms import KIND_NAMES, MECHANISM_NAMES, SCENARIO_TITLES, term_name
from curecore.report.learn.trial import against_truth_blocks, hidden_cure_blocks
from curecore.settings import LARGEST_SEED
from curecore.simulation.replicate import Analyses, attempt_all
from curecore.simulation.scenarios import SCENARIOS, Scenario
from curecore.simulation.trials import SimulatedTrial, simulate_trial
from pages.parts.learn.send import LEARN, offer_trial
from pages.parts.session.workspace import DEFAULT_SEED, workspace
from pages.parts.ui.display import plain, show
from pages.parts.ui.jobs import automatic
from pages.parts.ui.widgets import remembered

_SEED = f"{LEARN}seed"
_SIZES = (50, 100, 150, 250, 500, 1000, 2000, 5000)


def choose_design() -> tuple[Scenario, int]:
    """The scenario and the seed, which the single trial and the study share."""
    st.caption("Each patient has three covariates. X and Z are yes or no, and always known. W has gaps.")
    left, right = st.columns(2, gap="medium")
    with left:
        name = remembered(
            st.selectbox,
            "Start from a scenario",
            list(SCENARIOS),
            format_func=lambda name: f"{name}: {SCENARIO_TITLES[name]}",
            help="A to F are from the simulation study of Cipriani et al.",
            key=f"{LEARN}scenario",
            default="C",
        )
    start = SCENARIOS[name]

    def setting(widget: Callable[..., Any], label: str, *args: Any, default: Any, **options: Any) -> Any:
        return remembered(widget, label, *args, key=f"{LEARN}{name}-{label}", default=default, **options)

    changes: dict[str, Any] = {}
    with right:
        changes["mechanism"] = setting(
            st.selectbox,
            "W is missing",
            list(MECHANISM_NAMES),
            format_func=MECHANISM_NAMES.get,
            default=start.mechanism,
        )
    size, followup, missing = st.columns(3, gap="medium")
    with size:
        changes["patients"] = setting(st.select_slider, "Patients", _SIZES, default=start.patients)
    with followup:
        changes["followup"] = setting(st.slider, "Years of follow-up", 1, 15, default=round(start.followup))
    with missing:
        share = setting(
            st.slider, "Share missing", 0, 80, step=5, format="%d%%", default=round(100 * start.missing)
        )
        changes["missing"] = share / 100
    with st.expander("True effects and further settings"):
        st.caption("Effects are log odds ratios of not being cured, and log hazard ratios. Higher is worse.")
        *parts, further = st.columns(3, gap="medium")
        for part, column in zip(PARTS, parts, strict=True):
            with column:
                changes[part] = {
                    term: setting(
                        st.slider, plain(term_name((part, term))), -2.0, 2.0, step=0.05, default=effect
                    )
                    for term, effect in start.effects(part).items()
                }
        with further:
            changes["kind"] = setting(
                st.selectbox, "W is", list(KIND_NAMES), format_func=KIND_NAMES.get, default=start.kind
            )
            changes["correlation"] = setting(
                st.slider, "Correlation of the covariates", 0.0, 0.9, step=0.1, default=start.correlation
            )
            changes["censoring"] = setting(
                st.slider, "Drop-out rate per year", 0.0, 0.5, step=0.01, default=start.censoring
            )
            seed = remembered(st.number_input, "Seed", 0, LARGEST_SEED, key=_SEED, default=current_seed())
    return replace(start, **changes), seed


def show_trial() -> None:
    scenario, seed = choose_design()
    trial = simulate_trial(scenario, seed)
    show(hidden_cure_blocks(trial))
    st.subheader("Each method against the truth", anchor=False)
    attempts = automatic(
        f"{LEARN}trial", (scenario, seed), lambda progress: attempt_all(trial, Analyses(), seed, progress)
    )
    if attempts is not None:
        show(against_truth_blocks(trial, attempts))
    offer_another(trial)


def offer_another(trial: SimulatedTrial, labels: Mapping[str, str] | None = None) -> None:
    with st.container(horizontal=True):
        st.button("Draw another trial", icon=":material/casino:", on_click=_next_seed)
        offer_trial(trial, labels=labels)


def current_seed() -> int:
    return workspace().choices.get(_SEED, DEFAULT_SEED)


def _next_seed() -> None:
    workspace().choices[_SEED] = (current_seed() + 1) % LARGEST_SEED
