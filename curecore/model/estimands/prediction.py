"""Predictions for patient profiles, with delta-method intervals."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit

from curecore.arrays import Floats
from curecore.errors import InputError
from curecore.model.cohort import Values, Variable
from curecore.model.engine.likelihood import bounded
from curecore.model.fitted_model import FittedModel
from curecore.model.inference import LARGEST_VARIANCE, Inference
from curecore.model.variance import Estimand
from curecore.wording import listed_rows, listed_values

_ESTIMATE_THEN_LIMITS = np.array([0.0, 1.0, -1.0])[:, None, None]
_NO_HAZARD = 1e-30  # before the first event


def predict_cure(fit: FittedModel, profiles: pd.DataFrame, level: float) -> pd.DataFrame:
    profiles = _as_table(profiles)
    values = coded_profiles(fit, profiles, fit.model.covariates_of("incidence"))
    x = fit.layout.incidence.build(values, 1, len(profiles))[0].T
    columns = ("cure_probability", "cure_low", "cure_high")
    return pd.DataFrame(dict(zip(columns, _cure(fit, x, level), strict=True)), index=profiles.index)


def predict_survival(
    fit: FittedModel, profiles: pd.DataFrame, times: Sequence[float] | Floats, level: float
) -> pd.DataFrame:
    profiles, at = _as_table(profiles), as_times(times)
    values, strata = coded_profiles(fit, profiles, fit.model.predictors), fit.cohort.strata
    of_profile = (
        np.zeros(len(profiles), np.intp) if strata is None else strata.of_patients(values, len(profiles))
    )
    curves: dict[str, Floats] = {}
    for stratum in np.unique(of_profile).tolist() or [0]:
        rows = np.flatnonzero(of_profile == stratum)
        own = {name: column[rows] for name, column in values.items()}
        for name, found in _in_stratum(fit, own, len(rows), at, stratum, level).items():
            curves.setdefault(name, np.empty((3, len(profiles), len(at))))[:, rows] = found
    table: dict[str, Any] = {"profile": profiles.index.repeat(len(at)), "time": np.tile(at, len(profiles))}
    for name, curve in curves.items():
        table |= {name + suffix: curve[row].ravel() for row, suffix in enumerate(("", "_low", "_high"))}
    return pd.DataFrame(table)


def _in_stratum(
    fit: FittedModel, values: Values, count: int, times: Floats, stratum: int, level: float
) -> dict[str, Floats]:
    """Each curve as (estimate and limits, profiles, times)."""
    x, z = (matrix[0].T for matrix in fit.layout.build(values, 1, count))
    during = _curves(fit.combine(*fit.delta_method(partial(_links, fit, x, z, times, stratum))), level)
    cure = np.array(_cure(fit, x, level))[:, :, None]
    span = fit.cohort.baseline.curves(fit.solutions.baseline[0], np.zeros(1), times, stratum)
    ends: dict[str, tuple[Any, Any]] = {
        "survival": (1.0, cure),
        "uncured_survival": (1.0, 0.0),
        "cure_if_event_free": (cure, 1.0),
    }
    curves = {
        name: np.where(span.before, at_first, np.where(span.after, at_last, between))
        for (name, (at_first, at_last)), between in zip(ends.items(), during, strict=True)
    }
    if fit.competing is None:
        return curves
    w = fit.submodels[1].layout.latency.build(values, 1, count)[0].T
    link = _informative(fit.combine(*fit.delta_method(partial(_either_link, fit, x, z, w, times, stratum))))
    low, high = link.interval(level)
    return curves | {
        "survival": np.exp(-np.exp([link.estimate, high, low])),
        "net_survival": curves["survival"],
    }


def _either_link(
    fit: FittedModel, x: Floats, z: Floats, w: Floats, times: Floats, stratum: int, member: int
) -> Estimand:
    """log(-log(P D)), where P is the cure model's survival and D that of the competing event."""
    (baseline, _, own), (other_baseline, _, other) = fit.submodels
    alpha, beta = np.split(own.coefficients[member], [x.shape[1]])
    curves = baseline.curves(own.baseline[member], z @ beta, times, stratum)
    others = other_baseline.curves(other.baseline[member], w @ other.coefficients[member, 1:], times, stratum)
    (if_uncured, slope), cure = curves.survival(), expit(-bounded(x @ alpha))[:, None]
    net = cure + (1 - cure) * if_uncured
    competing = np.exp(bounded(others.log_cumulative.copy())) * ~others.before
    total = np.maximum(competing - np.log(net), _NO_HAZARD)
    by_odds = cure * (1 - cure) * (1 - if_uncured) / net / total
    by_cumulative, by_competing = -(1 - cure) * slope / net / total, competing / total
    by_latency = z[:, None] * (by_cumulative * curves.by_predictor)[:, :, None]
    return Estimand(
        np.log(total),
        np.concatenate((x[:, None] * by_odds[:, :, None], by_latency), axis=2),
        by_cumulative[:, :, None] * curves.by_baseline,
        curves.places,
        competing=Estimand(
            np.log(total),
            np.pad(w, ((0, 0), (1, 0)))[:, None] * by_competing[:, :, None],
            by_competing[:, :, None] * others.by_baseline,
            others.places,
        ),
    )


