"""A table as CSV whose text a spreadsheet will not run as a formula."""

import re

import pandas as pd

# A sign alone, as in the levels "+" and "--", and a signed number are harmless.
_FORMULA = re.compile(r"\s*(?:[=@]|(?![+-]+$)(?![+-](?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?$)[+-])|[\t\r]")


def to_csv(frame: pd.DataFrame, missing: str = "", header: bool = True) -> bytes:
    """Text that starts like a formula gets an apostrophe before it. Numbers keep every digit."""
    guarded = frame.rename(columns=_as_text)
    for position, dtype in enumerate(frame.dtypes):
        if dtype.kind == "O":
            cells = frame.iloc[:, position].astype(object)
            changes = {cell: _as_text(cell) for cell in cells.unique() if _as_text(cell) is not cell}
            if changes:
                guarded.isetitem(position, cells.replace(changes))
    return guarded.to_csv(index=False, header=header, na_rep=missing, lineterminator="\n").encode()


def _as_text(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell
