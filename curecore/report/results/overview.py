"""The main results: the forest plots with their sentences, who was analysed, and the tables behind them."""

from dataclasses import replace

import pandas as pd

from curecore.analysis.cautions import followup_notice
from curecore.analysis.outcome import Outcome
from curecore.imputation.comparison import Comparison
from curecore.methods import METHOD_NAMES
from curecore.model.estimates import Estimates
from curecore.model.specification import Part
from curecore.render import numbers
from curecore.render.blocks import Block, Details, Heading, Paragraph, Section, Table
from curecore.report.results.agreement import agreement_blocks
from curecore.report.results.cure_fraction import cure_fraction_section, unproven_fractions
from curecore.report.results.effects import effect_bullets, effects
from curecore.report.results.event_free import event_free_section
from curecore.report.results.forest import forest, method_series
from curecore.report.vocabulary import PART_WORDS, Vocabulary

_HOW_TO_READ = {
    "incidence": "Odds ratios of not being cured. Below 1 is better: more patients are cured.",
    "latency": "Hazard ratios among patients who are not cured. Below 1 is better: the event comes later.",
}
_UNPROVEN = (
    "The model takes everyone who is event-free after the last event as cured. With this follow-up that is "
    "unproven: its cure fractions may be far too high, and a delay can pass for an effect on cure."
)
_HOW_TO_READ_WITHOUT_CURE = {
    "incidence": "The model's odds ratios of not being cured, which here are of an event within follow-up. "
    "Below 1 is better.",
    "latency": "Hazard ratios among those whom the model takes as not cured. Below 1 is better: the event "
    "comes later.",
}
_NO_COVARIATES = {
    "incidence": "This part has no covariates, so the model gives every patient the same chance of cure.",
    "latency": "This part has no covariates, so all uncured patients have the same survival curve.",
}


def headline_section(outcome: Outcome, words: Vocabulary) -> Section:
    """The answer: cure fractions if follow-up allows, and otherwise event-free survival."""
    comparison, arm = outcome.comparison, outcome.analysis.arm
    if not outcome.may_claim_cure:
        section = event_free_section(outcome, words)
        estimates = Paragraph(_UNPROVEN), unproven_fractions(comparison, arm, words)
        return replace(section, body=[*section.body, Heading("What the cure model estimates"), *estimates])
    section = cure_fraction_section(comparison, arm, words, outcome.footing.borderline.arms)
    followup = followup_notice(outcome.followup.overall)
    if followup.level == "warning":  # and so is shown with the other warnings
        return section
    return replace(section, elaboration=[*section.elaboration, Paragraph(followup.text, "caption")])


def results_section(outcome: Outcome, words: Vocabulary) -> Section:
    """Everything but the notices."""
    comparison, answer = outcome.comparison, headline_section(outcome, words)
    tables = [estimates_table(comparison, words), *_factor_tests(comparison.primary, words)]
    body: list[Block] = [
        *answer.body,
        *answer.details,
        *_part_blocks(outcome, "incidence", words),
        *_part_blocks(outcome, "latency", words),
        Heading("Do the methods agree?"),
        *agreement_blocks(comparison, words),
        _patients_table(comparison),
    ]
    return Section(answer.lead, body, [Details("All estimates", tables)], answer.elaboration)


def estimates_table(comparison: Comparison, words: Vocabulary) -> Table:
    """A row for each coefficient, the intercept included, and a column for each method."""
    ratios = {
        METHOD_NAMES[method]: [
            numbers.ratio_interval(*row)
            for row in fit.summary()[["ratio", "ratio_low", "ratio_high"]].to_numpy()
        ]
        for method, fit in comparison.fits.items()
    }
    rows: list[list[str]] = []
    headings = []
    for part in PART_WORDS:
        terms = [
            [words.term(coefficient, comparison.primary.coefficients), *cells]
            for coefficient, *cells in zip(comparison.primary.coefficients, *ratios.values(), strict=True)
            if coefficient.part == part
        ]
        if terms:
            headings.append(len(rows))
            rows += [[words.part(part).axis, *[""] * len(ratios)], *terms]
    return Table(
        "Ratios with 95% confidence intervals",
        pd.DataFrame(rows, columns=["Term", *ratios]),
        caption="The intercept is the odds of not being cured with every category at its reference level and "
        "every number at 0.",
        values=comparison.summary(),
        bold_rows=headings,
        indented_rows=[row for row in range(len(rows)) if row not in headings],
    )


def _part_blocks(outcome: Outcome, part: Part, words: Vocabulary) -> list[Block]:
    heading, primary = Heading(words.part(part).title), outcome.comparison.primary
    chart = forest(method_series(outcome.comparison.fits), part, words)
    if chart is None:
        return [heading, Paragraph(_NO_COVARIATES[part])]
    source = f"The sentences quote {METHOD_NAMES[primary.method].lower()}."
    if len(primary.model.covariates_of(part)) > 1:
        source += " Each ratio compares patients who are alike in this part's other covariates."
    source += " It shows cause only for a randomised treatment."
    sentences = effect_bullets(effects(primary, part, words, outcome.footing.borderline.coefficients))
    how_to_read = _HOW_TO_READ if words.may_claim_cure else _HOW_TO_READ_WITHOUT_CURE
    return [heading, Paragraph(how_to_read[part]), chart, sentences, Paragraph(source, "caption")]


def _patients_table(comparison: Comparison) -> Table:
    rows = [
        (METHOD_NAMES[method], fit.patients, fit.events, *_chain_size(fit))
        for method, fit in comparison.fits.items()
    ]
    rows += [(f"{METHOD_NAMES[method]}: no result", *[float("nan")] * 4) for method in comparison.refusals]
    columns = ["Patients", "Events", "Imputations", "Iterations"]
    return Table(
        "Patients and events in each analysis",
        pd.DataFrame(rows, columns=["Method", *columns]),
        formats=dict.fromkeys(columns, numbers.count),
        caption=f"Seed {comparison.seed}.",
    )


def _chain_size(fit: Estimates) -> list[float]:
    imputed = getattr(fit, "imputed", False)
    return [getattr(fit, name) if imputed else float("nan") for name in ("imputations", "iterations")]


def _factor_tests(fit: Estimates, words: Vocabulary) -> list[Block]:
    tests = fit.factor_tests()
    if tests.empty:
        return []
    names = {":".join(variables): words.heading(variables) for _, variables in fit.layout.terms()}
    frame = pd.DataFrame(
        {
            "Covariate": tests["term"].map(names),
            "Part": [words.part(part).title for part in tests["part"]],
            "Coefficients": tests["df1"],
            "p": tests["p_value"],
        }
    )
    caption = f"Wald tests that all of a covariate's ratios are 1, from {METHOD_NAMES[fit.method].lower()}."
    return [Table("Joint tests", frame, formats={"p": numbers.p_value}, caption=caption)]
