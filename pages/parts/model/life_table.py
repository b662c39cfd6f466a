"""Upload a life table, hear back what was read, and name its columns where they were not guessed."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from curecore.analysis.baseline_choices import OwnTable
from curecore.data.life_tables.layouts import WHOLE_TABLE
from curecore.data.life_tables.rates import BOTH, Rates
from curecore.data.life_tables.reading import headings_of, read_rates
from curecore.data.table import Source
from curecore.errors import CureError
from pages.parts.session.workspace import workspace
from pages.parts.ui.display import show_error
from pages.parts.ui.jobs import automatic
from pages.parts.ui.widgets import remembered

IN_DIALOG = "offer"
_OWN_TABLES = (
    "From the Human Mortality Database or a national office, as text or a workbook. It needs a column of "
    "ages, and death rates (mx), chances of dying (qx) or survivors (lx). If each sex has its own file, give "
    "both."
)
_MEASURES = {"qx": "Chances of dying (qx)", "mx": "Yearly rates (mx)", "lx": "Survivors (lx)"}
_ROLES = {
    "age": "Ages",
    "year": "Years",
    "sex": "Sexes",
    "": "Figures",
    "male": "Men's figures",
    "female": "Women's figures",
}
_SEXES = {"": "As its headings say", "male": "Men", "female": "Women"}
_MOST_HEADINGS = 200


def own_table(place: str, kept: OwnTable | None) -> OwnTable | None:
    """A workbook of many sheets takes seconds, so it is read in the background."""
    space = workspace()
    uploads = st.file_uploader(
        "Life table",
        accept_multiple_files=True,
        key=f"{place}-life-table-{space.generation}",
        help=_OWN_TABLES,
    )
    if not uploads:
        if kept is None:
            st.caption(_OWN_TABLES)
        return kept
    files = [upload.file_id for upload in uploads]
    sources = space.memo(
        "life-table-files", files, lambda: [Source(one.name, one.getvalue()) for one in uploads]
    )
    outcome, naming = st.container(), st.container()
    key = f"{place}-naming-{hash(tuple(files))}"
    with naming:
        wanted = remembered(st.toggle, "Name its columns myself", key=key, default=False)
        texts = (
            _when_ready(place, "life-table-headings", files, lambda: _headings(sources)) if wanted else None
        )
        columns = {} if texts is None else _name_columns(key, texts[:_MOST_HEADINGS])
    with outcome:
        found = _when_ready(place, "life-table", (files, columns), lambda: _read(sources, columns))
        if isinstance(found, str):
            show_error(found)
    return found if isinstance(found, OwnTable) else None


def _when_ready(place: str, name: str, fingerprint: object, work: Callable[[], Any]) -> Any:
    """A dialog waits instead, since the end of a job redraws the page and would close it."""
    if place != IN_DIALOG:
        return automatic(name, fingerprint, lambda _: work())
    with st.spinner("Reading the life table"):
        return workspace().memo(name, fingerprint, work)


def _headings(sources: Sequence[Source]) -> list[str]:
    try:
        return headings_of(sources)
    except CureError:
        return []  # the refusal is shown with the table


def _read(sources: Sequence[Source], columns: dict[str, str]) -> OwnTable | str:
    try:
        return OwnTable.of(read_rates(sources, columns=columns))
    except CureError as error:
        return str(error)


def _name_columns(key: str, texts: list[str]) -> dict[str, str]:
    st.caption("Choose only what the table has. Figures are in one column, or in one for each sex.")
    with st.container(horizontal=True):
        chosen = {
            role: remembered(
                st.selectbox,
                label,
                texts,
                key=f"{key}-{role}",
                default=None,
                index=None,
                placeholder="Heading",
                width=200,
            )
            for role, label in _ROLES.items()
        }
    with st.container(horizontal=True):
        measure = remembered(
            st.selectbox,
            "The figures are",
            list(_MEASURES),
            format_func=_MEASURES.get,
            key=f"{key}-measure",
            default="qx",
            width=200,
        )
        per = remembered(
            st.selectbox,
            "Per",
            [1, 100, 1000, 100_000],
            format_func="{:,}".format,
            key=f"{key}-per",
            default=1,
            width=200,
        )
        sex = remembered(
            st.selectbox,
            "The whole table is of",
            list(_SEXES),
            format_func=_SEXES.get,
            key=f"{key}-whose",
            default="",
            width=200,
        )
    figures = f"{measure} per {per}" if per > 1 else measure
    columns = {role: chosen[role] for role in ("age", "year", "sex") if chosen[role]}
    named = {f"{role} {figures}".strip(): chosen[role] for role in ("", "male", "female") if chosen[role]}
    return columns | (named or {figures: WHOLE_TABLE}) | ({sex: WHOLE_TABLE} if sex else {})


def as_read(rates: Rates) -> str:
    """One figure that the user can find in their own table."""
    age = min(max(70, rates.first_age), rates.last_age)
    deaths = zip(rates.sexes, 1000 * rates.hazards[:, -1, age - rates.first_age], strict=True)
    figures = " and ".join(
        f"{rate:.1f} per 1,000 {'people' if sex == BOTH else f'{sex}s'}" for sex, rate in deaths
    )
    when = f" in {rates.years[-1]:.0f}" if rates.years else ""
    return f"At age {age}{when}, the yearly death rate is {figures}."
