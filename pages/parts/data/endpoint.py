"""Choose the endpoint, from a time and an event or from dates; hear its counts back, and name it."""

import streamlit as st

from curecore.analysis.choices import EndpointChoice
from curecore.analysis.edits import with_arm
from curecore.analysis.endpoint import counts_other_deaths, endpoint_name, leaves_out_deaths, proposed_name
from curecore.analysis.endpoint_doubts import ASSUMPTIONS, endpoint_doubts
from curecore.data.endpoint import Endpoint
from curecore.data.prepare.preparation import Trial
from curecore.data.prepare.steps import DAYS_IN
from curecore.data.proposals import proposed_dates
from curecore.data.roles.arms import proposed_arm
from curecore.data.roles.pairs import endpoint_pairs
from curecore.data.roles.units import stated_unit
from curecore.errors import CureError
from curecore.notices import Notice
from curecore.wording import counted
from pages.parts.data.changes import dates_step
from pages.parts.data.dates import choose_dates, drop_dates, show_endings
from pages.parts.data.editing import NAMED, PROPOSED, ROUTE, UNITS
from pages.parts.data.mending import MENDABLE, offer_remedies
from pages.parts.data.outcomes import (
    ask_about_other_outcomes,
    choose_event_values,
    has_open_question,
    offer_switch,
)
from pages.parts.data.pickers import choose_arm, pick_column, unit_of
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain, show, show_error
from pages.parts.ui.widgets import bound

_ROUTES = {"ready": "I have a time and an event", "dates": "I have dates"}
_ASKED_ON_THE_PAGE = ("event-assumed", "frequencies-unused", "several-censored")


def propose_endpoint(trial: Trial) -> None:
    """Fill in what is still open, once for each set of columns, or when one is mended into numbers."""
    space, frame = workspace(), trial.frame
    columns = {name: kind.kind in "iuf" for name, kind in frame.dtypes.items()}
    before, space.choices[PROPOSED] = space.choices.get(PROPOSED), columns
    if before == columns or (before is None and space.analysis.has_endpoint):
        return
    if _route() == "ready":
        _propose_pair(trial)
        if space.analysis.endpoint.time is None and proposed_dates(frame).complete:
            space.choices.setdefault(ROUTE, "dates")
    # An arm among the earlier columns was offered then, and declined.
    if space.analysis.arm not in columns and (arm := proposed_arm(frame)) not in (before or ()):
        space.analysis = with_arm(space.analysis, frame, arm)


def choose_endpoint(trial: Trial, *, waiting: bool) -> Endpoint | None:
    """Draw the choices, and echo the counts unless the page is `waiting` for one row per patient."""
    space = workspace()
    route = _choose_route(trial)
    with st.container():
        settled = choose_dates(trial) if route == "dates" else _choose_columns(trial, waiting)
    if waiting:
        return None
    endpoint, doubts = None, []
    try:
        if settled:
            endpoint = space.endpoint
            doubts = _doubts(trial, endpoint)
    except CureError as error:
        show_error(error)
        show_endings(trial)
    headline, remedies, naming = st.container(), st.container(horizontal=True), st.container()
    if endpoint is not None:
        with naming:
            _name_endpoint(trial)
        with headline:
            _echo(trial, endpoint, doubts)
    if route == "ready" and (endpoint is None or any(notice.code in MENDABLE for notice in doubts)):
        with remedies:
            offer_remedies(trial)
            dates = space.memo("proposed-dates", space.data_key, lambda: proposed_dates(trial.frame))
            if settled and dates.events and st.button("Build the endpoint from the dates"):
                _switch(trial, "dates")
    return endpoint


def _route() -> str:
    return workspace().choices.get(ROUTE, "dates" if dates_step() else "ready")


def _choose_route(trial: Trial) -> str:
    space, before = workspace(), _route()
    if dates_step():
        space.choices.setdefault(ROUTE, before)
    route = bound(
        st.segmented_control,
        "What the table holds",
        list(_ROUTES),
        key="data-route",
        value=before,
        format_func=_ROUTES.get,
        required=True,
        label_visibility="collapsed",
    )
    if route != before:
        _switch(trial, route)
    return before


def _switch(trial: Trial, route: str) -> None:
    """A look at the other route loses no choice."""
    space = workspace()
    space.choices[ROUTE], centre = route, space.analysis.endpoint.cluster
    if route == "dates":
        space.choices["ready-endpoint"] = space.analysis.endpoint
        space.update(
            endpoint=space.choices.get("dates-endpoint", EndpointChoice()).changed(time=None, event=None)
        )
    else:
        space.choices["dates-endpoint"] = space.analysis.endpoint
        drop_dates()
        space.update(endpoint=space.choices.get("ready-endpoint", EndpointChoice()))
    space.choices.pop(NAMED, None)
    space.update(endpoint=space.analysis.endpoint.changed(cluster=centre))
    st.rerun()


