"""The sensitivity analyses together: one answer, then a section for each."""

from curecore.analysis.topics.sensitivity import Sensitivity
from curecore.notices import Notice
from curecore.render.blocks import Block, Heading, Paragraph
from curecore.report.sensitivity.cuts import cuts_answer, cuts_blocks
from curecore.report.sensitivity.models import models_answer, models_blocks
from curecore.report.sensitivity.shifts import shift_answer, shift_blocks, shift_title
from curecore.report.vocabulary import Vocabulary
from curecore.wording import counted, listed

SECTIONS = {"models": "Other models", "shifts": "Missing not at random", "cuts": "Shorter follow-up"}


def sensitivity_blocks(result: Sensitivity, words: Vocabulary, unit: str | None) -> list[Block]:
    answers: list[str] = []
    sections: list[Block] = []
    if len(result.models.comparisons) > 1:
        answers.append(models_answer(result.models, words))
        sections += [Heading(SECTIONS["models"]), *models_blocks(result.models, words)]
    for shift in result.shifts:
        if not isinstance(shift.grid, Notice) and shift.effect is not None:
            answers.append(shift_answer(shift.grid, shift.effect, words))
            title = f"{SECTIONS['shifts']}: {shift_title(shift.choice, words)}"
            sections += [Heading(title), *shift_blocks(shift.grid, shift.effect, words)]
    if result.cuts is not None and not isinstance(result.cuts, Notice):
        answers.append(cuts_answer(result.cuts, unit))
        sections += [Heading(SECTIONS["cuts"]), *cuts_blocks(result.cuts, words, unit)]
    return [Paragraph(" ".join(answers) or "No sensitivity analysis gave a result.", "lead"), *sections]


def sensitivity_methods(result: Sensitivity) -> str:
    sentences = []
    if others := len(result.models.comparisons) - 1:
        sentences.append(
            f"The main model was compared with {counted(others, 'other model')}, each analysed "
            "afresh with the same settings."
        )
    grids = [shift.grid for shift in result.shifts if not isinstance(shift.grid, Notice)]
    if shifted := list(dict.fromkeys(grid.variable for grid in grids)):
        sentences.append(
            "To allow for values missing not at random, the final draw of the imputed values of "
            f"{listed(shifted)} was shifted over a grid, with the same random numbers throughout, "
            "and the model refitted. A tipping point was the shift at which a 95% confidence limit reached "
            "no effect, by linear interpolation."
        )
    if result.cuts is not None and not isinstance(result.cuts, Notice):
        sentences.append(
            "To see whether the cure fraction had settled, the model was refitted with follow-up censored "
            f"at {counted(len(result.cuts.cuts) - 1, 'earlier time')}."
        )
    return " ".join(sentences)
