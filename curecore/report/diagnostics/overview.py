"""The diagnostics as a whole: one verdict, then a section for each check."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from curecore.render.blocks import Block, Heading, Paragraph
from curecore.report.diagnostics.chains import chain_blocks
from curecore.report.diagnostics.curves import curve_blocks
from curecore.report.diagnostics.hazards import hazard_blocks
from curecore.report.diagnostics.imputed import precision_blocks, value_blocks
from curecore.report.time_scale import time_scale
from curecore.report.vocabulary import Vocabulary
from curecore.wording import listed

if TYPE_CHECKING:
    from curecore.review.diagnostics.diagnosis import Diagnostics


@dataclass(frozen=True)
class Section:
    """`concern` completes the verdict's sentence, and is empty if the check found nothing."""

    title: str
    blocks: list[Block]
    concern: str = ""


def diagnostics_blocks(result: "Diagnostics", words: Vocabulary, unit: str | None) -> list[Block]:
    sections = diagnostics_sections(result, words, unit)
    body = (block for section in sections for block in (Heading(section.title), *section.blocks))
    return [*verdict_blocks(result, sections), *body]


def diagnostics_sections(result: "Diagnostics", words: Vocabulary, unit: str | None) -> list[Section]:
    changing = [words.heading(term.variables) for term in result.proportional_hazards.terms if term.alarm]
    sections = [
        Section(
            "Model fit",
            curve_blocks(result, words, unit),
            "the model departs from the Kaplan-Meier curves" if result.gaps()["departs"].any() else "",
        ),
        Section(
            "Proportional hazards",
            hazard_blocks(
                result.proportional_hazards, words, time_scale(unit, None, result.curves[0].times[-1])
            ),
            f"the hazard ratio of {listed(changing)} appears to change with time" if changing else "",
        ),
    ]
    if not (checks := list(result.imputation.values())):
        return sections
    return [
        *sections,
        Section(
            "Chains",
            chain_blocks(checks, words),
            "" if all(check.settled for check in checks) else "the imputation chains need more iterations",
        ),
        Section("Imputed values", value_blocks(checks, words)),
        Section(
            "Number of imputations",
            precision_blocks(checks, result.imputations_advised, words),
            "more imputations are advised" if result.imputations_advised else "",
        ),
    ]


def verdict_blocks(result: "Diagnostics", sections: list[Section]) -> list[Block]:
    concerns = [section.concern for section in sections if section.concern]
    checked = "the model or the imputation" if result.imputation else "the model"
    lead = f"These checks found no problem with {checked}."
    if concerns:
        opening = "One check needs" if len(concerns) == 1 else f"{len(concerns)} checks need"
        lead = f"{opening} attention: {'; '.join(concerns)}."
    limit = (
        "No check can show that values are missing at random: see the sensitivity analyses for that."
        if result.imputation
        else "Nothing was imputed in this analysis, so only the model is checked."
    )
    return [Paragraph(lead, "lead"), Paragraph(limit, "caption")]


def diagnostics_methods(result: "Diagnostics") -> str:
    sentences = ["Mean model-based survival was compared with Kaplan-Meier curves."]
    if result.proportional_hazards.terms:
        pooling = ", combined over the imputations by Louis's identity" if result.imputation else ""
        sentences.append(
            "Proportional hazards among the uncured were assessed by a score test for a coefficient that "
            f"changes with the rank of the event time{pooling}, with Holm's adjustment for the number of "
            "terms."
        )
    if result.imputation:
        sentences.append(
            "The imputation was checked by tracing its chains, by comparing imputed with recorded values, "
            "and by von Hippel's rule for the number of imputations."
        )
    return " ".join(sentences)
