"""How numbers are written, the same on every page and in every document."""

import math

from curecore.wording import p_digits

ABSENT = "–"


def _absent(value: float | None) -> bool:
    return value is None or math.isnan(value)


def decimal(value: float | None, places: int = 2) -> str:
    """Fixed decimals with a true minus sign, and never "−0.00"."""
    if value is None or _absent(value):
        return ABSENT
    return f"{value:z,.{places}f}".replace("inf", "∞").replace("-", "−")


def count(value: float | None) -> str:
    return decimal(value, 0)


def number(value: float | None, digits: int = 3) -> str:
    """A value of unknown size, to `digits` significant figures; whole digits are never rounded away."""
    if value is None or not math.isfinite(value) or value == 0:
        return decimal(value, 0)
    if not 1e-5 <= abs(value) < 1e12:
        return f"{value:.{digits}g}".replace("-", "−")
    text = decimal(value, max(0, digits - 1 - math.floor(math.log10(abs(value)))))
    return text.rstrip("0").rstrip(".") if "." in text else text


def ratio_places(*values: float | None) -> int:
    """Two decimals, or as many more (up to six) as it takes to tell each value from 1 and from 0."""
    finite = [value for value in values if value is not None and math.isfinite(value)]
    for places in range(2, 6):
        if all(value in (0, 1) or round(value, places) not in (0, 1) for value in finite):
            return places
    return 6


def ratio(value: float | None, places: int | None = None) -> str:
    """An odds or hazard ratio."""
    if value is not None and (0 < value < 0.001 or 1e5 <= value < math.inf):
        return f"{value:.1e}".replace("-", "−")
    if value is not None and value >= 100:
        return decimal(value, 0)
    return decimal(value, ratio_places(value) if places is None else places)


def ratio_texts(value: float, low: float, high: float) -> tuple[str, str, str]:
    """A ratio and its limits, to matching precision. A limit is never rounded onto 1."""
    places = ratio_places(value, low, high) if high - low < 0.1 else 2
    lower, upper = (ratio(limit, max(places, ratio_places(limit))) for limit in (low, high))
    return ratio(value, places if value >= 0.01 else None), lower, upper


def ratio_interval(value: float, low: float, high: float) -> str:
    """For example "0.61 (0.45 to 0.83)"."""
    return "not estimable" if _absent(value) else "{} ({} to {})".format(*ratio_texts(value, low, high))


def interval(value: float, low: float, high: float, *, places: int = 2) -> str:
    if _absent(value):
        return ABSENT
    return f"{decimal(value, places)} ({decimal(low, places)} to {decimal(high, places)})"


def p_value(value: float | None) -> str:
    return ABSENT if value is None or _absent(value) else p_digits(value)


def percent(share: float | None, places: int = 0) -> str:
    """A share from 0 to 1. Only none and all are written 0% and 100%."""
    if share is None or _absent(share):
        return ABSENT
    step, rounded = 10.0**-places, round(100 * share, places)
    if share > 0 and rounded == 0:
        return f"<{step:.{places}f}%"
    if share < 1 and rounded == 100:
        return f">{100 - step:.{places}f}%"
    return f"{decimal(100 * share, places)}%"


def percent_interval(share: float, low: float, high: float, places: int = 0) -> str:
    if _absent(share):
        return ABSENT
    return f"{percent(share, places)} ({percent(low, places)} to {percent(high, places)})"


def count_of(part: float, whole: float, places: int = 0) -> str:
    """For example "41 (4%)"."""
    return f"{count(part)} ({percent(part / whole, places)})" if whole else count(part)
