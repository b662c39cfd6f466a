"""How much the arms differ, and how much of that is cure and how much delay.

With every patient put in arm a, c_a is their chance of cure, S_a their survival if uncured, P_a = c_a +
(1 - c_a) S_a, and D_a their chance of escaping other deaths. A bar is the mean of two arms. Each figure is a
mean over the patients, of an integral up to the horizon:

    restricted mean    P_a D_a
    from cure          (c_1 - c_0) (1 - S bar) D bar
    from delay         (1 - c bar) (S_1 - S_0) D bar
    from other deaths  P bar (D_1 - D_0), which is 0 without a competing event
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial, reduce
from numbers import Real
from operator import add

import numpy as np
import pandas as pd
from scipy.special import expit

from curecore.arrays import Floats
from curecore.errors import InputError, ModelError
from curecore.model.estimands.cure_fraction import pooled_log_odds
from curecore.model.estimands.prediction import as_times
from curecore.model.estimands.standardised import Functional, Patients, with_differences
from curecore.model.fitted_model import FittedModel
from curecore.model.inference import LEVEL, Inference
from curecore.model.variance import Estimand, Mean
from curecore.notices import Notice
from curecore.wording import quoted

_NEEDS_CURE = ("cure", "rmst-cure", "rmst-delay")
INCIDENCES = ("cumulative-incidence", "competing-incidence")


@dataclass(frozen=True, eq=False)
class ArmComparison:
    """The arms' `levels` have the reference first. `relative` says that survival and means leave out other
    causes of death.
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
        """A row per measure and arm, and per difference between arms. Shares are between 0 and 1, and means
        are in the unit of the time column.

        Columns: `measure` ("cure", "survival", the restricted mean "rmst" and its parts "rmst-cure" and
        "rmst-delay"; with a competing event also "cumulative-incidence", "competing-incidence" and
        "rmst-competing"), `level` (the arm), `reference` (missing on an arm's own row), `time`, `estimate`,
        `std_error`, `ci_low`, `ci_high`, `p_value`.
        """
        inference, share = self.inference, np.isfinite(self.log_odds.estimate)
        estimate, low, high = np.where(
            share,
            expit([self.log_odds.estimate, *self.log_odds.interval(level)]),
            [inference.estimate, *inference.interval(level)],
        )
        reach = np.where(self.rows["measure"].str.startswith("rmst"), self.horizon, 1.0)
        low, high = np.clip([low, high], -reach, reach)  # no difference can be larger
        with np.errstate(invalid="ignore", divide="ignore"):  # a figure that the model fixes has no p-value
            p_value = np.where(self.rows["reference"].notna(), inference.p_value(), np.nan)
        return self.rows.assign(
            estimate=estimate, std_error=inference.std_error, ci_low=low, ci_high=high, p_value=p_value
        )

    def curves(self, times: Sequence[float] | Floats) -> pd.DataFrame:
        """Standardised survival, indexed by time.

        Columns: one for each arm.
        """
        return standardised_curves(self.fit, self.arm, times)


def standardised_curves(fit: FittedModel, arm: str, times: Sequence[float] | Floats) -> pd.DataFrame:
    at = as_times(times)
    curves = _mean_curves(fit, arm, Functional.of(fit, at, np.ones(len(at))))
    return pd.DataFrame(curves.T, pd.Index(at, name="time"), list(_levels(fit, arm)))


def competing_curves(fit: FittedModel, arm: str, times: Floats) -> pd.DataFrame:
    """As `standardised_curves`, of the share who have had the competing event."""
    steps = Functional.competing_incidence(fit, np.inf)
    before, after = np.split(_mean_curves(fit, arm, steps), 2, axis=1)
    passed = steps.times[: before.shape[1]].searchsorted(times, side="right")
    curves = np.pad((before - after).cumsum(axis=1), ((0, 0), (1, 0)))[:, passed]
    return pd.DataFrame(curves.T, pd.Index(times, name="time"), list(_levels(fit, arm)))


def _mean_curves(fit: FittedModel, arm: str, curve: Functional) -> Floats:
    members = [
        [one.mean_survival(curve, net=False) for one in Patients.in_each_arm(fit, member, arm)]
        for member in range(len(fit.solutions))
    ]
    return np.mean(members, axis=0)


def compare_arms(
    fit: FittedModel, arm: str, horizon: float | None, times: Sequence[float] | Floats | None
) -> ArmComparison:
    levels = _levels(fit, arm)
    followed = usable_horizon(fit, arm)
    horizon = followed if horizon is None else checked_horizon(horizon)
    at = [horizon] if times is None else np.unique(as_times(times)).tolist()
    free = [Functional.of(fit, np.array([time]), np.ones(1)) for time in at]
    competing = [Functional.competing_incidence(fit, time) for time in at] if fit.competing else []
    estimand = partial(_estimand, fit, arm, free, competing, Functional.area(fit, horizon))
    estimates, variances = fit.delta_method(estimand)
    # Rounding dust, where the arm is in one part only.
    fixed = variances < 1e-24 * np.abs(estimates).max(axis=1, keepdims=True) ** 2
    estimates[fixed & (np.abs(estimates) < 1e-9)], variances[fixed] = 0.0, 0.0

    rows = _rows(levels, at, horizon, fit.competing is not None)
    own = rows["reference"].isna().to_numpy()
    log_odds = pooled_log_odds(fit, estimates, variances).only(own & (rows["measure"] != "rmst").to_numpy())
    unknown = [level for place, level in enumerate(levels) if np.isnan(log_odds.estimate[place])]
    lost = rows["measure"].isin(_NEEDS_CURE) & (rows["level"].isin(unknown) | rows["reference"].isin(unknown))
    inference = fit.combine(estimates, variances).only(~lost.to_numpy())
    relative = fit.cohort.is_relative
    notices = _notices(fit, max([horizon, *at]), relative) + _shared_baselines(fit, arm)
    return ArmComparison(
        fit.method, arm, levels, horizon, tuple(at), relative, notices, fit, rows, inference, log_odds
    )


