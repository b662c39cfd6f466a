"""Each test's power and sample size in large trials, under the design's own curves.

Its chi-square has the noncentrality n e. With G the chance of still being followed, p the share of the
patients in an arm, S its survival and f its density:

    log-rank   e = (integral of G [p1 f1 (1 - q) - p0 f0 q])² / integral of G q (1 - q) (p0 f0 + p1 f1),
               where q is the treated share of those at risk
    survival   e = (S1 - S0)² / sum over the arms of S² / p × integral of f / (S² G)
    rmst       the same, with the area that is still to come in place of the outer S
    cure and joint: the model's own Wald statistic in the expected trial, over its number of patients
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import chdtri, chndtr, chndtrinc

from curecore.arrays import Floats
from curecore.errors import CureError
from curecore.model.fitting import fit
from curecore.planning.design import ARMS, TrialDesign
from curecore.planning.hypotheses import MODEL_TESTS, Criteria, null_design
from curecore.planning.rejections import cure_score
from curecore.planning.trials import ARM_MODEL, expected_trial

_EXPECTED_PATIENTS = 3000
_TINY = 1e-300


@dataclass(frozen=True)
class Formula:
    """`effect` is each patient's part of the noncentrality; NaN where the test cannot be computed."""

    effect: float
    df: int
    alpha: float

    def power(self, patients: float) -> float:
        return float(1 - chndtr(chdtri(self.df, self.alpha), self.df, patients * self.effect))

    def noncentrality(self, power: float) -> float:
        return float(chndtrinc(chdtri(self.df, self.alpha), self.df, 1 - power))

    def patients(self, power: float) -> float:
        """Not rounded."""
        return self.noncentrality(power) / self.effect if self.effect else math.inf


def formulas(design: TrialDesign, criteria: Criteria, tests: Sequence[str]) -> dict[str, Formula]:
    effects = {
        "log-rank": _log_rank(design),
        "rmst": _kaplan_meier(design, criteria.horizon, area=True),
        "survival": _kaplan_meier(design, criteria.time, area=False),
    }
    if any(test in MODEL_TESTS for test in tests):
        effects |= _cure_model(design)
    return {
        test: Formula(
            effects[test] if differs(design, test) else 0.0, 2 if test == "joint" else 1, criteria.alpha
        )
        for test in tests
    }


def differs(design: TrialDesign, test: str) -> bool:
    """Whether the arms differ in any way that this test is meant to find."""
    null = null_design(design, test)
    return (design.cure, design.hazard_ratio) != (null.cure, null.hazard_ratio)


def event_share(design: TrialDesign) -> float:
    """Of all patients, those whose event the trial sees."""
    _, _, falls, followed = _steps(design, design.end)
    return float(np.array(design.shares) @ falls @ followed)


def _steps(design: TrialDesign, until: float) -> tuple[Floats, Floats, Floats, Floats]:
    """For each step of the grid: its length, each arm's survival and fall, and G."""
    times = design.grid(until)
    curves = np.array([design.survival(arm, times) for arm in ARMS])
    survival = (curves[:, 1:] + curves[:, :-1]) / 2
    return np.diff(times), survival, -np.diff(curves), design.followed((times[1:] + times[:-1]) / 2)


def _log_rank(design: TrialDesign) -> float:
    _, survival, falls, followed = _steps(design, design.end)
    shares = np.array(design.shares)[:, None]
    at_risk, events = shares * survival, shares * falls * followed
    treated = at_risk[1] / np.maximum(at_risk.sum(axis=0), _TINY)
    mean = events[1] @ (1 - treated) - events[0] @ treated
    return float(mean**2 / max(events.sum(axis=0) @ (treated * (1 - treated)), _TINY))


def _kaplan_meier(design: TrialDesign, until: float, area: bool) -> float:
    lengths, survival, falls, followed = _steps(design, until)
    if area:
        areas = survival * lengths
        values, weights = areas.sum(axis=1), np.cumsum(areas[:, ::-1], axis=1)[:, ::-1] - areas / 2
    else:
        values = 1 - falls.sum(axis=1)
        weights = np.maximum(values, 0)[:, None]
    ratios = np.divide(weights, survival, out=np.zeros_like(survival), where=survival > 1e-12)
    variance = (ratios**2 * falls / np.maximum(followed, 1e-100)).sum(axis=1) @ (1 / np.array(design.shares))
    return float((values[1] - values[0]) ** 2 / variance) if variance > 0 else 0.0


def _cure_model(design: TrialDesign) -> dict[str, float]:
    unknown = dict.fromkeys(MODEL_TESTS, math.nan)
    if min(design.cure) == 0:  # the odds of cure are then no number
        return unknown
    try:
        fitted = fit(expected_trial(design, _EXPECTED_PATIENTS), ARM_MODEL)
    except CureError:
        return unknown
    joint = fitted.joint_test("arm")
    return {
        "cure": cure_score(fitted) ** 2 / _EXPECTED_PATIENTS,
        "joint": joint.df * joint.statistic / _EXPECTED_PATIENTS,
    }
