"""`read_table`: a file, or several, as a DataFrame that is ready to analyse."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import IO, Any

import numpy as np
import pandas as pd

from curecore.data.agreement import disagreements
from curecore.data.describe.problems import problem_texts
from curecore.data.frequencies import frequency_notices
from curecore.data.metadata import with_notices
from curecore.data.prepare.preparation import Preparation, prepare
from curecore.data.prepare.step_syntax import parse_steps
from curecore.data.subjects import find_repeats
from curecore.data.table import UNNAMED, ReadOptions, Source
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import level_name

File = str | os.PathLike[str] | IO[Any] | Source


def read_table(
    source: File,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    separator: str | None = None,
    decimal: str | None = None,
    header_row: int | None = None,
    keep_case: bool = False,
    join: File | Sequence[File] = (),
    key: str | None = None,
    missing: Mapping[str, object] | None = None,
    where: str | Sequence[str] = (),
    steps: str | Sequence[str] = (),
) -> pd.DataFrame:
    """Read a trial as the dashboard and the command line do. Whatever is left at None is detected.

    Args:
        source: A path or an open file.
        sheet: The workbook's sheet, or the R data frame.
        encoding: Of a text file, such as "cp1250".
        separator: "comma", "semicolon", "tab", "bar" or "space".
        decimal: "point" or "comma".
        header_row: The row with the column names, from 1; or 0 for none.
        keep_case: Keep levels apart that differ only in capitals.
        join: Further files whose columns are added.
        key: The column to join on; by default the patient's identifier.
        missing: Each column's missing codes, as {"nodes": [99, -9]}.
        where: Which rows to keep, as "PARAMCD=OS".
        steps: Columns to prepare, as "age10=per(age,10)".

    Returns:
        The table. What there is to say about the file is logged to "curecore" and kept as text in
        `attrs["notices"]`. Variable labels are in `attrs["labels"]`.
    """
    if not isinstance(missing, Mapping | None):
        raise InputError(f'Give the missing codes by column, as in {{"nodes": [99, -9]}}; got {missing!r}.')
    preparation = Preparation.checked(
        reading=(ReadOptions(sheet, encoding, separator, decimal, header_row, keep_case),),
        join_key=key,
        missing_codes={
            name: list(map(level_name, _several(codes))) for name, codes in dict(missing or {}).items()
        },
        steps=parse_steps(_several(where), _several(steps)),
    )
    trial = prepare(_sources([source, *_several(join)]), preparation)
    frame = trial.frame.copy()
    doubts = problem_texts(frame)
    if (repeats := find_repeats(frame)) and repeats.separating is None:
        doubts.insert(0, f"{repeats.text} To count each patient once, {repeats.remedy}.")
    notices = [*trial.notices, *frequency_notices(frame)]
    for dated in trial.dated:
        notices += disagreements(
            frame.drop(columns=list(dated.step.sets)),
            dated.step.uses,
            dated.step.events + dated.step.competing,
        )
    notices += [Notice("to-check", text, "warning") for text in doubts]
    return with_notices(frame, notices)


def _several(given: Any) -> Iterable[Any]:
    if given is None:
        return []
    return given if isinstance(given, list | tuple | set | frozenset | range | np.ndarray) else [given]


def _sources(files: list[File]) -> list[Source]:
    """Files in memory have no names to tell them apart."""
    return [
        replace(source, name=f"joined file {place}") if place and source.name == UNNAMED else source
        for place, source in enumerate(map(Source.load, files))
    ]
