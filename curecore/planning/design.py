"""What is assumed of a two-arm trial: its curves, and how long its patients are followed.

With H the uncured's cumulative hazard, (t / median)^shape log 2, the control arm's survival is
c0 + (1 - c0) exp(-H). The treated arm's is the same until the `lag`, when it stands at L. From there it is
c1 + (L - c1) exp(-hazard_ratio (H - H(lag))). With no lag, that is the mixture cure model.
"""

import math
from dataclasses import KW_ONLY, dataclass
from numbers import Real

import numpy as np
from numpy.typing import ArrayLike

from curecore.arrays import Floats
from curecore.errors import InputError

CONTROL, TREATED = ARMS = (0, 1)
ENTRIES = ("uniform", "increasing", "decreasing")
LONGEST = 100_000.0
# Each setting's name in a refusal, and its limits.
LIMITS = {
    "hazard_ratio": ("The hazard ratio", 0.05, 20.0),
    "median": ("The median time to the event among the uncured", 1e-3, LONGEST),
    "shape": ("The Weibull shape", 0.2, 10.0),
    "accrual": ("The time of accrual", 0.0, LONGEST),
    "followup": ("The follow-up after the last entry", 0.0, LONGEST),
    "allocation": ("The allocation, which is the share of patients treated,", 0.1, 0.9),
    "dropout": ("The dropout, which is the share lost in each unit of time,", 0.0, 0.9),
    "lag": ("The lag before the treatment acts", 0.0, LONGEST),
}
MOST_CURED = 0.99
_GRID_POINTS = 600


def number_within(name: str, value: object, low: float, high: float) -> float:
    if isinstance(value, bool) or not isinstance(value, Real) or not low <= float(value) <= high:
        raise InputError(f"{name} must be a number from {low:,g} to {high:,g}; got {value!r}.")
    return float(value)


@dataclass(frozen=True)
class TrialDesign:
    """A trial of two arms, analysed once at its end. Every time is in `unit`.

    `cure` is the share cured, as (control, treated). `median` and `shape` are the Weibull's for the control
    arm's uncured, and `hazard_ratio` is among the uncured, treated over control. The arms do not differ until
    the `lag`.

    Patients enter during `accrual`, at a pace that `entry` says is "uniform", "increasing" or "decreasing".
    `followup` runs from the last entry. `allocation` is the share treated, and `dropout` the share lost in
    each unit of time.
    """

    cure: tuple[float, float]
    hazard_ratio: float = 1.0
    _: KW_ONLY
    median: float
    shape: float = 1.0
    accrual: float
    followup: float
    allocation: float = 0.5
    dropout: float = 0.0
    entry: str = "uniform"
    lag: float = 0.0
    unit: str = "years"

    def __post_init__(self) -> None:
        if not isinstance(self.cure, tuple | list | np.ndarray) or len(self.cure) != len(ARMS):
            raise InputError(f"Give the cure of both arms, control first, as (0.3, 0.4); got {self.cure!r}.")
        cure = tuple(number_within("The share cured", share, 0, MOST_CURED) for share in self.cure)
        object.__setattr__(self, "cure", cure)
        for setting, (name, low, high) in LIMITS.items():
            object.__setattr__(self, setting, number_within(name, getattr(self, setting), low, high))
        if self.entry not in ENTRIES:
            raise InputError(f"The entry must be one of {', '.join(ENTRIES)}; got {self.entry!r}.")
        if not isinstance(self.unit, str) or not self.unit.strip():
            raise InputError(f"Give the unit of time as a word, such as 'years'; got {self.unit!r}.")
        if self.end == 0:
            raise InputError("With no accrual and no follow-up, nobody is followed. Lengthen one of them.")
        if self.lag >= self.end:
            raise InputError(
                f"The trial ends at {self.end:g}, before the treatment acts at {self.lag:g}. Shorten the "
                "lag, or lengthen follow-up."
            )
        if self.lag > 0 and self._at_lag <= self.cure[TREATED]:
            raise InputError(
                f"Only {self._at_lag:.1%} are still event-free when the treatment starts to act, so it "
                f"cannot cure {self.cure[TREATED]:.1%}. Shorten the lag, or lower the treated arm's cure."
            )

    @property
    def end(self) -> float:
        """The length of the trial, from the first entry."""
        return self.accrual + self.followup

    @property
    def shares(self) -> tuple[float, float]:
        return 1 - self.allocation, self.allocation

    def arm_sizes(self, patients: int) -> tuple[int, int]:
        treated = round(patients * self.allocation)
        return patients - treated, treated

    def reaches(self, time: float) -> bool:
        """Whether some patients can be followed this long."""
        return time < self.end or time <= self.followup

    @property
    def dropout_rate(self) -> float:
        return -math.log1p(-self.dropout)

    def survival(self, arm: int, times: ArrayLike) -> Floats:
        """The share event-free in arm 0 (control) or 1 (treated)."""
        hazard = self._hazard(times)
        control = self.cure[CONTROL] + (1 - self.cure[CONTROL]) * np.exp(-hazard)
        if arm == CONTROL:
            return control
        cure, since = self.cure[TREATED], np.maximum(hazard - self._hazard(self.lag), 0)
        treated = cure + (self._at_lag - cure) * np.exp(-self.hazard_ratio * since)
        return np.where(np.asarray(times) > self.lag, treated, control)

    def event_times(self, arm: int, heights: Floats) -> Floats:
        """When the arm's curve falls to each height. It never falls to its cure fraction or below."""
        cure = self.cure[arm]
        with np.errstate(divide="ignore"):
            if arm == CONTROL:
                hazard = -np.log(np.maximum(heights - cure, 0) / (1 - cure))
            else:
                fall = np.log(np.maximum(heights - cure, 0) / (self._at_lag - cure))
                hazard = np.maximum(self._hazard(self.lag) - fall / self.hazard_ratio, 0)
        times = self.median * (hazard / math.log(2)) ** (1 / self.shape)
        if arm == TREATED and self.lag > 0:
            return np.where(heights > self._at_lag, self.event_times(CONTROL, heights), times)
        return times

    def entry_times(self, shares: Floats) -> Floats:
        """When each share of the patients has entered."""
        if self.entry == "uniform":
            return self.accrual * shares
        return self.accrual * (np.sqrt(shares) if self.entry == "increasing" else 1 - np.sqrt(1 - shares))

    def followed(self, times: Floats) -> Floats:
        """The chance of neither dropping out nor reaching the end of the trial before each time."""
        if self.accrual:
            latest = np.clip((self.end - times) / self.accrual, 0, 1)
        else:
            latest = np.where(times <= self.end, 1.0, 0.0)
        entered = {"uniform": latest, "increasing": latest**2, "decreasing": 1 - (1 - latest) ** 2}
        return entered[self.entry] * np.exp(-self.dropout_rate * times)

    def grid(self, until: float) -> Floats:
        """Times from 0 that are close enough, on both axes of both curves, to integrate over."""
        steps = np.linspace(0, 1, _GRID_POINTS)
        falls = (self.event_times(arm, 1 - (1 - self.cure[arm]) * steps) for arm in ARMS)
        times = np.unique(np.concatenate([until * steps, *falls, [self.followup, self.lag]]))
        return times[times <= until]

    def _hazard(self, times: ArrayLike) -> Floats:
        return math.log(2) * (np.asarray(times, dtype=float) / self.median) ** self.shape

    @property
    def _at_lag(self) -> float:
        return float(self.survival(CONTROL, self.lag))
