"""How each topic's result is written up, by its name in the table of topics."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from curecore.render.blocks import Section
from curecore.report.diagnostics.overview import diagnostics_methods, diagnostics_section
from curecore.report.followup.overview import followup_methods, followup_section
from curecore.report.prediction import prediction_methods, prediction_section
from curecore.report.selection import selection_methods, selection_section
from curecore.report.sensitivity.overview import sensitivity_methods, sensitivity_section
from curecore.report.vocabulary import Vocabulary


@dataclass(frozen=True)
class WriteUp:
    """`section` takes the result, the columns' names and the time unit. `methods` says what was done."""

    section: Callable[[Any, Vocabulary, str | None], Section]
    methods: Callable[[Any, Vocabulary], str]


WRITE_UPS = {
    "followup": WriteUp(followup_section, followup_methods),
    "diagnostics": WriteUp(diagnostics_section, diagnostics_methods),
    "sensitivity": WriteUp(sensitivity_section, sensitivity_methods),
    "prediction": WriteUp(prediction_section, prediction_methods),
    "selection": WriteUp(selection_section, selection_methods),
}
