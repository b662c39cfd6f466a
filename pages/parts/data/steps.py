"""The list of preparation steps, and the forms that add one."""

import re
from collections.abc import Callable
from typing import Any

import streamlit as st

from curecore.data.dates import ORDERS
from curecore.data.limits import MOST_LEVELS
from curecore.data.prepare.preparation import Trial
from curecore.data.prepare.recoding import level_names
from curecore.data.prepare.steps import (
    DAYS_IN,
    OPERATOR_WORDS,
    Cut,
    Duration,
    Filter,
    Log,
    Recode,
    Rescale,
    Step,
)
from curecore.errors import CureError, InputError
from pages.parts.data.changes import attempt, change, preparation
from pages.parts.data.endpoint import column_namer
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain, show_error
from pages.parts.ui.widgets import remembered

# A form draws its widgets, and gives what builds the step once it has enough to go on.
Builder = Callable[[], Step] | None


def list_steps(*, broken: bool = False) -> None:
    """While the data cannot be prepared, any step may be removed; otherwise none that a later one needs."""
    steps = preparation().steps
    for place, step in enumerate(steps):
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"**{place + 1}.** {plain(step)}", width="content")
            remove = st.button("Remove", key=f"remove-step-{place}", type="tertiary", icon=":material/close:")
        if remove and broken:
            change(steps=steps[:place] + steps[place + 1 :])
            st.rerun()
        if remove:
            attempt(steps=steps[:place] + steps[place + 1 :])


def add_step(trial: Trial) -> None:
    kind = remembered(st.pills, "Add a step", list(_FORMS), key=_key("kind"), default=None)
    if kind is None:
        st.caption("Steps are saved with the analysis and replayed on the unchanged file, or on a newer cut.")
        return
    with st.container(border=True):
        build = _FORMS[kind](trial)
        if st.button("Add the step", type="primary", disabled=build is None) and build:
            try:
                attempt(steps=(*preparation().steps, build()))
            except CureError as error:
                show_error(error)


def _key(name: str) -> str:
    """A form starts empty again once its step is added."""
    space = workspace()
    steps = preparation().steps
    if space.choices.get("steps-seen") != steps:
        space.choices |= {"steps-seen": steps, "step-form": space.choices.get("step-form", 0) + 1}
    return f"step-{space.choices['step-form']}-{name}"


def _column(place: Any, trial: Trial, label: str, *, numeric: bool = False) -> str | None:
    names = [name for name, kind in trial.frame.dtypes.items() if not numeric or kind.kind in "iuf"]
    namer = column_namer(trial)
    return place.selectbox(
        label, names, None, namer, key=_key(f"{label}-{numeric}"), placeholder="Choose a column"
    )


def _new_name(place: Any, proposal: str) -> str:
    return str(place.text_input("Name of the new column", proposal, key=_key(f"name-{proposal}"))).strip()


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
    order = first.selectbox(
        "Order in dates like 01/02/2020", ORDERS, None, key=_key("order"), placeholder="As the values show"
    )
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


_FORMS: dict[str, Callable[[Trial], Builder]] = {
    "Filter rows": _filter,
    "Dates to a duration": _duration,
    "Merge or rename levels": _recode,
    "Cut into groups": _cut,
    "Take a log": _log,
    "Effect per 10 units": _rescale,
}
