"""The controls of the baseline and of background mortality: on the Model page, and beside their warning.

They edit a draft, which becomes the plan's only when it is whole and suits the data.
"""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any, Literal

import streamlit as st

from curecore.analysis.baseline_choices import BaselineChoice, LifeTableChoice, OwnTable, rates_of
from curecore.data.life_tables.patients import (
    FIRST_YEAR,
    LAST_YEAR,
    PROGRAMS,
    counts_days,
    sex_levels,
    span_of_days,
)
from curecore.data.life_tables.proposals import proposed_columns
from curecore.data.life_tables.rates import BOTH, FEMALE, MALE
from curecore.data.prepare.steps import DAYS_IN
from curecore.errors import CureError
from curecore.model.background import background_of
from curecore.model.baselines.table import BASELINES, DEFAULT_BASELINE
from curecore.model.specification import CureModel
from curecore.notices import Notice
from curecore.report.baseline import background_in_words
from curecore.report.glossary import GLOSSARY
from curecore.report.vocabulary import Vocabulary
from curecore.wording import level_name
from pages.parts.model.grid import column_title
from pages.parts.model.life_table import IN_DIALOG, as_read, own_table
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain, show, show_error
from pages.parts.ui.main_run import request_run
from pages.parts.ui.widgets import bound

_SOURCES = {
    "none": "Not allowed for",
    "us": "United States life table",
    "own": "My own life table",
    "column": "A column of expected hazards",
}
_USUAL_BASELINE = "weibull"
_SAME_YEAR = ""


@dataclass(frozen=True)
class _BaselineDraft:
    """`plan` is the choice that it began from."""

    plan: BaselineChoice
    name: str
    multiplier: float
    source: str | None = "none"
    column: str | None = None
    own: OwnTable | None = None
    age: str | None = None
    sex: str | None = None
    male: Any = None
    year_column: str | None = None
    year: float | None = None
    day_zero: str | None = None


def baseline_controls() -> bool:
    """Draw the Model page's section, and say whether it is still unfinished."""
    space, draft = workspace(), _draft("model")
    with st.expander(
        "Curve of the uncured, and deaths from other causes", expanded=draft.plan != BaselineChoice()
    ):
        choice = _form("model", draft, list(_SOURCES))
    if choice is not None:
        space.update(baseline=choice)
        space.choices["baseline-model"] = replace(space.choices["baseline-model"], plan=choice)
    return choice is None


def baseline_lines() -> list[str]:
    """For the model in words, as Markdown. The default needs no line."""
    space = workspace()
    choice, lines = space.analysis.baseline, []
    if choice.name != DEFAULT_BASELINE:
        lines.append(f":gray[Curve of the uncured:] {BASELINES[choice.name].title}")
    if choice.background is not None:
        source = background_in_words(choice, Vocabulary(space.trial.labels))
        lines.append(f":gray[Deaths from other causes:] {plain(source)}")
    return lines


def offer_background() -> None:
    """The button that goes under the warning about other deaths."""
    if st.button("Allow for deaths from other causes", icon=":material/elderly:"):
        _dialog()


@st.dialog("Allow for deaths from other causes", width="large")
def _dialog() -> None:
    st.markdown(
        "The cured will be taken to die as the general population does, and only deaths beyond that count "
        "against cure. Choose the population that your patients come from."
    )
    draft = _draft(IN_DIALOG)
    if draft.source == "none":
        draft = replace(
            draft, source=None, name=draft.name if BASELINES[draft.name].takes_background else _USUAL_BASELINE
        )
    choice = _form(IN_DIALOG, draft, [source for source in _SOURCES if source != "none"])
    if st.button(
        "Run with background mortality", type="primary", icon=":material/play_arrow:", disabled=not choice
    ):
        workspace().update(baseline=choice)
        request_run()
        st.rerun()


