"""The baselines by name, and the one place where they are built."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Flags, Floats
from curecore.model.baselines.breslow import Breslow
from curecore.model.baselines.grouped import Grouped
from curecore.model.baselines.parametric import Parametric
from curecore.model.engine.risk_sets import RiskSets

Baseline = Breslow | Grouped | Parametric

# Past this chance that two events tie, Breslow's rule lowers the cure fraction by a point or more.
_MOST_TIED = 0.04
_HEAVY_TIE = 5


@dataclass(frozen=True)
class BaselineKind:
    """`time_ratios` says that a latency coefficient is a log time ratio, positive for later events."""

    title: str
    time_ratios: bool = False


BASELINES = {
    "cox": BaselineKind("Cox"),
    "exponential": BaselineKind("Exponential"),
    "weibull": BaselineKind("Weibull"),
    "gompertz": BaselineKind("Gompertz"),
    "lognormal": BaselineKind("Log-normal", time_ratios=True),
    "loglogistic": BaselineKind("Log-logistic", time_ratios=True),
    "gamma": BaselineKind("Gamma", time_ratios=True),
    "gengamma": BaselineKind("Generalised gamma", time_ratios=True),
    "spline": BaselineKind("Spline"),
}


def is_coarse(event_times: Floats) -> bool:
    """Whether so many of these sorted times are shared that they should count as grouped."""
    counts = np.diff(np.flatnonzero(np.concatenate(([True], event_times[1:] != event_times[:-1], [True]))))
    events = len(event_times)
    return bool(counts.max() >= _HEAVY_TIE and counts @ (counts - 1) > _MOST_TIED * events * (events - 1))


def build_baseline(
    name: str, risk_sets: RiskSets, time: Floats, event: Flags, expected: Floats | None
) -> Baseline:
    """`name` is "breslow", "grouped" or a distribution. `expected` is each patient's background hazard."""
    if name == "breslow":
        return Breslow(risk_sets)
    return Grouped(risk_sets) if name == "grouped" else Parametric(name, time, event, expected)
