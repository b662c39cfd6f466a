"""The completed data sets in the long form that R's `mice::as.mids` reads."""

import numpy as np
import pandas as pd

from curecore.errors import InputError
from curecore.imputation.pooled_fit import PooledFit
from curecore.render.formats.csv_file import to_csv
from curecore.wording import quoted


def completed_csv(data: pd.DataFrame, fit: PooledFit) -> bytes:
    """`.imp` is 0 for the data as they were and counts the imputations from 1; `.id` counts the rows."""
    check_completable(data)
    rows = np.arange(1, len(data) + 1)
    pieces = []
    for number in range(fit.imputations + 1):
        frame = (fit.completed(number - 1) if number else data).copy(deep=False)
        frame.insert(0, ".imp", number)
        frame.insert(1, ".id", rows)
        pieces.append(to_csv(frame, missing="NA", header=not number))
    return b"".join(pieces)


def check_completable(data: pd.DataFrame) -> None:
    for name in (".imp", ".id"):
        if name in data.columns:
            raise InputError(
                f"The data have a column {quoted(name)}, a name that the completed data sets need. Rename it."
            )
