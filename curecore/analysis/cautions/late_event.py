"""Does the answer hang on one late event? The model takes everyone followed past the last event as cured."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from curecore.analysis.claims import Claims
from curecore.analysis.plan import Analysis
from curecore.arrays import Floats
from curecore.errors import CureError
from curecore.followup.groups import group_patients
from curecore.followup.verdict import Sufficiency, read_followup
from curecore.imputation.comparison import Comparison, compare_with
from curecore.model.estimands.cure_fraction import CureFractions
from curecore.notices import Notice
from curecore.progress import Progress, silent
from curecore.wording import listed, listed_rows, p_text, quoted

NOTABLE_MOVE = 0.05
# The model moves by up to about twice the Kaplan-Meier curve's last step. A smaller step needs no refit.
_WORTH_A_REFIT = 0.02


@dataclass(frozen=True, eq=False)
class LateEvent:
    """The cure fractions as `recorded`, and with the last event `censored`. `row` is as in "row 17"."""

    row: str
    time: float
    at_risk: int
    recorded: CureFractions
    censored: CureFractions
    p_values: tuple[float, ...] = ()  # of the joint test of the arms, in that order

    @property
    def move(self) -> float:
        """The largest change in a cure fraction, overall or in an arm."""
        moves = np.abs(_shares(self.censored) - _shares(self.recorded))
        return float(np.nan_to_num(moves).max())


def find_late_event(
    analysis: Analysis,
    data: pd.DataFrame,
    comparison: Comparison,
    followup: Sufficiency,
    progress: Progress = silent,
) -> LateEvent | None:
    """The last event, if censoring it moves a cure fraction notably or lets cure be claimed."""
    fit = comparison.primary
    cohort, model = fit.cohort, fit.model
    last = int(np.flatnonzero(cohort.event)[-1])
    time = float(cohort.time[last])
    at_risk = int((cohort.time >= time).sum())
    if cohort.background is not None or _last_step(followup, time) < _WORTH_A_REFIT:
        return None
    # A censored patient's cell censors this one, however the column is coded.
    sources = np.arange(len(data))
    sources[cohort.rows[last]] = cohort.rows[np.argmin(cohort.endpoint.either_event().event)]
    censored = data.copy(deep=False)
    censored[model.event] = data[model.event].array.take(sources)
    settings = replace(
        analysis.settings.for_fitting(), methods=[fit.method], seed=comparison.seed, standard_errors="exact"
    )
    withheld = not followup.overall.allows_cure
    try:
        if withheld:
            grouping = group_patients(censored, model.response, followup.grouping.by)
            if not read_followup(grouping).overall.allows_cure:
                return None
        refit = compare_with(censored, model, settings, progress).primary
    except CureError:
        return None  # too thin to refit, as the fit's own notices say
    row = listed_rows(data.index, cohort.rows[[last]])
    arm, fits = analysis.arm, (fit, refit)
    tests = tuple(one.joint_test(arm).p_value for one in fits) if arm and fit.has_levels(arm) else ()
    found = LateEvent(row, time, at_risk, fit.cure_by_group(arm), refit.cure_by_group(arm), tests)
    # In a very small arm any one patient is worth more than that, late or not.
    two_patients = 2 * max(len(found.recorded.groups), 1) / fit.patients
    return found if withheld or found.move >= max(NOTABLE_MOVE, two_patients) else None


def late_event_notices(late: LateEvent | None, claims: Claims, level: float) -> tuple[Notice, ...]:
    if late is None:
        return ()
    names = ["overall", *(f"for {quoted(name)}" for name in late.recorded.groups["level"])]
    both = [
        f"{f'from {before:.0%} ' if np.isfinite(before) else ''}to {after:.0%} {name}"
        for name, before, after in zip(names, _shares(late.recorded), _shares(late.censored), strict=True)
        if np.isfinite(after)
    ]
    effect = "the cure fraction would go"
    if not claims.cure:
        effect = "follow-up would pass its check, and the model's plateau would go"
    text = (
        f"One late event moves the answer. It came at {claims.clock.text(late.time)} ({late.row}), with "
        f"{late.at_risk:,} still at risk. Were that patient censored then, {effect} {listed(both)}. "
        f"{_conclusion(late.p_values, 1 - level)}Check the record; if it is right, report both answers."
    )
    return (Notice("late-event", text, "warning"),)


def _conclusion(p_values: tuple[float, ...], alpha: float) -> str:
    if not p_values or np.isnan(p_values).any():
        return ""
    before, after = p_values
    result = (
        "the conclusion stands" if (before < alpha) == (after < alpha) else "the conclusion depends on it"
    )
    return f"The model's test of the arms would go from {p_text(before)} to {p_text(after)}, so {result}. "


def _shares(fractions: CureFractions) -> Floats:
    return np.array([fractions.overall[0], *fractions.groups["cure_probability"]], dtype=float)


def _last_step(followup: Sufficiency, time: float) -> float:
    """What one event at `time` takes off everyone's Kaplan-Meier curve."""
    tally = followup.grouping.everyone.tally
    return float(tally.estimate_at(np.nextafter(time, -np.inf))[0] / tally.followed_to(time))
