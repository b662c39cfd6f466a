"""The comparison of baselines, as part of a plan."""

from curecore.analysis.plan import Analysis
from curecore.analysis.round_times import unit_size
from curecore.data.prepare.preparation import Trial
from curecore.imputation.comparison import Comparison
from curecore.model.estimates import Estimates
from curecore.progress import Progress, silent
from curecore.review.tail import BaselineComparison, baselines_beside, default_horizon


def run_tail(
    analysis: Analysis, trial: Trial, comparison: Comparison, progress: Progress = silent
) -> BaselineComparison:
    """On the main result's completed data. The arms are compared if the model has them."""
    main = comparison.primary
    arm = analysis.arm if main.has_levels(analysis.arm) else None
    return baselines_beside(main, arm, tail_horizon(analysis, main), progress)


def tail_horizon(analysis: Analysis, main: Estimates) -> float:
    if analysis.tail is not None and analysis.tail.horizon is not None:
        return analysis.tail.horizon
    year = unit_size("years", analysis.endpoint.unit)
    return default_horizon(main.end, year if main.end > year else 1.0)
