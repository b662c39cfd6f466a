"""What was detected in each file, the controls that change it, and the joining of a further file."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import streamlit as st

from curecore.data.files.decoding import ENCODINGS
from curecore.data.files.formats import TEXT, WORKBOOKS, recognise
from curecore.data.files.reader import read_source
from curecore.data.files.workbook import sheet_names
from curecore.data.limits import ROWS_AROUND
from curecore.data.prepare.joining import find_key, shared_columns
from curecore.data.table import DECIMAL_MARKS, SEPARATORS, FileTable, ReadOptions, Source
from curecore.errors import CureError
from curecore.wording import counted, listed_values
from pages.parts.data.changes import change, preparation
from pages.parts.session.workspace import workspace
from pages.parts.start.opening import endpoint_first, load_uploads
from pages.parts.ui.display import plain, show_error
from pages.parts.ui.widgets import bound

_DETECT = "detect"


def file_controls() -> None:
    space = workspace()
    tables = [_table(place) for place in range(len(space.sources))]
    for place, (source, table) in enumerate(zip(space.sources, tables, strict=True)):
        with st.container(horizontal=True, vertical_alignment="center"):
            size = f": {counted(len(table.frame), 'row')}, format {table.format}" if table else ""
            st.markdown(f"**{plain(source.name)}**{size}")
            if len(tables) > 1 and st.button("Remove", key=f"data-remove-file-{place}", type="tertiary"):
                _set_files([at for at in range(len(tables)) if at != place], list(space.sources))
        _reading_controls(place, source, table)
    if len(tables) > 1 and tables[0] and tables[1]:
        _key_control(tables[0], tables[1])


def add_file(label: str) -> None:
    space = workspace()
    key = f"data-add-{space.generation}-{space.choices.get('files-changed', 0)}"
    if upload := st.file_uploader(label, key=key):
        sources = [*space.sources, *load_uploads([upload])]
        try:
            order = endpoint_first(sources, [preparation().options_for(at) for at in range(len(sources))])
        except CureError as error:
            show_error(error)
        else:
            _set_files(order, sources)


def _set_files(order: list[int], sources: list[Source]) -> None:
    space = workspace()
    change(reading=_trimmed([preparation().options_for(place) for place in order]), join_key=None)
    space.set_sources([sources[place] for place in order])
    space.choices["files-changed"] = space.choices.get("files-changed", 0) + 1
    space.sample = None
    st.rerun()


def _table(place: int) -> FileTable | None:
    space = workspace()
    source, options = space.sources[place], preparation().options_for(place)
    try:
        return space.memo(f"table-{place}", (source.sha256, options), lambda: read_source(source, options))
    except CureError:
        return None


def _format_and_sheets(source: Source) -> tuple[str, tuple[str, ...]]:
    try:
        form, content = recognise(source.content)
        return form, sheet_names(content, form) if form in WORKBOOKS else ()
    except CureError:
        return "", ()


def _reading_controls(place: int, source: Source, table: FileTable | None) -> None:
    space, given = workspace(), preparation().options_for(place)
    detected = table.detected if table else ReadOptions()
    if table:
        form, sheets = table.format, table.sheets
    else:
        form, sheets = space.memo(f"format-{place}", source.sha256, lambda: _format_and_sheets(source))
    controls: dict[str, tuple[str, Mapping[Any, str]]] = {}
    if len(sheets) > 1 or given.sheet:
        controls["sheet"] = "Sheet", {name: name for name in sheets}
    if form in (TEXT, "xpt", "dta", "sav", "sas7bdat"):
        controls["encoding"] = "Encoding", ENCODINGS
    if form == TEXT:
        controls["separator"] = "Separator", {mark: name for name, mark in SEPARATORS.items()}
    if form in (TEXT, *WORKBOOKS):
        controls["decimal"] = "Decimal mark", {mark: name for name, mark in DECIMAL_MARKS.items()}
        controls["header_row"] = (
            "Header row",
            {0: "none"} | {row: str(row) for row in range(1, ROWS_AROUND + 1)},
        )

    chosen: dict[str, Any] = {}
    for column, (field, (label, names)) in zip(st.columns(4), controls.items(), strict=False):
        with column:
            chosen[field] = _option(
                label, names, getattr(given, field), getattr(detected, field), source.name
            )
    if given.keep_case or (table and any(notice.code == "levels-merged" for notice in table.notices)):
        label = "Keep spellings apart that differ in capitals, as the genotypes AA and Aa"
        chosen["keep_case"] = bound(st.checkbox, label, key=f"data-case-{source.name}", value=given.keep_case)
    if table:
        marks = listed_values(table.missing_marks, 12)
        st.caption(
            plain(f"Read as missing: empty cells{marks and ', '}{marks}. Add other codes under Columns.")
        )
    if (options := replace(given, **chosen)) != given:
        every = [
            options if at == place else preparation().options_for(at) for at in range(len(space.sources))
        ]
        change(reading=_trimmed(every))
        st.rerun()


def _option(label: str, names: Mapping[Any, str], given: Any, detected: Any, file: str) -> Any:
    """The user's choice, or None to leave it to detection."""

    def shown(option: Any) -> str:
        if option != _DETECT:
            return names.get(option, str(option))
        return "detect" if detected is None or given is not None else f"{shown(detected)} (detected)"

    value = _DETECT if given is None else given
    options = list(dict.fromkeys([_DETECT, *names, value]))
    key = f"data-{label}-{file}-{shown(_DETECT)}"
    choice = bound(st.selectbox, label, options, key=key, value=value, format_func=shown)
    return None if choice == _DETECT else choice


def _key_control(first: FileTable, second: FileTable) -> None:
    shared = shared_columns(first.frame, second.frame)
    current = preparation().join_key or find_key(first.frame, second.frame)
    current = current if current in shared else None
    key = bound(
        st.selectbox, "Join the files on", shared, key="data-key", value=current, index=None, width=300
    )
    if key != current:
        change(join_key=key)
        st.rerun()


def _trimmed(options: list[ReadOptions]) -> list[ReadOptions]:
    return options if any(one != ReadOptions() for one in options) else []