def _draft(place: str) -> _BaselineDraft:
    space = workspace()
    plan, kept = space.analysis.baseline, space.choices.get(f"baseline-{place}")
    if kept is not None and kept.plan == plan:
        return kept
    draft, given = _BaselineDraft(plan, plan.name, plan.background_multiplier), plan.background
    if isinstance(given, LifeTableChoice):
        own = given.table if isinstance(given.table, OwnTable) else None
        column, year = (given.year, None) if isinstance(given.year, str) else (None, given.year)
        matching: dict[str, Any] = {
            "age": given.age,
            "sex": given.sex,
            "male": given.male,
            "day_zero": given.day_zero,
        }
        return replace(
            draft, source="own" if own else "us", own=own, year_column=column, year=year, **matching
        )
    found = proposed_columns(space.trial.frame)
    draft = replace(draft, age=found["age"], sex=found["sex"], year_column=found["year"])
    return draft if given is None else replace(draft, source="column", column=given)


def _form(place: str, draft: _BaselineDraft, sources: list[str]) -> BaselineChoice | None:
    """The choice, or None while it is unfinished or refused."""
    source = bound(
        st.radio,
        "Deaths from other causes (background mortality)",
        sources,
        format_func=_SOURCES.get,
        key=f"{place}-background",
        value=draft.source,
        index=None,
        horizontal=True,
        help=GLOSSARY["Background mortality"],
    )
    draft = replace(draft, source=source)
    background: str | LifeTableChoice | None = None
    if source == "column":
        note = "Each patient's, at their last time and per unit of the time column."
        background = _column("Expected hazard", f"{place}-hazards", draft.column, note)
        draft = replace(draft, column=background)
    elif source in ("us", "own"):
        draft, background = _life_table(place, draft)
    if source is not None:
        draft = _curve(place, draft)
    workspace().choices[f"baseline-{place}"] = draft
    if source == "none":
        return BaselineChoice(name=draft.name)
    if background is None:
        st.caption("Fill in the empty choices above to go on.")
        return None
    choice = BaselineChoice(name=draft.name, background=background, background_multiplier=draft.multiplier)
    return choice if _suits_the_data(choice) else None


def _curve(place: str, draft: _BaselineDraft) -> _BaselineDraft:
    names = [name for name, kind in BASELINES.items() if kind.takes_background or draft.source == "none"]
    with st.container(horizontal=True):
        name = bound(
            st.selectbox,
            "Curve of the uncured (baseline)",
            names,
            format_func=lambda name: (
                BASELINES[name].title + (" (time ratios)" if BASELINES[name].time_ratios else "")
            ),
            key=f"{place}-baseline-{len(names)}",
            value=draft.name if draft.name in names else _USUAL_BASELINE,
            width=300,
            help=f"{GLOSSARY['Baseline']} The Checks page compares them all.",
        )
        if draft.source == "none":
            return replace(draft, name=name)
        multiplier = bound(
            st.number_input,
            "Multiplier",
            key=f"{place}-multiplier",
            value=float(draft.multiplier),
            min_value=min(0.1, draft.multiplier),
            max_value=100.0,
            step=0.1,
            format="%.4g",
            width=180,
            help="A standardised mortality ratio: at 1.5, the cured die 50% faster than the population.",
        )
    return replace(draft, name=name, multiplier=multiplier)


def _life_table(place: str, draft: _BaselineDraft) -> tuple[_BaselineDraft, LifeTableChoice | None]:
    space = workspace()
    if draft.source == "own":
        draft = replace(draft, own=own_table(place, draft.own))
    table: Literal["us"] | OwnTable | None = "us" if draft.source == "us" else draft.own
    if table is None:
        return draft, None
    try:
        rates = space.memo("life-table-rates", table, partial(rates_of, table))
    except CureError as error:
        show_error(error)
        return draft, None
    st.caption(plain(f"{rates.title}: {rates.coverage}. {as_read(rates)}"))
    needed: dict[str, Any] = {}
    with st.container(horizontal=True):
        needed["age"] = _column("Age at entry, in years", f"{place}-age", draft.age)
        if rates.sexes != (BOTH,):
            needed["sex"] = _column("Sex", f"{place}-sex", draft.sex)
            needed |= _male(place, needed["sex"], draft.male)
        draft = replace(draft, **needed)
        if rates.years:
            draft = _entry(place, draft)
            needed["year"] = draft.year_column or draft.year
            needed |= _day_zero(place, draft.year_column, draft.day_zero)
            draft = replace(draft, day_zero=needed.get("day_zero"))
        unit = _unit(place)
    whole = unit is not None and None not in needed.values()
    return draft, LifeTableChoice(table=table, **needed) if whole else None


