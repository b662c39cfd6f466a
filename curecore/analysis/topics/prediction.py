"""Predictions for patient profiles, as part of a plan."""

from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field, field_validator

from curecore.analysis.choices import CellValue, Choices
from curecore.data.prepare.steps import DAYS_IN
from curecore.progress import Progress, silent

if TYPE_CHECKING:
    from curecore.analysis.plan import Analysis
    from curecore.data.prepare.preparation import Trial
    from curecore.imputation.comparison import Comparison
    from curecore.model.estimates import Estimates
    from curecore.review.prediction import Predictions

MOST_PROFILES = 6
_LANDMARK_YEARS = (1, 2, 3, 5)


class PatientProfile(Choices):
    """A kind of patient. A covariate that is left out takes the typical patient's value."""

    name: str = Field(min_length=1)
    values: dict[str, CellValue] = Field(default_factory=dict)


class PredictionChoice(Choices):
    """Without profiles, a typical patient in each arm. Without a `time`, one in the course of the events."""

    profiles: tuple[PatientProfile, ...] = Field(default=(), max_length=MOST_PROFILES)
    time: float | None = Field(default=None, ge=0)

    @field_validator("profiles")
    @classmethod
    def _named_apart(cls, profiles: tuple[PatientProfile, ...]) -> tuple[PatientProfile, ...]:
        if len({profile.name for profile in profiles}) < len(profiles):
            raise ValueError("each profile needs its own name")
        return profiles


def run_prediction(
    analysis: "Analysis", trial: "Trial", comparison: "Comparison", progress: Progress = silent
) -> "Predictions":
    from curecore.review.prediction import predict_profiles

    progress(0.0, "predicting")
    choice, fit = analysis.prediction or PredictionChoice(), comparison.primary
    profiles = choice.profiles or default_profiles(fit, analysis.arm)
    times = landmarks(fit, analysis.endpoint.unit)
    time = default_time(times) if choice.time is None else choice.time
    return predict_profiles(fit, {profile.name: profile.values for profile in profiles}, time, times)


def default_profiles(fit: "Estimates", arm: str | None) -> tuple[PatientProfile, ...]:
    """A typical patient, in each arm if the model has the arm."""
    if arm is None or arm not in fit.model.covariates or fit.cohort.variables[arm].support is None:
        return (PatientProfile(name="Patient A"),)
    # In the column's own order, so that each arm has the colour that it has in other figures.
    variable = fit.cohort.variables[arm]
    levels = variable.levels or np.asarray(variable.support).tolist()
    return tuple(
        PatientProfile(name=f"Patient {letter}", values={arm: level})
        for letter, level in zip("ABCDEF", levels, strict=False)
    )


def landmarks(fit: "Estimates", unit: str | None) -> list[float]:
    """Whole years up to the last event; failing two of those, round times spread over the events."""
    times = fit.cohort.time[fit.cohort.event]
    year = DAYS_IN["years"] / DAYS_IN[unit] if unit in DAYS_IN else np.inf
    years = [count * year for count in _LANDMARK_YEARS if count * year <= times[-1]]
    if len(years) > 1:
        return years
    spread = {float(f"{time:.2g}") for time in np.quantile(times, [0.25, 0.5, 0.75, 0.9])}
    return sorted(time for time in spread if time <= times[-1]) or [float(times[-1])]


def default_time(times: list[float]) -> float:
    return times[(len(times) - 1) // 2]
