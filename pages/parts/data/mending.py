"""One button for each fault of a time and an event that has a plain remedy."""

import streamlit as st

from curecore.data.endpoint import code_rows
from curecore.data.left_out import split_time
from curecore.data.matching import MISSING
from curecore.data.prepare.preparation import Trial
from curecore.data.prepare.sequence import free_name
from curecore.data.prepare.steps import Combine, CommonUnit, Duration, Recode, Step
from curecore.data.proposals import date_columns, proposed_dates
from curecore.data.roles.pairs import better_pairs
from curecore.data.roles.units import unit_column, units_by_row
from curecore.errors import CureError
from curecore.wording import counted
from pages.parts.data.changes import attempt, preparation
from pages.parts.data.pickers import unit_of
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain

MENDABLE = (
    "endpoint-missing",
    "endpoint-mismatch",
    "left-out-unlike",
    "event-time-elsewhere",
    "event-date-elsewhere",
)


def offer_remedies(trial: Trial) -> None:
    space = workspace()
    chosen = space.analysis.endpoint
    pairs, steps = space.memo("endpoint-remedies", space.endpoint_key, lambda: _remedies(trial))
    for time, event in pairs:
        if st.button(plain(f"Use {time} with {event}"), type="primary"):
            values = chosen.event_value if event == chosen.event else None
            unit = chosen.unit if time == chosen.time else unit_of(trial, time)
            space.update(endpoint=chosen.changed(time=time, event=event, event_value=values, unit=unit))
            st.rerun()
    for label, step in steps.items():
        if st.button(plain(label), type="primary"):
            if isinstance(step, Recode):
                attempt(steps=(*preparation().steps, step))
                continue
            unit = step.unit if isinstance(step, CommonUnit | Duration) else chosen.unit
            attempt(chosen.changed(time=step.sets[0], unit=unit), steps=(*preparation().steps, step))


def _remedies(trial: Trial) -> tuple[list[tuple[str, str]], dict[str, Step]]:
    """Pairs to choose instead, and steps that each give a sound time."""
    frame, chosen = trial.frame, workspace().analysis.endpoint
    time, event, name = chosen.time, chosen.event, free_name("time", frame.columns)
    if time is None or time in date_columns(frame):
        dates = proposed_dates(frame)
        if dates.start is None or dates.last_seen is None or dates.events:
            return [], {}
        step = Duration(name=name, start=dates.start, end=dates.last_seen)
        return [], {f"Take the days from {step.start} to {step.end}": step}
    if len(units_by_row(frame, time)) > 1 and (units := unit_column(frame, time)):
        return [], {"Convert them all to days": CommonUnit(column=time, units=units)}
    if event is None:
        return [], {}
    try:
        rows = code_rows(frame, chosen.response)[0]
    except CureError:
        return better_pairs(frame, time, event), {}
    steps: dict[str, Step] = {}
    if blanks := int(rows.blank.sum()):
        censored = "0" if frame[event].dtype.kind in "biuf" else "No"
        steps[f"Count the {counted(blanks, 'blank')} as censored"] = Recode(
            column=event, values={MISSING: censored}
        )
    if columns := split_time(rows):
        steps[f"Use {columns[0]}, or else {columns[1]}"] = Combine(
            name=name, function="first", columns=columns
        )
    return better_pairs(frame, time, event), steps
