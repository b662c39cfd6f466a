"""The baselines by name, with their traits and words, and the one place where they are built."""

from dataclasses import KW_ONLY, dataclass
from typing import Self

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.data.endpoint import Endpoint
from curecore.model.baselines.breslow import Breslow
from curecore.model.baselines.cautions import is_coarse
from curecore.model.baselines.competing import Competing
from curecore.model.baselines.grouped import Grouped
from curecore.model.baselines.parametric import Parametric
from curecore.model.baselines.protocol import Baseline
from curecore.model.engine.risk_sets import RiskSets

DEFAULT_BASELINE = "cox"
TIES = ("auto", "breslow", "grouped")
_TIE_METHODS = {
    "breslow": "Tied times were handled by Breslow's method",
    "grouped": "Times were treated as grouped, each event having occurred since the previous event time",
}


@dataclass(frozen=True)
class BaselineKind:
    """`name` is as in a sentence, and `formula` gives the survival S from the location m.

    With a `zero_tail` the curve is a step function, and everyone followed past the last event is cured. With
    `time_ratios` a latency coefficient is a log time ratio, positive for later events. A `fragile` one often
    fails to converge in sound data too.
    """

    name: str
    formula: str = ""
    _: KW_ONLY
    zero_tail: bool = False
    time_ratios: bool = False
    fragile: bool = False
    method: str = ""

    @property
    def title(self) -> str:
        return self.name[0].upper() + self.name[1:]

    @property
    def takes_background(self) -> bool:
        """Steps put all the hazard on the times of death, and cannot share them with other causes."""
        return not self.zero_tail

    @property
    def has_parameters(self) -> bool:
        """A few, with names, and so an AIC."""
        return bool(self.formula)

    def methods(self, ties: str | None) -> str:
        rule = "" if ties is None else _TIE_METHODS[ties]
        if self.zero_tail:
            return f"{rule}, and patients censored after the last event were taken to be cured."
        tail = "No patient was taken to be cured for having outlasted the last event."
        return " ".join(filter(None, (rule and f"{rule}.", tail, self.method)))


BASELINES = {
    "cox": BaselineKind("Cox", zero_tail=True),
    "exponential": BaselineKind("exponential", "−log S = exp(m) t"),
    "weibull": BaselineKind("Weibull", "−log S = exp(m) t^shape"),
    "gompertz": BaselineKind("Gompertz", "−log S = exp(m) (exp(shape t) − 1) / shape"),
    "lognormal": BaselineKind(
        "log-normal", "log t is normal, with mean m and standard deviation sigma", time_ratios=True
    ),
    "loglogistic": BaselineKind("log-logistic", "S = 1 / (1 + (t / exp(m))^shape)", time_ratios=True),
    "gamma": BaselineKind("gamma", "t is gamma, with that shape and scale exp(m)", time_ratios=True),
    "gengamma": BaselineKind(
        "generalised gamma",
        "t is generalised gamma in Prentice's form, with location m",
        time_ratios=True,
        fragile=True,
    ),
    "spline": BaselineKind(
        "spline",
        "log(−log S) = m + gamma1 log t + (gamma2 v1 + gamma3 v2) / w², where v1 and v2 are Royston and "
        "Parmar's basis functions of log t, and w is the distance between the outer knots",
        method="The log cumulative hazard of the uncured was a natural cubic spline in log time (Royston and "
        "Parmar), with knots at the first and last event times and at their tertiles.",
    ),
}


@dataclass(frozen=True)
class BaselineRule:
    """Settled on all the patients, so that every method and refit treats ties alike."""

    name: str
    grouped: bool

    @classmethod
    def settle(cls, name: str, ties: str, endpoint: Endpoint) -> Self:
        if ties != "auto":
            return cls(name, ties == "grouped")
        return cls(name, is_coarse(np.unique_counts(endpoint.time[endpoint.event]).counts.astype(float)))

    def build(self, endpoint: Endpoint, expected: Floats | None, stratum: Ints | None = None) -> Baseline:
        """For patients sorted by time, with each one's background hazard."""
        if self.name != "cox":
            return Parametric(self.name, endpoint.time, endpoint.event, expected, grouped=self.grouped)
        risk_sets = RiskSets.of(endpoint.time, endpoint.event, grouped=self.grouped, stratum=stratum)
        return Grouped(risk_sets) if self.grouped else Breslow(risk_sets)


def competing_baseline(endpoint: Endpoint, stratum: Ints | None) -> Baseline | None:
    """None unless some patient had a competing event."""
    if endpoint.competing is None or not endpoint.competing.any():
        return None
    return Competing(RiskSets.of(endpoint.time, endpoint.competing, stratum=stratum))
