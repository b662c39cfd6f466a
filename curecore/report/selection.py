"""Variable selection: what was selected in each part, and how often each candidate was kept."""

import textwrap

import numpy as np
import pandas as pd

from curecore.model.specification import names_in
from curecore.render import numbers
from curecore.render.blocks import Details, Paragraph, Section, Table
from curecore.render.charts.chart import BLUE, GREEN, INK, MUTED, Axis, Bars, Chart, Mark, Panel, Rule, Texts
from curecore.report.vocabulary import PART_WORDS, Vocabulary
from curecore.review.selection.selecting import Selection
from curecore.wording import counted, listed

_COLOURS = {"Selected": BLUE, "Forced in": GREEN, "Not selected": MUTED}
_ROW_PIXELS = 30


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
    labels = [textwrap.shorten(name, 34, placeholder="…") for name in _candidates(result, words)]
    places = np.arange(len(labels))
    y, text_x = Axis(limits=(len(labels) - 0.5, -1.2), visible=False), Axis(limits=(0, 1), visible=False)
    x = Axis("Kept in this share of data sets", limits=(0, 1.2), ticks=(0, 0.25, 0.5, 0.75, 1), percent=True)
    panels = [Panel([Texts(0.98, places, labels, align="right")], text_x, y, size=0.85)]
    for part, table in _by_part(result).items():
        share = table["frequency"].to_numpy()
        marks: list[Mark] = [
            Bars(places[own], share[own], thickness=0.62, horizontal=True, colour=colour, name=status)
            for status, colour in _COLOURS.items()
            if (own := (table["status"] == status).to_numpy()).any()
        ]
        marks += [
            Rule(x=result.threshold, colour=INK, label=f"γ = {numbers.percent(result.threshold)}"),
            Texts(1.19, places, [numbers.percent(value) for value in share], align="right", size=12),
        ]
        panels.append(Panel(marks, x, y, title=PART_WORDS[part].title))
    return Chart(
        words.about_endpoint("how often each candidate was kept"),
        panels,
        alt="Bars of the share of completed data sets in which each candidate was kept, in each part.",
        caption=f"{counted(len(result.kept), 'data set')}. A candidate is selected where its bar "
        "reaches the threshold γ.",
        columns=3,
        share_y=True,
        gap=36,
        height=_ROW_PIXELS * (len(labels) + 1) + 130,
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
