"""Shape of the tail: the detail of one check, at the address that it was released under."""

from pages.parts.checks.tail import show_tail
from pages.parts.ui.frame import begin, next_step
from pages.parts.ui.main_run import require_results

begin(
    "Shape of the tail", "Does the answer depend on the curve that is assumed for patients who are not cured?"
)
show_tail(require_results())
next_step("checks", "Go to Checks", "This is one of six checks, which have one verdict there.")
