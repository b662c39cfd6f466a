"""The forms that add a preparation step."""

import re
from collections.abc import Callable
from typing import Any

import streamlit as st

from curecore.analysis.choices import EndpointChoice
from curecore.data.dates import ORDERS
from curecore.data.limits import MOST_LEVELS
from curecore.data.prepare.preparation import Trial
from curecore.data.prepare.recoding import level_names
from curecore.data.prepare.sequence import free_name
from curecore.data.prepare.steps import (
    DAYS_IN,
    OPERATION_SIGNS,
    OPERATOR_WORDS,
    Arithmetic,
    Collapse,
    Combine,
    Composite,
    Cut,
    Duration,
    Expand,
    Filter,
    Landmark,
    Log,
    Recode,
    Rescale,
    Step,
)
from curecore.data.roles.units import stated_unit
from curecore.errors import CureError, InputError
from pages.parts.data.changes import attempt, dates_step, preparation
from pages.parts.data.pickers import column_namer
from pages.parts.data.problems import MERGING
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain, show_error
from pages.parts.ui.widgets import remembered

# A form draws its widgets, and gives what builds the step once it has enough to go on.
Builder = Callable[[], Step] | None


def add_step(trial: Trial) -> None:
    kind = remembered(st.pills, "Add a step", list(_FORMS), key=_key("kind"), default=None)
    if kind is None:
        st.caption("Steps are saved with the analysis and replayed on the unchanged file, or on a newer cut.")
        return
    with st.container(border=True):
        build = _FORMS[kind](trial)
        if st.button("Add the step", type="primary", disabled=build is None) and build:
            try:
                step = build()
                attempt(_endpoint_after(trial, step), steps=(*preparation().steps, step))
            except CureError as error:
                show_error(error)


def _endpoint_after(trial: Trial, step: Step) -> EndpointChoice | None:
    """Two endpoints are joined in order to be analysed."""
    if not isinstance(step, Composite) or dates_step():
        return None
    before, times = workspace().analysis.endpoint, [time for time, _ in step.parts]
    unit = stated_unit(trial.frame, times[0]) or (before.unit if before.time in times else None)
    return EndpointChoice(time=step.time, event=step.event, unit=unit)


def _key(name: str) -> str:
    """A form starts empty again once its step is added."""
    space = workspace()
    steps = preparation().steps
    if space.choices.get("steps-seen") != steps:
        space.choices |= {"steps-seen": steps, "step-form": space.choices.get("step-form", 0) + 1}
    return f"step-{space.choices['step-form']}-{name}"


def _names(trial: Trial, *, numeric: bool) -> list[str]:
    return [name for name, kind in trial.frame.dtypes.items() if not numeric or kind.kind in "iuf"]


def _column(place: Any, trial: Trial, label: str, *, numeric: bool = False) -> str | None:
    names, namer = _names(trial, numeric=numeric), column_namer(trial)
    return place.selectbox(
        label, names, None, namer, key=_key(f"{label}-{numeric}"), placeholder="Choose a column"
    )


def _new_name(place: Any, proposal: str) -> str:
    return str(place.text_input("Name of the new column", proposal, key=_key(f"name-{proposal}"))).strip()


def _order(place: Any) -> str | None:
    return place.selectbox(
        "Order in dates like 01/02/2020", ORDERS, None, key=_key("order"), placeholder="As the values show"
    )


def _levels(trial: Trial, column: str) -> list[str]:
    space = workspace()
    return space.memo("step-levels", (space.data_key, column), lambda: level_names(trial.frame[column]))


def _filter(trial: Trial) -> Builder:
    first, second, third = st.columns([3, 2, 4])
    column = _column(first, trial, "Keep rows where")
    operator = second.selectbox(
        "Condition", OPERATOR_WORDS, 0, OPERATOR_WORDS.__getitem__, key=_key("condition")
    )
    if column is None:
        return None
    if operator in ("=", "!="):
        levels = _levels(trial, column)
        typed = len(levels) > 20 * MOST_LEVELS
        values = third.multiselect(
            "Values", [] if typed else levels, key=_key(f"values-{column}"), accept_new_options=typed
        )
    else:
        values = third.text_input(
            "Number or date", key=_key("limit"), placeholder="18, or 2020-12-31"
        ).split()
    st.caption("A row whose value is missing passes only “is not”.")
    return (lambda: Filter.checked(column=column, operator=operator, values=values)) if values else None


def _duration(trial: Trial) -> Builder:
    places = st.columns([3, 3, 2, 3])
    start, end = _column(places[0], trial, "Start date"), _column(places[1], trial, "End date")
    unit = places[2].selectbox("Counted in", DAYS_IN, key=_key("unit"))
    name = _new_name(places[3], f"time_{unit}")
    first, second = st.columns([1, 2], vertical_alignment="bottom")
    order = _order(first)
    inclusive = second.checkbox("Count both the first and the last day, as ADaM does", key=_key("inclusive"))
    if not (start and end):
        return None
    return lambda: Duration.checked(
        name=name, start=start, end=end, unit=unit, order=order, inclusive=inclusive
    )


def _recode(trial: Trial) -> Builder:
    column = _column(st.columns(3)[0], trial, "Column with the levels")
    if column is None:
        return None
    levels = _levels(trial, column)
    if len(levels) > 2 * MOST_LEVELS:
        st.info(f"That column has {len(levels):,} different values. Cut it into groups instead.")
        return None
    st.caption(
        "Type a new name for a level. Levels with the same name merge, and an empty name means missing."
    )
    places = st.columns(4)
    names = {
        level: places[at % 4].text_input(plain(level), level, key=_key(f"level-{column}-{level}")).strip()
        for at, level in enumerate(levels)
    }
    values = {old: new for old, new in names.items() if new != old}
    return (lambda: Recode.checked(column=column, values=values)) if values else None


