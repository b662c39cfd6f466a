"""The least concave majorant of an event curve. Its slope is the Grenander density."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats
from curecore.followup.tally import EventCurve


@dataclass(frozen=True, eq=False)
class Majorant:
    """The slope falls by `drops` at `knots`, to 0 at the last; the height there is `total`."""

    knots: Floats
    drops: Floats
    total: float

    def density(self, time: float) -> float:
        return float(self.drops[self.knots > time].sum())


def concave_majorant(curve: EventCurve) -> Majorant:
    """Events at time 0 lift the majorant's start, and give it no slope."""
    from scipy.optimize import isotonic_regression

    times, shares = curve.times, curve.shares
    if not len(times) or times[0] > 0:
        times, shares = np.concatenate(([0.0], times)), np.concatenate(([0.0], shares))
    if len(times) == 1:
        return Majorant(np.empty(0), np.empty(0), curve.total)
    widths = times[1:] - times[:-1]
    pooled = isotonic_regression((shares[1:] - shares[:-1]) / widths, weights=widths, increasing=False)
    slopes = np.concatenate((pooled.x[pooled.blocks[:-1]], [0.0]))
    return Majorant(times[pooled.blocks[1:]], slopes[:-1] - slopes[1:], curve.total)
