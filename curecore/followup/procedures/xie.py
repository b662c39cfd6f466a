"""The test of Xie, Escobar-Bach and Van Keilegom, whose null is that follow-up is sufficient."""

from dataclasses import dataclass

import numpy as np

from curecore.followup.procedures.resampling import observed_outcomes
from curecore.followup.tally import CLOSE, EventCurve, Tally
from curecore.progress import Progress, silent


@dataclass(frozen=True)
class Extrapolation:
    """`excess` is the share of patients whose event is projected to come after follow-up ends."""

    window: float
    excess: float
    possible: bool  # false when events are not slowing down


@dataclass(frozen=True)
class XieTest:
    """`p_value` is NaN where the curve cannot be extrapolated."""

    extrapolation: Extrapolation
    p_value: float


def extrapolate(curve: EventCurve) -> Extrapolation:
    """Continue the rises over the window's two halves as a geometric series."""
    end, last = curve.end, float(curve.times[-1])
    if last <= end * (0.5 + CLOSE):
        return Extrapolation(end, 0.0, True)
    window = 9 / 8 * end - last / 4
    middle = curve.at(end - window / 2)
    earlier, later = middle - curve.at(end - window), curve.total - middle
    if earlier <= later + 1e-12:
        return Extrapolation(window, 0.0, False)
    return Extrapolation(window, min(later**2 / (earlier - later), 1 - curve.total), True)


def xie_test(tally: Tally, resamples: int, rng: np.random.Generator, progress: Progress = silent) -> XieTest:
    observed = extrapolate(tally.event_curve)
    if observed.excess == 0:
        return XieTest(observed, 1.0 if observed.possible else np.nan)
    samples = observed_outcomes(tally).sample_curves(tally.patients, resamples, rng, progress)
    excesses = np.array([extrapolate(curve).excess for curve in samples if len(curve.times)])
    as_large = np.count_nonzero(excesses - observed.excess >= observed.excess)
    return XieTest(observed, (1 + int(as_large)) / (1 + len(excesses)))
