"""How much the arms differ, and how much of that is cure and how much delay.

With every patient put in arm a, c_a is their chance of cure and R_a their mean time to the horizon h if
uncured:

    restricted mean = mean of  c_a h + (1 - c_a) R_a
    from cure       = mean of  (c_1 - c_0) (h - (R_0 + R_1) / 2)
    from delay      = mean of  (1 - (c_0 + c_1) / 2) (R_1 - R_0)
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from numbers import Real

import numpy as np
import pandas as pd
from scipy.special import expit

from curecore.arrays import Floats
from curecore.errors import InputError, ModelError
from curecore.model.estimands.cure_fraction import pooled_log_odds
from curecore.model.estimands.prediction import as_times
from curecore.model.estimands.standardised import Functional, Patients, Uncured, with_differences
from curecore.model.fitted_model import FittedModel
from curecore.model.inference import LEVEL, Inference
from curecore.model.variance import Estimand, Mean
from curecore.notices import Notice
from curecore.wording import quoted

_NEEDS_CURE = ("cure", "rmst-cure", "rmst-delay")


@dataclass(frozen=True, eq=False)
class ArmComparison:
    """`levels` has the reference first.

    `relative` says that survival and means leave out other causes of death.
    """

    method: str
    arm: str
    levels: tuple[str, ...]
    horizon: float
    times: tuple[float, ...]
    relative: bool
    notices: tuple[Notice, ...]
    fit: FittedModel = field(repr=False)
    rows: pd.DataFrame = field(repr=False)
    inference: Inference = field(repr=False)
    log_odds: Inference = field(repr=False)  # of the arms' own shares, whose limits stay within 0 and 1

    def summary(self, level: float = LEVEL) -> pd.DataFrame:
        """One row per measure and arm, and per difference from the `reference`.

        `measure` is cure, survival (at `time`), rmst (the restricted mean to `time`), or that difference's
        two parts, rmst-cure and rmst-delay. Shares are between 0 and 1, and means in the unit of the time
        column.
        """
        inference, share = self.inference, np.isfinite(self.log_odds.estimate)
        estimate, low, high = np.where(
            share,
            expit([self.log_odds.estimate, *self.log_odds.interval(level)]),
            [inference.estimate, *inference.interval(level)],
        )
        with np.errstate(invalid="ignore", divide="ignore"):  # a figure that the model fixes has no p-value
            p_value = np.where(self.rows["reference"].notna(), inference.p_value(), np.nan)
        return self.rows.assign(
            estimate=estimate, std_error=inference.std_error, ci_low=low, ci_high=high, p_value=p_value
        )

    def curves(self, times: Sequence[float] | Floats) -> pd.DataFrame:
        """Standardised survival, with `time` as the index and a column for each arm."""
        return standardised_curves(self.fit, self.arm, times)


def standardised_curves(fit: FittedModel, arm: str, times: Sequence[float] | Floats) -> pd.DataFrame:
    at = as_times(times)
    curve = Functional.of(fit, at, np.ones(len(at)))
    members = [
        [one.mean_survival(curve) for one in Patients.in_each_arm(fit, member, arm)]
        for member in range(len(fit.solutions))
    ]
    return pd.DataFrame(np.mean(members, axis=0).T, pd.Index(at, name="time"), list(_levels(fit, arm)))


def compare_arms(
    fit: FittedModel, arm: str, horizon: float | None, times: Sequence[float] | Floats | None
) -> ArmComparison:
    levels = _levels(fit, arm)
    followed = usable_horizon(fit, arm)
    horizon = followed if horizon is None else checked_horizon(horizon)
    at = [horizon] if times is None else np.unique(as_times(times)).tolist()
    functionals = [Functional.of(fit, np.array([time]), np.ones(1)) for time in at]
    functionals.append(Functional.of(fit, *fit.cohort.baseline.quadrature(horizon)))
    estimates, variances = fit.delta_method(partial(_estimand, fit, arm, functionals))
    # Rounding dust, where the arm is in one part only.
    fixed = variances < 1e-24 * np.abs(estimates).max(axis=1, keepdims=True) ** 2
    estimates[fixed & (np.abs(estimates) < 1e-9)], variances[fixed] = 0.0, 0.0

    rows = _rows(levels, at, horizon)
    own = rows["reference"].isna().to_numpy()
    log_odds = pooled_log_odds(fit, estimates, variances).only(own & (rows["measure"] != "rmst").to_numpy())
    unknown = [level for place, level in enumerate(levels) if np.isnan(log_odds.estimate[place])]
    lost = rows["measure"].isin(_NEEDS_CURE) & (rows["level"].isin(unknown) | rows["reference"].isin(unknown))
    inference = fit.combine(estimates, variances).only(~lost.to_numpy())
    relative = fit.cohort.is_relative
    notices = _notices(fit, max([horizon, *at]), relative)
    return ArmComparison(
        fit.method, arm, levels, horizon, tuple(at), relative, notices, fit, rows, inference, log_odds
    )


def usable_horizon(fit: FittedModel, arm: str) -> float:
    """The time to which a tenth of the event-free patients of every arm were followed."""
    ends = []
    for own in map(fit.cohort.endpoint.take, fit.cohort.groups(arm).values()):
        ends.append(np.quantile(own.time[~own.event], 0.9) if own.censored else own.time.max())
    return float(min(ends)) or fit.end


def _estimand(fit: FittedModel, column: str, functionals: list[Functional], member: int) -> Estimand:
    """In the order of `_rows`. The last functional is the area."""
    arms = Patients.in_each_arm(fit, member, column)
    means = with_differences([arm.cure_fraction for arm in arms])
    for functional in functionals:
        uncured = [Uncured(arm, functional) for arm in arms]
        means += with_differences([one.mixture for one in uncured])
    totals = means[1 - len(arms) :]
    from_cure = [_from_cure(arms, uncured, place, functionals[-1]) for place in range(1, len(arms))]
    means += [*from_cure, *(total - part for total, part in zip(totals, from_cure, strict=True))]
    return Estimand.of_means(means, len(fit.layout))


def _from_cure(arms: list[Patients], uncured: list[Uncured], place: int, area: Functional) -> Mean:
    more_cured = arms[place].cure - arms[0].cure
    gain = area.if_cured - (uncured[0].values + uncured[place].values) / 2
    by_cure = arms[place].cure_gradient(gain) - arms[0].cure_gradient(gain)
    by_course = uncured[0].gradient(more_cured) + uncured[place].gradient(more_cured)
    return Mean(more_cured * gain, by_cure - by_course / 2)


def _rows(levels: tuple[str, ...], times: list[float], horizon: float) -> pd.DataFrame:
    differences = [(level, levels[0]) for level in levels[1:]]
    both = [*((level, None) for level in levels), *differences]
    measures = [("cure", np.nan), *(("survival", time) for time in times), ("rmst", horizon)]
    rows = [(measure, *pair, time) for measure, time in measures for pair in both]
    rows += [(measure, *pair, horizon) for measure in ("rmst-cure", "rmst-delay") for pair in differences]
    return pd.DataFrame(rows, columns=["measure", "level", "reference", "time"])


def _levels(fit: FittedModel, arm: str) -> tuple[str, ...]:
    if arm not in fit.model.covariates:
        raise ModelError(
            f"The model does not use {quoted(arm)}, so it cannot compare its groups. Add it to both parts."
        )
    if (variable := fit.variables[arm]).support is None:
        raise ModelError(
            f"{quoted(arm)} is a number with many values, so it does not define arms. List it as categorical."
        )
    return tuple(variable.reference_first)


def checked_horizon(horizon: object) -> float:
    if isinstance(horizon, bool) or not isinstance(horizon, Real) or not 0 < float(horizon) < np.inf:
        raise InputError(
            f"The horizon must be a time above 0, in the unit of the time column; got {horizon!r}."
        )
    return float(horizon)


def _notices(fit: FittedModel, latest: float, relative: bool) -> tuple[Notice, ...]:
    notices = []
    if latest > (end := fit.end):
        text = (
            f"Nobody was followed beyond {end:g}. Results at {latest:g} are an extrapolation by the model, "
            "which the data cannot check."
        )
        notices.append(Notice("beyond-followup", text, "warning"))
    if relative:
        text = (
            "Survival and restricted means are relative: they are as if nobody died of other causes. For "
            "all-cause figures, give the background mortality as a life table."
        )
        notices.append(Notice("relative-survival", text))
    return tuple(notices)
