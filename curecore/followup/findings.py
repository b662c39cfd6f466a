"""Each test's result as one row, with a verdict that respects the direction of its null hypothesis."""

import math
from dataclasses import dataclass, replace

from curecore.followup.battery import Battery
from curecore.followup.procedures.covariate import CovariateTest
from curecore.followup.procedures.receus import Receus
from curecore.followup.procedures.xie import XieTest
from curecore.followup.verdict import NOT_COMPUTED

LEVEL = 0.05
TESTS = ("smoothed-grenander", "grenander", "xie", "maller-zhou", "qn", "shen", "receus")
# Some of their formulas could not be checked against the authors' article: see docs/followup.md.
PROVISIONAL = frozenset({"xie", "qn"})
SUFFICIENT, NOT_SHOWN = "sufficient", "not shown"
INSUFFICIENT, NOT_CONTRADICTED, NO_EXTRAPOLATION = (
    "insufficient",
    "not contradicted",
    "extrapolation not possible",
)


@dataclass(frozen=True, kw_only=True)
class Finding:
    """`epsilon` and `tau` are NaN for a test that assumes neither."""

    test: str
    epsilon: float = math.nan
    tau: float = math.nan
    statistic: float = math.nan
    p_value: float = math.nan
    verdict: str
    note: str = ""

    def noting(self, note: str) -> "Finding":
        return replace(self, note="; ".join(filter(None, dict.fromkeys((self.note, note)))))


def group_findings(battery: Battery | str, epsilon: float, tau: float) -> list[Finding]:
    if isinstance(battery, str):
        return [Finding(test=test, verdict=NOT_COMPUTED, note=battery) for test in TESTS]
    late, shen = battery.maller_zhou, battery.shen
    findings = [
        _null_insufficient(name, test.density, test.p_value(epsilon, tau), epsilon, tau)
        for name, test in (("smoothed-grenander", battery.smoothed), ("grenander", battery.grenander))
    ] + [
        _xie(battery.xie),
        _null_insufficient("maller-zhou", late.alpha, late.alpha),
        _null_insufficient("qn", late.share, late.geometric_p),
        Finding(test="shen", verdict=NOT_COMPUTED)
        if shen is None
        else _null_insufficient("shen", shen.alpha, shen.alpha),
        _receus(battery.receus),
    ]
    if level := battery.level:
        statistic, p_value = level.statistic(epsilon, tau), level.p_value(epsilon, tau)
        findings.append(_null_insufficient("covariate-level", statistic, p_value, epsilon, tau))
    return [finding.noting("no plateau") for finding in findings] if shen is None else findings


def covariate_findings(test: CovariateTest, epsilon: float, tau: float) -> list[Finding]:
    """The two ways to conclude for all levels at once."""
    every, selected = test.all_levels_p(epsilon, tau), test.selected_p(epsilon, tau)
    return [
        _null_insufficient("covariate-all-levels", math.nan, every, epsilon, tau),
        _null_insufficient("covariate-selected-level", math.nan, selected, epsilon, tau).noting(
            f"selected: {test.selected(epsilon, tau)}"
        ),
    ]


def _null_insufficient(
    test: str, statistic: float, p_value: float, epsilon: float = math.nan, tau: float = math.nan
) -> Finding:
    verdict = SUFFICIENT if p_value < LEVEL else NOT_SHOWN
    return Finding(test=test, epsilon=epsilon, tau=tau, statistic=statistic, p_value=p_value, verdict=verdict)


def _xie(test: XieTest) -> Finding:
    if not test.extrapolation.possible:
        return Finding(test="xie", verdict=NO_EXTRAPOLATION, note="events are not slowing down")
    verdict = INSUFFICIENT if test.p_value < LEVEL else NOT_CONTRADICTED
    return Finding(test="xie", statistic=test.extrapolation.excess, p_value=test.p_value, verdict=verdict)


def _receus(result: Receus | str) -> Finding:
    if isinstance(result, str):
        return Finding(test="receus", verdict=NOT_COMPUTED, note=result)
    best = result.best
    return Finding(
        test="receus",
        statistic=best.ratio,
        verdict=SUFFICIENT if result.supported else NOT_SHOWN,
        note=f"best fit: {best.family} {'with' if best.with_cure else 'without'} cure",
    )
