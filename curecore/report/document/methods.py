"""The methods section, written from the settings that were really used."""

import pandas as pd

from curecore.analysis.outcome import Outcome
from curecore.data.endpoint import obvious_event_values
from curecore.imputation.sampler.targets import DrawKind
from curecore.render import numbers
from curecore.render.blocks import Block, Paragraph, Table
from curecore.report.baseline import baseline_methods, latency_name, model_name
from curecore.report.document.question import dated_endpoint
from curecore.report.document.trial_shape import shape_methods
from curecore.report.followup.overview import reading_methods
from curecore.report.results.answer import answer_methods
from curecore.report.results.cure_fraction import cure_fraction_methods
from curecore.report.topics import WRITE_UPS
from curecore.report.vocabulary import Vocabulary
from curecore.settings import as_several
from curecore.version import __version__
from curecore.wording import counted, level_name, listed

_FAMILIES = {
    "normal": "Normal linear regression",
    "logistic": "Logistic regression",
    "multinomial": "Multinomial logistic regression",
    "matching": "Predictive mean matching",
    "recorded": "Recorded values, weighted by the other variables",
    "derived": "Worked out from",
}
_WEAK_PRIOR = (
    "The likelihood was penalised by a weak log-F(1, 1) prior on each coefficient but the intercept, per "
    "level or per two standard deviations."
)
_DRAWS = {
    "exact": "The exact method drew each missing value from the distribution that the cure model implies",
    "approximate": "The approximate method drew each missing value from a regression that also included the "
    "current cure status, the event indicator and a summary of the time to event",
}


def method_blocks(outcome: Outcome, words: Vocabulary) -> list[Block]:
    imputed = outcome.imputed_fits
    blocks: list[Block] = [Paragraph(_model(outcome, words)), Paragraph(_missing(outcome, words))]
    if imputed:
        blocks.append(_imputation_table(outcome, words))
    blocks.append(Paragraph(_supplementary(outcome, words)))
    for topic, result in outcome.topics.items():
        if text := WRITE_UPS[topic].methods(result, words):
            blocks.append(Paragraph(text))
    closing = (
        f"Intervals are {words.percent} confidence intervals and p-values are two-sided; unless stated, "
        f"neither is adjusted for multiple comparisons. The analysis used Curecore {__version__} with seed "
        f"{outcome.comparison.seed}."
    )
    return [*blocks, Paragraph(closing)]


def _model(outcome: Outcome, words: Vocabulary) -> str:
    primary, settings = outcome.comparison.primary, outcome.analysis.settings
    model, baseline = primary.model, outcome.analysis.baseline
    references = [
        f"{levels[0]} for {words.label(name)}"
        for name, levels in primary.levels.items()
        if name in model.covariates
    ]
    slopes = [words.label(name) for name in model.covariates if not primary.has_levels(name)]
    errors = (
        f"{numbers.count(settings.resamples)} bootstrap resamples"
        if primary.standard_errors == "bootstrap"
        else "the observed information, allowing for the estimated baseline hazard"
    )
    errors = "the patients' scores" if model.cluster else errors
    sentences = [
        f"Time to the event was analysed with {model_name(baseline)}, fitted by maximum likelihood.",
        _WEAK_PRIOR if model.penalty == "weak" else "",
        dated_endpoint(outcome, words) or _endpoint(outcome, words),
        "The odds of not being cured (incidence) followed a logistic model "
        f"{words.depending_on(model.incidence)}.",
        f"The time to event of patients who were not cured (latency) followed {latency_name(baseline)} "
        f"{words.depending_on(model.latency)}.",
        f"Levels were compared with {listed(references)}." if references else "",
        f"{listed(slopes)} entered linearly." if slopes else "",
        baseline_methods(baseline, primary, words),
        f"Standard errors came from {errors}.",
        shape_methods(primary, words),
        cure_fraction_methods(outcome.comparison, outcome.analysis.arm),
    ]
    return " ".join(filter(None, sentences))


