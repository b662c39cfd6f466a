"""Round times to quote, in the unit in which a reader thinks of them."""

import math

from curecore.data.prepare.steps import DAYS_IN


def usual_unit(unit: str, end: float) -> str:
    """Days and weeks that run for years become years."""
    return "years" if unit in ("days", "weeks") and end * DAYS_IN[unit] > 3 * DAYS_IN["years"] else unit


def rounded_down(time: float, unit: str | None, end: float) -> float:
    """In the `unit` of a time column whose longest time is `end`."""
    if time <= 0:
        return 0.0
    shown_unit = usual_unit(unit or "", end)
    size = DAYS_IN[shown_unit] / DAYS_IN[unit] if unit in DAYS_IN else 1.0
    shown = time / size * (1 + 1e-12)
    step = 10.0 ** math.floor(math.log10(shown))
    if shown_unit == "months" and shown >= 6:
        step = 12 if shown >= 24 else 6 if shown >= 12 else 3
    elif shown < 2 * step:
        step /= 2
    return min(math.floor(shown / step) * step * size, time)
