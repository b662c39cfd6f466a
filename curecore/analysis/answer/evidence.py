"""What the data say of the arms whatever the horizon: the tests, the hazard ratios and the curves."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from curecore.analysis.answer.balance import Balance, balance_of
from curecore.analysis.answer.unadjusted import Unadjusted
from curecore.arrays import Floats
from curecore.followup.groups import MISSING, Grouping
from curecore.followup.tally import Tally
from curecore.followup.unadjusted import log_hazard_ratios, log_rank
from curecore.imputation.comparison import Comparison
from curecore.model.cohort import encode
from curecore.model.estimands.arms import ArmComparison, competing_curves, standardised_curves
from curecore.model.estimates import Estimates
from curecore.model.inference import Inference
from curecore.model.ordinary_cox import adjusted_log_hazard_ratios
from curecore.model.specification import PARTS, CureModel, Part
from curecore.review.diagnostics.proportional_hazards import check_proportional_hazards

UNADJUSTED = "unadjusted"
CAUSE_TESTS = ("event-log-rank", "event-gray", "competing-gray")
_CURVE_POINTS = 160
# The test goes with every answer, so at 5% it would warn of one sound trial in twenty.
_CLEARLY_CHANGING = 0.01

Horizon = tuple[float, tuple[float, ...]]


@dataclass(frozen=True, eq=False)
class ArmEvidence:
    """`groups` has each arm's patients, the reference first, and `parts` are those whose model has the arms.

    `fits` are the primary one and, if it imputed anything, the complete cases; none without `parts`.
    A source of figures is one of their methods, or `UNADJUSTED` for all whose arm is recorded. In `groups` a
    competing event counts as an event, so their curves are of being free of both.
    """

    arm: str
    groups: dict[str, Tally]
    parts: tuple[Part, ...]
    fits: dict[str, Estimates]
    unadjusted: Unadjusted
    _latest: dict[Horizon, dict[str, ArmComparison]] = field(default_factory=dict, repr=False)

    @property
    def end(self) -> float:
        return max(tally.end for tally in self.groups.values())

    @property
    def adjusted_for(self) -> list[str]:
        """The model's other covariates, if it compares the arms at all."""
        fit = next(iter(self.fits.values()), None)
        return [] if fit is None else [name for name in fit.model.predictors if name != self.arm]

    @cached_property
    def balance(self) -> Balance | None:
        if not self.adjusted_for:
            return None
        return balance_of(next(iter(self.fits.values())).cohort, self.arm, self.adjusted_for)

    @cached_property
    def proportional_hazards(self) -> float:
        """The p-value that the arm's hazard ratio among the uncured is constant; NaN if there is no test."""
        if "latency" not in self.parts:
            return math.nan
        terms = check_proportional_hazards(next(iter(self.fits.values()))).terms
        return next((term.p_value for term in terms if term.variables == (self.arm,)), math.nan)

    @property
    def hazards_change(self) -> bool:
        return self.proportional_hazards < _CLEARLY_CHANGING

    def not_followed_to(self, time: float) -> dict[str, float]:
        """The arms whose share event-free is then unknown, with the end of their follow-up."""
        return {
            arm: tally.end
            for arm, tally in self.groups.items()
            if not tally.followed_to(time) and tally.survival[-1] > 0
        }

    @cached_property
    def joint_p_values(self) -> dict[str, float]:
        return {method: fit.joint_test(self.arm).p_value for method, fit in self.fits.items()}

    @cached_property
    def p_values(self) -> dict[str, float]:
        """Of the joint tests and of the log-rank test, by source."""
        if not self.unadjusted.is_plain:
            return self.joint_p_values | {UNADJUSTED: self.unadjusted.log_rank(either_event=True)}
        return self.joint_p_values | {UNADJUSTED: log_rank(list(self.groups.values()))[1]}

    @cached_property
    def log_hazard_ratios(self) -> dict[str, Inference]:
        """Of the ordinary Cox model, by source."""
        adjusted = {method: adjusted_log_hazard_ratios(fit, self.arm) for method, fit in self.fits.items()}
        if not self.unadjusted.is_plain:
            return adjusted | {UNADJUSTED: self.unadjusted.log_hazard_ratios()}
        estimates, errors = log_hazard_ratios(list(self.groups.values()))
        return adjusted | {UNADJUSTED: Inference(estimates, errors, np.full(len(errors), np.inf))}

    @cached_property
    def competing_log_hazard_ratios(self) -> dict[str, Inference]:
        """As `log_hazard_ratios`, of the competing event if there is one."""
        if not self.unadjusted.has_competing:
            return {}
        fits = {method: fit for method, fit in self.fits.items() if fit.competing}
        adjusted = {
            method: adjusted_log_hazard_ratios(fit, self.arm, competing=True) for method, fit in fits.items()
        }
        return adjusted | {UNADJUSTED: self.unadjusted.log_hazard_ratios(competing=True)}

    @cached_property
    def cause_p_values(self) -> dict[str, float]:
        """With a competing event, the unadjusted tests of each cause."""
        own = self.unadjusted
        if not own.has_competing:
            return {}
        return dict(
            zip(CAUSE_TESTS, (own.log_rank(either_event=False), own.gray(0), own.gray(1)), strict=True)
        )

    @cached_property
    def states(self) -> dict[str, tuple[Floats, Floats]]:
        """For each arm, times and the primary fit's shares: free of both events, and with each."""
        fit = next(iter(self.fits.values()), None)
        if fit is None or fit.competing is None or (free := self.curves) is None:
            return {}
        times = free.index.to_numpy()
        dead = competing_curves(fit, self.arm, times)
        return {arm: (times, np.array([free[arm], 1 - free[arm] - dead[arm], dead[arm]])) for arm in free}

    @cached_property
    def curves(self) -> pd.DataFrame | None:
        """The primary fit's standardised survival, at more times early on, where it falls fastest."""
        if not self.fits:
            return None
        times = self.end * np.linspace(0, 1, _CURVE_POINTS) ** 1.5
        return standardised_curves(next(iter(self.fits.values())), self.arm, times)

    def compared(self, horizon: float, times: tuple[float, ...]) -> dict[str, ArmComparison]:
        """By method. The latest is kept, so that a new title or confidence level costs nothing."""
        if (found := self._latest.get((horizon, times))) is None:
            found = {method: fit.compare_arms(self.arm, horizon, times) for method, fit in self.fits.items()}
            self._latest.clear()
            self._latest[horizon, times] = found
        return found


