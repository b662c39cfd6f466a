"""The grid that gives each column its role, and the list of interactions."""

import streamlit as st

from curecore.analysis import edits
from curecore.analysis.choices import ModelChoice
from curecore.data.matching import MISSING
from curecore.data.prepare.steps import Recode
from curecore.render import numbers
from curecore.report.glossary import GLOSSARY
from curecore.report.vocabulary import PART_WORDS
from curecore.wording import counted, level_name
from pages.parts.data.changes import attempt, dates_step, preparation
from pages.parts.model.candidates import Candidate, candidate
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import plain
from pages.parts.ui.widgets import bound, remembered

_ROLES = {
    "neither": "Not used",
    "incidence": "Cure",
    "latency": "Time to event",
    "both": "Both",
    "auxiliary": "Auxiliary",
}
_ROLES_HELP = (
    f"**Cure** (incidence). {GLOSSARY['Incidence']}  \n"
    f"**Time to event** (latency). {GLOSSARY['Latency']}  \n"
    "**Both.** The safe choice when you are unsure, at the price of wider intervals.  \n"
    f"**Auxiliary.** {GLOSSARY['Auxiliary variable']}"
)
_WIDTHS = (3.4, 1.4, 5.7, 2.2)
_MOST_ROWS = 25
# Only the roles that were given should catch the eye.
_QUIET_WHEN_UNUSED = """<style>
.st-key-role-grid [role=radio][aria-checked=true] { background: rgba(27,135,145,0.3); }
.st-key-role-grid [role=radio][aria-checked=true]:first-child {
  background: rgba(128,138,150,0.14); border-color: rgba(128,138,150,0.3); }</style>"""


def chosen() -> ModelChoice:
    """The main model, which until its first change is the arm in both parts."""
    space = workspace()
    analysis, frame = space.analysis, space.trial.frame
    if analysis.has_model:
        return analysis.models[analysis.main_model]
    key = space.data_key, analysis.arm
    return space.memo("starting-model", key, lambda: edits.starting_model(frame, analysis.arm))


def save(choice: ModelChoice) -> None:
    space = workspace()
    settings = space.analysis.settings.limited_to({*edits.covariates(choice), *choice.auxiliary})
    space.analysis = space.analysis.with_model(choice).changed(settings=settings)


def role_grid() -> None:
    shown = [candidate(name) for name in _columns_to_show()]
    st.html(_QUIET_WHEN_UNUSED)
    with st.container(gap="xsmall", key="role-grid"):
        headings = st.columns(_WIDTHS)
        for column, text in zip(headings, ("Column", "Missing", "Role", "Compared with"), strict=True):
            column.caption(text, help=_ROLES_HELP if text == "Role" else None, width="content")
        for column_found in shown:
            if not _obstacle(column_found):
                _row(column_found)
    if unusable := list(filter(_obstacle, shown)):
        with st.expander(f"{counted(len(unusable), 'column')} cannot be used"):
            for found in unusable:
                _unusable_row(found)


def faults() -> list[str]:
    """Name what the model uses but the data no longer offer, with a button that takes it out."""
    choice, found = chosen(), []
    for name in dict.fromkeys((*edits.covariates(choice), *choice.auxiliary, *choice.strata)):
        column = candidate(name)
        if column.problem:
            found.append(column.problem)
            choice = edits.with_strata(choice, [other for other in choice.strata if other != name])
            choice = edits.with_role(choice, name, "neither")
        elif name in choice.reference and not _reference_fits(choice, column):
            found.append(f"'{name}' no longer has the reference level '{choice.reference[name]}'.")
            choice = edits.with_reference(choice, name, None)
    if found:
        st.error(plain("\n".join(["The model no longer suits the data.", *found])), icon=":material/error:")
        st.button("Take this out of the model", on_click=save, args=(choice,))
    return found


def interaction_list() -> None:
    trial, choice = workspace().trial, chosen()
    for part, names in edits.interactions(choice):
        text, button = st.columns([5, 1], vertical_alignment="center")
        text.markdown(
            f"**{plain(' × '.join(map(trial.label, names)))}** :gray[in {PART_WORDS[part].title.lower()}]"
        )
        if button.button("Remove", key=f"remove-{part}-{names}", width="stretch"):
            save(edits.without_interaction(choice, names, part))
            st.rerun()
    st.caption(
        "An interaction lets the effect of one covariate differ with another, such as treatment with stage."
    )
    which, where, button = st.columns([3, 2, 1], vertical_alignment="bottom")
    options = edits.covariates(choice)
    picked = which.multiselect(
        "Covariates that interact",
        options,
        format_func=column_title,
        max_selections=3,
        placeholder="Choose two" if len(options) > 1 else "Give two columns a role first",
        key=f"interaction-{workspace().generation}-{options}-{edits.interactions(choice)}",
    )
    with where:
        parts = ("incidence", "latency", "both")
        role = remembered(
            st.selectbox, "Part", parts, format_func=_ROLES.get, key="interaction-part", default="both"
        )
    if button.button("Add", disabled=len(picked) < 2, width="stretch"):
        save(edits.with_interaction(choice, tuple(picked), edits.ROLE_PARTS[role]))
        st.rerun()


