"""How much longer an ongoing trial must run."""

import math
from collections.abc import Sequence

import pandas as pd

from curecore.analysis.claims import Claims
from curecore.notices import Notice
from curecore.planning.interim.outlook import Outlook
from curecore.render import numbers
from curecore.render.blocks import Block, Paragraph, Table
from curecore.render.charts.chart import BLUE, Axis, Band, Chart, Line, Mark, Panel, Rule
from curecore.render.document import Chapter, Document
from curecore.report.document.readers import all_for_reader
from curecore.report.notes import with_notes
from curecore.report.planning.sizes import chance_in_words, chance_text
from curecore.report.vocabulary import Vocabulary
from curecore.version import __version__
from curecore.wording import counted, quoted

_LIKELY = 0.8
_YEARS_IN_MONTHS = 2


def outlook_blocks(outlook: Outlook, words: Vocabulary) -> list[Block]:
    lead = " ".join(filter(None, [_next_year(outlook, words), _target(outlook, words)]))
    cure = [Paragraph(_cure(outlook))] if outlook.cure_chances else []
    return [
        Paragraph(words.about_endpoint(lead), "lead"),
        *cure,
        Paragraph(_who(outlook), "caption"),
        *outlook.notices,
        _events_chart(outlook, words),
        _yearly_table(outlook, words),
    ]


def outlook_document(outlook: Outlook, words: Vocabulary, of_data: Sequence[Notice]) -> Document:
    """Apart from the trial's report: it has no figure by arm, and so can go to those who are blinded."""
    lead, *rest = outlook_blocks(outlook, words)
    warnings = [one for one in of_data if one.level == "warning"]
    told = {one.code for one in warnings if quoted(outlook.choice.contact_date) in one.text}
    # Where the endpoint's dates include the last contact, its faults would be told twice.
    rest = [one for one in rest if not (isinstance(one, Notice) and one.code in told)]
    blocks = all_for_reader([lead, *warnings, *rest], row_numbers=False)
    return Document(
        "How much longer?",
        f"A forecast for a trial that is still running · Curecore {__version__}",
        [Chapter("The forecast", with_notes(blocks, Claims(origin=words.claims.origin)))],
    )


def _range(words: Vocabulary) -> str:
    return f"{100 * words.level:g}% range"


def _when(outlook: Outlook, years: float) -> str:
    if date := outlook.date(years):
        return f"{date:%B %Y}"
    if years < _YEARS_IN_MONTHS:
        return counted(round(12 * years), "month")
    return f"{numbers.number(round(years, 1))} years"


def _next_year(outlook: Outlook, words: Vocabulary) -> str:
    row = outlook.summary(words.level).iloc[0]
    by = f", to {_when(outlook, 1)}," if outlook.followed.cutoff else ""
    return (
        f"one more year{by} should bring about {counted(int(row['estimate']), 'further event')} "
        f"({_range(words)} {row['ci_low']:,} to {row['ci_high']:,}), after {outlook.events:,} so "
        f"far{_counting(outlook)}."
    )


def _counting(outlook: Outlook) -> str:
    return ", counting competing events" if outlook.counts_competing else ""


def _target(outlook: Outlook, words: Vocabulary) -> str:
    target, last = outlook.choice.target, outlook.choice.years
    if target is None:
        return ""
    name, dated = f"The target of {counted(target, 'event')}", outlook.followed.cutoff is not None
    if target <= outlook.events:
        return f"{name} is already reached{_counting(outlook)}."
    if target > outlook.events + outlook.followed.patients:
        return f"{name} cannot be reached: too few patients are still followed."
    estimate, low, high = outlook.years_to_target(words.level)
    if math.isinf(estimate):
        chance = outlook.summary()["target_reached"].iloc[-1]
        size = numbers.percent(chance) if chance else "under 1%"
        return f"{name} will probably not be reached within {counted(last, 'year')}: the chance is {size}."
    limits = f"from {_when(outlook, low)}; it may take over {counted(last, 'year')}, or never come"
    if math.isfinite(high):
        limits = f"{_when(outlook, low)} to {_when(outlook, high)}"
    return (
        f"{name} should be reached {'around' if dated else 'in about'} {_when(outlook, estimate)} "
        f"({_range(words)} {limits})."
    )


