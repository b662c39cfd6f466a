"""The conventions and the horizon. They hold for every page and export, and need no new run."""

import math
from functools import partial

import streamlit as st

from curecore.analysis.outcome import Outcome
from curecore.analysis.presentation import MOST_TIMES
from curecore.render import numbers
from curecore.report.glossary import GLOSSARY
from curecore.report.results.arm_words import outcome_scale
from curecore.report.time_scale import TimeScale
from pages.parts.followup import time_label
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show_error
from pages.parts.ui.widgets import bound

_LEVELS = (0.8, 0.9, 0.95, 0.975, 0.99)
_ODDS = {False: "not being cured", True: "cure"}


def choose_presentation(outcome: Outcome) -> None:
    """`outcome` gives the unit of time and the usual horizon."""
    space, scale = workspace(), outcome_scale(outcome)
    shown = space.analysis.presentation
    conventions, moments = st.columns(2), st.columns(3)
    with conventions[0]:
        level = bound(
            st.selectbox,
            "Confidence level",
            sorted({*_LEVELS, shown.level}),
            key="level",
            value=shown.level,
            format_func=lambda level: f"{100 * level:g}%",
        )
    with conventions[1]:
        odds_of_cure = bound(
            st.selectbox,
            "Odds ratios are of",
            list(_ODDS),
            key="odds",
            value=shown.odds_of_cure,
            format_func=_ODDS.get,
        )
    with moments[0]:
        purpose = f"{GLOSSARY['Horizon']}  \n**Restricted mean.** {GLOSSARY['Restricted mean']}"
        horizon = _time("Horizon", shown.horizon, outcome.usual_horizon, scale, purpose)
    with moments[1]:
        times = _times(shown.times, scale)
    with moments[2]:
        purpose = "Counted from entry. By default about twice as long as follow-up has run."
        forecast_time = _time("Forecast to", shown.forecast_time, outcome.forecast.times[-1], scale, purpose)
    st.caption("These hold for every page and export, and need no new run. Use the horizon of your protocol.")
    space.update(
        presentation=shown.changed(
            level=level, odds_of_cure=odds_of_cure, horizon=horizon, times=times, forecast_time=forecast_time
        )
    )


def _time(label: str, saved: float | None, usual: float, scale: TimeScale, purpose: str) -> float | None:
    before = None if saved is None else saved / scale.size
    typed = bound(
        partial(st.number_input, value=None),
        time_label(label, scale),
        key=f"{label}-{scale.unit}",
        value=before,
        step=1.0,
        format="%g",
        placeholder=numbers.number(usual / scale.size),
        help=purpose,
    )
    if typed is not None and not 0 < typed * scale.size < math.inf:
        show_error(f"“{label}” must be a time above 0.")
        return saved
    return saved if typed == before else typed and typed * scale.size


def _times(saved: tuple[float, ...], scale: TimeScale) -> tuple[float, ...]:
    before = ", ".join(f"{time / scale.size:g}" for time in saved)
    typed = bound(
        st.text_input,
        time_label("Compare survival at", scale),
        key=f"times-{scale.unit}",
        value=before,
        placeholder="the horizon",
        help="One or more times, such as 2, 5 or 1.5, 3.",
    )
    if typed == before:
        return saved
    try:
        times = tuple(float(text) * scale.size for text in typed.replace(",", " ").split())
    except ValueError:
        times = (math.nan,)
    if len(times) > MOST_TIMES or not all(0 < time < math.inf for time in times):
        show_error(f"Give up to {MOST_TIMES} times above 0, with commas between them, such as 2, 5.")
        return saved
    return times
