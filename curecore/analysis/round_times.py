"""Round times to quote, in the unit in which a reader thinks of them."""

import math
from dataclasses import dataclass
from typing import Self

from curecore.data.prepare.steps import DAYS_IN


def usual_unit(unit: str, end: float) -> str:
    """Days and weeks that run for years become years."""
    return "years" if unit in ("days", "weeks") and end * DAYS_IN[unit] > 3 * DAYS_IN["years"] else unit


def unit_size(shown: str, unit: str | None) -> float:
    """One `shown` in a time column's `unit`; 1 if that is no unit of the calendar."""
    return DAYS_IN[shown] / DAYS_IN[unit] if unit in DAYS_IN else 1.0


def rounded_down(time: float, unit: str | None, end: float) -> float:
    """In the `unit` of a time column whose longest time is `end`."""
    if time <= 0:
        return 0.0
    shown_unit = usual_unit(unit or "", end)
    size = unit_size(shown_unit, unit)
    shown = time / size * (1 + 1e-12)
    step = 10.0 ** math.floor(math.log10(shown))
    if shown_unit == "months" and shown >= 6:
        step = 12 if shown >= 24 else 6 if shown >= 12 else 3
    elif shown < 2 * step:
        step /= 2
    return min(math.floor(shown / step) * step * size, time)


@dataclass(frozen=True)
class Clock:
    """Words for times, in a notice. `unit` is the time column's, and `shown` the one on the page."""

    unit: str = ""
    shown: str = ""

    @classmethod
    def of(cls, unit: str | None, shown: str | None, end: float) -> Self:
        known = unit in DAYS_IN
        return cls(unit or "", (shown or usual_unit(unit or "", end)) if known else unit or "")

    def text(self, time: float) -> str:
        return amount(time / self._size(self.shown), self.shown or "units of time")

    def interval(self, time: float) -> str:
        """Roughly, and part of a year in months."""
        unit = "months" if self.shown == "years" and time < self._size("years") else self.shown
        return amount(float(f"{time / self._size(unit):.2g}"), unit or "units of time")

    def gain(self, time: float, horizon: float) -> str:
        unit = gain_unit(self.shown, horizon / self._size(self.shown))
        return f"{time / self._size(unit):+.1f} {unit or 'units of time'}".replace("-", "−")

    def _size(self, unit: str) -> float:
        return unit_size(unit, self.unit)


def gain_unit(unit: str, horizon: float) -> str:
    """A gain within a few years is easier to picture in months."""
    return "months" if unit == "years" and horizon <= 15 else unit


def amount(count: float, unit: str) -> str:
    """To three figures, as "2.5 years". 365 days are "1 year"."""
    whole = round(count)
    count = whole if count >= 100 or abs(count - whole) < 0.002 * whole else float(f"{count:.3g}")
    return f"{count:,.12g} {unit.removesuffix('s') if count == 1 else unit}".strip()
