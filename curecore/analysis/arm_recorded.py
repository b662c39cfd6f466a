"""Patients without an arm take no part in a comparison of arms, unless the plan imputes it."""

from dataclasses import replace

from curecore.analysis.plan import Analysis
from curecore.arrays import Flags
from curecore.data.columns import distinct_cells
from curecore.data.prepare.preparation import Trial
from curecore.followup.groups import MOST_GROUPS
from curecore.imputation.comparison import Comparison
from curecore.notices import Notice
from curecore.wording import counted, quoted

_NOTABLE_SHARE = 0.05


def with_arm_recorded(analysis: Analysis, trial: Trial) -> Trial:
    if analysis.impute_arm or (lacking := _lacking(analysis, trial)) is None:
        return trial
    text = (
        f"Left out: {counted(int(lacking.sum()), 'patient')} with no arm in {quoted(analysis.arm)}. Impute "
        "the arm only if they were given one and its record is lost."
    )
    notice = Notice(
        "no-arm", text, "warning" if lacking.mean() >= _NOTABLE_SHARE else "info", flag="--impute-arm"
    )
    return replace(
        trial,
        frame=trial.frame[~lacking],
        flow=trial.flow.without("Left out: no arm", trial.frame.index, lacking),
        notices=(*trial.notices, notice),
    )


def imputed_arm_notices(analysis: Analysis, trial: Trial, comparison: Comparison) -> tuple[Notice, ...]:
    lacking, fit = _lacking(analysis, trial), comparison.primary
    if lacking is None or not fit.imputed or analysis.arm not in fit.model.covariates:
        return ()
    text = (
        f"The arm was imputed for {counted(int(lacking.sum()), 'patient')}. If they were never given one, "
        "that distorts each arm's figures: leave them out."
    )
    return (Notice("arm-imputed", text, "warning", flag="--no-impute-arm"),)


def _lacking(analysis: Analysis, trial: Trial) -> Flags | None:
    """None if nobody lacks it, or the column does not make arms."""
    if analysis.arm not in trial.frame.columns or not trial.frame.columns.is_unique:
        return None
    codes, cells = distinct_cells(trial.frame[analysis.arm])
    return codes < 0 if 2 <= len(cells) <= MOST_GROUPS and (codes < 0).any() else None
