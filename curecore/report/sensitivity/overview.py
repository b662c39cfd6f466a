"""The sensitivity analyses together: one answer, then a section for each."""

from curecore.analysis.topics.sensitivity import Sensitivity
from curecore.notices import Notice
from curecore.render.blocks import Paragraph, Section
from curecore.report.sensitivity.cuts import cuts_section
from curecore.report.sensitivity.models import models_section
from curecore.report.sensitivity.shifts import shift_section, shift_title
from curecore.report.vocabulary import Vocabulary
from curecore.wording import counted, listed

SECTIONS = {"models": "Other models", "shifts": "Missing not at random", "cuts": "Shorter follow-up"}


def sensitivity_section(result: Sensitivity, words: Vocabulary, unit: str | None) -> Section:
    parts: dict[str, Section] = {}
    if len(result.models.comparisons) > 1:
        parts[SECTIONS["models"]] = models_section(result.models, words)
    for shift in result.shifts:
        if not isinstance(shift.grid, Notice) and shift.effect is not None:
            title = f"{SECTIONS['shifts']}: {shift_title(shift.choice, words)}"
            while title in parts:
                title += ", again"
            parts[title] = shift_section(shift.grid, shift.effect, words)
    if result.cuts is not None and not isinstance(result.cuts, Notice):
        parts[SECTIONS["cuts"]] = cuts_section(result.cuts, words, unit)
    answer = " ".join(part.lead.text for part in parts.values()) or "No sensitivity analysis gave a result."
    return Section(Paragraph(answer, "lead")).followed_by(parts)


def sensitivity_methods(result: Sensitivity, words: Vocabulary) -> str:
    sentences = []
    if others := len(result.models.comparisons) - 1:
        sentences.append(
            f"The main model was compared with {counted(others, 'other model')}, each analysed "
            "afresh with the same settings."
        )
    grids = [shift.grid for shift in result.shifts if not isinstance(shift.grid, Notice)]
    if shifted := list(dict.fromkeys(words.label(grid.variable) for grid in grids)):
        sentences.append(
            "To allow for values missing not at random, the final draw of the imputed values of "
            f"{listed(shifted)} was shifted over a grid, with the same random numbers throughout, "
            f"and the model refitted. A tipping point was the shift at which a {words.percent} confidence "
            "limit reached no effect, by linear interpolation, having moved by more than its Monte Carlo "
            "error."
        )
    if result.cuts is not None and not isinstance(result.cuts, Notice):
        sentences.append(
            "To see whether the cure fraction had settled, the model was refitted with follow-up censored "
            f"at {counted(len(result.cuts.cuts) - 1, 'earlier time')}."
        )
    sentences += [
        f"The model “{name}” had an incidence part {words.depending_on(one.primary.model.incidence)}, "
        f"and a latency part {words.depending_on(one.primary.model.latency)}."
        for name, one in result.models.comparisons.items()
        if name != result.models.baseline
    ]
    return " ".join(sentences)
