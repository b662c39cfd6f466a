"""What the data say of the arms whatever the horizon: the tests, the hazard ratios and the curves."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from curecore.followup.groups import MISSING, Grouping
from curecore.followup.tally import Tally
from curecore.followup.unadjusted import log_hazard_ratios, log_rank
from curecore.imputation.comparison import Comparison
from curecore.model.cohort import encode
from curecore.model.estimands.arms import ArmComparison, standardised_curves
from curecore.model.estimates import Estimates
from curecore.model.inference import Inference
from curecore.model.ordinary_cox import adjusted_log_hazard_ratios
from curecore.model.specification import PARTS, CureModel, Part

UNADJUSTED = "unadjusted"
_CURVE_POINTS = 160

Horizon = tuple[float, tuple[float, ...]]


@dataclass(frozen=True, eq=False)
class ArmEvidence:
    """`groups` has each arm's patients, the reference first, and `parts` are those whose model has the arms.

    `fits` are the primary one and, if it imputed anything, the complete cases; none without `parts`.
    A source of figures is one of their methods, or `UNADJUSTED` for all whose arm is recorded.
    """

    arm: str
    groups: dict[str, Tally]
    parts: tuple[Part, ...]
    fits: dict[str, Estimates]
    _latest: dict[Horizon, dict[str, ArmComparison]] = field(default_factory=dict, repr=False)

    @property
    def end(self) -> float:
        return max(tally.end for tally in self.groups.values())

    @cached_property
    def joint_p_values(self) -> dict[str, float]:
        return {method: fit.joint_test(self.arm).p_value for method, fit in self.fits.items()}

    @cached_property
    def p_values(self) -> dict[str, float]:
        """Of the joint tests and of the log-rank test, by source."""
        return self.joint_p_values | {UNADJUSTED: log_rank(list(self.groups.values()))[1]}

    @cached_property
    def log_hazard_ratios(self) -> dict[str, Inference]:
        """Of the ordinary Cox model, by source."""
        estimates, errors = log_hazard_ratios(list(self.groups.values()))
        adjusted = {method: adjusted_log_hazard_ratios(fit, self.arm) for method, fit in self.fits.items()}
        return adjusted | {UNADJUSTED: Inference(estimates, errors, np.full(len(errors), np.inf))}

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
    parts = tuple(part for part in PARTS if has_levels and arm in model.covariates_of(part))
    fits = {primary.method: primary} if parts else {}
    if parts and primary.imputed and "complete-case" in comparison.fits:
        fits["complete-case"] = comparison.fits["complete-case"]
    # Coded as the model codes it, so that the levels have the same names and order.
    alone = CureModel(
        **vars(model.response),
        incidence=[arm],
        categorical=[arm] if arm in model.categorical or not has_levels else [],
        reference={name: level for name, level in model.reference.items() if name == arm},
    )
    cohort = encode(data, alone, auxiliary=False)
    groups = {level: Tally.of(cohort.endpoint.take(rows)) for level, rows in cohort.groups(arm).items()}
    return ArmEvidence(arm, groups, parts, fits)
