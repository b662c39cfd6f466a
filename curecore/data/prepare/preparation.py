"""The declared way from unchanged files to the table that is analysed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd
from pydantic import Field

from curecore.data.adam import analysis_flags, endpoint_label, is_time_to_event, population_flags
from curecore.data.files.reader import read_source
from curecore.data.flow import Flow
from curecore.data.limits import check_shape
from curecore.data.metadata import attach, value_codes, variable_labels
from curecore.data.prepare.dated_endpoint import Dated
from curecore.data.prepare.declared import Declared
from curecore.data.prepare.draft import Draft
from curecore.data.prepare.joining import join
from curecore.data.prepare.recoding import as_category, as_numbers
from curecore.data.prepare.sequence import made_by
from curecore.data.prepare.steps import Filter, FromDates, Step
from curecore.data.prepare.transforms import apply_step
from curecore.data.subjects import subject_column
from curecore.data.table import FileTable, ReadOptions, Source
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, listed_values, quoted

__all__ = ["Preparation", "ReadOptions", "Source", "Trial", "prepare"]

EVERY_COLUMN = "*"


class Preparation(Declared):
    """Applied in the order of the fields. No missing codes for a column says that all its values are real.

    The codes under `EVERY_COLUMN` spare such a column, and the patients' identifier. Those of a column that
    a step makes apply once it is made.
    """

    reading: tuple[ReadOptions, ...] = ()
    join_key: str | None = None
    missing_codes: dict[str, tuple[str, ...]] = Field(default_factory=dict)
    steps: tuple[Step, ...] = ()
    column_types: dict[str, Literal["number", "category"]] = Field(default_factory=dict)
    labels: dict[str, str] = Field(default_factory=dict)

    def options_for(self, place: int) -> ReadOptions:
        return self.reading[place] if place < len(self.reading) else ReadOptions()

    def feeding(self, columns: Iterable[str | None]) -> set[str]:
        """These columns, and all that the steps make them from."""
        names = {name for name in columns if name is not None}
        for step in reversed(self.steps):
            if names.intersection(step.sets):
                names.update(step.uses)
        return names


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
    dated: tuple[Dated, ...] = ()

    def label(self, name: str) -> str:
        return self.labels.get(name, name)

    def notices_on(self, columns: Iterable[str | None]) -> tuple[Notice, ...]:
        """Those that bear on an analysis of these columns, or on which rows it has."""
        steps = self.preparation.steps
        needed = self.preparation.feeding(
            [*columns, *(name for step in steps if not step.sets for name in step.uses)]
        )
        return tuple(one for one in self.notices if not one.columns or needed.intersection(one.columns))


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
    draft.endpoints = [step for step in preparation.steps if isinstance(step, FromDates)]
    codes, made = preparation.missing_codes, made_by(preparation.steps).difference(draft.frame.columns)
    _declare_missing(draft, {name: own for name, own in codes.items() if name not in made})
    for step in preparation.steps:
        try:
            apply_step(draft, step)
            _declare_missing(draft, {name: codes[name] for name in sorted(made_by([step]) & codes.keys())})
        except InputError as error:
            error.args = (f'The step "{step}" cannot be carried out. {error}',)
            raise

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
    stored = {name: own for name, own in draft.codes.items() if own}
    attach(frame, labels, stored, reviewed, draft.derived, draft.rows)
    counts = [dated.counts_notice(frame.index) for dated in draft.dated]
    notices = (*draft.notices, *counts, *_flag_notices(frame, preparation))
    hashes = {source.name: source.sha256 for source in sources}
    return Trial(frame, labels, draft.flow, notices, hashes, tables, preparation, tuple(draft.dated))


def _declare_missing(draft: Draft, missing_codes: dict[str, tuple[str, ...]]) -> None:
    for name, codes in missing_codes.items():
        if codes and name != EVERY_COLUMN:
            draft.recode(name, dict.fromkeys(codes, ""))
    if codes := missing_codes.get(EVERY_COLUMN, ()):
        spared = {subject_column(draft.frame), *(name for name, own in missing_codes.items() if not own)}
        reported = len(draft.notices)
        draft.declare_missing([name for name in draft.frame.columns if name not in spared], codes)
        if len(draft.notices) == reported:
            text = f"No column takes the value {listed_values(codes)}, so that changed nothing."
            draft.notices.append(Notice("value-absent", text, "warning"))


def _joined(names: list[str], tables: Sequence[FileTable], key: str | None) -> Draft:
    frame = tables[0].frame.copy(deep=False)
    frame.attrs = {}
    draft = Draft(frame, {}, {}, Flow(len(frame)))
    for place, (name, table) in enumerate(zip(names, tables, strict=True)):
        added = table.frame.columns.difference(draft.frame.columns) if place else frame.columns
        prefix = f"{quoted(name)}: " if len(tables) > 1 else ""
        draft.notices += [replace(found, text=prefix + found.text) for found in table.notices]
        partner = np.arange(len(frame))
        if place:
            check_shape(len(frame), len(draft.frame.columns) + len(added))
            draft.frame, partner, notices = join(draft.frame, table.frame, (names[0], name), key)
            draft.notices += notices
        for column in added.intersection(list(table.unknown)):
            draft.blanked[column] = frame.index[np.isin(partner, table.unknown[column])]
        draft.labels = variable_labels(table.frame) | draft.labels
        draft.codes |= {column: value_codes(table.frame, column) for column in added}
    return draft


def _flag_notices(frame: pd.DataFrame, preparation: Preparation) -> list[Notice]:
    """ADaM's flags for who is analysed and for which records are, where no filter heeds them."""
    if not is_time_to_event(frame):
        return []
    filtered = {step.column for step in preparation.steps if isinstance(step, Filter)}

    def unheeded(flags: list[str]) -> list[str]:
        return (
            [] if filtered.intersection(flags) else [one for one in flags if not frame[one].isin(["Y"]).all()]
        )

    notices = []
    if flags := unheeded(population_flags(frame)):
        text = (
            f"No analysis population is chosen, so patients outside {listed_values(flags)} are included. "
            f"To leave them out, keep the rows where {flags[0]}=Y."
        )
        notices.append(Notice("adam-population", text, "warning"))
    if flags := unheeded(analysis_flags(frame)):
        text = (
            f"{quoted(flags[0])} marks the records that are meant for analysis, and is not Y in "
            f"{counted(int((~frame[flags[0]].isin(['Y'])).sum()), 'row')} that would be included. "
            f"To leave them out, keep the rows where {flags[0]}=Y."
        )
        notices.append(Notice("adam-analysis-flag", text, "warning"))
    return notices
