"""Every doubtful cell at once, each beside the buttons that mend it."""

import streamlit as st

from curecore.data.describe.problems import Problem, find_problems
from curecore.data.limits import MOST_LEVELS
from curecore.data.prepare.preparation import Trial
from curecore.data.prepare.steps import DropUnit, Recode, column_set_by
from curecore.wording import counted
from pages.parts.data.changes import attempt, preparation
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain

_MOST_SHOWN = 40
_IN_VIEW = 6


def show_problems(trial: Trial) -> None:
    space = workspace()
    problems = space.memo("problems", space.data_key, lambda: find_problems(trial.frame))
    if not problems:
        return
    st.subheader(f"{counted(len(problems), 'column')} to check", anchor=False)
    st.caption(
        "Only the columns that you analyse need mending. Your file is never changed. Row 1 "
        "is the first patient."
    )
    with st.container(border=True, height=460 if len(problems) > _IN_VIEW else "content"):
        for problem in problems[:_MOST_SHOWN]:
            words, remedies = st.columns([5, 5], vertical_alignment="center")
            words.markdown(f":orange[:material/warning:] {plain(problem.text)}")
            with remedies.container(
                horizontal=True, key=f"problem-{trial.frame.columns.get_loc(problem.column)}"
            ):
                _remedies(problem)
        if len(problems) > _MOST_SHOWN:
            st.caption(f"{len(problems) - _MOST_SHOWN:,} more will appear as these are mended.")


def _remedies(problem: Problem) -> None:
    name, now = problem.column, preparation()

    def pressed(label: str) -> bool:
        return st.button(label, key=f"mend-{label}-{name}")

    if problem.kind == "unit" and pressed("Drop the unit"):
        attempt(steps=(*now.steps, DropUnit(column=name, unit=problem.values[0])))
    if problem.kind != "unit" and len(problem.values) <= MOST_LEVELS and pressed("Treat as missing"):
        _declare_missing(name, problem.values)
    if problem.kind == "possible-code" and name not in now.missing_codes and pressed("Keep as a real value"):
        attempt(missing_codes=now.missing_codes | {name: ()})
    if problem.kind == "stray-text" and len(problem.values) <= MOST_LEVELS:
        with st.popover("Replace"), st.form(f"replace-{name}", border=False):
            st.caption("Type the number that each stands for. One left empty becomes missing.")
            values = {old: st.text_input(plain(old), key=f"replace-{name}-{old}") for old in problem.values}
            if st.form_submit_button("Replace these cells", type="primary"):
                attempt(steps=(*now.steps, Recode(column=name, values=values)))
    if problem.kind != "possible-code" and problem.distinct <= MOST_LEVELS and pressed("Treat as categories"):
        attempt(column_types=now.column_types | {name: "category"})


def _declare_missing(name: str, values: tuple[str, ...]) -> None:
    """Missing codes apply before the steps, so a value that a step made needs a step of its own."""
    now = preparation()
    if name in map(column_set_by, now.steps):
        attempt(steps=(*now.steps, Recode(column=name, values=dict.fromkeys(values, ""))))
    else:
        attempt(missing_codes=now.missing_codes | {name: (*now.missing_codes.get(name, ()), *values)})
