"""What the reader of an analysis saved by an earlier version needs to know."""

from collections.abc import Iterator

from curecore.analysis.plan import Analysis
from curecore.imputation.comparison import Comparison
from curecore.notices import Notice
from curecore.wording import listed_values, quoted

_RELEASES = {1: "1.0.0", 2: "1.1.0"}  # by the format that each saved


def upgrade_notices(analysis: Analysis, comparison: Comparison) -> tuple[Notice, ...]:
    """The fits themselves say where a bell curve or Breslow's rule no longer suits."""
    saved_in, notices = analysis.upgraded_from, []
    if comparison.imputed_fits and analysis.arm not in (None, *comparison.primary.model.variables):
        text = (
            f"The arm {quoted(analysis.arm)} does not help to impute, as it now does by default. Restore the "
            "default settings, or make it an auxiliary variable."
        )
        notices.append(Notice("arm-not-imputing", text))
    if saved_in in _RELEASES:
        faults = _faults_of_1_0(analysis, comparison) if saved_in == 1 else ()
        notices += [
            Notice(
                "result-corrected",
                f"Some results differ from those of Curecore {_RELEASES[saved_in]}, which saved this "
                f"analysis. {fault} Quote these.",
                "warning",
            )
            for fault in (*faults, *_faults_until_1_1(analysis, comparison))
        ]
    return tuple(notices)


def _faults_of_1_0(analysis: Analysis, comparison: Comparison) -> Iterator[str]:
    imputed = comparison.imputed_fits
    if "exact" in imputed and (auxiliary := analysis.models[analysis.main_model].auxiliary):
        yield (
            f"The exact method drew values as if {listed_values(auxiliary)} said nothing about the outcome, "
            "which biased it."
        )
    if derived := {link.name: None for fit in imputed.values() for link in fit.draws.links}:
        yield f"It imputed {listed_values(derived)} apart from the source column."


def _faults_until_1_1(analysis: Analysis, comparison: Comparison) -> Iterator[str]:
    fits = comparison.imputed_fits.values()
    if matched := [
        name for fit in fits for name, kind in fit.draws.kinds.items() if kind.family == "matching"
    ]:
        yield (
            f"The approximate method filled {listed_values(matched)} from too few donors, which widened its "
            "intervals. The other methods were not affected."
        )
    fit = comparison.primary
    compared, parametric = analysis.tail is not None, fit.model.baseline_kind.has_parameters
    if fit.cohort.rule.grouped and (parametric or compared):
        yield "Its parametric baselines took grouped times as exact."
    held = fit.model.background is not None or any(one.code == "baseline-boundary" for one in fit.notices)
    if (fit.cohort.baseline.log_knots and held) or (compared and fit.model.background is not None):
        yield "Its spline baseline could let survival rise."
