"""What the model predicts for a few named kinds of patient."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from curecore.model.estimands.prediction import coded_profiles
from curecore.model.estimates import Estimates
from curecore.model.inference import LEVEL
from curecore.notices import Notice
from curecore.review.staying import chance_of_staying
from curecore.review.time_grid import time_grid

_SMOOTH_STEPS = 200


@dataclass(frozen=True, eq=False)
class Predictions:
    """`profiles` and `cure` are indexed by the profiles' names.

    `at_times` and `curves` are tables of `predict_survival`: at the times asked for, and on a fine grid.
    `time` is the one that the answer quotes, and `end` the longest follow-up. `pooled` says that
    values were imputed, which an imputation method does not do where nothing is missing. Only the Cox
    `baseline` counts everyone past the `last_event` as cured. With background mortality the curves are
    `relative`: as if nobody died of other causes. `staying` is each profile's chance of being event-free
    `until` a later time, if so at `time`. Every arm was `followed` that long.
    """

    method: str
    pooled: bool
    time: float
    last_event: float
    end: float
    profiles: pd.DataFrame
    cure: pd.DataFrame
    at_times: pd.DataFrame
    curves: pd.DataFrame = field(repr=False)
    notices: tuple[Notice, ...]
    fit: Estimates = field(repr=False)
    level: float
    until: float = math.nan
    followed: float = math.inf

    @cached_property
    def staying(self) -> pd.DataFrame | None:
        if not self.until > self.time:
            return None
        return chance_of_staying(self.fit, self.profiles, self.time, self.until, self.level)

    @property
    def baseline(self) -> str:
        return self.fit.model.baseline

    @property
    def relative(self) -> bool:
        return self.fit.model.background is not None

    def at_level(self, level: float) -> "Predictions":
        """The same, with intervals at another confidence level."""
        if level == self.level:
            return self
        profiles, times = self.profiles.to_dict("index"), self.at_times["time"]
        return replace(
            predict_profiles(self.fit, profiles, self.time, times, level, self.until), followed=self.followed
        )


def typical_patient(fit: Estimates) -> dict[str, str | float]:
    """Each covariate's and stratum's commonest level or median, among the recorded values."""
    typical: dict[str, str | float] = {}
    for name in fit.model.predictors:
        levels, seen = fit.variables[name].levels, fit.cohort.recorded(name)
        if levels:
            typical[name] = levels[np.bincount(seen.astype(np.intp)).argmax()]
        else:
            median = float(np.quantile(seen, 0.5, method="inverted_cdf"))
            short = float(f"{median:.3g}")
            continuous = fit.variables[name].support is None
            typical[name] = short if continuous and abs(short - median) < 0.02 * seen.std() else median
    return typical


def recorded_range(fit: Estimates, name: str) -> tuple[float, float]:
    seen = fit.cohort.recorded(name)
    return float(seen.min()), float(seen.max())


def predict_profiles(
    fit: Estimates,
    profiles: Mapping[str, Mapping[str, Any]],
    time: float,
    other_times: Sequence[float],
    level: float = LEVEL,
    until: float = math.nan,
) -> Predictions:
    """A covariate that a profile leaves out takes the typical patient's value."""
    typical = typical_patient(fit)
    rows = [[values.get(name, usual) for name, usual in typical.items()] for values in profiles.values()]
    table = pd.DataFrame(rows, index=list(profiles), columns=list(typical), dtype=object)
    times, grid = np.union1d(other_times, time), time_grid(fit.cohort)
    end, zero_tail = fit.end, fit.model.baseline_kind.zero_tail
    if not zero_tail:  # a smooth curve also moves between the events, and after the last
        grid = np.linspace(0, end, _SMOOTH_STEPS)
    cure, curves = fit.predict(table, level), fit.predict_survival(table, np.union1d(times, grid), level)
    last_event = _last_event(fit, table)
    notices = [*_unused(fit, profiles), *_extrapolations(fit, table), *_undetermined(cure, curves)]
    if not zero_tail and time > end:
        text = (
            "Nobody was followed as long as the chosen time. The chances there are an extrapolation, which "
            "rests on the shape of the baseline and which the data cannot check."
        )
        notices.append(Notice("beyond-followup", text, "warning"))
    if zero_tail and time > last_event:
        whose = "a stratum's" if fit.model.strata else "the trial's"
        notices.append(
            Notice(
                "after-last-event",
                f"The chosen time is after {whose} last event. The model counts everyone who is "
                "event-free by then as safe from it: that 100% is an assumption, not an estimate.",
                "warning",
            )
        )
    at_times = curves[curves["time"].isin(times)].reset_index(drop=True)
    return Predictions(
        method=fit.method,
        pooled=fit.imputed,
        time=time,
        last_event=last_event,
        end=end,
        profiles=table,
        cure=cure,
        at_times=at_times,
        curves=curves,
        notices=tuple(notices),
        fit=fit,
        level=level,
        until=until,
    )


def _last_event(fit: Estimates, profiles: pd.DataFrame) -> float:
    """With strata, the earliest among those of the profiles."""
    risk_sets, strata = fit.cohort.baseline.risk_sets, fit.cohort.strata
    own = (
        [0]
        if strata is None
        else strata.of_patients(coded_profiles(fit, profiles, fit.model.strata), len(profiles))
    )
    return float(min(risk_sets.event_times[risk_sets.strata[stratum]][-1] for stratum in own))


def _unused(fit: Estimates, profiles: Mapping[str, Mapping[str, Any]]) -> list[Notice]:
    given = dict.fromkeys(name for values in profiles.values() for name in values)
    names = ", ".join(f"'{name}'" for name in given if name not in fit.model.predictors)
    text = f"The model does not use {names}, so that part of a profile has no effect. Check its spelling."
    return [Notice("profile-value-unused", text, "warning")] if names else []


def _extrapolations(fit: Estimates, table: pd.DataFrame) -> list[Notice]:
    notices = []
    for name in (name for name in table if not fit.variables[name].levels):
        low, high = recorded_range(fit, name)
        notices += [
            Notice(
                "outside-recorded-range",
                f"{profile}: '{name}' is {value:g}, but the analysed patients range from {low:g} to "
                f"{high:g}. The prediction is an extrapolation that the data cannot check.",
                "warning",
            )
            for profile, value in table[name].astype(float).items()
            if not low <= value <= high
        ]
    return notices


def _undetermined(cure: pd.DataFrame, curves: pd.DataFrame) -> list[Notice]:
    unknown = {*cure.index[cure.isna().any(axis=1)], *curves["profile"][curves.isna().any(axis=1)]}
    return [
        Notice(
            "profile-not-estimable",
            f"{profile}: the trial has too few patients or events of this kind for every prediction to be "
            "estimated. Choose commoner values, or merge rare levels.",
            "warning",
        )
        for profile in cure.index
        if profile in unknown
    ]
