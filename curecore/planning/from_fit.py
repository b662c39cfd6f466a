"""A plan that starts from a finished analysis: its curves as a design, and all that should qualify them."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from scipy.optimize import least_squares

from curecore.analysis.answer.figures import Answer
from curecore.analysis.endpoint import endpoint_name
from curecore.analysis.outcome import Outcome
from curecore.analysis.round_times import unit_size, usual_unit
from curecore.arrays import Floats
from curecore.errors import InputError
from curecore.followup.tally import Tally
from curecore.model.estimands.arms import standardised_curves
from curecore.model.estimates import Estimates
from curecore.planning.design import ARMS, LIMITS, MOST_CURED, TrialDesign
from curecore.planning.plan import TrialPlan
from curecore.wording import level_name, listed, listed_values, quoted

UNNAMED_UNIT = "units of time"
_QUANTILES = np.linspace(0.05, 0.95, 19)  # of the event times, at which the curves are matched
_POOR_MATCH = 0.04


def plan_from(outcome: Outcome, treated: object = None) -> TrialPlan:
    """Plan the next trial on what this one found.

    Args:
        outcome: The result of `run_analysis`, with an arm in its model.
        treated: The arm to compare with the reference; by default the first other.

    Returns:
        A plan whose design has this trial's curves and follow-up, rounded. Read its `cautions`.
    """
    answer, fit = _usable(outcome)
    name = answer.others[0] if treated is None else level_name(treated)
    if name not in answer.others:
        raise InputError(
            f"The treated arm must be one of {listed_values(answer.others)}; got {quoted(name)}."
        )
    arm, pair = answer.evidence.arm, [answer.reference, name]
    everyone = outcome.followup.grouping.everyone.tally
    times = np.unique(np.quantile(everyone.times.repeat(everyone.events), _QUANTILES))
    times = times[times > 0]
    curves = standardised_curves(fit, arm, times)[pair].to_numpy().T
    rows = fit.compare_arms(arm).summary()
    own = rows[(rows["measure"] == "cure") & rows["reference"].isna()].set_index("level")
    cure = own.loc[pair, "estimate"].to_numpy()
    if np.isnan(cure).any() or len(times) < 3:
        raise InputError(
            "This fit does not determine each arm's cure and curve, so it cannot start a design. Enter the "
            "assumptions by hand."
        )
    unit = outcome.analysis.endpoint.unit
    shown = usual_unit(unit or UNNAMED_UNIT, everyone.end)
    size = unit_size(shown, unit)
    sizes = [answer.evidence.groups[level].patients for level in pair]
    allocation = min((0.5, 2 / 3, 1 / 3, 0.75, 0.25), key=lambda share: abs(share - sizes[1] / sum(sizes)))
    design = _with_followup(_matched(times / size, curves, cure), everyone, size)
    design = replace(design, allocation=round(allocation, 3), unit=shown)
    gap = max(np.abs(design.survival(one, times / size) - curves[one]).max() for one in ARMS)
    basis = "; ".join(filter(None, [endpoint_name(outcome.analysis, outcome.trial), outcome.claims.model]))
    source = f"{name} against {answer.reference}, in {fit.patients:,} patients ({basis})"
    return TrialPlan(design=design, source=source, cautions=tuple(_cautions(outcome, answer, name, gap)))


def _usable(outcome: Outcome) -> tuple[Answer, Estimates]:
    if not isinstance(outcome, Outcome):
        raise InputError(f"Give the outcome of run_analysis, not {type(outcome).__name__}.")
    fit, answer = outcome.comparison.primary, outcome.answer
    if fit.model.competing:
        raise InputError(
            "A design cannot hold competing events, and this analysis has "
            f"{listed_values(fit.model.competing)}. Count them as events, so that the endpoint is being "
            "alive and event-free, and start from that."
        )
    if fit.model.background is not None:
        raise InputError(
            "A design cannot hold background mortality: its cured have no events. Fit the model without it, "
            "or enter the assumptions by hand."
        )
    if answer is None or not answer.evidence.fits:
        raise InputError("This analysis does not compare arms. Choose an arm, and put it in the model.")
    return answer, fit


def _matched(times: Floats, curves: Floats, cure: Floats) -> TrialDesign:
    """The Weibull and the hazard ratio that come nearest to both arms' curves. Follow-up is set later."""
    names = ("median", "shape", "hazard_ratio")
    low, high = np.transpose([LIMITS[name][1:] for name in names])
    control, treated = np.minimum(cure, MOST_CURED).tolist()

    def design(values: Floats) -> TrialDesign:
        median, shape, ratio = np.clip(values, low, high).tolist()
        return TrialDesign((control, treated), ratio, median=median, shape=shape, accrual=0, followup=1)

    def gaps(logs: Floats) -> Floats:
        return np.concatenate([design(np.exp(logs)).survival(arm, times) - curves[arm] for arm in ARMS])

    best = np.exp(least_squares(gaps, np.log([np.median(times), 1, 1])).x)
    rounded = design(np.array([_rounded(best[0]), round(best[1], 2), round(best[2], 2)]))
    return replace(rounded, cure=(round(control, 2), round(treated, 2)))


