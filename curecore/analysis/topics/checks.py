"""Every check of the main result, with settings that nobody chose, so that nobody can choose the verdict."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

import numpy as np

from curecore.analysis.plan import Analysis
from curecore.analysis.topics.diagnostics import run_diagnostics
from curecore.analysis.topics.tail import run_tail
from curecore.arrays import Flags
from curecore.data.prepare.preparation import Trial
from curecore.errors import CureError
from curecore.imputation.comparison import Comparison
from curecore.imputation.pooled_fit import PooledFit
from curecore.model.estimates import Estimates
from curecore.notices import Notice
from curecore.progress import Progress, silent, stage
from curecore.review.diagnostics.diagnosis import Diagnostics
from curecore.review.sensitivity.cuts import FollowupCuts, cut_followup
from curecore.review.sensitivity.shifts import ShiftGrid, default_shifts, shift_grid, shiftable
from curecore.review.tail import BaselineComparison

MOST_SHIFTED, _MOST_ARMS = 3, 4
Result = TypeVar("Result")


@dataclass(frozen=True, eq=False)
class Checks:
    """A text in place of a result says why there is none."""

    diagnostics: Diagnostics | str
    shifts: tuple[ShiftGrid, ...] | str
    cuts: FollowupCuts | str
    tail: BaselineComparison | str

    @property
    def notices(self) -> tuple[Notice, ...]:
        """None: what they find is in their verdict."""
        return ()


def run_checks(
    analysis: Analysis, trial: Trial, comparison: Comparison, progress: Progress = silent
) -> Checks:
    fit = comparison.primary
    arm = analysis.arm if fit.has_levels(analysis.arm) else None
    return Checks(
        _tried(
            partial(run_diagnostics, analysis, trial, comparison, stage(progress, 0, 0.15, "The model's fit"))
        ),
        _tried(partial(_shifts, fit, arm, stage(progress, 0.15, 0.5, "Values not missing at random"))),
        _tried(
            partial(cut_followup, fit, group=arm, progress=stage(progress, 0.5, 0.6, "Shorter follow-up"))
        ),
        _tried(
            partial(
                run_tail, analysis.changed(tail=None), trial, comparison, stage(progress, 0.6, 1, "The tail")
            )
        ),
    )


def _tried(work: Callable[[], Result]) -> Result | str:
    try:
        return work()
    except CureError as error:
        return str(error)


def _shifts(fit: Estimates, arm: str | None, progress: Progress) -> tuple[ShiftGrid, ...]:
    """The covariates with most gaps, by about one SD or one in log odds either way, in each arm in turn."""
    if not isinstance(fit, PooledFit):
        return ()
    gaps = {name: np.isnan(fit.cohort.values[name]) for name in shiftable(fit)}
    most_gaps = sorted(gaps, key=lambda name: -gaps[name].sum())[:MOST_SHIFTED]
    requests = [(name, where) for name in most_gaps for where in _arms_with(gaps[name], fit, arm, name)]
    grids = []
    for done, (name, where) in enumerate(requests):
        reach, levels = float(default_shifts(fit, name)[-1]) / 2, fit.variables[name].categories
        report = stage(progress, done / len(requests), (done + 1) / len(requests))
        level = levels[-1] if len(levels) > 2 else None
        grids.append(
            shift_grid(fit, name, [-reach, reach], level=level, where=where, group=arm, progress=report)
        )
    return tuple(grids)


def _arms_with(gaps: Flags, fit: Estimates, arm: str | None, name: str) -> list[dict[str, str]]:
    """A shift in one arm is the harder test. In everyone at once it largely cancels."""
    arms = {} if arm is None or arm == name else fit.cohort.groups(arm)
    lacking = [{str(arm): level} for level, rows in arms.items() if gaps[rows].any()]
    return lacking if 0 < len(lacking) <= _MOST_ARMS else [{}]
