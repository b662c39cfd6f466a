"""What the reader of an analysis saved by an earlier version needs to know."""

from curecore.analysis.plan import Analysis
from curecore.imputation.comparison import Comparison
from curecore.notices import Notice
from curecore.wording import listed_values, quoted


def upgrade_notices(analysis: Analysis, comparison: Comparison) -> tuple[Notice, ...]:
    """The fits themselves say where a bell curve or Breslow's rule no longer suits."""
    if not (imputed := comparison.imputed_fits):
        return ()
    notices, fit = [], next(iter(imputed.values()))
    if analysis.arm is not None and analysis.arm not in fit.model.variables:
        text = (
            f"The arm {quoted(analysis.arm)} does not help to impute, as it now does by default. Restore the "
            "default settings, or make it an auxiliary variable."
        )
        notices.append(Notice("arm-not-imputing", text))
    if analysis.upgraded_from != 1:
        return tuple(notices)
    if "exact" in imputed and (auxiliary := analysis.models[analysis.main_model].auxiliary):
        notices.append(
            _corrected(
                f"The exact method drew values as if {listed_values(auxiliary)} said nothing about the "
                "outcome, which biased it."
            )
        )
    if derived := [link.name for link in fit.draws.links]:
        notices.append(_corrected(f"It imputed {listed_values(derived)} apart from the source column."))
    return tuple(notices)


def _corrected(fault: str) -> Notice:
    text = (
        f"These results differ from those of Curecore 1.0.0, which saved this analysis. {fault} Quote these."
    )
    return Notice("result-corrected", text, "warning")
