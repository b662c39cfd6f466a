"""Values that may stand for "missing". They are pointed out, and stay until the user says so."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from curecore.arrays import Floats
from curecore.data.metadata import is_reviewed
from curecore.notices import Notice
from curecore.wording import listed_values, quoted

_HIGH = frozenset(
    {8, 9, 77, 88, 97, 98, 99, 99.9, 777, 888, 997, 998, 999, 999.9, 8888, 9998, 9999, 99999, 999999}
)
_LOW = frozenset({-1, -2, -7, -8, -9, -77, -88, -98, -99, -888, -999, -9999})
_FAR_OFF = 3  # times the range of all the other values
_FEWEST_FOR_A_RANGE = 30
_WORDS = re.compile(
    r"unk(?:nown)?|missing|na|n[./]?[adk]\.?"
    r"|not (?:known|done|available|recorded|reported|assessed|evaluable|stated|specified|tested)"
    r"|null|tb[cd]|pending|\(blank\)"
    r"|no data|refused|don'?t know|unbekannt|inconnu|onbekend|\?+|[-–—]+|\.[a-z]|-?9{2,}|-9"
)


def suspect_numbers(values: Floats) -> list[float]:
    """Usual codes that lie well outside the other values, or that heap up among them."""
    if not len(values):
        return []
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    heaps = [code for code in (999.0, 9999.0) if low < code < high and np.count_nonzero(values == code) >= 5]
    if not (heaps or high in _HIGH or low in _LOW):
        return []
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    heaps = [code for code in heaps if counts[distinct == code][0] > 3 * np.quantile(counts, 0.95)]
    first, last = 0, len(distinct) - 1
    while first < last and distinct[last] in _HIGH:
        last -= 1
    while first < last and distinct[first] in _LOW:
        first += 1
    above = [code for code in distinct[last + 1 :].tolist() if code > 2 * distinct[last]]
    # -1 beside 0 and 1, or -2 and -1 beside them, is a scale around zero.
    below = [
        code
        for code in distinct[:first].tolist()
        if code < min(0, 2 * distinct[first]) and (code < -2 or (distinct[first] >= 0 and distinct[last] > 2))
    ]
    return [*below, *heaps, *above]


def _far_off(values: Floats) -> float | None:
    """The one value, if any, that lies far beyond all the others, as an age of 710 does."""
    known = np.sort(values)[: len(values) - np.count_nonzero(np.isnan(values))]
    if len(known) < _FEWEST_FOR_A_RANGE:
        return None
    for extreme, nearest, other_end in (known[[-1, -2, 0]].tolist(), known[[0, 1, -1]].tolist()):
        if abs(extreme - nearest) > _FAR_OFF * abs(nearest - other_end) > 0:
            return float(extreme)
    return None


def number_notices(data: pd.DataFrame, name: str, values: Floats) -> tuple[Notice, ...]:
    """What may be a missing code or a slip among a column's numbers."""
    suspects = suspect_numbers(values)
    if suspects or is_reviewed(data, name) or (extreme := _far_off(values)) is None:
        return suspect_notices(data, name, suspects)
    text = (
        f"One value of {quoted(name)}, {quoted(extreme)}, lies far from all the others, and can sway the "
        "result on its own. Check that it is not a slip."
    )
    return (Notice("far-off-value", text, "warning"),)


def suspect_words(levels: Sequence[str]) -> list[str]:
    found = [level for level in levels if _WORDS.fullmatch(level.casefold())]
    return [level for level in found if not (level == "-" and "+" in levels)]


def suspect_notices(data: pd.DataFrame, name: str, suspects: Sequence[object]) -> tuple[Notice, ...]:
    if not suspects or is_reviewed(data, name):
        return ()
    text = (
        f"{quoted(name)} holds {listed_values(suspects)}, which may stand for a missing "
        "value but was analysed "
        "as it is. If it means missing, declare it as a missing code."
    )
    return (Notice("possible-missing-code", text, "warning"),)
