"""Who lacks a value, in a sentence, a picture and a table of odds ratios."""

from collections.abc import Callable, Collection, Mapping, Sequence
from textwrap import shorten

import numpy as np
import pandas as pd

from curecore.data.columns import Column, encode_column
from curecore.data.describe.characteristics import described_columns
from curecore.data.describe.missingness import gaps_in
from curecore.data.describe.who_lacks import GAPS_PER_COEFFICIENT, Contrast, Predictor, WhoLacks, who_lacks
from curecore.data.endpoint import Endpoint
from curecore.data.prepare.preparation import Trial
from curecore.render import numbers
from curecore.render.blocks import Block, Details, Paragraph, Table
from curecore.render.charts.chart import AMBER, MUTED, Axis, Chart, Panel, Points, Rule
from curecore.wording import counted, level_name, listed

_LEVEL = 0.05
_FEW_GAPS = 10
_MARGIN = 1.15
_MOST_NAMED = 2
# No column can have these names.
_OUTCOME, _TIME = "", " "
_EVENT = "Event"

Namer = Callable[[str], str]


def who_lacks_blocks(
    trial: Trial,
    endpoint: Endpoint,
    name: str,
    arm: str | None,
    covariates: Sequence[str],
    categorical: Collection[str] = (),
    reference: Mapping[str, object] | None = None,
) -> list[Block]:
    frame, rows = trial.frame, endpoint.rows
    arms = [] if arm in (None, name) else [encode_column(frame, str(arm), categorical=True, rows=rows)]
    others = [other for other in covariates if other not in (name, arm)]
    columns = [
        *arms,
        Column(_OUTCOME, endpoint.event.astype(float), ("Censored", _EVENT)),
        Column(_TIME, endpoint.time),
        *described_columns(frame, others, rows, categorical),
    ]
    predictors = [_against(column, (reference or {}).get(column.name)) for column in columns]
    found = who_lacks(gaps_in(frame[name])[rows], predictors)

    def label(column: str) -> str:
        return {_OUTCOME: "Outcome", _TIME: "Time to event or censoring"}.get(column) or trial.label(column)

    count = f"{label(name)} is missing for {numbers.count_of(found.lacking, found.patients)} of the patients."
    if not found.predictors:
        return [Paragraph(f"{count} There is nobody to compare them with.", "lead")]
    linked = sorted((one for one in found.predictors if one.holm < _LEVEL), key=lambda one: one.holm)
    return [
        Paragraph(f"{count} {_links(linked, found, label)}", "lead"),
        Paragraph(_explained(linked, label) + _meaning(linked)),
        *_chart(found, label(name), label),
        Details("The counts and odds ratios", [_table(found, label(name), label)]),
    ]


def _against(column: Column, reference: object) -> Column:
    """With the model's reference level first, so that the comparisons are the model's."""
    if reference is None or level_name(reference) not in column.levels:
        return column
    at = column.levels.index(level_name(reference))
    values = np.where(column.values == at, 0, column.values + (column.values < at))
    return Column(column.name, values, (column.levels[at], *column.levels[:at], *column.levels[at + 1 :]))


def _links(linked: list[Predictor], found: WhoLacks, label: Namer) -> str:
    if not linked:
        text = f"No clear link shows with the {counted(len(found.predictors), 'variable')} below."
        if found.lacking < _FEW_GAPS:
            text += f" With {counted(found.lacking, 'gap')}, only a strong one could show."
        return text
    text = f"It is missing more often {listed(_link(one, label(one.name)) for one in linked[:_MOST_NAMED])}."
    if others := [label(one.name) for one in linked[_MOST_NAMED:]]:
        text += f" It also goes with {listed(others, 3)}."
    return text


def _link(predictor: Predictor, label: str) -> str:
    first = predictor.contrasts[0]
    if not first.level:
        if np.isnan(first.alone[0]):
            return f"at one end of {label}"
        if predictor.name == _TIME:
            return f"with {'longer' if first.alone[0] > 1 else 'shorter'} follow-up"
        return f"where {label} is {'higher' if first.alone[0] > 1 else 'lower'}"
    # By excess of gaps, so that a level of two patients does not lead.
    patients, lacking = np.array([(one.patients, one.lacking) for one in predictor.contrasts]).T
    at = int(np.argmax(lacking - patients * lacking.sum() / patients.sum()))
    rest = (lacking.sum() - lacking[at]) / (patients.sum() - patients[at])
    shares = f"{numbers.percent(lacking[at] / patients[at])} against {numbers.percent(rest)}"
    level = predictor.contrasts[at].level
    if predictor.name == _OUTCOME:
        return f"in patients {'with' if level == _EVENT else 'without'} the event ({shares})"
    return f"where {label} is {level} ({shares})"