def _column(label: str, key: str, value: str | None, note: str | None = None) -> str | None:
    names = list(workspace().trial.frame.columns)
    return bound(
        st.selectbox,
        label,
        names,
        format_func=column_title,
        key=key,
        value=value if value in names else None,
        index=None,
        placeholder="Choose a column",
        width=200,
        help=note,
    )


def _male(place: str, column: str | None, value: Any) -> dict[str, Any]:
    """Asked only where the column's two values do not say."""
    space = workspace()
    if column is None:
        return {}
    levels = space.memo("sex-levels", (space.data_key, column), lambda: sex_levels(space.trial.frame[column]))
    if len(levels) > 2 or set(levels.values()) <= {FEMALE, MALE}:
        return {}
    given = None if value is None else level_name(value)
    options = [*levels, *(["Nobody"] if len(levels) == 1 else [])]
    male = bound(
        st.selectbox,
        "Male is",
        options,
        key=f"{place}-male-{column}",
        value=given if given in options else None,
        index=None,
        placeholder="Choose",
        width=140,
    )
    return {"male": value if male == given else male}


def _entry(place: str, draft: _BaselineDraft) -> _BaselineDraft:
    names = [_SAME_YEAR, *workspace().trial.frame.columns]
    column = bound(
        st.selectbox,
        "Date or year of entry",
        names,
        format_func=lambda name: column_title(name) if name else "The same for everyone",
        key=f"{place}-entry",
        value=draft.year_column if draft.year_column in names else _SAME_YEAR,
        width=200,
    )
    if column:
        return draft if column == draft.year_column else replace(draft, year_column=column, day_zero=None)
    year = bound(
        partial(st.number_input, value=None),
        "Year of entry",
        key=f"{place}-year",
        value=None if draft.year is None else float(draft.year),
        min_value=float(FIRST_YEAR),
        max_value=float(LAST_YEAR),
        step=1.0,
        format="%.6g",
        placeholder="Mid-recruitment",
        width=180,
    )
    return replace(draft, year_column=None, year=year)


def _day_zero(place: str, name: str | None, value: str | None) -> dict[str, Any]:
    """Asked only where the dates are plain numbers."""
    space = workspace()

    def spans() -> dict[str, str]:
        if name is None or not counts_days(column := space.trial.frame[name]):
            return {}
        return {zero: f"{span_of_days(column, zero)} ({program})" for zero, program in PROGRAMS.items()}

    if not (options := space.memo("entry-spans", (space.data_key, name), spans)):
        return {} if value is None else {"day_zero": value}
    chosen = bound(
        st.selectbox,
        "Its numbers are dates in",
        list(options),
        format_func=options.get,
        key=f"{place}-day-zero-{name}",
        value=value,
        index=None,
        placeholder="Choose",
        width=260,
    )
    return {"day_zero": chosen}


def _unit(place: str) -> str | None:
    """Asked only if the Data page has none."""
    space = workspace()
    endpoint = space.analysis.endpoint
    if endpoint.unit in DAYS_IN:
        return endpoint.unit
    unit = bound(
        st.selectbox, "Times are in", list(DAYS_IN), key=f"{place}-unit", value=None, index=None, width=160
    )
    if unit is not None:
        space.update(endpoint=endpoint.changed(unit=unit))
    return unit


def _suits_the_data(choice: BaselineChoice) -> bool:
    space = workspace()
    endpoint, chosen = space.endpoint, space.analysis.endpoint

    def notices() -> tuple[Notice, ...]:
        model = CureModel(chosen.time or "", chosen.event or "", **choice.model_options(chosen.unit))
        found = background_of(space.trial.frame, model, endpoint)
        return found.notices if found else ()

    try:
        show(space.memo("background-check", (space.endpoint_key, chosen.unit, choice), notices))
    except CureError as error:
        show_error(error)
        return False
    return True
