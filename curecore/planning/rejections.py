"""Which simulated trials each test finds a difference in: 1 or 0, or NaN where it cannot be computed.

The tests are those of Results. The unadjusted ones are worked out for a whole batch at once, which is simple
because simulated events are never tied.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.special import expit, ndtr, ndtri

from curecore.arrays import Flags, Floats
from curecore.errors import CureError
from curecore.model.estimates import Estimates
from curecore.model.fitting import fit
from curecore.planning.hypotheses import MODEL_TESTS, Criteria
from curecore.planning.trials import ARM_MODEL, TrialBatch


class _KaplanMeier(NamedTuple):
    """Of one arm in each trial, with Greenwood's term for each patient."""

    time: Floats
    survival: Floats
    greenwood: Floats

    def known_at(self, time: float) -> Flags:
        return (self.time[:, -1] >= time) | (self.survival[:, -1] == 0)


def rejections(
    tests: Sequence[str], criteria: Criteria, batch: TrialBatch, seed: int = 0
) -> dict[str, Floats]:
    critical, found = -ndtri(criteria.alpha / 2), {}
    with np.errstate(divide="ignore", invalid="ignore"):
        if "log-rank" in tests:
            found["log-rank"] = _above(np.abs(log_rank_scores(batch)), critical)
        if "rmst" in tests or "survival" in tests:
            arms = _arms(batch)
            found["rmst"] = _above(np.abs(_mean_scores(arms, criteria.horizon)), critical)
            found["survival"] = _above(_survival_margins(arms, criteria.time, critical), 0)
    if modelled := [test for test in tests if test in MODEL_TESTS]:
        p_values = np.full((len(batch.time), len(modelled)), math.nan)
        for place, frame in enumerate(batch.frames()):
            try:
                fitted = fit(frame, ARM_MODEL)
            except CureError:
                continue
            p_values[place] = [_p_value(fitted, test) for test in modelled]
        found |= dict(zip(modelled, _above(-p_values.T, -criteria.alpha), strict=True))
    return {test: found[test] for test in tests}


def cure_score(fitted: Estimates) -> float:
    """The difference in cure in standard errors, in `ARM_MODEL`: as `cure_by_group`, without its tables."""
    arms = np.array([[1.0, 0.0], [1.0, 1.0]])
    uncured = expit(arms @ fitted.per_data_set()[0][0, :2])
    gradient = (uncured * (1 - uncured) * [1, -1]) @ arms
    return float((uncured[0] - uncured[1]) / np.sqrt(gradient @ fitted.covariance()[:2, :2] @ gradient))


def _p_value(fitted: Estimates, test: str) -> float:
    return fitted.joint_test("arm").p_value if test == "joint" else 2 * ndtr(-abs(cure_score(fitted)))


def log_rank_scores(batch: TrialBatch) -> Floats:
    """The treated arm's events less those expected, in standard deviations."""
    order = batch.time.argsort(axis=1)
    patients = order.shape[1]
    treated, event = order >= batch.controls, np.take_along_axis(batch.event, order, axis=1)
    share = np.cumsum(treated[:, ::-1], axis=1, dtype=np.int32)[:, ::-1] / np.arange(patients, 0, -1)
    expected = share * event
    total = expected.sum(axis=1)
    return ((treated & event).sum(axis=1) - total) / np.sqrt(total - np.vecdot(expected, share))


def _above(values: Floats, limit: float) -> Floats:
    return np.where(np.isnan(values), np.nan, values > limit)


def _arms(batch: TrialBatch) -> list[_KaplanMeier]:
    curves = []
    for own in (slice(batch.controls), slice(batch.controls, None)):
        order = batch.time[:, own].argsort(axis=1)
        time = np.take_along_axis(batch.time[:, own], order, axis=1)
        at_risk = np.arange(order.shape[1], 0, -1)
        hazard = np.take_along_axis(batch.event[:, own], order, axis=1) / at_risk
        curves.append(
            _KaplanMeier(
                time, np.cumprod(1 - hazard, axis=1, dtype=np.float64), hazard / np.maximum(at_risk - 1, 1)
            )
        )
    return curves


def _mean_scores(arms: list[_KaplanMeier], horizon: float) -> Floats:
    means, variance = [], 0.0
    for arm in arms:
        time = np.minimum(arm.time, horizon)
        areas = np.diff(time, axis=1, append=horizon) * arm.survival
        to_come = np.cumsum(areas[:, ::-1], axis=1)[:, ::-1]
        means.append(np.where(arm.known_at(horizon), time[:, 0] + to_come[:, 0], np.nan))
        variance = variance + np.vecdot(to_come**2, arm.greenwood)
    return (means[1] - means[0]) / np.sqrt(variance)


def _survival_margins(arms: list[_KaplanMeier], time: float, critical: float) -> Floats:
    """How far Newcombe's interval for the difference, from each arm's log-log limits, is clear of 0."""
    shares, below, above = [], [], []
    for arm in arms:
        passed = arm.time <= time
        share = np.min(arm.survival, axis=1, where=passed, initial=1.0)
        power = np.exp(-critical * np.sqrt(np.vecdot(arm.greenwood, passed)) / np.log(share))
        # Before the first event, the lower limit is the exact one for those still followed.
        low = np.where(share < 1, share**power, ndtr(-critical) ** (1 / (arm.time >= time).sum(axis=1)))
        shares.append(np.where(arm.known_at(time), share, np.nan))
        below.append(share - low)
        above.append(np.where(share < 1, share ** (1 / power), 1.0) - share)
    gap = shares[1] - shares[0]
    return np.maximum(gap - np.hypot(below[1], above[0]), -gap - np.hypot(above[1], below[0]))
