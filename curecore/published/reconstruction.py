"""Rebuild a trial's patients from its curves and numbers at risk, and name whatever does not fit."""

import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from curecore.data.metadata import with_notices
from curecore.errors import InputError
from curecore.notices import Notice, warnings_first
from curecore.published.allocation import Patients, allocate
from curecore.published.coordinates import read_points
from curecore.published.curves import ONE_ARM, TIME_SLACK, Curve, Points, curve_name, tidy_curves
from curecore.published.risk_table import AtRisk, read_risk_table
from curecore.wording import counted, level_name, listed_values, quoted

Events = int | Mapping[str, int] | None

_MOST_GAP = 0.025  # between a curve and its patients' own, beyond what one event more or fewer would make
_COARSE_STEP = 0.08


@dataclass(frozen=True, eq=False)
class RebuiltArm:
    """The `patients`, and what was published of them."""

    curve: Curve
    at_risk: AtRisk
    events: int | None
    patients: Patients

    @cached_property
    def gaps(self) -> np.ndarray:
        return self.patients.curve.gaps_to(self.curve, TIME_SLACK / 2 * self.curve.end)


@dataclass(frozen=True, eq=False)
class Reconstruction:
    arms: dict[str, RebuiltArm]
    notices: tuple[Notice, ...]

    def rows(self) -> pd.DataFrame:
        return pd.concat(
            (
                pd.DataFrame(
                    {"arm": name, "time": one.patients.times, "event": one.patients.events.astype(int)}
                )
                for name, one in self.arms.items()
            ),
            ignore_index=True,
        )


def reconstruct(curve: Any, at_risk: Any, events: Events = None) -> pd.DataFrame:
    """Rebuild patients that give a published Kaplan-Meier curve. No random numbers are drawn.

    Args:
        curve: A table, or its file, with the columns `arm`, `time` and `survival`, as from `trace_figure`.
            `arm` may be left out for one curve. A file from WebPlotDigitizer or Engauge will do.
        at_risk: A table, or its file, with the columns `arm`, `time` and `at_risk`; or the lines of the
            printed table. Without one, the number of patients, or a mapping from arm to that.
        events: The total of events, or a mapping from arm to total.

    Returns:
        A row per patient. Conflicts, and how the input was read, are logged to "curecore" and kept in
        attrs["notices"]. Columns: `arm`, `time`, `event`.
    """
    rebuilt = rebuild(read_points(curve), read_risk_table(at_risk), events)
    return with_notices(rebuilt.rows(), rebuilt.notices)


def rebuild(points: Points, table: Mapping[str, AtRisk], events: Events = None) -> Reconstruction:
    curves, notices = tidy_curves(points)
    if len(curves) == len(table) == 1:  # they need no names to be matched
        name = next((name for name in (*curves, *table) if name != ONE_ARM), ONE_ARM)
        curves, table = {name: next(iter(curves.values()))}, {name: next(iter(table.values()))}
    table = by_curve(table, curves, "numbers at risk")
    if missing := [name for name in curves if name not in table]:
        raise InputError(
            f"There are no numbers at risk for {listed_values(missing)}. Give them for each curve."
        )
    fitted = {name: _fitted_to_table(name, curves[name], table[name], notices) for name in curves}
    totals = _totals(events, fitted)
    arms = {
        name: RebuiltArm(one[0], table[name], totals.get(name), allocate(*one, totals.get(name)))
        for name, one in fitted.items()
    }
    for name, arm in arms.items():
        notices += _doubts(name, arm)
    if any(len(row.times) == 1 for row in table.values()):
        notices.append(_NO_TABLE if events is None else _NO_TABLE_BUT_EVENTS)
    return Reconstruction(arms, warnings_first(notices))


_NO_TABLE = Notice(
    "no-risk-table",
    "Without numbers at risk, when patients were censored is assumed. The curve is kept, but the events are "
    "often out by a tenth and can be by over a third, which moves every interval and the reading of "
    "follow-up. Add the numbers at risk, or else the total of events.",
    "warning",
)
_NO_TABLE_BUT_EVENTS = Notice(
    "no-risk-table",
    "Without numbers at risk, when patients were censored is assumed. A total of events does not say how "
    "many were followed onto the plateau, on which the reading of follow-up rests.",
    "warning",
)


def bare(name: object) -> str:
    return "".join(unicodedata.normalize("NFC", level_name(name)).casefold().split())


def by_curve(given: Mapping[Any, Any], curves: Mapping[str, object], what: str) -> dict[str, Any]:
    """Under the curves' names, whatever their capitals and spaces."""
    names = {bare(name): name for name in curves}
    if unknown := [name for name in given if bare(name) not in names]:
        whose = "name no arm" if unknown == [ONE_ARM] else f"are given for {listed_values(unknown)}"
        drawn = (
            "the one curve has no name" if ONE_ARM in curves else f"the curves are {listed_values(curves)}"
        )
        raise InputError(f"The {what} {whose}, but {drawn}. Use the same names in both.")
    return {name if name in curves else names[bare(name)]: value for name, value in given.items()}


