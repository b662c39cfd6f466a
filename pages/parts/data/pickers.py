"""Lists of columns to choose from, and the choice of the arm."""

from collections.abc import Callable, Sequence

import streamlit as st

from curecore.analysis.edits import with_arm
from curecore.data.prepare.preparation import Trial
from curecore.data.roles.units import stated_unit
from curecore.errors import CureError
from pages.parts.data.editing import UNITS
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show_error
from pages.parts.ui.widgets import bound


def column_namer(trial: Trial) -> Callable[[str], str]:
    """A column as a list offers it: its name, and its label if it has one."""
    labels = trial.labels  # Streamlit holds on to this function, so it must not hold on to the patients
    return lambda name: name if labels.get(name, name) == name else f"{name} · {labels[name]}"


def pick_column(
    trial: Trial, label: str, chosen: str | None, hint: str, names: Sequence[str] = ()
) -> str | None:
    """Among `names`, or else all the columns."""
    names = list(names or trial.frame.columns)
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


def pick_columns(
    trial: Trial, label: str, chosen: Sequence[str], hint: str, names: Sequence[str]
) -> tuple[str, ...]:
    picked = bound(
        st.multiselect,
        label,
        names,
        key=f"data-{label.lower()}",
        value=[name for name in chosen if name in names],
        format_func=column_namer(trial),
        placeholder="Choose columns",
        help=hint,
    )
    return tuple(picked)


def unit_of(trial: Trial, time: str | None) -> str | None:
    """A unit belongs to its column: the one that the user gave it, or else the one that the table states."""
    if time is None:
        return None
    return workspace().choices.get(UNITS, {}).get(time) or stated_unit(trial.frame, time)


def choose_arm(trial: Trial) -> None:
    space = workspace()
    hint = "Optional. Tables and curves are split by it, and it starts in both parts of the model."
    arm = pick_column(trial, "Arm", space.analysis.arm, hint)
    if arm != space.analysis.arm:
        try:
            space.analysis = with_arm(space.analysis, trial.frame, arm)
        except CureError as error:
            show_error(f"That column cannot be the arm. {error}")
            space.update(arm=None)