def _supplementary(outcome: Outcome, words: Vocabulary) -> str:
    text = f"{answer_methods(outcome, words)} {reading_methods(outcome.followup)}".strip()
    if outcome.supplementary.late_event is not None:
        text += " The model was fitted again with the last event censored."
    return text


def _endpoint(outcome: Outcome, words: Vocabulary) -> str:
    model, unit = outcome.comparison.primary.model, outcome.analysis.endpoint.unit
    given = model.event_value
    if given is None:
        given = obvious_event_values(outcome.trial.frame, model.event)
    values = [level_name(value) for value in as_several(given)]
    competing = listed(map(level_name, model.competing), last="or")
    competing = competing and f", and {competing} a competing event"
    return (
        f"The time{f', in {unit},' if unit else ''} was “{words.label(model.time)}”. A value of "
        f"{listed(values, last='or')} in “{words.label(model.event)}” was an event{competing}; patients "
        "with any other value were censored."
    )


def _missing(outcome: Outcome, words: Vocabulary) -> str:
    fits, imputed = outcome.comparison.fits, outcome.imputed_fits
    complete = fits.get("complete-case")
    if not imputed:
        if complete is not None and outcome.rests_on_complete_cases:
            return (
                f"Only the {counted(complete.patients, 'patient')} with every covariate recorded "
                "were analysed. No value was imputed."
            )
        return "Every analysed patient had all covariates recorded, so no value was imputed."
    fit = next(iter(imputed.values()))
    auxiliary = [words.label(name) for name in fit.model.auxiliary]
    interactions = any(len(names) > 1 for _, names in fit.layout.terms())
    shifts = [notice.text for notice in fit.notices if notice.code == "shifted"]
    assumption = "" if shifts else ", on the assumption that they were missing at random"
    sentences = [
        f"Missing values of {listed([words.label(name) for name in fit.draws.gaps])} were multiply "
        f"imputed by chained equations (Cipriani, Fiocco, Alfò, Quelhas and Musta){assumption}.",
        *shifts,
        *(f"{_DRAWS[method]}." for method in imputed),
        "The imputation of each covariate used the outcome and all other covariates"
        + (f", with {listed(auxiliary)} as auxiliary information" if auxiliary else "")
        + (", and allowed for the interactions in the cure model." if interactions else "."),
        "Under the exact method, the auxiliary variables entered both parts of the model used to impute."
        if auxiliary and "exact" in imputed
        else "",
        f"{'Each method' if len(imputed) > 1 else 'It'} made "
        f"{counted(fit.imputations, 'completed data set')}, each from its own chain of "
        f"{counted(fit.iterations, 'iteration')}.",
        *(
            f"Under the {method} method, the fit failed in {numbers.count(one.failures)} of them."
            for method, one in imputed.items()
            if one.failures
        ),
        "The exact method gave the main result." if len(imputed) > 1 else "",
        "Estimates were pooled on the log scale by Rubin's rules, with Barnard–Rubin degrees of freedom.",
    ]
    if complete is not None:
        sentences.append(f"The {counted(complete.patients, 'complete case')} were also analysed alone.")
    return " ".join(filter(None, sentences))


def _imputation_table(outcome: Outcome, words: Vocabulary) -> Table:
    imputed = outcome.imputed_fits
    first = next(iter(imputed.values()))
    rows = [
        (
            words.label(name),
            len(gaps),
            *(_draw(fit.draws.kinds[name], words) for fit in imputed.values()),
        )
        for name, gaps in first.draws.gaps.items()
    ]
    headings = ["Variable", "Values imputed", *(f"{method.capitalize()} method" for method in imputed)]
    return Table(
        "How each variable was imputed",
        pd.DataFrame(rows, columns=headings),
        caption="Each variable was imputed on the scale of the analysis, and not rounded or truncated after.",
    )


def _draw(kind: DrawKind, words: Vocabulary) -> str:
    text = _FAMILIES[kind.family]
    if kind.sources:
        text += f" {listed([words.label(name) for name in kind.sources])}"
    if kind.with_likelihood:
        text += " times the cure likelihood"
    return (
        f"{text}, by {counted(kind.metropolis_steps, 'Metropolis step')}" if kind.metropolis_steps else text
    )
