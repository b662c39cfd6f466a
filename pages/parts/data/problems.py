"""Every doubtful cell at once, each beside the buttons that mend it."""

from collections.abc import Mapping

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from curecore.data.describe.problems import Problem, SharedCodes, find_problems, shared_codes
from curecore.data.frequencies import frequency_column
from curecore.data.limits import MOST_LEVELS
from curecore.data.prepare.preparation import EVERY_COLUMN, Trial
from curecore.data.prepare.sequence import made_by
from curecore.data.prepare.steps import Collapse, DropUnit, Expand, Recode
from curecore.data.subjects import find_repeats, subject_column
from curecore.data.suspects import is_limit
from curecore.wording import counted, quoted
from pages.parts.data.changes import attempt, preparation
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain

MERGING = (
    "Merging keeps the earliest date of an event, the latest contact, and otherwise the one recorded value. "
    "Where rows disagree, you are told."
)
_MOST_SHOWN = 40
_IN_VIEW = 5


def show_problems(trial: Trial) -> None:
    space = workspace()
    _offer_merging(trial)
    _offer_expanding(trial)
    problems = space.memo("problems", space.data_key, lambda: find_problems(trial.frame))
    if not problems:
        return
    shared = space.memo("shared-codes", space.data_key, lambda: shared_codes(trial.frame, problems))
    st.subheader(f"{counted(len(problems), 'column')} to check", anchor=False)
    st.caption(
        "Only the columns that you analyse need mending. Your file is never changed. Row 1 "
        "is the first patient."
    )
    with st.container(border=True, height=460 if len(problems) > _IN_VIEW else "content"):
        for place, codes in enumerate(shared):
            with _row(codes.text, f"shared-{place}"):
                which = "both" if len(codes.found) == 2 else f"all {len(codes.found)}"
                if st.button(f"Treat as missing in {which} columns", key=f"mend-shared-{place}"):
                    _declare_shared(codes)
        if shared:
            st.caption("Or column by column:")
        for problem in problems[:_MOST_SHOWN]:
            with _row(problem.text, str(trial.frame.columns.get_loc(problem.column))):
                _remedies(problem)
        if len(problems) > _MOST_SHOWN:
            st.caption(f"{len(problems) - _MOST_SHOWN:,} more will appear as these are mended.")


def _offer_merging(trial: Trial) -> None:
    space, now = workspace(), preparation()
    centre = space.analysis.endpoint.cluster
    repeats = space.memo("repeats", (space.data_key, centre), lambda: find_repeats(trial.frame, centre))
    if repeats is None or repeats.column is None or not (repeats.mergeable or repeats.may_be_centres):
        return
    title = (
        "Is each row a different patient?" if repeats.may_be_centres else "Some patients have several rows"
    )
    st.subheader(title, anchor=False)
    with st.container(border=True), _row(repeats.text, "repeats"):
        if st.button("Merge to one row per patient", type="primary" if repeats.mergeable else "secondary"):
            attempt(steps=(*now.steps, Collapse(column=repeats.column)))
        if repeats.column != subject_column(trial.frame) and st.button("They are different patients"):
            _take_as_recorded(repeats.column)
        st.caption(MERGING)


def _offer_expanding(trial: Trial) -> None:
    space = workspace()
    if (name := space.memo("frequencies", space.data_key, lambda: frequency_column(trial.frame))) is None:
        return
    st.subheader("Does a row stand for several patients?", anchor=False)
    patients = counted(int(trial.frame[name].sum()), "patient")
    with (
        st.container(border=True),
        _row(f"{quoted(name)} looks like a count. It adds up to {patients}.", "counts"),
    ):
        if st.button(f"Expand to {patients}", type="primary"):
            attempt(steps=(*preparation().steps, Expand(column=name)))
        if st.button("Each row is one patient"):
            _take_as_recorded(name)


def _take_as_recorded(name: str) -> None:
    attempt(missing_codes=preparation().missing_codes | {name: ()})


def _row(text: str, key: str) -> DeltaGenerator:
    """Write a finding, and give the place for its buttons."""
    words, remedies = st.columns([5, 5], vertical_alignment="center")
    words.markdown(f":orange[:material/warning:] {plain(text)}")
    return remedies.container(horizontal=True, key=f"problem-{key}")


def _remedies(problem: Problem) -> None:
    """The likeliest remedy comes first."""
    name, now, kind = problem.column, preparation(), problem.kind
    few = len(problem.values) <= MOST_LEVELS
    has_limit = any(map(is_limit, problem.values))

    def pressed(label: str) -> bool:
        return st.button(label, key=f"mend-{label}-{name}")

    if kind == "unit" and pressed("Drop the unit"):
        attempt(steps=(*now.steps, DropUnit(column=name, unit=problem.values[0])))
    if kind != "unit" and few and not has_limit and pressed("Treat as missing"):
        _declare_missing({name: problem.values})
    if kind == "possible-code" and name not in now.missing_codes and pressed("Keep as a real value"):
        _take_as_recorded(name)
    if kind == "stray-text" and few:
        with st.popover("Replace"), st.form(f"replace-{name}", border=False):
            usual = " For a result below a limit, half the limit is usual." if has_limit else ""
            st.caption(f"Type the number that each stands for.{usual} One left empty becomes missing.")
            values = {old: st.text_input(plain(old), key=f"replace-{name}-{old}") for old in problem.values}
            if st.form_submit_button("Replace these cells", type="primary"):
                attempt(steps=(*now.steps, Recode(column=name, values=values)))
    if kind in ("stray-text", "unit") and problem.distinct <= MOST_LEVELS and pressed("Treat as categories"):
        attempt(column_types=now.column_types | {name: "category"})


def _declare_shared(codes: SharedCodes) -> None:
    """A word such as Unknown may be a level in one column, so each gets its own, to keep or to drop."""
    touched = {name for step in preparation().steps for name in step.sets}
    everywhere = (
        codes.universal and touched.isdisjoint(codes.found) and not any(map(str.isalpha, codes.values[0]))
    )
    _declare_missing({EVERY_COLUMN: codes.values} if everywhere else codes.found)


def _declare_missing(found: Mapping[str, tuple[str, ...]]) -> None:
    """Missing codes apply before any step changes a column, so a changed one needs a step of its own."""
    now = preparation()
    steps, codes = list(now.steps), dict(now.missing_codes)
    for name, values in found.items():
        if any(name in set(step.sets) - made_by([step]) for step in now.steps):
            steps.append(Recode(column=name, values=dict.fromkeys(values, "")))
        else:
            codes[name] = (*codes.get(name, ()), *values)
    attempt(steps=steps, missing_codes=codes)
