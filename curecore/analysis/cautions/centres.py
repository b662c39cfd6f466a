"""Groups of patients that were given their arm together, as when whole centres are randomised."""

import numpy as np
import pandas as pd

from curecore.analysis.plan import Analysis
from curecore.arrays import Ints
from curecore.model.centres import FEWEST_CENTRES
from curecore.notices import Notice
from curecore.wording import quoted

_FEWEST_IN_AN_ARM, _LEAST_MEAN_SIZE = 2, 3


def proposed_centre(analysis: Analysis, frame: pd.DataFrame, rows: Ints) -> str | None:
    """A column within whose values the arm never varies. A control's dose is no such column: it has one."""
    endpoint = analysis.endpoint
    if endpoint.cluster is not None or analysis.arm not in frame.columns:
        return None
    arms, found = pd.factorize(frame[analysis.arm].iloc[rows])[0], {}
    for name, column in frame.items():
        if name in (analysis.arm, endpoint.time, endpoint.event) or column.dtype.kind in "bmM":
            continue
        codes, cells = pd.factorize(column.iloc[rows])
        if (
            codes.min() < 0
            or arms.min() < 0
            or not FEWEST_CENTRES <= len(cells) <= len(rows) / _LEAST_MEAN_SIZE
        ):
            continue
        arm_of = np.zeros(len(cells), dtype=np.intp)
        arm_of[codes] = arms
        if (arm_of[codes] == arms).all() and arms.any() and np.bincount(arm_of).min() >= _FEWEST_IN_AN_ARM:
            found[str(name)] = len(cells)
    return min(found, key=lambda name: found[name], default=None)  # wards lie within hospitals


def centre_notices(analysis: Analysis, frame: pd.DataFrame, rows: Ints) -> tuple[Notice, ...]:
    if (name := proposed_centre(analysis, frame, rows)) is None:
        return ()
    text = (
        f"Patients with the same {quoted(name)} all have the same arm. If whole centres were assigned "
        "together, these intervals are too narrow and chance differences will pass for effects. In that "
        "case, name it as the centre."
    )
    return (Notice("centres-undeclared", text, "warning", flag=f'--cluster "{name}"'),)
