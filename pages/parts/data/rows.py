"""Pick one endpoint of several, and an analysis population. Each choice is an ordinary row filter."""

from collections.abc import Collection

import streamlit as st

from curecore.data.adam import analysis_flags, is_time_to_event, parameter_names, population_flags
from curecore.data.prepare.preparation import Trial
from curecore.data.prepare.recoding import level_names
from curecore.data.prepare.steps import Filter
from curecore.data.roles.units import stated_unit
from curecore.data.subjects import imputation_column, stacking_column
from curecore.errors import CureError
from pages.parts.data.changes import change, preparation
from pages.parts.data.pickers import column_namer
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain
from pages.parts.ui.widgets import bound


def choose_rows(trial: Trial) -> bool:
    """True once each patient has one row."""
    space, first = workspace(), trial.tables[0].frame
    stacked = space.memo("stacked", space.data_key, lambda: stacking_column(trial.frame))
    column, values, flags = space.memo("row-choices", trial.tables, lambda: _choices(trial))
    adam = is_time_to_event(first)
    if adam:
        st.markdown("This is a CDISC ADaM time-to-event data set.")
    if column is None and not flags:
        return True
    places = iter(st.columns(max(2, len(flags) + (column is not None))))
    if column is not None:
        with next(places):
            _choose_value(column, values, "Endpoint" if adam else f"Keep the rows where {plain(column)} is")
    for label, names in flags.items():
        with next(places):
            _choose_flag(trial, label, names)
    if waiting := stacked is not None and stacked == column:
        text = f"Each patient has a row for each value of {column}. Choose one, as they cannot be pooled."
        if column == imputation_column(first):
            text += " They are imputed copies: keep the original data, usually 0, and Curecore imputes them."
        st.info(plain(text))
    return not waiting


def _choices(trial: Trial) -> tuple[str | None, dict[str, str], dict[str, list[str]]]:
    """The column that tells a patient's rows apart, its values as they are offered, and ADaM's flags."""
    first = trial.tables[0].frame
    column, names = stacking_column(first), parameter_names(first)
    values = level_names(first[column]) if column else []
    populations = [flag for table in trial.tables for flag in population_flags(table.frame)]
    flags = {"Population": list(dict.fromkeys(populations)), "Records": analysis_flags(first)}
    offered = {value: f"{value} · {names[value]}" if value in names else value for value in values}
    return (
        column,
        offered,
        {label: names for label, names in flags.items() if names and is_time_to_event(first)},
    )


def _filter_on(columns: Collection[str]) -> Filter | None:
    filters = (step for step in preparation().steps if isinstance(step, Filter) and step.column in columns)
    return next((step for step in filters if step.operator == "=" and len(step.values) == 1), None)


def _swap(old: Filter | None, new: Filter | None, place: int) -> None:
    steps = [step for step in preparation().steps if step is not old]
    place = place if old is None else preparation().steps.index(old)
    change(steps=[*steps[:place], *filter(None, [new]), *steps[place:]])


def _choose_value(column: str, values: dict[str, str], label: str) -> None:
    old = _filter_on([column])
    current = old.values[0] if old and old.values[0] in values else None
    value = bound(
        st.selectbox,
        label,
        list(values),
        key="data-parameter",
        value=current,
        index=None,
        format_func=values.get,
        placeholder="Choose one",
    )
    if value == current:
        return
    _swap(old, None if value is None else Filter(column=column, values=(value,)), 0)
    space = workspace()
    endpoint = space.analysis.endpoint
    try:
        if endpoint.time and (unit := stated_unit(space.trial.frame, endpoint.time)):
            space.update(endpoint=endpoint.changed(unit=unit))
    except CureError:
        pass  # shown when the page is redrawn
    st.rerun()


def _choose_flag(trial: Trial, label: str, flags: list[str]) -> None:
    old = _filter_on(flags)
    current = old.column if old and old.values == ("Y",) else None
    flag = bound(
        st.selectbox,
        label,
        flags,
        key=f"data-{label.lower()}",
        value=current,
        index=None,
        format_func=column_namer(trial),
        placeholder="All patients" if label == "Population" else "All records",
    )
    if flag != current:
        _swap(old, None if flag is None else Filter(column=flag, values=("Y",)), 1)
        st.rerun()