def usable_horizon(fit: FittedModel, arm: str) -> float:
    """The time to which a tenth of the event-free patients of every arm were followed."""
    ends = []
    for own in map(fit.cohort.endpoint.either_event().take, fit.cohort.groups(arm).values()):
        ends.append(np.quantile(own.time[~own.event], 0.9) if own.censored else own.time.max())
    return float(min(ends)) or fit.end


def _estimand(
    fit: FittedModel,
    column: str,
    free: list[Functional],
    competing: list[Functional],
    area: Functional,
    member: int,
) -> Estimand:
    """In the order of `_rows`."""
    control, *treated = arms = Patients.in_each_arm(fit, member, column)
    survival, dead, (areas,) = (
        [[arm.mixture(functional).mean() for arm in arms] for functional in functionals]
        for functionals in (free, competing, [area])
    )
    everyone = Mean(np.ones(fit.patients), np.zeros(control.size))
    relapsed = [
        [everyone - one - other for one, other in zip(*pair, strict=True)]
        for pair in zip(survival, dead, strict=False)
    ]
    own = [[arm.cure_fraction for arm in arms], *survival, *relapsed, *dead, areas]
    gains = [one - areas[0] for one in areas[1:]]
    from_cure = [_from_cure(control, arm, area) for arm in treated]
    from_delay = [gain - part for gain, part in zip(gains, from_cure, strict=True)]
    from_others = []
    if fit.competing:
        from_others = [
            _from_others(control, arm, area, gain) for arm, gain in zip(treated, gains, strict=True)
        ]
        from_delay = [rest - part for rest, part in zip(from_delay, from_others, strict=True)]
    means = [mean for measure in own for mean in with_differences(measure)]
    return Estimand.of_means([*means, *from_cure, *from_delay, *from_others], *fit.sizes)


def _from_cure(control: Patients, treated: Patients, area: Functional) -> Mean:
    others = (control, treated) if control.competing else (control,)
    gains = [
        other.if_cured(area) - arm.if_uncured(area, other) for other in others for arm in (control, treated)
    ]
    return ((treated.cured - control.cured) * reduce(add, gains)).mean(1 / len(gains))


def _from_others(control: Patients, treated: Patients, area: Functional, gain: Mean) -> Mean:
    """Half of (P_1 D_1 - P_0 D_0) + (P_0 D_1 - P_1 D_0)."""
    crossed = control.mixture(area, treated) - treated.mixture(area, control)
    return Mean(gain.values / 2, gain.gradient / 2) + crossed.mean(1 / 2)


def _rows(levels: tuple[str, ...], times: list[float], horizon: float, competing: bool) -> pd.DataFrame:
    differences = [(level, levels[0]) for level in levels[1:]]
    both = [*((level, None) for level in levels), *differences]
    shares = ("survival", *(INCIDENCES if competing else ()))
    measures = [("cure", np.nan), *((share, time) for share in shares for time in times), ("rmst", horizon)]
    rows = [(measure, *pair, time) for measure, time in measures for pair in both]
    parts = ("rmst-cure", "rmst-delay", *(["rmst-competing"] if competing else []))
    rows += [(measure, *pair, horizon) for measure in parts for pair in differences]
    return pd.DataFrame(rows, columns=["measure", "level", "reference", "time"])


def _levels(fit: FittedModel, arm: str) -> tuple[str, ...]:
    if arm not in fit.model.predictors:
        raise ModelError(
            f"The model does not use {quoted(arm)}, so it cannot compare its groups. Add it to both parts."
        )
    if (variable := fit.variables[arm]).support is None:
        raise ModelError(
            f"{quoted(arm)} is a number with many values, so it does not define arms. List it as categorical."
        )
    return tuple(variable.reference_first)


def _shared_baselines(fit: FittedModel, arm: str) -> tuple[Notice, ...]:
    if (strata := fit.cohort.strata) is None or arm not in fit.model.strata:
        return ()
    codes = fit.variables[arm].reference_first.values()
    own = [strata.of_patients({**fit.cohort.values, arm: np.array(code)}, fit.patients) for code in codes]
    if not (shared := np.mean([one == own[0] for one in own[1:]])):
        return ()
    text = (
        f"For {shared:.0%} of the patients, thin strata were pooled across the levels of {quoted(arm)}, so "
        "the model assumes that it does not delay their events. Name it first among the strata; or, if one "
        "arm has few events, make it a covariate of the latency instead."
    )
    return (Notice("arms-share-baseline", text, "warning"),)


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