def _cure(fit: FittedModel, x: Floats, level: float) -> tuple[Floats, Floats, Floats]:
    log_odds = _informative(fit.combine(*fit.contrasts(np.pad(x, ((0, 0), (0, len(fit.layout.latency)))))))
    low, high = log_odds.interval(level)
    return expit(-log_odds.estimate), expit(-high), expit(-low)


def _informative(inference: Inference) -> Inference:
    return inference.only(inference.std_error**2 <= LARGEST_VARIANCE)


def _links(fit: FittedModel, x: Floats, z: Floats, times: Floats, stratum: int, member: int) -> Estimand:
    """With the shape (3, profiles, times).

    The three are the log odds of being uncured, the log cumulative hazard if uncured, and their sum,
    whose variance carries their covariance through the pooling.
    """
    coefficients, split = fit.solutions.coefficients[member], x.shape[1]
    curves = fit.cohort.baseline.curves(
        fit.solutions.baseline[member], z @ coefficients[split:], times, stratum
    )
    by_latency = np.hstack([np.zeros_like(x), z])[:, None, :] * curves.by_predictor[:, :, None]

    def all_three(of_odds: Floats | float, of_cumulative: Floats) -> Floats:
        return np.array(
            [np.broadcast_to(of_odds, of_cumulative.shape), of_cumulative, of_odds + of_cumulative]
        )

    return Estimand(
        all_three((x @ coefficients[:split])[:, None], curves.log_cumulative),
        all_three(np.hstack([x, np.zeros_like(z)])[:, None, :], by_latency),
        all_three(0.0, curves.by_baseline),
        curves.places,
    )


def _curves(links: Inference, level: float) -> tuple[Floats, Floats, Floats]:
    """Survival, survival if uncured, and the chance of cure if event-free: each an estimate, low and high.

    All three come from the same two pooled links, so they agree with each other and with the chance of cure.
    """
    errors = links.std_error
    correlation = np.clip(
        (errors[2] ** 2 - errors[0] ** 2 - errors[1] ** 2) / (2 * errors[0] * errors[1]), -1, 1
    )
    known = _informative(links)
    log_odds, log_cumulative = bounded(known.estimate[:2].copy())
    odds_margin, cumulative_margin = (known.interval(level)[1] - known.estimate)[:2]

    def margin(by_odds: Floats, by_cumulative: Floats) -> Floats:
        return np.sqrt(
            np.maximum(by_odds**2 + by_cumulative**2 + 2 * correlation * by_odds * by_cumulative, 0.0)
        )

    cumulative, most, least = np.exp(bounded(log_cumulative + _ESTIMATE_THEN_LIMITS * cumulative_margin))
    cured, uncured = expit(-log_odds), expit(log_odds)
    uncured_survival, uncured_failure = np.exp(-cumulative), -np.expm1(-cumulative)
    survival = cured + uncured * uncured_survival
    event_margin = margin(
        odds_margin * cured / survival,
        cumulative_margin * cumulative * uncured_survival / (uncured_failure * survival),
    )
    # The cumulative hazard's interval is skewed, so each limit uses the margin on its own side (Zou's MOVER).
    cure_margins = [
        np.zeros_like(cumulative),
        -margin(odds_margin, least - cumulative),
        margin(odds_margin, cumulative - most),
    ]
    return (
        expit(np.log(survival / (uncured * uncured_failure)) - _ESTIMATE_THEN_LIMITS * event_margin),
        np.exp(-np.array([cumulative, most, least])),
        expit(cumulative - log_odds + cure_margins),
    )


def _as_table(profiles: Any) -> pd.DataFrame:
    if isinstance(profiles, pd.DataFrame):
        return profiles
    one_profile = isinstance(profiles, dict) and all(np.ndim(value) == 0 for value in profiles.values())
    try:
        return pd.DataFrame([profiles] if one_profile else profiles)
    except (TypeError, ValueError):
        raise InputError("Give the profiles as a table with a column for each covariate.") from None


def as_times(times: Any) -> Floats:
    try:
        at = np.asarray(times, dtype=float).ravel()
    except (TypeError, ValueError):
        at = np.array([np.nan])
    if not (np.isfinite(at) & (at >= 0)).all():
        raise InputError("The times must be numbers from 0 upwards, in the unit of the time column.")
    return at


def coded_profiles(fit: FittedModel, profiles: pd.DataFrame, names: Sequence[str]) -> Values:
    values = {}
    for name in names:
        if list(profiles.columns).count(name) != 1:
            raise InputError(f"The profiles need exactly one column '{name}', which the model uses.")
        if len(gaps := np.flatnonzero(profiles[name].isna())):
            named = not pd.api.types.is_integer_dtype(profiles.index.dtype)
            where = listed_values(profiles.index[gaps]) if named else listed_rows(profiles.index, gaps)
            raise InputError(
                f"The profiles have no value for '{name}' in {where}. Fill it in, or remove that profile."
            )
        values[name] = _profile_values(fit.variables[name], profiles[name])
    return values


def _profile_values(variable: Variable, cells: pd.Series) -> Floats:
    if variable.levels:
        codes, distinct = pd.factorize(cells)
        return np.array([variable.position(level) for level in distinct], dtype=float)[codes]
    numbers = pd.to_numeric(cells, errors="coerce").to_numpy(dtype=float, na_value=np.nan)
    if not np.isfinite(numbers).all():
        wrong = cells[~np.isfinite(numbers)].iloc[0]
        raise InputError(f"'{variable.name}' is a number in the model, but a profile has '{wrong}'.")
    return numbers