def arm_evidence(data: pd.DataFrame, comparison: Comparison, by_arm: Grouping) -> ArmEvidence | None:
    """None unless there are two or more arms."""
    arm, primary = by_arm.by, comparison.primary
    if arm is None or sum(group.name != MISSING for group in by_arm.levels) < 2:
        return None
    model, has_levels = primary.model, primary.has_levels(arm)
    free = {
        "incidence": model.covariates_of("incidence"),
        "latency": (*model.covariates_of("latency"), *model.strata),
    }
    parts = tuple(part for part in PARTS if has_levels and arm in free[part])
    fits = {primary.method: primary} if parts else {}
    if parts and primary.imputed and "complete-case" in comparison.fits:
        fits["complete-case"] = comparison.fits["complete-case"]
    # Coded as the model codes it, so that the levels have the same names and order.
    alone = CureModel(
        **vars(model.response),
        incidence=[arm],
        strata=model.strata,
        categorical=[arm] if not has_levels or primary.variables[arm].levels else [],
        reference={name: level for name, level in model.reference.items() if name == arm},
    )
    cohort = encode(data, alone, auxiliary=False)
    cohort = cohort.take(cohort.complete([arm]))
    either = cohort.endpoint.either_event()
    groups = {level: Tally.of(either.take(rows)) for level, rows in cohort.groups(arm).items()}
    return ArmEvidence(arm, groups, parts, fits, Unadjusted(cohort, arm))
