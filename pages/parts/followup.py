"""The Follow-up page's choices: the groups, the forecast's time, the assumptions and the axis."""

import math

import streamlit as st

from curecore.analysis.choices import FollowupChoice
from curecore.analysis.forecast import usual_forecast_time
from curecore.data.prepare.steps import DAYS_IN
from curecore.followup.assessment import FEWEST_DRAWS, MOST_DRAWS, checked_tau, is_beyond
from curecore.followup.groups import MOST_GROUPS, grouping_columns
from curecore.followup.tally import Tally
from curecore.report.glossary import GLOSSARY
from curecore.report.time_scale import MOST_BREAKS, TimeScale, time_scale
from curecore.settings import LARGEST_SEED
from pages.parts.data.pickers import column_namer
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain
from pages.parts.ui.widgets import bound


def longest_followup() -> float:
    space = workspace()
    return space.memo("longest-followup", space.endpoint_key, lambda: float(space.endpoint.time.max()))


def choose_followup() -> FollowupChoice:
    """Draw the settings and return them."""
    analysis, end = workspace().analysis, longest_followup()
    choice = analysis.followup or FollowupChoice(by=analysis.arm)
    by_place, time_place, more_place = st.columns([4, 3, 3], vertical_alignment="bottom")
    with by_place:
        choice = choice.changed(by=_choose_by(choice.by))
    with more_place.popover("Axis and assumptions", width="stretch"):
        choice = _choose_axis(choice, end)
        scale = time_scale(analysis.endpoint.unit, choice.shown_unit, end)
        choice = choice.changed(epsilon=_choose_epsilon(choice.epsilon))
        tau = _choose_tau(choice.tau, scale, end)
        choice = _choose_bootstrap(choice)
    with time_place:
        _choose_forecast_time(scale)
    if tau is not None and not is_beyond(tau, end):
        places = scale.places(2 * end)
        least = (math.floor(end / scale.size * 10**places) + 1) / 10**places
        smallest = f"{least:,.{places}f} {scale.unit}".strip()
        text = (
            f"Tau must be later than the longest follow-up: enter {smallest} or more. Until then the "
            "Grenander tests use twice the longest follow-up."
        )
        st.warning(plain(text), icon=":material/warning:")
    return choice.changed(tau=tau if tau is None or tau > 0 else None)


def _choose_by(by: str | None) -> str | None:
    space = workspace()
    chosen = space.analysis.endpoint
    columns = space.memo(
        "followup-columns",
        space.endpoint_key,
        lambda: grouping_columns(space.trial.frame, chosen.time, chosen.event),
    )
    name = column_namer(space.trial)
    # Positions, because Streamlit takes None for "nothing chosen" and any text could be a column's name.
    options = [None, *columns]
    position = bound(
        st.selectbox,
        "Group by",
        range(len(options)),
        key="followup-by",
        value=options.index(by) if by in options else 0,
        format_func=lambda position: name(columns[position - 1]) if position else "No groups",
        help=f"Columns with up to {MOST_GROUPS} values; patients with no value form their own group. Groups "
        "only explore: the verdict is always judged in each arm.",
    )
    return options[position]


def _choose_forecast_time(scale: TimeScale) -> None:
    """It is kept with the presentation, since Results and the report forecast to the same time."""
    space = workspace()
    shown, unit = space.analysis.presentation, space.analysis.endpoint.unit
    usual = space.memo(
        "usual-forecast-time",
        (space.endpoint_key, unit),
        lambda: usual_forecast_time(Tally.of(space.endpoint), unit),
    )
    value = (shown.forecast_time or usual) / scale.size
    entered = bound(
        st.number_input,
        time_label("Forecast to", scale),
        0.0,
        max(value, 50 * usual / scale.size),
        key=f"forecast-time-{scale.unit}",
        value=value,
        step=scale.step(usual),
        format="%g",
        help="Time since entry. By default about twice as long as follow-up; 0 brings that back.",
    )
    if not math.isclose(entered, value):
        space.update(presentation=shown.changed(forecast_time=entered * scale.size or None))


def _choose_tau(tau: float | None, scale: TimeScale, end: float) -> float | None:
    shown = checked_tau(None, end) / scale.size if tau is None else tau / scale.size
    entered = bound(
        st.number_input,
        time_label("Tau: no events after", scale),
        key="followup-tau",
        value=shown,
        step=scale.step(end),
        format=f"%.{scale.places(2 * end)}f",
        help=f"{GLOSSARY['Tau']} It is prefilled as twice the longest follow-up. Only the Grenander tests "
        "use it, and a later tau makes them harder to pass.",
    )
    return tau if math.isclose(entered, shown) else entered * scale.size


def _choose_epsilon(epsilon: float) -> float:
    percent = bound(
        st.number_input,
        "Epsilon: events missed (%)",
        min(0.1, 100 * epsilon),
        max(50.0, 100 * epsilon),
        key="followup-epsilon",
        value=100 * epsilon,
        step=1.0,
        format="%g",
        help=f"{GLOSSARY['Epsilon']} A smaller epsilon is harder to pass.",
    )
    return round(percent / 100, 12)


def _choose_axis(choice: FollowupChoice, end: float) -> FollowupChoice:
    unit = workspace().analysis.endpoint.unit
    scale = time_scale(unit, choice.shown_unit, end)
    if unit in DAYS_IN:
        shown = bound(st.selectbox, "Show time in", list(DAYS_IN), key="followup-unit", value=scale.unit)
        if shown != scale.unit:
            choice, scale = choice.changed(shown_unit=shown, axis_step=None), time_scale(unit, shown, end)
    else:
        st.caption("To show time in another unit, set the time column's unit on the Data page.")
    step = scale.step(end, choice.axis_step)
    entered = bound(
        st.number_input,
        time_label("Axis breaks every", scale),
        key="followup-step",
        value=step,
        step=1.0,
        format="%g",
        help=f"Numbers at risk are given at each break. A step that gives over {MOST_BREAKS} is widened.",
    )
    return choice if entered == step else choice.changed(axis_step=entered if entered > 0 else None)


def _choose_bootstrap(choice: FollowupChoice) -> FollowupChoice:
    draws = bound(
        st.number_input,
        "Bootstrap samples",
        FEWEST_DRAWS,
        MOST_DRAWS,
        key="followup-draws",
        value=choice.draws,
        step=1000,
    )
    seed = bound(st.number_input, "Seed", 0, LARGEST_SEED, key="followup-seed", value=choice.seed)
    return choice.changed(draws=draws, seed=seed)


def time_label(text: str, scale: TimeScale) -> str:
    """Only the unit is escaped, because a screen reader gets the label with its backslashes."""
    return TimeScale(plain(scale.unit)).heading(text)
