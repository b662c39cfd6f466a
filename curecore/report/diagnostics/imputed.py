"""The imputed values beside the recorded ones, and whether there are enough imputations."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd

from curecore.methods import METHOD_NAMES
from curecore.render import numbers
from curecore.render.blocks import Block, Bullets, Details, Paragraph, Section, Table
from curecore.render.charts.chart import MUTED, Axis, Bars, Chart, Line, Mark, Panel
from curecore.render.charts.panels import panel_title, shortened
from curecore.render.charts.row_layout import row_chart
from curecore.render.charts.rows import Entry, PlotColumn, Row
from curecore.report.method_styles import METHOD_STYLES
from curecore.report.vocabulary import Vocabulary
from curecore.review.diagnostics.imputation_checks import ImputationCheck, ImputedValues
from curecore.wording import counted

_MOST_PANELS, _MOST_TERMS = 12, 12
_NOTABLY_OUTSIDE = 0.02
_SHORT_PARTS = {"incidence": "cure", "latency": "time to event"}


def values_section(checks: Sequence["ImputationCheck"], words: Vocabulary) -> Section:
    main = checks[0]
    places = sorted(range(len(main.values)), key=lambda place: -main.values[place].missing)
    shown = places[:_MOST_PANELS]
    chart = Chart(
        "Recorded and imputed values",
        [_value_panel({check.method: check.values[place] for check in checks}, words) for place in shown],
        alt="The distribution of each incomplete variable's recorded values, and of its imputed values.",
        caption="All imputations together. The outermost bins of a number hold everything beyond them."
        + (f" The {len(shown)} variables with the most gaps are drawn." if len(shown) < len(places) else ""),
        columns=min(len(shown), 2),
        height=60 + 250 * math.ceil(len(shown) / 2),
    )
    lead = Paragraph(
        "Do the imputed values look possible? They need not match the recorded ones: if the patients "
        "with a gap differ from the others, for instance in outcome, their values should differ too."
    )
    body: list[Block] = [
        chart,
        Bullets([_value_sentence(main.values[place], words) for place in places]),
        Paragraph(f"The sentences quote {METHOD_NAMES[main.method].lower()}.", "caption"),
    ]
    return Section(lead, body)


def _value_sentence(values: ImputedValues, words: Vocabulary) -> str:
    opening = f"{words.label(values.variable)}, missing for {counted(values.missing, 'patient')}:"
    if values.categories:
        # Between two levels the gaps are equal, and the second is the one that the model names.
        place = len(values.categories) - 1 - np.abs(values.imputed - values.recorded).round(9)[::-1].argmax()
        return (
            f"{opening} level {values.categories[place]} makes up {numbers.percent(values.imputed[place])} "
            f"of the imputed values and {numbers.percent(values.recorded[place])} of the recorded ones."
        )
    recorded, imputed = map(numbers.number, values.means)
    text = f"{opening} the imputed values average {imputed}, and the recorded ones {recorded}."
    if values.impossible or values.outside > _NOTABLY_OUTSIDE:
        share, what = values.outside, "lie outside the recorded range"
        if values.impossible:
            share, what = values.impossible, "are impossible"
        text += (
            f" {numbers.percent(share)} of the imputed values {what}, since they come from a bell curve. To "
            "prevent that, set its draws to recorded values."
        )
    return text


def _value_panel(by_method: dict[str, "ImputedValues"], words: Vocabulary) -> Panel:
    first = next(iter(by_method.values()))
    imputed = [(METHOD_STYLES[method], values.imputed) for method, values in by_method.items()]
    marks: list[Mark]
    if first.centres is None:
        series = [("Recorded", MUTED, first.recorded), *((one.name, one.colour, y) for one, y in imputed)]
        places, width = np.arange(len(first.categories)), 0.8 / len(series)
        marks = [
            Bars(places - 0.4 + (rank + 0.5) * width, shares, thickness=width, colour=colour, name=name)
            for rank, (name, colour, shares) in enumerate(series)
        ]
        labels = [shortened(name, 14) for name in first.categories]
        crowded = len(labels) * max(map(len, labels)) > 45
        x = Axis(ticks=places.tolist(), tick_text=labels, tick_angle=45 * crowded, grid=False)
    else:
        width = first.centres[1] - first.centres[0]
        edges = np.append(first.centres - width / 2, first.centres[-1] + width / 2)
        marks = [
            Bars(first.centres, first.recorded, thickness=width, colour=MUTED, name="Recorded", opacity=0.5)
        ]
        marks += [Line(edges, [*y, y[-1]], colour=one.colour, name=one.name, step=True) for one, y in imputed]
        x = Axis(grid=False)
    title = panel_title(words.label(first.variable))
    return Panel(marks, x, Axis("Share of values", percent=True), title=title)


def precision_section(checks: Sequence["ImputationCheck"], advised: int | None, words: Vocabulary) -> Section:
    main = checks[0]
    if main.terms["fmi"].isna().all():
        return Section(
            Paragraph("No term could be estimated, so the number of imputations cannot be judged.")
        )
    names = [f"{words.term(one)} ({_SHORT_PARTS[one.part]})" for one in main.coefficients]
    costliest = max(checks, key=lambda check: check.terms["fmi"].fillna(0).max())
    worst = costliest.terms["fmi"].idxmax()
    if advised is None:
        needed = max(2, *(check.imputations_needed for check in checks))
        enough = "enough" if needed <= main.imputations else "the most allowed, but too few"
        verdict = f"The {main.imputations} imputations are {enough}: {needed} would keep"
    else:
        verdict = f"{advised} imputations are advised, in place of {main.imputations}, to keep"
    sentence = (
        f"{verdict} the standard errors within about 5% from seed to seed. The missing values cost the most "
        f"for {names[worst]}: {numbers.percent(costliest.terms['fmi'][worst])} of the information, under "
        f"{METHOD_NAMES[costliest.method].lower()}."
    )
    table = Details("Missing information and Monte Carlo error", [_precision_table(checks, words)])
    return Section(Paragraph(sentence), [_information_chart(checks, names)], [table])


def _information_chart(checks: Sequence["ImputationCheck"], names: list[str]) -> Chart:
    shown = checks[0].terms["fmi"].dropna().nlargest(_MOST_TERMS).index
    entries = [[Entry(METHOD_STYLES[one.method], one.terms["fmi"][at]) for one in checks] for at in shown]
    reach = min(1.0, max(0.1, 1.2 * max(check.terms["fmi"].max() for check in checks)))
    return row_chart(
        "Fraction of missing information",
        [[Row(names[at], [own])] for at, own in zip(shown, entries, strict=True)],
        [
            PlotColumn(
                Axis("Fraction of missing information", limits=(-0.02 * reach, 1.02 * reach), percent=True)
            )
        ],
        alt="The fraction of missing information of each term, largest first.",
        caption="The share of each estimate's variance that is due to the missing values."
        + (f" The {len(shown)} largest are drawn." if len(shown) < len(names) else ""),
    )


def _precision_table(checks: Sequence["ImputationCheck"], words: Vocabulary) -> Table:
    coefficients = checks[0].coefficients
    cells = {
        "Term": [words.term(one) for one in coefficients],
        "Part": [_SHORT_PARTS[one.part] for one in coefficients],
    }
    for check in checks:
        errors = zip(check.terms["mc_error"], check.terms["mc_error"] / check.terms["std_error"], strict=True)
        cells[f"Missing information, {check.method}"] = [numbers.percent(fmi) for fmi in check.terms["fmi"]]
        cells[f"Monte Carlo error, {check.method}"] = [
            f"{numbers.number(error, 2)} ({numbers.percent(share)})" for error, share in errors
        ]
    values = {check.method: check.terms[["part", "term", "std_error", "fmi", "mc_error"]] for check in checks}
    return Table(
        "Missing information and Monte Carlo error of each term",
        pd.DataFrame(cells),
        caption="The Monte Carlo error is how much a log ratio would typically change with another seed. In "
        "brackets it is a share of the standard error; under 10% is usually enough.",
        values=pd.concat(values, names=["method"]).reset_index(level="method"),
    )
