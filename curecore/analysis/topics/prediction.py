"""Predictions for patient profiles, as part of a plan."""

from dataclasses import replace

import numpy as np

from curecore.analysis.choices import PatientProfile, PredictionChoice
from curecore.analysis.plan import Analysis
from curecore.analysis.round_times import rounded_down
from curecore.data.prepare.preparation import Trial
from curecore.data.prepare.steps import DAYS_IN
from curecore.imputation.comparison import Comparison
from curecore.model.estimates import Estimates
from curecore.progress import Progress, silent
from curecore.review.prediction import Predictions, predict_profiles

_LANDMARK_YEARS = (1, 2, 3, 5)


def run_prediction(
    analysis: Analysis, trial: Trial, comparison: Comparison, progress: Progress = silent
) -> Predictions:
    progress(0.0, "predicting")
    choice, fit = analysis.prediction or PredictionChoice(), comparison.primary
    profiles = choice.profiles or default_profiles(fit, analysis.arm)
    times = landmarks(fit, analysis.endpoint.unit)
    time = default_time(times) if choice.time is None else choice.time
    values = {profile.name: profile.values for profile in profiles}
    until = choice.until or default_until(fit, analysis)
    found = predict_profiles(fit, values, time, times, analysis.presentation.level, until)
    return replace(found, followed=_followed(fit, analysis.arm))


def default_until(fit: Estimates, analysis: Analysis) -> float:
    """A round time by which the last event had not come, and to which every arm was followed."""
    latest = min(_followed(fit, analysis.arm), float(fit.cohort.time[fit.cohort.event][-1]))
    return rounded_down(latest, analysis.endpoint.unit, fit.end) or fit.end


def _followed(fit: Estimates, arm: str | None) -> float:
    groups = fit.cohort.groups(arm).values() if arm and fit.has_levels(arm) else ()
    return min((float(fit.cohort.time[rows].max()) for rows in groups), default=fit.end)


def default_profiles(fit: Estimates, arm: str | None) -> tuple[PatientProfile, ...]:
    """A typical patient, in each arm if the model has the arm."""
    if arm is None or not fit.has_levels(arm):
        return (PatientProfile(name="Patient A"),)
    variable = fit.variables[arm]
    levels = variable.levels or np.asarray(variable.support).tolist()
    return tuple(
        PatientProfile(name=f"Patient {letter}", values={arm: level})
        for letter, level in zip("ABCDEF", levels, strict=False)
    )


def landmarks(fit: Estimates, unit: str | None) -> list[float]:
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
