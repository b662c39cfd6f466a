"""Diagnostics: the detail of two checks, at the address that it was released under."""

from curecore.report.diagnostics.overview import verdict_section
from pages.parts.checks.diagnostics import diagnosed, offer_remedies, show_in_tabs, written_checks
from pages.parts.ui.display import show
from pages.parts.ui.frame import begin, next_step
from pages.parts.ui.main_run import require_results

begin("Diagnostics", "Does the model describe the data, and can the imputation be trusted?")
if (result := diagnosed(require_results())) is not None:
    checks = written_checks(result)
    show(verdict_section(result, checks))
    offer_remedies(result)
    show_in_tabs(result, checks)
next_step("checks", "Go to Checks", "These are two of six checks, which have one verdict there.")
