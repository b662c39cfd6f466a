"""The diagnostics as a whole: one verdict, then a section for each check."""

from dataclasses import dataclass

from curecore.render.blocks import Paragraph, Section
from curecore.report.diagnostics.chains import chains_section
from curecore.report.diagnostics.curves import curves_section
from curecore.report.diagnostics.hazards import hazards_section
from curecore.report.diagnostics.imputed import precision_section, values_section
from curecore.report.time_scale import time_scale
from curecore.report.vocabulary import Vocabulary
from curecore.review.diagnostics.diagnosis import Diagnostics
from curecore.wording import listed

MODEL_FIT = "Model fit"


@dataclass(frozen=True)
class Check:
    """`concern` completes the verdict's sentence, and is empty if the check found nothing."""

    title: str
    section: Section
    concern: str = ""
    of_the_model: bool = False  # otherwise, of the imputation


def diagnostics_section(result: Diagnostics, words: Vocabulary, unit: str | None) -> Section:
    checks = diagnostic_checks(result, words, unit)
    return verdict_section(result, checks).followed_by({check.title: check.section for check in checks})


def diagnostic_checks(result: Diagnostics, words: Vocabulary, unit: str | None) -> list[Check]:
    changing = [words.heading(term.variables) for term in result.proportional_hazards.terms if term.alarm]
    longest = (result.curves[0] if result.curves else result.proportional_hazards).times[-1]
    impossible = [words.label(name) for name in result.impossible]
    of_the_model = [
        Check(
            MODEL_FIT,
            curves_section(result, words, unit),
            "the model departs from the Kaplan-Meier curves" if result.gaps()["departs"].any() else "",
            of_the_model=True,
        ),
        Check(
            "Proportional hazards",
            hazards_section(result.proportional_hazards, words, time_scale(unit, None, longest)),
            f"the hazard ratio of {listed(changing)} appears to change with time" if changing else "",
            of_the_model=True,
        ),
    ]
    if not (checks := list(result.imputation.values())):
        return of_the_model
    return [
        *of_the_model,
        Check(
            "Chains",
            chains_section(checks, words),
            "" if all(check.settled for check in checks) else "the imputation chains need more iterations",
        ),
        Check(
            "Imputed values",
            values_section(checks, words),
            f"some imputed values of {listed(impossible)} are impossible" if impossible else "",
        ),
        Check(
            "Number of imputations",
            precision_section(checks, result.imputations_advised, words),
            "more imputations are advised" if result.imputations_advised else "",
        ),
    ]


def verdict_section(result: Diagnostics, checks: list[Check]) -> Section:
    concerns = [check.concern for check in checks if check.concern]
    checked = [
        name for name, done in (("the model", result.curves), ("the imputation", result.imputation)) if done
    ]
    lead = (
        f"These checks found no problem with {' or '.join(checked)}." if checked else "No check applies here."
    )
    if concerns:
        opening = "One check needs" if len(concerns) == 1 else f"{len(concerns)} checks need"
        lead = f"{opening} attention: {'; '.join(concerns)}."
    limit = (
        "None of these can show that values are missing at random; another check asks if that matters."
        if result.imputation
        else "Nothing was imputed in this analysis, so only the model is checked."
    )
    return Section(Paragraph(lead, "lead"), [Paragraph(limit, "caption")])


def diagnostics_methods(result: Diagnostics, words: Vocabulary) -> str:
    sentences = ["Mean model-based survival was compared with Kaplan-Meier curves."] if result.curves else []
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