def _cure(outlook: Outlook) -> str:
    chances = outlook.cure_chances
    year = next((year for year, one in enumerate(chances, 1) if one.share >= _LIKELY), len(chances))
    now = "allows no claim of cure now. The chance that it will"
    if outlook.allows_cure:
        now = "allows a claim of cure now, and the chance that it still will"
    later = f", and {chance_in_words(chances[year - 1])} after {year} years" if year > 1 else ""
    return (
        f"Follow-up {now} is {chance_in_words(chances[0])} after one more year{later}. This "
        "assumes that some patients are cured, which the forecast of events does not. It is a rough guide, "
        "as it rests on a tail that is not yet seen."
    )


def _who(outlook: Outlook) -> str:
    followed = outlook.followed
    cutoff = f" on {followed.cutoff}" if followed.cutoff else ""
    presumed = (
        f" ({followed.presumed:,} of them presumed lost, from the rate so far)" if followed.presumed else ""
    )
    lost, losses = "", "none will be lost"
    if followed.lost:
        lost = f" and {followed.lost:,} are not{presumed}"
        yearly = -math.expm1(-followed.loss_rate * outlook.year)
        losses = f"losses go on at about {numbers.percent(yearly, 1)} a year"
    return (
        f"Of the event-free{cutoff}, {followed.patients:,} are still followed{lost}. The forecast takes it "
        f"that {losses}, that nobody else enters, and that events are reported without delay."
    )


def _events_chart(outlook: Outlook, words: Vocabulary) -> Chart:
    table, target, cutoff = outlook.monthly(words.level), outlook.choice.target, outlook.followed.cutoff
    years, (middle, low, high) = table["years"], (outlook.events + table[name] for name in table.columns[2:])
    marks: list[Mark] = [
        Band(years, low, high, colour=BLUE, name=_range(words)),
        Line(years, middle, colour=BLUE, name="Forecast"),
        Rule(y=outlook.events, dash="dot"),
    ]
    top = max(high.max(), outlook.events + 1)
    if target is not None and outlook.events < target <= outlook.events + outlook.followed.patients:
        marks.append(Rule(y=target, label=f"Target: {target:,}"))
        top = max(top, target)
    ticks, margin = range(outlook.choice.years + 1), 0.08 * (top - outlook.events)
    axis = Axis(
        "Date" if cutoff else "Years from now",
        limits=(0, ticks[-1] * 1.04),
        ticks=list(ticks),
        tick_text=[f"{outlook.date(year):%b %Y}" if cutoff else str(year) for year in ticks],
    )
    return Chart(
        "Events by calendar time",
        [Panel(marks, axis, Axis("Events in all", limits=(outlook.events - margin, top + margin)))],
        alt="The forecast total of events over the coming years, with its range.",
        caption=words.about_endpoint(
            f"a forecast, in all arms together{_counting(outlook)}. The dotted line is the events so far."
        ),
        height=320,
    )


def _yearly_table(outlook: Outlook, words: Vocabulary) -> Table:
    table, chances = outlook.summary(words.level), outlook.cure_chances
    counts = table[["estimate", "ci_low", "ci_high"]].to_numpy()
    columns: dict[str, list[str]] = {"After": [counted(int(year), "year") for year in table["years"]]}
    if outlook.followed.cutoff:
        columns["Date"] = list(table["date"])
    columns[f"Further events ({_range(words)})"] = [numbers.interval(*row, places=0) for row in counts]
    if outlook.choice.target is not None:
        columns["Chance of the target"] = list(map(numbers.percent, table["target_reached"]))
    caption = f"In all arms together{_counting(outlook)}. Seed {outlook.seed}."
    if chances:
        columns["Chance that cure may be claimed, if some are cured"] = [
            chance_text(one, 0) for one in chances
        ]
        caption += (
            f" Follow-up was read again in {chances[0].trials:,} simulated continuations; one Monte Carlo "
            "error is in brackets."
        )
    return Table("Each further year", pd.DataFrame(columns), caption=caption, values=table)
