"""The checks of the main analysis, as part of a plan."""

from curecore.analysis.plan import Analysis
from curecore.data.prepare.preparation import Trial
from curecore.imputation.comparison import Comparison
from curecore.progress import Progress, silent
from curecore.review.diagnostics.diagnosis import Diagnostics, diagnose


def run_diagnostics(
    analysis: Analysis, trial: Trial, comparison: Comparison, progress: Progress = silent
) -> Diagnostics:
    return diagnose(comparison, analysis.arm, trial.frame, progress=progress)
