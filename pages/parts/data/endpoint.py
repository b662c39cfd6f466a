"""Choose the time, its unit, the event and the arm, and hear the counts back."""

from collections.abc import Callable

import streamlit as st

from curecore.analysis.choices import EndpointChoice
from curecore.data.columns import encode_column
from curecore.data.endpoint import Endpoint, event_levels, obvious_event_values
from curecore.data.limits import MOST_LEVELS
from curecore.data.prepare.preparation import Trial
from curecore.data.prepare.steps import DAYS_IN
from curecore.data.proposals import proposed_arm, proposed_event, proposed_time, proposed_unit
from curecore.errors import CureError
from curecore.wording import counted, level_name
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain, show, show_error
from pages.parts.ui.widgets import bound


def column_namer(trial: Trial) -> Callable[[str], str]:
    """A column as a list offers it: its name, and its label if it has one."""
    labels = trial.labels  # Streamlit holds on to this function, so it must not hold on to the patients
    return lambda name: name if labels.get(name, name) == name else f"{name} · {labels[name]}"


def propose_endpoint(trial: Trial) -> None:
    """Fill in what is still open, once for each set of columns."""
    space, frame = workspace(), trial.frame
    columns, chosen = tuple(frame.columns), space.analysis.endpoint
    before, space.choices["proposed-for"] = space.choices.get("proposed-for"), columns
    if before == columns or (before is None and space.analysis.has_endpoint):
        return
    if chosen.time not in columns and (time := proposed_time(frame)):
        chosen = chosen.changed(time=time, unit=proposed_unit(frame, time))
    if chosen.event not in columns:
        chosen = chosen.changed(event=proposed_event(frame), event_value=None)
    arm = space.analysis.arm
    if arm not in columns and (arm := proposed_arm(frame)) in (before or ()):
        arm = None  # offered before, and declined
    space.update(endpoint=chosen, arm=arm)


def choose_endpoint(trial: Trial, *, waiting: bool) -> Endpoint | None:
    """Draw the choices, and echo the counts unless the page is `waiting` for one row per patient."""
    space = workspace()
    before = space.analysis.endpoint
    time_place, unit_place, event_place, arm_place = st.columns([3, 2, 3, 3])
    with time_place:
        time = _pick_column(
            trial, "Time", before.time, "Time to the event, or to the last contact without it."
        )
    unit = before.unit
    if time is not None and time != before.time:
        unit = proposed_unit(trial.frame, time) or unit
    with unit_place:
        units = list(dict.fromkeys([*DAYS_IN, *filter(None, [unit])]))
        unit = bound(
            st.selectbox, "Unit", units, key="data-unit", value=unit, index=None, placeholder="Choose"
        )
    with event_place:
        event = _pick_column(trial, "Event", before.event, "Whether the event happened.")
    with arm_place:
        arm = _pick_column(trial, "Arm", space.analysis.arm, "Optional. Tables and curves are split by it.")

    arm = _usable_arm(trial, arm)
    values = before.event_value if event == before.event else None
    space.update(endpoint=EndpointChoice(time=time, event=event, event_value=values, unit=unit), arm=arm)
    if waiting or (event is not None and not _choose_event_values(trial, event)):
        return None
    if not space.analysis.has_endpoint:
        st.info("Choose the time and the event. With two dates instead, add a duration under **Prepare**.")
        return None
    try:
        endpoint = space.endpoint
    except CureError as error:
        show_error(error)
        return None
    st.success(
        f"**{endpoint.counts}**, in {counted(len(endpoint.rows), 'patient')}.", icon=":material/check:"
    )
    show(endpoint.notices)
    return endpoint


def _usable_arm(trial: Trial, arm: str | None) -> str | None:
    space = workspace()
    try:
        if arm is not None:
            space.memo(
                "arm", (space.data_key, arm), lambda: encode_column(trial.frame, arm, categorical=True)
            )
    except CureError as error:
        show_error(f"That column cannot be the arm. {error}")
        return None
    return arm


def _pick_column(trial: Trial, label: str, chosen: str | None, hint: str) -> str | None:
    names = list(trial.frame.columns)
    return bound(
        st.selectbox,
        label,
        names,
        key=f"data-{label.lower()}",
        value=chosen if chosen in names else None,
        index=None,
        format_func=column_namer(trial),
        placeholder="Choose a column",
        help=hint,
    )


def _choose_event_values(trial: Trial, event: str) -> bool:
    space, frame = workspace(), trial.frame
    levels, obvious = space.memo(
        "event-levels",
        (space.data_key, event),
        lambda: (event_levels(frame, event), obvious_event_values(frame, event)),
    )
    if len(levels) > MOST_LEVELS:
        show_error(
            f"'{event}' has {len(levels):,} different values, so it is no event status. Choose another."
        )
        return False
    saved = space.analysis.endpoint.event_value
    given = saved if isinstance(saved, tuple) else (saved,)
    shown = (obvious or []) if saved is None else [level_name(value) for value in given]
    picked = bound(
        st.multiselect,
        "Values that mean an event",
        list(dict.fromkeys([*levels, *shown])),
        key=f"data-event-values-{event}",
        value=shown,
        placeholder="Choose",
        help="Every other value counts as censored.",
    )
    if picked != shown:
        values = None if picked == obvious else tuple(picked)
        space.update(endpoint=space.analysis.endpoint.changed(event_value=values))
    if not picked:
        st.info(f"Which values of **{plain(event)}** mean that the event happened? Curecore does not guess.")
    return bool(picked)
