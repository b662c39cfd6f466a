"""The brief report's forest plots and methods, and what gives way to keep it within four pages."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from curecore.analysis.outcome import Outcome
from curecore.model.baselines.table import BASELINES
from curecore.model.specification import PARTS
from curecore.render.blocks import Block, Heading, Paragraph, Section
from curecore.render.charts.chart import Chart
from curecore.report.document.length import pages
from curecore.report.document.summary import checks, summary_blocks
from curecore.report.results.answer import answer_methods
from curecore.report.results.forest import forest, method_series
from curecore.report.results.overview import how_to_read
from curecore.report.vocabulary import Vocabulary
from curecore.version import __version__
from curecore.wording import counted, listed

MOST_PAGES = 4
_REST = "The section “All estimates” has the rest."


def brief_results(outcome: Outcome, words: Vocabulary, answer: Section) -> tuple[list[Block], list[Block]]:
    """The answer's exhibits and the forest plots: the fullest that fit. No warning ever gives way."""
    closing = [checks(outcome, words, {}), Heading("Methods"), *brief_methods(outcome, words)]
    for exhibits, forests in _from_long_to_short(outcome, words, answer.body):
        opening = [Heading("Summary"), *summary_blocks(outcome, answer, exhibits), Heading("Results")]
        if pages([*opening, *forests, *closing]) <= MOST_PAGES:
            break
    return exhibits, forests


def brief_methods(outcome: Outcome, words: Vocabulary) -> list[Block]:
    primary = outcome.comparison.primary
    model = primary.model
    sentences = [
        f"Of {counted(outcome.trial.flow.read, 'row')} read, {counted(primary.patients, 'patient')} with "
        f"{counted(primary.events, 'event')} were analysed by a mixture cure model "
        f"({BASELINES[model.baseline].title} baseline), with the chance of cure "
        f"{words.depending_on(model.incidence)}, and the time to event if not cured "
        f"{words.depending_on(model.latency)}.",
        "It had a weak prior, which pulls extreme ratios towards 1." if words.weak_prior else "",
        "It allowed for deaths from other causes at their expected rate."
        if model.background is not None
        else "",
        _missing(outcome, words),
    ]
    closing = (
        f"Intervals are {words.percent} confidence intervals, and p-values are two-sided. The analysis used "
        f"Curecore {__version__} with seed {outcome.comparison.seed}."
    )
    paragraphs = " ".join(filter(None, sentences)), answer_methods(outcome, words), closing
    return [Paragraph(text) for text in paragraphs if text]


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
    return " ".join([text, *shifts])


def _from_long_to_short(
    outcome: Outcome, words: Vocabulary, exhibits: Sequence[Block]
) -> Iterator[tuple[list[Block], list[Block]]]:
    primary, arm = outcome.comparison.primary.method, outcome.analysis.arm
    if outcome.imputed_fits:
        yield list(exhibits), _forests(outcome, words, [primary, "complete-case"])
    yield list(exhibits), _forests(outcome, words, [primary])
    if arm is not None and (own := _forests(outcome, words, [primary], [arm])):
        yield (
            list(exhibits),
            [*own, Paragraph(f"For room, only {words.label(arm)} is shown. {_REST}", "caption")],
        )
    none: list[Block] = [Paragraph(f"There is no room for the forest plots. {_REST}")]
    yield list(exhibits), none
    # The table has the numbers of any figure after the curves.
    yield [block for place, block in enumerate(exhibits) if not (place and isinstance(block, Chart))], none


def _forests(
    outcome: Outcome, words: Vocabulary, methods: Sequence[str], only: Sequence[str] | None = None
) -> list[Block]:
    fits = outcome.comparison.fits
    series = method_series({method: fits[method] for method in methods if method in fits})
    charts = {part: forest(series, part, words, only=only) for part in PARTS}
    return [
        replace(chart, caption=f"{how_to_read(part, words)} {chart.caption}")
        for part, chart in charts.items()
        if chart
    ]
