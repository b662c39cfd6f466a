"""The declared way from unchanged files to the table that is analysed."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import pandas as pd
from pydantic import Field

from curecore.data.adam import endpoint_label, is_time_to_event, population_flags
from curecore.data.files.reader import read_source
from curecore.data.flow import Flow
from curecore.data.limits import check_shape
from curecore.data.metadata import attach, value_codes, variable_labels
from curecore.data.prepare.joining import join
from curecore.data.prepare.recoding import as_category, as_numbers
from curecore.data.prepare.steps import Declared, Filter, Step
from curecore.data.prepare.transforms import Draft
from curecore.data.table import FileTable, ReadOptions, Source
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import listed_values, quoted

__all__ = ["Preparation", "ReadOptions", "Source", "Trial", "prepare"]


class Preparation(Declared):
    """Applied in the order of the fields. No missing codes for a column says that all its values are real."""

    reading: tuple[ReadOptions, ...] = ()
    join_key: str | None = None
    missing_codes: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    steps: tuple[Step, ...] = ()
    column_types: dict[str, Literal["number", "category"]] = Field(default_factory=dict)
    labels: dict[str, str] = Field(default_factory=dict)

    def options_for(self, place: int) -> ReadOptions:
        return self.reading[place] if place < len(self.reading) else ReadOptions()


@dataclass(frozen=True, eq=False)
class Trial:
    """`frame` keeps the first file's index. `tables` are the files as read, in the order of `hashes`."""

    frame: pd.DataFrame
    labels: dict[str, str]
    flow: Flow
    notices: tuple[Notice, ...]
    hashes: dict[str, str]
    tables: tuple[FileTable, ...] = ()
    preparation: Preparation = field(default_factory=Preparation)

    def label(self, name: str) -> str:
        return self.labels.get(name, name)


def prepare(sources: Sequence[Source], preparation: Preparation) -> Trial:
    """The first file has a row for each patient and endpoint; any others add columns to it."""
    if not sources:
        raise InputError("There is no data file. Give at least one.")
    names = [source.name for source in sources]
    if len(set(names)) < len(names):
        raise InputError(f"The files are named {listed_values(names)}. Give each once, under its own name.")
    tables = tuple(read_source(source, preparation.options_for(at)) for at, source in enumerate(sources))
    draft = _joined(names, tables, preparation.join_key)
    draft.labels |= {name: label for name, label in preparation.labels.items() if label}
    for name, codes in preparation.missing_codes.items():
        if codes:
            draft.recode(name, dict.fromkeys(codes, ""))
    for step in preparation.steps:
        try:
            draft.apply(step)
        except InputError as error:
            raise type(error)(f'The step "{step}" cannot be carried out. {error}') from None

    frame = draft.frame
    for name, kind in preparation.column_types.items():
        if name in frame.columns:
            column = frame[name]
            frame[name] = (
                as_category(column) if kind == "category" else as_numbers(column, draft.codes.pop(name, {}))
            )
    known = draft.labels | endpoint_label(frame) | preparation.labels
    labels = {name: known[name] for name in frame.columns if known.get(name)}
    reviewed = [name for name, codes in preparation.missing_codes.items() if not codes]
    attach(
        frame, labels, {name: codes for name, codes in draft.codes.items() if codes}, reviewed, draft.derived
    )
    notices = (*draft.notices, *_population_notices(frame, preparation))
    hashes = {source.name: source.sha256 for source in sources}
    return Trial(frame, labels, draft.flow, notices, hashes, tables, preparation)


def _joined(names: list[str], tables: Sequence[FileTable], key: str | None) -> Draft:
    frame = tables[0].frame.copy(deep=False)
    frame.attrs = {}
    draft = Draft(frame, {}, {}, Flow(len(frame)))
    for place, (name, table) in enumerate(zip(names, tables, strict=True)):
        added = table.frame.columns.difference(draft.frame.columns) if place else frame.columns
        prefix = f"{quoted(name)}: " if len(tables) > 1 else ""
        draft.notices += [Notice(found.code, prefix + found.text, found.level) for found in table.notices]
        if place:
            check_shape(len(frame), len(draft.frame.columns) + len(added))
            draft.frame, notices = join(draft.frame, table.frame, (names[0], name), key)
            draft.notices += notices
        draft.labels = variable_labels(table.frame) | draft.labels
        draft.codes |= {column: value_codes(table.frame, column) for column in added}
    return draft


def _population_notices(frame: pd.DataFrame, preparation: Preparation) -> list[Notice]:
    flags = population_flags(frame) if is_time_to_event(frame) else []
    if any(isinstance(step, Filter) and step.column in flags for step in preparation.steps):
        return []
    if not (selective := [flag for flag in flags if not frame[flag].isin(["Y"]).all()]):
        return []
    text = (
        f"No analysis population is chosen, so patients outside {listed_values(selective)} are included. "
        f"To leave them out, keep the rows where {selective[0]}=Y."
    )
    return [Notice("adam-population", text, "warning")]