def _explained(linked: list[Predictor], label: Namer) -> str:
    """The links whose adjusted intervals all hold 1."""
    names = [
        label(one.name)
        for one in linked
        if all(level.is_reference or level.adjusted[1] < 1 < level.adjusted[2] for level in one.contrasts)
    ]
    return (
        f"Allowing for the other variables, no clear link is left with {listed(names, 4, last='or')}. "
        if names
        else ""
    )


def _meaning(linked: list[Predictor]) -> str:
    names = {one.name for one in linked}
    if names & {_OUTCOME, _TIME}:
        advice = (
            "The gaps go with the outcome, so an analysis of complete cases alone may be biased. Imputation "
            "uses the outcome."
        )
    elif names:
        advice = "Keep these variables in the model, or add them as auxiliary, so that imputation uses them."
    else:
        advice = "That does not prove the gaps to be chance."
    return f"{advice} No table can show whether they depend on the missing value itself."


def _comparison(contrast: Contrast) -> str:
    return contrast.level or f"per {numbers.number(contrast.step, 2)} more"


def _chart(found: WhoLacks, lacked: str, label: Namer) -> list[Chart]:
    rows = []
    for one in found.predictors:
        versus = "".join(f" vs {level.level}" for level in one.contrasts if level.is_reference)
        rows += [
            (
                f"{shorten(label(one.name), 30, placeholder='…')}: {_comparison(level)}{versus}",
                one,
                level.alone,
            )
            for level in one.contrasts
            if np.isfinite(level.alone).all()
        ]
    if not rows:
        return []
    ratio, low, high = np.array([row[2] for row in rows]).T
    clear, places = np.array([row[1].holm < _LEVEL for row in rows]), np.arange(len(rows))
    marks = [
        Points(ratio[these], places[these], x_interval=(low[these], high[these]), colour=colour, name=name)
        for these, colour, name in ((clear, AMBER, "Clear link"), (~clear, MUTED, "No clear link"))
        if these.any()
    ]
    names = [row[0] for row in rows]
    down = Axis(
        limits=(len(rows) - 0.5, -0.5), ticks=places.tolist(), tick_text=names, grid=False, line=False
    )
    across = _odds_axis(low.min(), high.max())
    caption = (
        "Each variable is taken alone, with 95% confidence intervals. A number is compared per standard "
        "deviation. A link is clear if p < 0.05 after allowing for the number of variables."
    )
    undrawn = [
        f"{label(one.name)} ({level.level})" if level.level else label(one.name)
        for one in found.predictors
        for level in one.contrasts
        if not (level.is_reference or np.isfinite(level.alone).all())
    ]
    if undrawn:
        caption += f" Not drawn, since none or all in a group lack the value: {listed(undrawn, 4)}."
    return [
        Chart(
            f"Who lacks {lacked}",
            [Panel([Rule(x=1), *marks], across, down)],
            alt=f"A forest plot of the odds of lacking {lacked}, with a row for each comparison.",
            caption=caption,
            height=130 + 28 * len(rows),
        )
    ]


def _odds_axis(low: float, high: float) -> Axis:
    low, high = min(low, 0.5) / _MARGIN, max(high, 2) * _MARGIN
    base = 2.0 if high / low < 64 else 10.0
    powers = np.arange(np.ceil(np.emath.logn(base, low)), np.emath.logn(base, high))
    ticks = (base**powers).tolist()
    title = "Odds ratio: right of 1, missing more often"
    return Axis(title, limits=(low, high), log=True, ticks=ticks, tick_text=[f"{tick:g}" for tick in ticks])


def _table(found: WhoLacks, lacked: str, label: Namer) -> Table:
    rows: list[list[str]] = []
    headings = []
    for one in found.predictors:
        headings.append(len(rows))
        rows.append([label(one.name), "", "", "", "", numbers.p_value(one.p_value)])
        for level in one.contrasts:
            ratios = [
                "reference" if level.is_reference else numbers.ratio_interval(*ratio)
                for ratio in (level.alone, level.adjusted)
            ]
            counts = numbers.count(level.patients), numbers.count_of(level.lacking, level.patients)
            rows.append([_comparison(level), *counts, *ratios, ""])
    frame = pd.DataFrame(rows, columns=["Variable", "Patients", "Missing", "Odds ratio", "Adjusted", "p"])
    if found.adjusted_for:
        adjustment = (
            f"Adjusted ratios allow for the complete variables: {listed(map(label, found.adjusted_for))}."
        )
    else:
        frame = frame.drop(columns="Adjusted")
        adjustment = f"Adjusted ratios would need {GAPS_PER_COEFFICIENT} gaps for each coefficient."
    return Table(
        f"Odds of lacking {lacked}",
        frame,
        caption=f"Logistic regression, with 95% intervals; p is for the variable alone. {adjustment}",
        bold_rows=headings,
        indented_rows=sorted(set(range(len(rows))) - set(headings)),
    )
