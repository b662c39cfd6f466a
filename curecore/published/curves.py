"""Make survival curves of untidy points: any order, shares or percentages, falling or rising."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from curecore.arrays import Flags, Floats
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.wording import counted, listed, quoted

ONE_ARM = "All"
MOST_CURVES = 8
MOST_POINTS = 20_000
# How far a click may miss, as a share of the time axis and of survival.
TIME_SLACK, SURVIVAL_SLACK = 0.01, 0.02
_MOST_OVERSHOOT = 0.05
_MOST_STRAYS = 0.1

Points = Mapping[str, tuple[ArrayLike, ArrayLike]]


@dataclass(frozen=True, eq=False)
class Curve:
    """Each value of `survival` holds until the next time. Times never fall, and survival never rises."""

    times: Floats
    survival: Floats

    @property
    def end(self) -> float:
        return float(self.times[-1])

    @property
    def median(self) -> float:
        reached = self.times[self.survival <= 0.5]
        return float(reached[0]) if len(reached) else np.nan

    def at(self, times: ArrayLike) -> Floats:
        return np.append(1.0, self.survival)[self.times.searchsorted(np.asarray(times), side="right")]

    def ending_at(self, end: float) -> "Curve":
        kept = self.times < end
        return Curve(np.append(self.times[kept], end), np.append(self.survival[kept], self.at(end)))

    def gaps_to(self, other: "Curve", slack: float = 0.0) -> Floats:
        """How far apart the two are at 500 even times. A step that is out by `slack` in time is no gap."""
        times = np.linspace(0, min(self.end, other.end), 500)
        ours = self.at(times)
        return np.maximum(0, np.maximum(ours - other.at(times - slack), other.at(times + slack) - ours))


def curve_name(arm: str) -> str:
    return "the curve" if arm == ONE_ARM else f"the curve {quoted(arm)}"


def tidy_curves(points: Points) -> tuple[dict[str, Curve], list[Notice]]:
    """`points` has each arm's times and heights. The notices say how they were read."""
    if not 0 < len(points) <= MOST_CURVES:
        raise InputError(f"There are {counted(len(points), 'curve')}. Give between 1 and {MOST_CURVES}.")
    given = {arm: _checked(arm, *pair) for arm, pair in points.items()}
    percent = max(heights.max() for _, heights in given.values()) > 1.5
    notices = [Notice("curve-percent", "The heights were read as percentages.")] if percent else []
    curves, rising = {}, []
    for arm, (times, heights) in given.items():
        shares = heights / (100 if percent else 1)
        _check_range(arm, times, shares, percent)
        if _rises(times, shares):
            rising.append(arm)
            shares = 1 - shares
        curves[arm], found = _monotone(arm, times, shares)
        notices += found
    if rising and len(rising) < len(curves):
        raise InputError(
            f"Some curves fall, and {listed(map(curve_name, rising))} rises. Give only curves of one kind, "
            "with the time first and the height second."
        )
    return curves, [*notices, *([RISING] if rising else [])]


RISING = Notice(
    "curve-rising",
    "The curves rise, so they were read as one minus Kaplan-Meier. A cumulative incidence with competing "
    "events is something else, and cannot be rebuilt in this way.",
)


def _checked(arm: str, times: ArrayLike, heights: ArrayLike) -> tuple[Floats, Floats]:
    pairs = np.array([times, heights], dtype=float)
    if not np.isfinite(pairs).all():
        raise InputError(f"A point of {curve_name(arm)} lacks its time or its height. Mend or delete it.")
    if not 2 <= pairs.shape[1] <= MOST_POINTS:
        raise InputError(
            f"There {'is' if pairs.shape[1] == 1 else 'are'} {counted(pairs.shape[1], 'point')} on "
            f"{curve_name(arm)}. Give between 2 and {MOST_POINTS:,}."
        )
    return pairs[0], pairs[1]


def _check_range(arm: str, times: Floats, shares: Floats, percent: bool) -> None:
    if times.max() <= 0 or times.min() < -_MOST_OVERSHOOT * times.max():
        raise InputError(
            f"The times of {curve_name(arm)} run from {times.min():g} to {times.max():g}, and should start "
            "at 0. Check the ticks of the time axis."
        )
    if shares.min() < -_MOST_OVERSHOOT or shares.max() > 1 + _MOST_OVERSHOOT:
        scale = 100 if percent else 1
        raise InputError(
            f"The heights of {curve_name(arm)} run from {scale * shares.min():g} to "
            f"{scale * shares.max():g}. Give shares from 0 to 1 or percentages, after the times, and check "
            "the ticks of that axis."
        )
    first = shares[times <= np.sort(times)[0] + TIME_SLACK * times.max()]
    if first.max() < 0.75 and not (_rises(times, shares) and first.min() < 0.25):
        raise InputError(
            f"At its first time, {times.min():g}, {curve_name(arm)} is at {first.max():.1%}. Give the whole "
            "curve, from 100% at time 0, with the time first and every height on one scale."
        )


def _rises(times: Floats, shares: Floats) -> bool:
    return bool(shares.max() == 0 or np.cov(times, shares)[0, 1] > 0) and shares.min() < 0.5


def _monotone(arm: str, times: Floats, shares: Floats) -> tuple[Curve, list[Notice]]:
    """Sorting each coordinate apart mends small misses without bias, and keeps a step's corners square."""
    stray, notices = _strays(arm, times, shares), []
    if stray.any():
        text = (
            f"Left out of {curve_name(arm)}, since it would rise there: "
            f"{counted(int(stray.sum()), 'point')}, at time "
            f"{listed((f'{time:.4g}' for time in np.sort(times[stray])), most=5)}."
        )
        notices.append(Notice("curve-strays", text, "warning"))
    falling = np.sort(shares[~stray].clip(0, 1))[::-1]
    return Curve(np.sort(times[~stray].clip(0)), falling), notices


def _strays(arm: str, times: Floats, shares: Floats) -> Flags:
    """The points that are clearly above an earlier one or below a later one, worst first."""
    order = np.argsort(times)
    times, shares, slack = times[order], shares[order], TIME_SLACK * times.max()
    before, after = times.searchsorted(times - slack), times.searchsorted(times + slack, side="right")
    lowest_before = np.append(np.inf, np.minimum.accumulate(shares))[before]
    highest_after = np.append(np.maximum.accumulate(shares[::-1])[::-1], -np.inf)[after]
    involved = np.flatnonzero(np.maximum(shares - lowest_before, highest_after - shares) > SURVIVAL_SLACK)
    later = times[involved, None] > times[involved] + slack
    clash = later & (shares[involved, None] > shares[involved] + SURVIVAL_SLACK)
    clash |= clash.T
    clashes, stray = clash.sum(axis=1), np.zeros(len(times), dtype=bool)
    while clashes.any():
        worst = clashes.argmax()
        stray[order[involved[worst]]] = True
        clashes = np.maximum(clashes - clash[worst], 0)
        clashes[worst] = 0
        if stray.sum() > max(1, _MOST_STRAYS * len(times)):
            raise InputError(
                f"The points of {curve_name(arm)} go up and down, which a Kaplan-Meier curve cannot. If they "
                "are from several curves, add a column 'arm' that says which."
            )
    return stray
