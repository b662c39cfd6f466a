"""The main results: the forest plots with their sentences, who was analysed, and the tables behind them."""

import math

import pandas as pd

from curecore.analysis.outcome import Outcome
from curecore.imputation.comparison import Comparison
from curecore.methods import METHOD_NAMES
from curecore.model.estimates import Estimates
from curecore.model.specification import Part
from curecore.render import numbers
from curecore.render.blocks import Block, Details, Heading, Paragraph, Section, Table
from curecore.report.baseline import covariance_tables, parameter_tables
from curecore.report.forest import distinct_fits, forest, method_series
from curecore.report.results.agreement import agreement_blocks
from curecore.report.results.answer import answer_section
from curecore.report.results.competing import competing_ratios
from curecore.report.results.effects import effect_bullets, effects
from curecore.report.vocabulary import PART_WORDS, Vocabulary
from curecore.wording import listed

_NO_COVARIATES = {
    "incidence": "This part has no covariates, so the model gives every patient the same chance of cure.",
    "latency": "This part has no covariates, so all uncured patients have the same survival curve.",
}


def results_section(outcome: Outcome, words: Vocabulary) -> Section:
    """Everything but the notices."""
    answer = answer_section(outcome, words)
    body = [*answer.body, *answer.details, *model_blocks(outcome, words)]
    return Section(answer.lead, body, elaboration=answer.elaboration)


def model_blocks(outcome: Outcome, words: Vocabulary) -> list[Block]:
    return [*forest_blocks(outcome, words), *estimate_blocks(outcome, words)]


def forest_blocks(outcome: Outcome, words: Vocabulary) -> list[Block]:
    """The forest plots and, if anything is missing, how the methods compare."""
    comparison = outcome.comparison
    blocks = [*_part_blocks(outcome, "incidence", words), *_part_blocks(outcome, "latency", words)]
    blocks += competing_ratios(outcome, words)
    if words.claims.incomplete:
        blocks += [Heading("Do the methods agree?"), *agreement_blocks(comparison, words)]
        blocks.append(_patients_table(comparison, words))
    return blocks


def estimate_blocks(outcome: Outcome, words: Vocabulary) -> list[Block]:
    primary = outcome.comparison.primary
    tables = [estimates_table(outcome.comparison, words), *_factor_tests(primary, words)]
    return [
        Details("All estimates", [*tables, *parameter_tables(primary, words), *covariance_tables(primary)])
    ]


def how_to_read(part: Part, words: Vocabulary) -> str:
    better = f"{'Above' if words.higher_is_better(part) else 'Below'} 1 is better"
    if part == "latency":
        who = (
            "patients who are not cured"
            if words.may_claim_cure
            else "those whom the model takes as not cured"
        )
        return f"{words.part(part).ratio.capitalize()}s among {who}. {better}: the event comes later."
    if words.may_claim_cure:
        return f"Ratios of the {words.odds}. {better}: more patients are cured."
    return f"The model's ratios for cure, which here compare only the {words.odds}. {better}."


def estimates_note(words: Vocabulary) -> str:
    """What the columns of `Outcome.estimates()` mean."""
    prior = ", under a weak prior" if words.weak_prior else ""
    return (
        f"Every coefficient at full precision{prior}, with {words.percent} limits. “estimate” and its limits "
        "are on the log scale; “ratio” is the odds ratio of not being cured (incidence) or the "
        f"{words.part('latency').ratio} if not cured (latency)."
        + (" For the competing event it is a hazard ratio." if words.claims.competing else "")
    )


def estimates_table(comparison: Comparison, words: Vocabulary) -> Table:
    """A row for each coefficient, the intercept included, and a column for each method."""
    ratios = {
        words.method(method): [
            numbers.ratio_interval(*row)
            for row in words.shown_ratios(fit)[["ratio", "ratio_low", "ratio_high"]].to_numpy()
        ]
        for method, fit in distinct_fits(comparison, words).items()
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
        words.about_endpoint(f"ratios with {words.percent} confidence intervals"),
        pd.DataFrame(rows, columns=["Term", *ratios]),
        caption=f"The intercept is the {words.odds} with every category at its reference level and "
        "every number at 0.",
        sheet=None,  # the workbook opens with the estimates
        bold_rows=headings,
        indented_rows=[row for row in range(len(rows)) if row not in headings],
    )


def _part_blocks(outcome: Outcome, part: Part, words: Vocabulary) -> list[Block]:
    heading, primary = (
        Heading(words.about_endpoint(words.part(part).title.lower())),
        outcome.comparison.primary,
    )
    chart = forest(
        method_series(distinct_fits(outcome.comparison, words), words.claims.incomplete), part, words
    )
    strata = listed(map(words.label, primary.model.strata)) if part == "latency" else ""
    stratified = strata and f"Each stratum of {strata} has its own curve, and so no hazard ratio."
    if chart is None:
        return [heading, Paragraph(stratified or _NO_COVARIATES[part])]
    source = f"The sentences quote {words.method(primary.method).lower()}."
    if len(primary.model.covariates_of(part)) > 1:
        source += " Each ratio compares patients who are alike in this part's other covariates."
    source += " It shows cause only for a randomised treatment."
    sentences = effect_bullets(effects(primary, part, words, outcome.borderline.coefficients))
    folded = Details("Each ratio in words", [sentences, Paragraph(source, "caption")])
    return [heading, Paragraph(f"{how_to_read(part, words)} {stratified}".strip()), chart, folded]


def _patients_table(comparison: Comparison, words: Vocabulary) -> Table:
    chains = {method: (fit.imputations, fit.iterations) for method, fit in comparison.imputed_fits.items()}
    rows = [
        (words.method(method), fit.patients, fit.events, *chains.get(method, (math.nan, math.nan)))
        for method, fit in comparison.fits.items()
    ]
    rows += [(f"{METHOD_NAMES[method]}: no result", *[math.nan] * 4) for method in comparison.refusals]
    columns = ["Patients", "Events", "Imputations", "Iterations"]
    return Table(
        "Patients and events in each analysis",
        pd.DataFrame(rows, columns=["Method", *columns]),
        formats=dict.fromkeys(columns, numbers.count),
        caption=f"Seed {comparison.seed}.",
        sheet="Patients by method",
    )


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
    caption = f"Wald tests that all of a covariate's ratios are 1, from {words.method(fit.method).lower()}."
    return [Table("Joint tests", frame, formats={"p": numbers.p_value}, caption=caption)]
