"""The unit in which follow-up is shown, and the breaks of its axis. No test depends on either."""

import math
from dataclasses import dataclass

import numpy as np

from curecore.analysis.round_times import amount, gain_unit, usual_unit
from curecore.arrays import Floats
from curecore.data.prepare.steps import DAYS_IN

MOST_BREAKS = 16
_USUAL_BREAKS = 10


@dataclass(frozen=True)
class TimeScale:
    """One `unit` is `size` in the time column. The unit is empty if nobody has named it."""

    unit: str
    size: float = 1.0

    @property
    def axis_title(self) -> str:
        return self.heading("Time")

    def text(self, time: float) -> str:
        return amount(time / self.size, self.unit)

    def at(self, time: float) -> str:
        return f"at {self.text(time)}" if self.unit else f"at time {self.text(time)}"

    def for_gains(self, horizon: float) -> "TimeScale":
        unit = gain_unit(self.unit, horizon / self.size)
        return self if unit == self.unit else TimeScale(unit, self.size / 12)

    def places(self, end: float) -> int:
        """Decimals that give the longest time three figures, for a column of times."""
        return max(0, 2 - math.floor(math.log10(end / self.size)))

    def heading(self, text: str) -> str:
        return f"{text} ({self.unit})" if self.unit else text

    def step(self, end: float, wanted: float | None = None) -> float:
        """The distance between breaks, in the unit shown: a multiple of `wanted` if that would crowd them."""
        span = end / self.size
        if wanted is not None:
            return wanted * math.ceil(span / wanted / MOST_BREAKS)
        least = span / _USUAL_BREAKS
        power = 10.0 ** math.floor(math.log10(least))
        calendar = (1, 3, 6, 12, 24, 36, 60, 120) if self.unit == "months" and least > 0.5 else ()
        return float(
            next(step for step in (*calendar, power, 2 * power, 5 * power, 10 * power) if step >= least)
        )

    def breaks(self, end: float, wanted: float | None = None) -> Floats:
        step = self.step(end, wanted)
        return step * np.arange(math.floor(end / self.size / step + 1e-9) + 1, dtype=np.float64)


def time_scale(unit: str | None, shown: str | None, end: float) -> TimeScale:
    """Show a time column that is in `unit`. By default, days and weeks that run for years become years."""
    if unit not in DAYS_IN:
        return TimeScale(unit or "")
    shown = shown or usual_unit(unit, end)
    return TimeScale(shown, DAYS_IN[shown] / DAYS_IN[unit])
