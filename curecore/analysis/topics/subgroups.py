"""The subgroups of a plan."""

from dataclasses import replace

from curecore.analysis.plan import Analysis
from curecore.data.prepare.preparation import Trial
from curecore.errors import InputError
from curecore.imputation.comparison import Comparison
from curecore.progress import Progress, silent
from curecore.review.subgroups import Subgroups, subgroups_with


def run_subgroups(
    analysis: Analysis, trial: Trial, comparison: Comparison, progress: Progress = silent
) -> Subgroups:
    """By the method of the main result."""
    if analysis.arm is None:
        raise InputError("Subgroups compare the arms, and none is named. Choose the arm on the Data page.")
    main, by = comparison.primary, analysis.subgroups.by if analysis.subgroups else ()
    options = replace(analysis.settings.for_fitting(), methods=[main.method], seed=comparison.seed)
    return subgroups_with(trial.frame, analysis.cure_model(), analysis.arm, by, options, progress, main)