def _with_followup(design: TrialDesign, tally: Tally, size: float) -> TrialDesign:
    """Even entry and steady dropout, as near as they come to the reverse Kaplan-Meier curve."""
    end = tally.end / size
    shares = np.linspace(0, 1, 200)
    followed = np.append(1, tally.censoring_survival)[tally.times.searchsorted(shares * tally.end)]

    def gaps(values: Floats) -> Floats:
        first, spread, rate = values
        return np.exp(-rate * shares) * np.clip(1 - (shares - first) / spread, 0, 1) - followed

    bounds = [0, 0.01, 0], [1, 1, 5]
    fits = [least_squares(gaps, [first, 1 - first, 0.1], bounds=bounds) for first in (0.1, 0.5, 0.9)]
    first, spread, rate = min(fits, key=lambda found: found.cost).x
    dropout = min(-math.expm1(-rate / end), LIMITS["dropout"][2])
    return replace(
        design,
        followup=_rounded(first * end) if first > 0.01 else 0.0,
        accrual=_rounded(min(spread, 1 - first) * end) if first < 0.99 else 0.0,
        dropout=_rounded(dropout) if rate > 0.005 else 0.0,
    )


def _rounded(value: float) -> float:
    return float(f"{value:.2g}")


def _cautions(outcome: Outcome, answer: Answer, treated: str, gap: float) -> Iterator[str]:
    model, label = outcome.comparison.primary.model, outcome.trial.label
    cure = answer.gap(answer.sources[0], "cure", treated)
    limits = ""
    if not math.isnan(cure.estimate):
        limits = (
            f" The {100 * answer.level:g}% interval for the difference in cure ran from "
            f"{100 * cure.ci_low:+.0f} to {100 * cure.ci_high:+.0f} points."
        ).replace("-", "−")
    yield (
        "An effect that prompts a new trial tends to be overstated, so plan for the smallest that would "
        f"matter.{limits}"
    )
    if caveats := outcome.claims.caveats(about_cure=True):
        yield f"In the earlier trial: {' '.join(caveats)}"
    if model.strata:
        yield (
            f"The fit has a baseline for each level of {listed(map(label, model.strata))}. A design has one "
            "curve for each arm and one hazard ratio, which average over them, and its tests are not "
            "stratified."
        )
    if model.cluster is not None:
        yield (
            f"The fit allows for the centres in {label(model.cluster)}. A design cannot: it randomises "
            "patients one by one. If whole centres are to be randomised, its sizes are too small."
        )
    if gap > _POOR_MATCH:
        yield f"The design's Weibull curves miss the fitted ones by up to {100 * gap:.0f} points."
    in_caveats = [] if outcome.claims.cure else ["followup-doubtful"]
    if outcome.claims.origin:
        in_caveats.append(outcome.claims.origin.notice.code)
    for notice in outcome.main_notices:
        if notice.level == "warning" and notice.code not in in_caveats:
            yield f"In the earlier trial: {notice.text}"