def _cut(trial: Trial) -> Builder:
    first, second, third = st.columns(3)
    column = _column(first, trial, "Number", numeric=True)
    text = second.text_input(
        "Cut at", key=_key("points"), placeholder="50, 65", help="Each starts a new group."
    )
    name = _new_name(third, f"{column}_group" if column else "")
    if not (column and text.strip()):
        return None

    def build() -> Step:
        if re.search(r"\d,\d", text):
            raise InputError("Put a space after each comma between cut points, and write decimals as 2.5.")
        return Cut.checked(name=name, column=column, points=re.split(r"[,;\s]+", text.strip(",; ")))

    return build


def _log(trial: Trial) -> Builder:
    places = st.columns([3, 3, 2, 3])
    column = _column(places[0], trial, "Number", numeric=True)
    bases = {"2": "2: the effect of a doubling", "e": "e: the natural log", "10": "10: the effect of tenfold"}
    base = places[1].selectbox("Base", bases, 0, bases.__getitem__, key=_key("base"))
    plus = places[2].number_input("Add first", value=0.0, step=1.0, format="%g", key=_key("plus"))
    name = _new_name(places[3], f"log_{column}" if column else "")
    return (lambda: Log.checked(name=name, column=column, base=base, plus=plus)) if column else None


def _rescale(trial: Trial) -> Builder:
    first, second, third = st.columns(3)
    column = _column(first, trial, "Number", numeric=True)
    per = second.number_input("Report the effect per", value=10.0, step=1.0, format="%g", key=_key("per"))
    name = _new_name(third, f"{column}_per_{per:g}" if column else "")
    return (lambda: Rescale.checked(name=name, column=column, per=per)) if column else None


def _combine(trial: Trial) -> Builder:
    functions = {
        "first": "The first that is recorded",
        "earliest": "The earliest or smallest",
        "latest": "The latest or largest",
        "any": "1 if any is yes",
        "recorded": "1 if any is recorded",
    }
    first, second, third = st.columns([3, 5, 3])
    function = first.selectbox("Take", functions, 0, functions.__getitem__, key=_key("function"))
    names = list(trial.frame.columns)
    columns = second.multiselect(
        "Of these columns, in order", names, format_func=column_namer(trial), key=_key("columns")
    )
    name = _new_name(third, free_name(function, names))
    if not columns:
        return None
    written = any(trial.frame[column].dtype == object for column in columns)
    order = _order(st.columns(3)[0]) if written and function in ("earliest", "latest") else None
    return lambda: Combine.checked(name=name, function=function, columns=columns, order=order)


def _calculate(trial: Trial) -> Builder:
    places = st.columns([3, 2, 3, 3])
    left = _column(places[0], trial, "Number", numeric=True)
    words = {operation: f"{sign} {operation}" for operation, sign in OPERATION_SIGNS.items()}
    operation = places[1].selectbox("Operation", words, 0, words.__getitem__, key=_key("operation"))
    right = places[2].selectbox(
        "With",
        _names(trial, numeric=True),
        None,
        key=_key("operand"),
        placeholder="A column, or type a number",
        accept_new_options=True,
    )
    name = _new_name(places[3], f"{left}_{operation}" if left else "")
    if not (left and right):
        return None
    return lambda: Arithmetic.checked(name=name, operation=operation, operands=(left, right))


def _compose(trial: Trial) -> Builder:
    places = st.columns(4)
    parts = [
        (
            _column(places[2 * at], trial, f"{which} time", numeric=True),
            _column(places[2 * at + 1], trial, f"{which} event"),
        )
        for at, which in enumerate(("First", "Second"))
    ]
    time, event = (free_name(f"combined_{role}", trial.frame.columns) for role in ("time", "event"))
    st.caption("Whichever event comes first, as in relapse or death. It becomes the endpoint.")
    return (lambda: Composite.checked(time=time, event=event, parts=parts)) if all(map(all, parts)) else None


def _collapse(trial: Trial) -> Builder:
    column = _column(st.columns(3)[0], trial, "Column that identifies the patient")
    st.caption(MERGING)
    return (lambda: Collapse(column=column)) if column else None


def _expand(trial: Trial) -> Builder:
    column = _column(st.columns(3)[0], trial, "Number of patients in each row", numeric=True)
    return (lambda: Expand(column=column)) if column else None


def _landmark(trial: Trial) -> Builder:
    endpoint = workspace().analysis.endpoint
    if endpoint.time is None:
        st.info("Choose the endpoint first.")
        return None
    label = f"Landmark, in {endpoint.unit or 'the unit of the time'}"
    at = st.number_input(
        label, min_value=0.0, value=None, step=1.0, format="%g", key=_key("landmark"), width=240
    )
    st.caption(
        "For a covariate that is known only later, such as response. Only those still event-free at the "
        "landmark are kept, and time counts from then. Fix it before looking at the outcomes."
    )
    return (lambda: Landmark.checked(column=endpoint.time, at=at)) if at else None


_FORMS: dict[str, Callable[[Trial], Builder]] = {
    "Filter rows": _filter,
    "Dates to a duration": _duration,
    "Merge or rename levels": _recode,
    "Cut into groups": _cut,
    "Take a log": _log,
    "Effect per 10 units": _rescale,
    "Calculate": _calculate,
    "Combine columns": _combine,
    "Join two endpoints": _compose,
    "One row per patient": _collapse,
    "Expand counts": _expand,
    "Set a landmark": _landmark,
}