def _propose_pair(trial: Trial) -> None:
    """Only a whole pair, and none that goes against a column already chosen."""
    space, frame = workspace(), trial.frame
    chosen = space.analysis.endpoint
    kept = {name for name in (chosen.time, chosen.event) if name in frame.columns}
    for time, event in endpoint_pairs(frame):
        if kept < {time, event}:
            if time not in kept:
                chosen = chosen.changed(time=time, unit=stated_unit(frame, time))
            if event not in kept:
                chosen = chosen.changed(event=event, event_value=None, competing=None)
            space.update(endpoint=chosen)
            return


def _choose_columns(trial: Trial, waiting: bool) -> bool:
    space = workspace()
    before = space.analysis.endpoint
    time_place, unit_place, event_place, arm_place = st.columns(4)
    with time_place:
        time = pick_column(
            trial, "Time", before.time, "Time to the event, or to the last contact without it."
        )
    if before.time is not None and before.unit is not None:
        space.choices[UNITS] = space.choices.get(UNITS, {}) | {before.time: before.unit}
    unit = unit_of(trial, time) if time != before.time else before.unit
    if before.time is None:  # chosen ahead of its column
        unit = unit or before.unit
    with unit_place:
        units = list(dict.fromkeys([*DAYS_IN, *filter(None, [unit])]))
        unit = bound(
            st.selectbox, "Unit", units, key="data-unit", value=unit, index=None, placeholder="Choose"
        )
    with event_place:
        event = pick_column(trial, "Event", before.event, "Whether the event happened.")
    with arm_place:
        choose_arm(trial)
    chosen = (
        before if event == before.event else before.changed(event=event, event_value=None, competing=None)
    )
    space.update(endpoint=chosen.changed(time=time, unit=unit))
    if waiting or (event is not None and not choose_event_values(trial, event)):
        return False
    if event is not None:
        ask_about_other_outcomes(trial)
    if not space.analysis.has_endpoint:
        st.info("Choose the time and the event.")
    return space.analysis.has_endpoint


def _doubts(trial: Trial, endpoint: Endpoint) -> list[Notice]:
    space = workspace()
    key = space.endpoint_key, space.analysis.endpoint.unit, trial.labels
    doubts = [*endpoint.notices, *space.memo("doubts", key, lambda: endpoint_doubts(space.analysis, trial))]
    if not endpoint.events:
        doubts.append(
            Notice("no-events", "No patient has the event. Check the endpoint, and any filter.", "warning")
        )
    return doubts


def _echo(trial: Trial, endpoint: Endpoint, notices: list[Notice]) -> None:
    """The tick is for counts that rest on no assumption, and that no warning puts in doubt."""
    space = workspace()
    chosen = space.analysis.endpoint
    of_data = trial.notices_on([chosen.time, chosen.event])
    of_rows = [notice for notice in of_data if notice.columns or notice.code.startswith("adam-")]
    name = plain(endpoint_name(space.analysis, trial))
    text = f"{name}: **{endpoint.counts}**, in {counted(len(endpoint.rows), 'patient')}."
    doubted = any(notice.level == "warning" or notice.code in ASSUMPTIONS for notice in (*notices, *of_rows))
    if doubted or has_open_question(trial):
        st.info(text)
    else:
        st.success(text, icon=":material/check:")
    show_endings(trial)
    offer_switch(trial, notices)
    show(notice for notice in notices if notice.code not in _ASKED_ON_THE_PAGE)


def _name_endpoint(trial: Trial) -> None:
    space = workspace()
    proposal, step = proposed_name(space.analysis, trial), dates_step()
    named = proposal, space.analysis.endpoint.event, step and step.events
    if space.choices.setdefault(NAMED, named) != named:
        space.choices[NAMED] = named  # what was said was said of another endpoint
        space.update(endpoint=space.analysis.endpoint.changed(name=None, other_deaths=None))
    left, right = st.columns([6, 5])
    with left:
        shown = space.analysis.endpoint.name or proposal
        hint = "Headlines, figures and the report call it this."
        name = bound(
            st.text_input,
            "Name of the endpoint",
            key="data-endpoint-name",
            value=shown,
            placeholder=proposal,
            help=hint,
        )
    if name != shown:
        space.update(endpoint=space.analysis.endpoint.changed(name=name.strip() or None))
    if space.analysis.endpoint.competing or leaves_out_deaths(space.analysis, trial):
        return  # that has been asked already
    with right:
        counted_now = counts_other_deaths(space.analysis, trial)
        said = bound(
            st.radio,
            "Do deaths from other causes count as events?",
            [True, False],
            key="data-other-deaths",
            value=counted_now,
            index=None,
            format_func={True: "Yes", False: "No"}.get,
            horizontal=True,
            help="Cured patients also die. If their deaths count, the chance of cure comes out too low, and "
            "the results say so. Your answer changes no number.",
        )
    if said != counted_now:
        space.update(endpoint=space.analysis.endpoint.changed(other_deaths=said))
