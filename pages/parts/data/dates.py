"""“I have dates”: the roles of the date columns, kept as the last step of the preparation."""

from dataclasses import asdict, replace

import streamlit as st

from curecore.analysis.choices import EndpointChoice
from curecore.data.dates import ORDERS, DateOrderError, UnreadDatesError
from curecore.data.prepare.dated_endpoint import from_dates
from curecore.data.prepare.preparation import Trial
from curecore.data.prepare.steps import DAYS_IN, FromDates, Recode, free_name
from curecore.data.proposals import DateRoles, date_columns, proposed_dates
from curecore.errors import CureError
from curecore.wording import counted
from pages.parts.data.changes import attempt, change, dates_step, preparation
from pages.parts.data.notices import show_notices
from pages.parts.data.pickers import choose_arm, pick_column, pick_columns
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain, show_error
from pages.parts.ui.widgets import bound

_DRAFT = "date-roles"  # what the user has chosen, while it makes no step
_MOST_RETYPED = 20
_MOST_FAULTS_SHOWN = 5000


def choose_dates(trial: Trial) -> bool:
    """True once the endpoint is built from the dates as they are chosen."""
    space, saved = workspace(), dates_step()
    if saved is not None:
        roles = DateRoles(saved.start, saved.events, saved.last_seen, saved.censors)
        space.choices[_DRAFT] = roles, saved.unit, saved.order
    elif _DRAFT not in space.choices:
        space.choices[_DRAFT] = proposed_dates(trial.frame), "days", None
    before, unit, order = space.choices[_DRAFT]
    roles, unit = _pick_roles(trial, before, unit)
    if order or space.choices.get("date-order-asked"):
        order = _pick_order(order)
    space.choices[_DRAFT] = roles, unit, order
    if not roles.complete:
        if saved is not None:
            drop_dates()
            st.rerun()
        st.info("Choose the start, at least one event date, and when each patient was last seen.")
        return False
    names = saved.sets if saved else [free_name(name, trial.frame.columns) for name in ("time", "event")]
    step = FromDates.checked(time=names[0], event=names[1], unit=unit, order=order, **asdict(roles))
    if step != saved:
        _adopt(trial, step, saved)
    return step == saved


def drop_dates() -> None:
    """No endpoint is left. The step goes too, unless a later one needs its columns."""
    step, steps = dates_step(), preparation().steps
    if step is not None and not any(set(step.sets) & set(other.uses) for other in steps):
        change(steps=[other for other in steps if other != step])
    workspace().update(endpoint=EndpointChoice())


def show_endings(trial: Trial) -> None:
    """Which date came first for how many, and every impossible order."""
    step = dates_step()
    for dated in (found for found in trial.dated if found.step == step):
        counts = dated.counts(trial.frame.index)
        with st.container(horizontal=True, gap="large"):
            for name, count in counts.items():
                role = "First event" if name in dated.step.events else "Censored"
                st.markdown(f":gray[{role}: {plain(name)}]  \n**{count:,}**")
        show_notices(dated.notices)
        if len(dated.faults):
            with st.expander(f"{counted(len(dated.faults), 'impossible order')} of dates, by row"):
                st.dataframe(dated.faults.head(_MOST_FAULTS_SHOWN), hide_index=True)
                st.caption("Row 1 is the first patient. Correct them in your file, and open it again.")


def _pick_roles(trial: Trial, before: DateRoles, unit: str) -> tuple[DateRoles, str]:
    space = workspace()
    dates = space.memo("date-columns", space.data_key, lambda: date_columns(trial.frame))
    made = {name for dated in trial.dated for name in dated.step.sets}
    names = [*dates, *(name for name in trial.frame.columns if name not in dates and name not in made)]
    first, second, third, fourth = st.columns([3, 3, 2, 3])
    with first:
        start = pick_column(
            trial, "Start", before.start, "When follow-up begins, such as randomisation.", names
        )
    with second:
        hint = "The last contact. It ends follow-up for those with none of the dates below."
        roles = replace(
            before, start=start, last_seen=pick_column(trial, "Last seen", before.last_seen, hint, names)
        )
    with third:
        unit = bound(st.selectbox, "Counted in", list(DAYS_IN), key="data-dates-unit", value=unit)
    with fourth:
        choose_arm(trial)
    first, second = st.columns([6, 5])
    with first:
        hint = "The earliest counts. A blank date means that the event has not happened."
        events = pick_columns(trial, "Event dates", before.events, hint, names)
    with second:
        hint = "Optional, such as a death without relapse. If one comes first, the patient is censored."
        censors = pick_columns(trial, "Dates that censor", before.censors, hint, names)
    # A date that is given the one role leaves the other.
    added = set(events) - set(before.events)
    censors = tuple(name for name in censors if name not in added)
    roles = replace(roles, events=tuple(name for name in events if name not in censors), censors=censors)
    return roles, unit


def _pick_order(order: str | None) -> str | None:
    words = {"day-first": "1 February 2020", "month-first": "2 January 2020"}
    return bound(
        st.radio,
        "01/02/2020 means",
        ORDERS,
        key="data-date-order",
        value=order,
        index=None,
        format_func=words.get,
        horizontal=True,
    )


def _adopt(trial: Trial, step: FromDates, saved: FromDates | None) -> None:
    """Redraw the page with this step, or say why the dates give no endpoint."""
    space, now = workspace(), preparation()
    try:
        space.memo("dates-tried", (space.data_key, step), lambda: bool(from_dates(trial.frame, step, {})))
    except CureError as error:
        if saved is not None:
            drop_dates()
            st.rerun()
        _explain(error)
        return
    kept = space.analysis.endpoint if saved else EndpointChoice()
    steps = [step if one == saved else one for one in now.steps] if saved else [*now.steps, step]
    attempt(kept.changed(time=step.time, event=step.event, unit=step.unit), steps=steps)


def _explain(error: CureError) -> None:
    choices = workspace().choices
    if isinstance(error, DateOrderError):
        if not choices.get("date-order-asked"):
            choices["date-order-asked"] = True
            st.rerun()
        st.info(plain(error))
        return
    show_error(error)
    if isinstance(error, UnreadDatesError) and len(error.cells) <= _MOST_RETYPED:
        with st.form("retype-dates"):
            st.caption("Type the date that each stands for, as 2020-12-31. One left empty becomes missing.")
            places = st.columns(4)
            values = {
                cell: places[at % 4].text_input(plain(cell), key=f"retype-{error.column}-{cell}")
                for at, cell in enumerate(error.cells)
            }
            if st.form_submit_button("Replace these cells", type="primary"):
                attempt(steps=(*preparation().steps, Recode(column=error.column, values=values)))
