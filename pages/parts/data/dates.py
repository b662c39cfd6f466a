"""“I have dates”: the roles of the date columns, kept as the last step of the preparation."""

from dataclasses import asdict, replace

import streamlit as st

from curecore.analysis.choices import EndpointChoice
from curecore.data.dates import ORDERS, DateOrderError, UnreadDatesError
from curecore.data.prepare.dated_endpoint import from_dates
from curecore.data.prepare.preparation import Trial
from curecore.data.prepare.sequence import free_name, with_dates_changed
from curecore.data.prepare.steps import DAYS_IN, FromDates, Recode
from curecore.data.proposals import DateRoles, date_columns, proposed_dates
from curecore.errors import CureError
from curecore.wording import counted
from pages.parts.data.changes import attempt, change, dates_step, preparation
from pages.parts.data.editing import ASKED, DATE_ROLES
from pages.parts.data.notices import show_notices
from pages.parts.data.outcomes import ask_what_it_means
from pages.parts.data.pickers import choose_arm, pick_column, pick_columns
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain, show_error
from pages.parts.ui.widgets import bound

_MOST_RETYPED = 20
_MOST_FAULTS_SHOWN = 5000


def choose_dates(trial: Trial) -> bool:
    """True once the endpoint is built from the dates as they are chosen."""
    space, saved = workspace(), dates_step()
    # A later step may have kept it in the list while the other route was looked at.
    listed = saved or next((one for one in preparation().steps if isinstance(one, FromDates)), None)
    if listed is not None and (saved is not None or DATE_ROLES not in space.choices):
        roles = DateRoles(listed.start, listed.events, listed.last_seen, listed.censors, listed.competing)
        space.choices[DATE_ROLES] = roles, listed.unit, listed.order, listed.inclusive
    elif DATE_ROLES not in space.choices:
        space.choices[DATE_ROLES] = proposed_dates(trial.frame), "days", None, False
    before, unit, order, inclusive = space.choices[DATE_ROLES]
    roles, unit = _pick_roles(trial, before, unit)
    inclusive = bound(
        st.checkbox, "Count the start as day 1, as ADaM does", key="data-inclusive", value=inclusive
    )
    if order or space.choices.get("date-order-asked"):
        order = _pick_order(order)
    space.choices[DATE_ROLES] = roles, unit, order, inclusive
    if not roles.complete:
        if saved is not None:
            drop_dates()
            st.rerun()
        st.info("Choose the start, at least one event date, and when each patient was last seen.")
        return False
    time, event = (
        listed.sets if listed else [free_name(name, trial.frame.columns) for name in ("time", "event")]
    )
    step = FromDates.checked(
        time=time, event=event, unit=unit, order=order, inclusive=inclusive, **asdict(roles)
    )
    if step != saved:
        _adopt(trial, step, listed)
    return step == saved


def drop_dates() -> None:
    """No endpoint is left. The step goes too, unless a later one needs its columns."""
    step, steps = dates_step(), preparation().steps
    if step is not None and not any(set(step.sets) & set(other.uses) for other in steps):
        change(steps=[other for other in steps if other != step])
    space = workspace()
    space.update(endpoint=EndpointChoice(cluster=space.analysis.endpoint.cluster))


def show_endings(trial: Trial) -> None:
    """Which date came first for how many, and every impossible order."""
    step = dates_step()
    for dated in (found for found in trial.dated if found.step == step):
        counts = dated.counts(trial.frame.index)
        with st.container(horizontal=True, gap="large"):
            for name, count in counts.items():
                st.markdown(f":gray[{dated.role(name)}: {plain(name)}]  \n**{count:,}**")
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
        hint = "Optional, such as a death without relapse. It counts only if it comes before the event."
        others = pick_columns(
            trial, "Other dates that end follow-up", before.competing + before.censors, hint, names
        )
    # A date that is given the one role leaves the other.
    added = set(events) - set(before.events)
    others = tuple(name for name in others if name not in added)
    competing = tuple(name for name in others if _competes(name, name in before.competing))
    return replace(
        roles,
        events=tuple(name for name in events if name not in others),
        censors=tuple(name for name in others if name not in competing),
        competing=competing,
    ), unit


def _competes(name: str, competing: bool) -> bool:
    choices = workspace().choices
    asked = choices.get(ASKED, frozenset())
    answer = ask_what_it_means(name, True if competing else False if name in asked else None)
    choices[ASKED] = asked if answer is None else asked | {name}
    return bool(answer)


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


def _adopt(trial: Trial, step: FromDates, listed: FromDates | None) -> None:
    """Redraw the page with this step in place of the one `listed`, or say why the dates give no endpoint."""
    space, steps = workspace(), preparation().steps
    try:
        space.memo("dates-tried", (space.data_key, step), lambda: bool(from_dates(trial.frame, step, {})))
    except CureError as error:
        if dates_step() is not None:
            drop_dates()
            st.rerun()
        _explain(error)
        return
    try:
        changed = with_dates_changed(steps, listed, step) if listed else [*steps, step]
    except CureError as error:
        show_error(f"Nothing was changed. {error}")
        return
    attempt(space.analysis.endpoint.built_by(step), steps=changed)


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
