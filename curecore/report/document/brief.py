"""The brief report's forest plots and methods, and what gives way to keep it within four pages."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from curecore.analysis.outcome import Outcome
from curecore.model.baselines.table import BASELINES
from curecore.model.specification import PARTS
from curecore.render.blocks import Block, Heading, Paragraph, Section, Table
from curecore.report.document.length import pages
from curecore.report.document.summary import checks
from curecore.report.document.trial_shape import shape_methods
from curecore.report.forest import distinct_fits, forest, method_series
from curecore.report.notes import with_notes
from curecore.report.results.answer import answer_methods
from curecore.report.results.competing import competing_tables
from curecore.report.results.overview import how_to_read
from curecore.report.vocabulary import Vocabulary
from curecore.version import __version__
from curecore.wording import counted, listed

MOST_PAGES = 4
_OWN_RULE = (
    "Whether follow-up allows a claim of cure was judged by a rule of Curecore's own, which rests on "
    "parametric fits and is not a published test."
)


def brief_results(
    outcome: Outcome, words: Vocabulary, answer: Section, summary: Sequence[Block]
) -> list[Block]:
    """The answer's exhibits, and forest plots of as many covariates as fit. No warning ever gives way."""
    opening = [
        Heading("Summary"),
        *summary,
        Heading("Checks"),
        *checks(outcome, words, {}),
        Heading("Results"),
    ]
    closing = [Heading("Methods"), *brief_methods(outcome, words)]
    for results in _from_long_to_short(outcome, words, answer.body):
        if pages(with_notes([*opening, *results, *closing], words.claims)) <= MOST_PAGES:
            break
    return results


def brief_methods(outcome: Outcome, words: Vocabulary) -> list[Block]:
    primary = outcome.comparison.primary
    model = primary.model
    sentences = [
        f"{counted(primary.patients, 'patient')} with "
        f"{counted(primary.events, 'event')} were analysed by a mixture cure model "
        f"({BASELINES[model.baseline].title} baseline), with the chance of cure "
        f"{words.depending_on(model.incidence)}, and the time to event if not cured "
        f"{words.depending_on(model.latency)}.",
        "It had a weak prior, which pulls extreme ratios towards 1." if words.weak_prior else "",
        "It allowed for deaths from other causes at their expected rate."
        if model.background is not None
        else "",
        shape_methods(primary, words),
        _missing(outcome, words),
        _OWN_RULE,
    ]
    closing = (
        f"Intervals are {words.percent} confidence intervals, and p-values are two-sided. The analysis used "
        f"Curecore {__version__} with seed {outcome.comparison.seed}."
    )
    paragraphs = " ".join(filter(None, sentences)), answer_methods(outcome, words), closing
    return [Paragraph(text, "caption") for text in paragraphs if text]


def _missing(outcome: Outcome, words: Vocabulary) -> str:
    fit = outcome.imputed_fits.get(outcome.comparison.primary.method)
    if fit is None:
        return "Patients with a missing covariate were left out." if outcome.rests_on_complete_cases else ""
    shifts = [notice.text for notice in fit.notices if notice.code == "shifted"]
    assumption = "" if shifts else ", assuming that they are missing at random"
    text = (
        f"Missing values of {listed(map(words.label, fit.draws.gaps))} were imputed {fit.imputations:,} "
        f"times by the {fit.method} method{assumption}, and results pooled by Rubin's rules."
    )
    others = [method for method in outcome.imputed_fits if method != fit.method]
    beside = f"The {listed(others)} method is shown beside it, as a check." if others else ""
    return " ".join(filter(None, [text, beside, *shifts]))


def _from_long_to_short(
    outcome: Outcome, words: Vocabulary, exhibits: Sequence[Block]
) -> Iterator[list[Block]]:
    """The key figures have the gist of the arms' table and of the forecast's, so those give way first."""
    curves, *tables = (one for place, one in enumerate(exhibits) if not place or isinstance(one, Table))
    # Where the arms need adjusting, the summary leaves the forecast out.
    kept = ("Medians", "Balance", *(["Forecast"] if words.claims.needs_adjusting else []))
    needed = [one for one in tables if isinstance(one, Table) and one.sheet in kept]
    arms = [one for one in tables if isinstance(one, Table) and one.sheet == "Arms"]
    names = sorted(outcome.comparison.primary.model.covariates, key=lambda name: name != outcome.analysis.arm)
    forests = _forests(outcome, words, names, len(names))
    for further in ([one for one in tables if one not in needed], arms, []):
        yield [curves, *needed, *forests, *further]
    for count in range(len(names) - 1, 0, -1):
        yield [curves, *needed, *_forests(outcome, words, names, count)]


def _forests(outcome: Outcome, words: Vocabulary, names: Sequence[str], count: int) -> list[Block]:
    series = method_series(distinct_fits(outcome.comparison, words), words.claims.incomplete)
    blocks: list[Block] = []
    for part in PARTS:
        undrawn = [
            name for name in names[count:] if name in outcome.comparison.primary.model.covariates_of(part)
        ]
        if chart := forest(series, part, words, only=names[:count]):
            room = (
                f" Also in this part, but not drawn: {listed(map(words.label, undrawn))}." if undrawn else ""
            )
            title = f"{chart.title}, first covariates" if undrawn else chart.title
            caption = f"{how_to_read(part, words)} {chart.caption}".strip() + room
            blocks.append(replace(chart, title=title, caption=caption))
    return [*blocks, *competing_tables(outcome, words, names[:count])]
