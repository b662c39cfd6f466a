"""The checks of the main analysis, as part of a plan."""

from typing import TYPE_CHECKING

from curecore.analysis.choices import Choices
from curecore.progress import Progress, silent

if TYPE_CHECKING:
    from curecore.analysis.plan import Analysis
    from curecore.data.prepare.preparation import Trial
    from curecore.imputation.comparison import Comparison
    from curecore.review.diagnostics.diagnosis import Diagnostics


class DiagnosticsChoice(Choices):
    """The checks have no settings."""


def run_diagnostics(
    analysis: "Analysis", trial: "Trial", comparison: "Comparison", progress: Progress = silent
) -> "Diagnostics":
    from curecore.review.diagnostics.diagnosis import diagnose

    return diagnose(comparison, analysis.arm, trial.frame, progress=progress)
