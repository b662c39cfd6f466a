"""How each topic's result is written up, by its name in the table of topics."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from curecore.analysis.claims import CURE_UNPROVEN
from curecore.render.blocks import Paragraph, Section
from curecore.report.checks.overview import checks_methods, evidence_section
from curecore.report.diagnostics.overview import diagnostics_methods, diagnostics_section
from curecore.report.followup.overview import followup_methods, followup_section
from curecore.report.prediction import prediction_methods, prediction_section
from curecore.report.selection import selection_methods, selection_section
from curecore.report.sensitivity.overview import sensitivity_methods, sensitivity_section
from curecore.report.subgroups import subgroups_methods, subgroups_section
from curecore.report.tail import tail_methods, tail_section
from curecore.report.vocabulary import Vocabulary


@dataclass(frozen=True)
class WriteUp:
    """`section` takes the result, the columns' names and the time unit. `methods` says what was done.

    A lead that `quotes_cure` cannot stand alone when follow-up is too short.
    """

    section: Callable[[Any, Vocabulary, str | None], Section]
    methods: Callable[[Any, Vocabulary], str]
    quotes_cure: bool = True


WRITE_UPS = {
    "followup": WriteUp(followup_section, followup_methods, quotes_cure=False),
    "checks": WriteUp(evidence_section, checks_methods, quotes_cure=False),
    "diagnostics": WriteUp(diagnostics_section, diagnostics_methods, quotes_cure=False),
    "sensitivity": WriteUp(sensitivity_section, sensitivity_methods),
    "subgroups": WriteUp(subgroups_section, subgroups_methods, quotes_cure=False),
    "tail": WriteUp(tail_section, tail_methods),
    "prediction": WriteUp(prediction_section, prediction_methods, quotes_cure=False),
    "selection": WriteUp(selection_section, selection_methods),
}


def topic_section(topic: str, result: Any, words: Vocabulary, unit: str | None) -> Section:
    """A topic's section, led by a caution where it would otherwise claim a cure that is unproven."""
    section = WRITE_UPS[topic].section(result, words, unit)
    if words.may_claim_cure or not WRITE_UPS[topic].quotes_cure:
        return section
    elaboration = [replace(section.lead, style="plain"), *section.elaboration]
    return replace(section, lead=Paragraph(CURE_UNPROVEN, "lead"), elaboration=elaboration)
