"""Values that may stand for "missing". They are pointed out, and stay until the user says so."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd

from curecore.arrays import Floats, Ints
from curecore.data.metadata import is_reviewed
from curecore.notices import Notice
from curecore.wording import level_name, listed_values, quoted

_RUNS = (*range(95, 100), *range(990, 1000), *range(9995, 10_000))
_HIGH = frozenset({*_RUNS, 8, 9, 77, 88, 99.9, 777, 888, 999.9, 8888, 99999, 999999})
_LOW = frozenset({*(-code for code in _RUNS), -1, -2, -7, -8, -9, -66, -77, -88, -666, -777, -888})
_FAR_OFF = 3  # times the range of all the other values
_FEWEST_FOR_A_RANGE = 30
_FEWEST_IN_A_HEAP = 5
_PHRASES = (
    r"unk(?:nown)?|missing|blank|null|pending|discrepancy|no (?:data|information)|refused|don'?t know"
    r"|not (?:known|done|asked|available|applicable|recorded|reported|assessed|evaluable|evaluated|stated"
    r"|specified|tested|performed|allowed to collect)|asked but unknown"
)
# What a system writes for a gap, and no person would give as an answer. For RE2 as well as Python.
SYSTEM_MARK = (
    rf"(?i)^(?:\[(?:{_PHRASES})\]|'--|blank\(s\)|\(blank\)|missing \([a-z ]+\)|#*user_missing_\d+#*"
    r"|(?-i:NASK|ASKU|NAVU))$"
)
_WORDS = re.compile(
    rf"{_PHRASES}|na|n[./]?[adk]\.?|ni|msk|tb[cd]|\?+|[-–—]+|\.[a-z]|-?9{{2,}}|-9"
    r"|unbekannt|keine angabe|inconnu|non renseigné|onbekend|desconocido|desconhecido|sconosciuto"
)
_LIMIT = re.compile(r"[<>≤≥]=? ?[\d.,]+|\d+\+(?: \w+)?")
_LATE_DATE = re.compile(r"(?:\d\d?[-/.]\d\d?[-/.](?:299\d|9999)|(?:299\d|9999)-\d\d-\d\d)(?:[ T].*)?")


def is_system_mark(text: str) -> bool:
    return re.match(SYSTEM_MARK, text) is not None


def is_limit(text: str) -> bool:
    """Such as <5 or 90+, which tell much about the value."""
    return _LIMIT.fullmatch(text) is not None


def suspect_numbers(values: Floats) -> list[float]:
    """Usual codes that lie well outside the other values, or that heap up among them."""
    if not len(values):
        return []
    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
    heaps = [
        code
        for code in (999.0, 9999.0)
        if low < code < high and np.count_nonzero(values == code) >= _FEWEST_IN_A_HEAP
    ]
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
    return sorted({*below, *heaps, *above, *_run_past_a_tail(distinct, counts), *_top_heap(distinct, counts)})


def _top_heap(distinct: Floats, counts: Ints) -> list[float]:
    """Nines as the highest value, held by far more patients than all the values just below."""
    top = float(distinct[-1])
    near = counts[:-1][distinct[:-1] >= 0.9 * top].sum()
    return [top] if top in (99, 999, 9999) and counts[-1] >= max(_FEWEST_IN_A_HEAP, 3 * near) else []


def _run_past_a_tail(distinct: Floats, counts: Ints) -> list[float]:
    """95 to 99 above counts that are mostly small, though a few real ones come close."""
    run = np.isin(distinct, _RUNS) & (distinct > distinct[-1] - 10)
    if not run[-1]:
        return []
    tail, heap = counts[~run & (distinct > distinct[-1] / 2)].sum(), counts[run].sum()
    rare_tail = heap >= max(_FEWEST_IN_A_HEAP, 3 * tail) and 20 * tail < counts[~run].sum()
    return distinct[run].tolist() if rare_tail else []


def suspect_dates(cells: Iterable[object]) -> list[object]:
    """Years such as 2999 and 9999, by which a system says why a date is missing."""
    return [cell for cell in cells if _LATE_DATE.fullmatch(str(cell))]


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
    found = [level for level in levels if _WORDS.fullmatch(level.casefold()) or is_system_mark(level)]
    return [level for level in found if not (level in ("-", "--") and "+" in levels)]


def suspect_notices(data: pd.DataFrame, name: str, suspects: Sequence[object]) -> tuple[Notice, ...]:
    if not suspects or is_reviewed(data, name):
        return ()
    text = (
        f"{quoted(name)} holds {listed_values(suspects)}, which may stand for a missing value but was "
        "analysed as it is. If it means missing, declare it as a missing code."
    )
    codes = list(map(level_name, suspects))
    if len(codes) > 1 and all(re.fullmatch(r"-\d+", code) for code in codes):
        text += f' For all columns at once: --missing "*={",".join(codes)}".'
    return (Notice("possible-missing-code", text, "warning"),)
