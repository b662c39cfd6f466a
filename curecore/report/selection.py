"""Variable selection: what was selected in each part, and how often each candidate was kept."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from curecore.model.specification import names_in
from curecore.render import numbers
from curecore.render.blocks import Details, Paragraph, Section, Table
from curecore.render.charts.chart import BLUE, GREEN, INK, MUTED, Axis, Chart, Rule
from curecore.render.charts.row_layout import row_chart
from curecore.render.charts.rows import Column, Entry, PlotColumn, Row, Style, TextColumn
from curecore.report.vocabulary import PART_WORDS, Vocabulary
from curecore.review.selection.selecting import Selection
from curecore.wording import counted, listed

_COLOURS = {"Selected": BLUE, "Forced in": GREEN, "Not selected": MUTED}
_STYLES = {status: Style(status, colour=colour) for status, colour in _COLOURS.items()}


def selection_section(result: Selection, words: Vocabulary, unit: str | None = None) -> Section:
    model = result.model
    incidence, latency = (
        listed([words.heading(names_in(term)) for term in terms]) or "nothing"
        for terms in (model.incidence, model.latency)
    )
    lead = f"Selected for the chance of cure: {incidence}. For the time to event if not cured: {latency}."
    reading = (
        "The shares show how much the choice depends on the missing values, not how it would fare in another "
        "trial. "
        if result.full_fit.imputed
        else "No candidate has a missing value, so there is one data set and every share is 0% or 100%. "
    )
    reading += "A covariate that is left out may still matter: its effect was too uncertain here to keep it."
    details = Details("The numbers", [_table(result, words)])
    return Section(Paragraph(lead, "lead"), [_chart(result, words), Paragraph(reading)], [details])


def selection_methods(result: Selection, words: Vocabulary) -> str:
    fit = result.full_fit
    text = (
        f"For variable selection, {counted(len(fit.model.incidence), 'candidate')} entered both "
        "parts of a cure model with an adaptive group lasso penalty, tuned for each part by BIC."
    )
    if fit.imputed:
        text += (
            f" It was fitted to each of {len(result.kept)} data sets completed by {fit.method} imputation "
            "with all candidates, and a term was selected if it was kept in at least "
            f"{numbers.percent(result.threshold)} of them."
        )
    forced = [
        f"{words.heading(names)} ({part})"
        for (part, names), held in zip(result.terms, result.forced, strict=True)
        if held
    ]
    return text + (f" Not penalised: {listed(forced)}." if forced else "")


def _by_part(result: Selection) -> dict[str, pd.DataFrame]:
    table = result.summary()
    table["status"] = np.where(
        table["forced"], "Forced in", np.where(table["selected"], "Selected", "Not selected")
    )
    return {part: table[table["part"] == part] for part in PART_WORDS}


def _candidates(result: Selection, words: Vocabulary) -> list[str]:
    return [words.heading(names_in(term)) for term in result.full_fit.model.incidence]


def _chart(result: Selection, words: Vocabulary) -> Chart:
    axis = Axis("Kept in this share of data sets", limits=(0, 1), ticks=(0, 0.5, 1), percent=True)
    rule = Rule(x=result.threshold, colour=INK, label=f"γ = {numbers.percent(result.threshold)}")
    columns: list[Column] = []
    cells: list[Sequence[str | Entry]] = []
    for part, table in _by_part(result).items():
        columns += [
            PlotColumn(axis, rule, heading=PART_WORDS[part].title, bars=True),
            TextColumn(align="right"),
        ]
        cells.append([Entry(_STYLES[row.status], row.frequency) for row in table.itertuples()])
        cells.append([numbers.percent(share) for share in table["frequency"]])
    groups = [[Row(name, [[own[at]] for own in cells])] for at, name in enumerate(_candidates(result, words))]
    return row_chart(
        words.about_endpoint("how often each candidate was kept"),
        groups,
        columns,
        alt="Bars of the share of completed data sets in which each candidate was kept, in each part.",
        caption=f"{counted(len(result.kept), 'data set')}. A candidate is selected where its bar "
        "reaches the threshold γ.",
    )


def _table(result: Selection, words: Vocabulary) -> Table:
    columns = {
        PART_WORDS[part].title: [
            f"{numbers.percent(row.frequency)}, {row.status.lower()}" for row in table.itertuples()
        ]
        for part, table in _by_part(result).items()
    }
    incidence, latency = map(numbers.number, np.median(result.penalties, axis=0))
    return Table(
        "Share of data sets in which each candidate was kept",
        pd.DataFrame({"Candidate": _candidates(result, words), **columns}),
        caption=f"Median penalty chosen by BIC: {incidence} for incidence, {latency} for latency. "
        f"Seed {result.full_fit.seed}.",
        values=result.summary(),
    )
