"""A score test of proportional hazards among the uncured, combined over imputations."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.special import chdtrc, fdtrc

from curecore.arrays import Floats
from curecore.followup.tally import NORMAL_975
from curecore.model.baselines.protocol import SlopeDerivatives
from curecore.model.design import Coefficient
from curecore.model.engine.profiling import profile
from curecore.model.estimates import Estimates
from curecore.model.inference import LARGEST_VARIANCE, contrast_variances
from curecore.multiplicity import holm
from curecore.notices import Notice
from curecore.progress import Progress, silent

LEVEL = 0.05
_DRAWN_SHARES = np.linspace(0.05, 0.95, 19)


class SlopeScore(NamedTuple):
    """With all else estimated. Slopes `s` would move the latency coefficients by `-s @ response`."""

    score: Floats
    information: Floats
    response: Floats


@dataclass(frozen=True, eq=False)
class Trend:
    """A log hazard ratio: `constant` as fitted, and over time by one Newton step from there."""

    coefficient: Coefficient
    constant: float
    slope: float
    estimate: Floats = field(repr=False)
    margin: Floats = field(repr=False)


@dataclass(frozen=True)
class TermTest:
    """NaN marks a term that cannot be tested. `adjusted_p_value` is Holm's, for the number that can."""

    variables: tuple[str, ...]
    df: int
    statistic: float = np.nan
    p_value: float = np.nan
    adjusted_p_value: float = np.nan
    trends: tuple[Trend, ...] = field(default=(), repr=False)

    @property
    def alarm(self) -> bool:
        return self.adjusted_p_value < LEVEL


@dataclass(frozen=True, eq=False)
class ProportionalHazards:
    """The test among the uncured. It `applies` only under the Cox baseline.

    The trends are given at `times`, which span the middle 90% of the events.
    """

    method: str
    times: Floats = field(repr=False)
    terms: tuple[TermTest, ...]
    applies: bool = True  # only under the Cox baseline

    @property
    def alarm(self) -> bool:
        return any(term.alarm for term in self.terms)

    @property
    def notices(self) -> tuple[Notice, ...]:
        names = ", ".join(f"'{':'.join(term.variables)}'" for term in self.terms if term.alarm)
        text = f"The hazard ratio of {names} appears to change with time. Read it as an average."
        return (Notice("hazards-not-proportional", text, "warning"),) if names else ()

    def summary(self) -> pd.DataFrame:
        """A row per latency term.

        Columns: `term`, `statistic`, `df`, `p_value`, `adjusted_p_value` (Holm's).
        """
        rows = [
            (":".join(term.variables), term.statistic, term.df, term.p_value, term.adjusted_p_value)
            for term in self.terms
        ]
        return pd.DataFrame(rows, columns=["term", "statistic", "df", "p_value", "adjusted_p_value"])


def check_proportional_hazards(fit: Estimates, *, progress: Progress = silent) -> ProportionalHazards:
    """Test whether each latency term's hazard ratio stays the same over time."""
    risk_sets, split = fit.cohort.risk_sets, len(fit.layout.incidence)
    times = np.unique(np.quantile(fit.cohort.time[fit.cohort.event], _DRAWN_SHARES, method="inverted_cdf"))
    if (with_slopes := fit.cohort.baseline.time_slopes) is None:
        return ProportionalHazards(fit.method, times, (), applies=False)
    if not len(fit.layout.latency):
        return ProportionalHazards(fit.method, times, ())
    members = []
    for member in range(len(fit.solutions)):
        progress(member / len(fit.solutions), "testing proportional hazards")
        members.append(slope_score(fit, with_slopes, member))
    scores, informations, responses = (np.array(part) for part in zip(*members, strict=True))
    information, response = informations.mean(axis=0), responses.mean(axis=0)
    ranks = risk_sets.event_ranks[risk_sets.event_times.searchsorted(times)]
    constants = fit.summary()[["estimate", "std_error"]].to_numpy()

    def test(variables: tuple[str, ...], places: list[int]) -> TermTest:
        own = np.array(places) - split
        block = np.ix_(own, own)
        pooled = _pooled(scores[:, own], information[block])
        if pooled is None or np.isnan(constants[places]).any():
            return TermTest(variables, len(own))
        statistic, p_value, slopes, covariance = pooled
        trends = []
        for column, place in enumerate(places):
            shape = np.outer(ranks, np.eye(len(own))[column]) - response[block][:, column]
            scale, (constant, error) = fit.layout.latency.scale[place - split], constants[place]
            margin = NORMAL_975 * np.hypot(error, np.sqrt(contrast_variances(shape, covariance)) / scale)
            estimate = constant + shape @ slopes / scale
            trends.append(Trend(fit.coefficients[place], constant, slopes[column] / scale, estimate, margin))
        return TermTest(variables, len(own), statistic, p_value, trends=tuple(trends))

    tests = [test(names, places) for (part, names), places in fit.layout.terms().items() if part == "latency"]
    adjusted = holm(np.array([term.p_value for term in tests])).tolist()
    terms = (replace(term, adjusted_p_value=p) for term, p in zip(tests, adjusted, strict=True))
    return ProportionalHazards(fit.method, times, tuple(terms))


def slope_score(fit: Estimates, with_slopes: SlopeDerivatives, member: int) -> SlopeScore:
    x, z = (matrix[0] for matrix in fit.layout.build(fit.values_of(member), 1, fit.patients))
    solution = fit.solutions.coefficients[member], fit.solutions.baseline[member]
    extended = profile(with_slopes(fit.derivatives_of(member), x, z, solution))
    size, information = len(fit.layout), extended.information[0]
    shared = information[size:, :size]
    response = shared @ np.linalg.pinv(information[:size, :size], rcond=1e-10, hermitian=True)
    remaining = information[size:, size:] - response @ shared.T
    return SlopeScore(extended.score[0, size:], remaining, response[:, len(x) :])


def _pooled(scores: Floats, information: Floats) -> tuple[float, float, Floats, Floats] | None:
    """Statistic, p-value, slopes and their covariance, from one term's (data sets, coefficients) scores.

    Imputed values obey proportional hazards, so the mean score varies less than a complete data set's would:
    by Louis's identity, the variance between imputations is subtracted, where Rubin's rules would add it.
    """
    sets, count = scores.shape
    if not np.isfinite(information).all() or np.linalg.eigvalsh(information)[0] < 1 / LARGEST_VARIANCE:
        return None
    mean, inverse = scores.mean(axis=0), np.linalg.inv(information).astype(float)
    missing = float(contrast_variances(scores - mean, inverse).mean()) / count
    if missing >= 1:
        return None
    covariance = inverse / (1 - missing)
    statistic = float(mean @ covariance @ mean)
    if missing < 1e-6:
        p_value = chdtrc(count, statistic)
    else:  # Satterthwaite's degrees of freedom allow for the noise in `missing`.
        p_value = fdtrc(count, count * (sets - 1) * (1 / missing - 1) ** 2, statistic / count)
    return statistic, float(p_value), covariance @ mean, covariance
