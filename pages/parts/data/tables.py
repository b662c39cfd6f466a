"""The Data page's descriptions: what is missing, the baseline tables, and the account of every patient."""

from codecs import BOM_UTF8
from collections.abc import Callable

import numpy as np
import pandas as pd
import streamlit as st

from curecore.data.columns import encode_column
from curecore.data.describe.missingness import find_missingness
from curecore.data.endpoint import Endpoint
from curecore.data.prepare.preparation import Trial
from curecore.data.proposals import is_free_text
from curecore.data.subjects import subject_column
from curecore.errors import CureError
from curecore.render.blocks import Block, Table
from curecore.render.formats.csv_file import to_csv
from curecore.report.data.characteristics import baseline_blocks
from curecore.report.data.missing import missing_blocks
from curecore.report.data.patients import patients_blocks
from curecore.report.data.who_lacks import who_lacks_blocks
from pages.parts.data.pickers import column_namer
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show, show_error
from pages.parts.ui.widgets import remembered

_MOST_PROPOSED = 12
_MOST_OFFERED = 60
_MOST_LEVELS_PROPOSED = 10
_MOST_LISTED = 5000


def show_missing(trial: Trial, endpoint: Endpoint | None) -> None:
    names = list(trial.frame.columns)
    _show_once("missing", endpoint is None, lambda: missing_blocks(trial, endpoint, names))
    if endpoint is not None:
        _show_who_lacks(trial, endpoint)


def _show_who_lacks(trial: Trial, endpoint: Endpoint) -> None:
    space = workspace()
    arm, covariates = space.analysis.arm, _covariates(trial)
    usable = space.memo("describable", space.endpoint_key, lambda: _describable(trial))
    names = list(dict.fromkeys([*covariates, *usable]))
    gaps = space.memo(
        "incomplete", (space.endpoint_key, names), lambda: find_missingness(trial.frame, names, endpoint.rows)
    )
    incomplete = sorted(gaps.variables, key=lambda name: name not in covariates)
    if not incomplete:
        return
    st.subheader("Who lacks a value", anchor=False)
    name = remembered(
        st.selectbox,
        "Patients who lack",
        incomplete,
        key=f"lacking-{hash(tuple(incomplete))}",
        default=incomplete[0],
        format_func=column_namer(trial),
        width=400,
    )
    reference = {
        column: level for model in space.analysis.models.values() for column, level in model.reference.items()
    }
    choice = name, arm, covariates, _factors(), reference
    _show_once("who-lacks", choice, lambda: who_lacks_blocks(trial, endpoint, *choice))


def show_baseline(trial: Trial, endpoint: Endpoint) -> None:
    space = workspace()
    analysis, columns, proposed = space.analysis, list(trial.frame.columns), _covariates(trial)
    names = remembered(
        st.multiselect,
        "Variables",
        columns,
        key=f"baseline-{hash((*columns, *proposed))}",
        default=proposed,
        format_func=column_namer(trial),
    )
    factors = _factors()
    choice = (names, analysis.arm, factors)
    _show_once("baseline", choice, lambda: baseline_blocks(trial, endpoint, names, analysis.arm, factors))


def show_patients(trial: Trial, endpoint: Endpoint) -> None:
    space = workspace()
    _show_once("patients", None, lambda: patients_blocks(trial, endpoint))
    left_out = space.memo("left-out", space.endpoint_key, lambda: _left_out(trial, endpoint))
    if len(left_out):
        with st.expander("The rows that are not analysed"):
            st.dataframe(left_out, hide_index=True)
            if len(left_out) >= _MOST_LISTED:
                st.caption(f"Up to {_MOST_LISTED:,} are listed for each reason.")


def _show_once(name: str, choice: object, build: Callable[[], list[Block]]) -> None:
    space = workspace()
    key = space.endpoint_key, space.analysis.preparation.labels, choice
    try:
        blocks = space.memo(f"data-{name}", key, build)
    except CureError as error:
        show_error(error)
        return
    for place, block in enumerate(blocks):
        show([block])
        if isinstance(block, Table):
            content = to_csv(pd.DataFrame(block.cells(), columns=block.headings))
            st.download_button(
                "Download this table",
                BOM_UTF8 + content,  # the mark tells Excel how to read signs such as ≥
                f"{name}-{place + 1}.csv",
                "text/csv",
                key=f"download-{name}-{place}",
                on_click="ignore",
                type="tertiary",
                icon=":material/download:",
            )


def _covariates(trial: Trial) -> list[str]:
    """The model's variables; before there is one, the first columns that could be covariates."""
    space = workspace()
    chosen = [name for name in space.analysis.variables if name in trial.frame and name != space.analysis.arm]
    if chosen and space.analysis.has_model:
        return [name for name in space.analysis.variables if name in trial.frame]
    return space.memo("describable", space.endpoint_key, lambda: _describable(trial))[:_MOST_PROPOSED]


def _factors() -> list[str]:
    return [name for model in workspace().analysis.models.values() for name in model.categorical]


def _describable(trial: Trial) -> list[str]:
    """The columns that could be covariates."""
    endpoint, frame = workspace().analysis.endpoint, trial.frame
    names: list[str] = []
    for name in frame.columns.difference(
        [endpoint.time, endpoint.event, subject_column(frame) or ""], sort=False
    ):
        try:
            column = encode_column(frame, name)
        except CureError:
            continue
        numbers_rows = (np.diff(column.values) == 1).all()
        varies = len(column.levels) <= _MOST_LEVELS_PROPOSED and frame[name].nunique() > 1
        if varies and not (numbers_rows or is_free_text(frame[name])):
            names.append(name)
        if len(names) == _MOST_OFFERED:
            break
    return names


def _left_out(trial: Trial, endpoint: Endpoint) -> pd.DataFrame:
    exclusions = trial.flow.through_endpoint(trial.frame.index, endpoint.rows).exclusions[::-1]
    rows = [found.rows[:_MOST_LISTED] for found in exclusions]
    table = pd.DataFrame({"Row": np.concatenate([np.zeros(0, int), *rows])})
    first = trial.tables[0].frame
    if (subject := subject_column(first)) is not None:
        table["Patient"] = first[subject].iloc[table["Row"] - 1].astype(str).to_numpy()
    table["Reason"] = np.repeat([found.reason for found in exclusions], list(map(len, rows)) or 0)
    return table
