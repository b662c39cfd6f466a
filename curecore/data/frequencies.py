"""A table with a row for each kind of patient, and a column that says how many there are."""

import re

import numpy as np
import pandas as pd

from curecore.arrays import Floats
from curecore.data.columns import numbers_of, protected
from curecore.data.metadata import is_expanded, is_reviewed
from curecore.data.roles.topics import words_of
from curecore.data.subjects import subject_column
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import listed_cells, quoted

_HEADING = re.compile(
    r"counts?|freq(?:uency)?|number|(?:n |no (?:of )?|number of )?(?:patients|subjects|cases)"
    r"|anzahl|haufigkeit|effectifs?|aantal|frecuencia|frequen(?:za|cia)"
)


def frequencies(column: pd.Series) -> Floats:
    counts = numbers_of(column)
    if len(wrong := np.flatnonzero(~((counts >= 0) & (counts == np.rint(counts)) & np.isfinite(counts)))):
        raise InputError(
            f"{quoted(column.name)} must hold whole numbers of patients, but has "
            f"{listed_cells(column.astype(object).mask(column.isna(), ''), wrong)}. Correct these cells."
        )
    if not counts.any():
        raise InputError(f"{quoted(column.name)} is 0 in every row. Choose another column.")
    return counts


def frequency_column(frame: pd.DataFrame) -> str | None:
    """One that may say how many patients each row stands for, unless the user has said that it does not."""
    for place, name in enumerate(frame.columns):
        heading = words_of(str(name))
        if not (heading == "n" or _HEADING.fullmatch(heading)) or frame.dtypes.iloc[place].kind not in "iuf":
            continue
        counts = numbers_of(frame.iloc[:, place])
        # A nodal stage is also headed N, but starts at 0. Row numbers never repeat.
        least = 1 if heading == "n" else 0
        whole = (counts >= least).all() and (counts == np.rint(counts)).all() and (counts > 1).any()
        numbering = len(counts) > 2 and (np.diff(counts) == 1).all()
        if whole and not (
            numbering or is_reviewed(frame, name) or is_expanded(frame) or subject_column(frame)
        ):
            return str(name)
    return None


def frequency_notices(frame: pd.DataFrame) -> list[Notice]:
    if (name := frequency_column(frame)) is None:
        return []
    text = (
        f"{quoted(name)} may say how many patients each row stands for. If so there are "
        f"{int(frame[name].sum()):,} patients, and not the {len(frame):,} that were counted: add the step "
        f"expand({protected(name)})."
    )
    return [Notice("frequencies-unused", text, "warning")]