def _fitted_to_table(
    name: str, curve: Curve, row: AtRisk, notices: list[Notice]
) -> tuple[Curve, np.ndarray, np.ndarray]:
    """The curve, ended where the table says that it must, and the part of the table with anyone at risk."""
    times, counts = np.array(row.times), np.array(row.counts)
    last, empty = times[counts > 0][-1], times[counts == 0]
    stated = f"The last point of {curve_name(name)} is at time {curve.end:.4g}"
    if last > curve.end:
        conflict = f"{stated}, but the table has {counts[counts > 0][-1]:,} at risk at {last:g}."
        if last > 2 * curve.end:
            raise InputError(f"{conflict} Give the whole curve, and both in the same unit of time.")
        if last > (1 + 2 * TIME_SLACK) * curve.end:
            text = f"{conflict} It was taken to stay level until then. Check that the whole curve is there."
            notices.append(Notice("curve-too-short", text, "warning"))
        curve = curve.ending_at(last)
    elif len(empty) and empty[0] <= curve.end:
        if curve.end > (1 + 2 * TIME_SLACK) * empty[0] and curve.at(empty[0]) > 0.01:
            text = f"{stated}, but the table has nobody at risk at {empty[0]:g}. It was ended there."
            notices.append(Notice("curve-too-long", text, "warning"))
        curve = curve.ending_at(empty[0] - 1e-3 * (empty[0] - last))
    elif 0 < last < 0.6 * curve.end and counts[-1] >= 10:
        text = (
            f"{stated}, and its numbers at risk stop at {last:g}, with {counts[-1]:,} patients. When those "
            "were censored is assumed. Add any later numbers, and check that both are in the same unit of "
            "time."
        )
        notices.append(Notice("table-too-short", text, "warning"))
    return curve, times[counts > 0], counts[counts > 0]


def _totals(events: Events, fitted: Mapping[str, tuple[Curve, np.ndarray, np.ndarray]]) -> dict[str, int]:
    """Each arm's. One total for several is shared in proportion to what their curves and tables imply."""
    if events is None:
        return {}
    patients = {name: int(counts[0]) for name, (_, _, counts) in fitted.items()}
    if isinstance(events, Mapping):
        return {
            name: _checked_total(total, patients[name], f" of {quoted(name)}")
            for name, total in by_curve(events, fitted, "events").items()
        }
    total = _checked_total(events, sum(patients.values()), "")
    implied = np.array([allocate(*one).events.sum() if len(fitted) > 1 else 1 for one in fitted.values()])
    bounds = np.rint(total * implied.cumsum() / max(implied.sum(), 1))
    return dict(zip(fitted, map(int, np.diff(bounds, prepend=0)), strict=True))


def _checked_total(total: object, patients: int, whose: str) -> int:
    if not isinstance(total, Real) or not 0 <= float(total) <= patients or float(total) % 1:
        raise InputError(
            f"The events{whose} are given as {quoted(total)}, among {counted(patients, 'patient')}. "
            "Give a whole number that is no larger."
        )
    return int(float(total))


def _doubts(name: str, arm: RebuiltArm) -> list[Notice]:
    notices, tally, curve = [], arm.patients.tally, arm.curve
    if arm.events is not None and arm.events != tally.events.sum():
        text = (
            f"No patients were found who give {counted(arm.events, 'event')} with {curve_name(name)} and its "
            "numbers at risk. The total was set aside, and the rebuilt patients have "
            f"{tally.events.sum():,}. Check that it is for this endpoint, and for the time that the figure "
            "shows."
        )
        notices.append(Notice("events-conflict", text, "warning"))
    times = np.linspace(0, min(curve.end, tally.end), len(arm.gaps))
    excess = arm.gaps - curve.at(times) / np.maximum(tally.followed_to(times), 1) / 2
    if excess.max() > _MOST_GAP:
        worst = excess.argmax()
        text = (
            f"The numbers at risk conflict with {curve_name(name)}. The rebuilt patients meet the numbers, "
            f"and so miss the curve by {100 * arm.gaps[worst]:.0f} points near time {times[worst]:.3g}. "
            "Check the numbers, that each row is with its own curve, and the ticks of both axes."
        )
        notices.append(Notice("at-risk-conflict", text, "warning"))
    steps = tally.events / tally.patients
    if excess.max() <= _MOST_GAP and steps.max() > _COARSE_STEP and tally.events.max() >= 10:
        text = (
            f"At time {tally.times[steps.argmax()]:.4g}, {curve_name(name)} has {tally.events.max():,} "
            "events in one step. Unless the figure shows such a step, add points before it: each is read as "
            "a corner."
        )
        notices.append(Notice("curve-coarse", text, "warning"))
    return notices
