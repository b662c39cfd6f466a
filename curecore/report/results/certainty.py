"""How sure an interval is of its direction, so that every sentence is as sure as the evidence."""

import math
from typing import Literal

# An interval only just reaches no effect if at most this share of it lies on the other side.
_JUST_REACHES = 0.1

Certainty = Literal["settled", "borderline", "leaning", "open", "unknown"]


def certainty_of(low: float, high: float, borderline: bool = False) -> Certainty:
    """Of an interval where 0 is no effect. A `borderline` limit is within Monte Carlo error of it."""
    if math.isnan(low) or math.isnan(high):
        return "unknown"
    if borderline:
        return "borderline"
    if low > 0 or high < 0:
        return "settled"
    width = high - low
    return "leaning" if 0 < width < math.inf and min(-low, high) <= _JUST_REACHES * width else "open"