def column_title(name: str) -> str:
    """Two columns may share a label, so a list of choices gives the name too."""
    label = workspace().trial.label(name)
    return name if label == name else f"{label} ({name})"


def _columns_to_show() -> list[str]:
    space = workspace()
    endpoint, choice = space.analysis.endpoint, chosen()
    taken = {endpoint.time, endpoint.event, *(step.uses if (step := dates_step()) else ())}
    taken -= {*edits.covariates(choice), *choice.auxiliary}
    names = [name for name in space.trial.frame.columns if name not in taken]
    if len(names) <= _MOST_ROWS:
        return names
    wanted = remembered(
        st.text_input, "Find a column", key="find-column", default="", type="search"
    ).casefold()
    matches = [name for name in names if wanted in column_title(name).casefold()]
    keep = {*edits.covariates(choice), *choice.auxiliary, *matches[:_MOST_ROWS]}
    if hidden := sum(name not in keep for name in names):
        st.caption(f"{counted(hidden, 'more column')} not shown. Search by name or label to find one.")
    return [name for name in names if name in keep]


def _obstacle(column: Candidate) -> str:
    """A saved model that already uses free text keeps it."""
    if column.free_text and edits.role_of(chosen(), column.name) == "neither":
        return (
            f"'{column.name}' holds free text. If its values are categories, set its type on the Data page."
        )
    return column.problem


def _unusable_row(column: Candidate) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(f"- {plain(_obstacle(column))}", width="content")
        blank = column.blank_means
        if blank and st.button(plain(f"Count a blank as {blank}"), key=f"blank-{column.name}"):
            if not column.numeric:
                save(edits.with_reference(chosen(), column.name, blank))
            attempt(steps=(*preparation().steps, Recode(column=column.name, values={MISSING: blank})))


def _row(column: Candidate) -> None:
    name, label = column.name, workspace().trial.label(column.name)
    title, gaps, roles, reference = st.columns(_WIDTHS, vertical_alignment="center")
    before = edits.role_of(chosen(), name)
    with roles:
        role = bound(
            st.segmented_control,
            plain(f"Role of {name}"),
            _ROLES,
            format_func=_ROLES.get,
            key=f"role-{name}",
            value=before,
            required=True,
            label_visibility="collapsed",
            width="stretch",
        )
    if role != before:
        save(edits.with_role(chosen(), name, role))
    weight = "" if role == "neither" else "**"
    special = (
        "Stratum"
        if name in chosen().strata
        else "Centre"
        if name == workspace().analysis.endpoint.cluster
        else ""
    )
    title.markdown(
        f"{weight}{plain(label)}{weight}"
        + (f" :gray[{plain(name)}]" if label != name else "")
        + (special and f" :gray-badge[{special}]")
    )
    gaps.markdown(
        numbers.count_of(column.missing.sum(), len(column.missing)) if column.missing.any() else ":gray[–]"
    )
    # An auxiliary has no comparison to show, but its codes can still be marked as levels.
    may_be_codes = column.numeric and len(column.values) > 2
    if column.values and role != "neither" and (role != "auxiliary" or may_be_codes):
        with reference:
            _reference(column)


def _reference(column: Candidate) -> None:
    choice, name = chosen(), column.name
    before = "" if column.numeric and name not in choice.categorical else column.values[0]
    if name in choice.reference:
        before = level_name(choice.reference[name])
    options = ["", *column.values] if column.numeric else list(column.values)
    if before not in options:
        return
    level = bound(
        st.selectbox,
        plain(f"Reference level of {name}"),
        options,
        format_func=lambda option: (
            (f"Level {option}" if column.numeric else option) if option else "As a number"
        ),
        key=f"reference-{name}-{options}",
        value=before,
        label_visibility="collapsed",
    )
    if level != before:
        save(edits.with_reference(choice, name, level or None, numeric=column.numeric))


def _reference_fits(choice: ModelChoice, column: Candidate) -> bool:
    if column.numeric and column.name not in choice.categorical:
        return False
    return not column.values or level_name(choice.reference[column.name]) in column.values
