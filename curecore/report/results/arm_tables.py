"""The answer's figures as tables: the model beside the complete cases and the unadjusted comparison."""

import math
from collections.abc import Callable, Mapping

import pandas as pd

from curecore.analysis.answer.evidence import UNADJUSTED
from curecore.analysis.answer.figures import SPLIT, Figure
from curecore.render import numbers
from curecore.render.blocks import Table
from curecore.report.results.arm_words import ArmWords
from curecore.report.results.shares import share_interval, signed_interval

# A row's measure and time, by its label.
Measures = dict[str, tuple[str, float | None]]


def differences_table(told: ArmWords) -> Table:
    answer = told.answer
    measures: Measures = {"Ordinary Cox hazard ratio": ("hazard-ratio", None)}
    measures |= _measures(told, "points")
    if answer.has_split:
        measures |= {"of which from cure": (SPLIT[0], None), "of which from delay": (SPLIT[1], None)}
    test = ["Any difference, p", *(numbers.p_value(answer.evidence.p_values[one]) for one in answer.sources)]
    caption = "Unadjusted: the log-rank test, a Cox model of the arm alone, and Kaplan-Meier."
    if answer.evidence.fits:
        caption = (
            "The model's p tests all of the arm's coefficients at once. Its figures, and the Cox hazard "
            f"ratio beside them, allow for the model's other covariates. {caption}"
        )
    if told.words.background:
        caption += " The ordinary Cox model counts every death."
    if told.words.weak_prior:
        caption += " The ordinary Cox model has no prior."
    caption += " A hazard ratio below 1 and a difference above 0 favour the first arm named."
    title = told.words.about_endpoint(f"differences by {told.label} ({told.words.ci})")
    groups = {told.contrast(arm): arm for arm in answer.others}
    values = answer.summary().query("reference.notna() or measure == 'test'")
    return _table(told, title, [test], groups, measures, answer.gap, caption, values)


def arms_table(told: ArmWords) -> Table:
    answer = told.answer
    title = told.words.about_endpoint(f"each arm's own figures ({told.words.ci})")
    caption = (
        "The model's are as if every analysed patient were in that arm; unadjusted ones are Kaplan-Meier."
    )
    groups = {told.name(arm): arm for arm in answer.evidence.groups}
    values = answer.summary().query("reference.isna() and measure != 'test'")
    return _table(told, title, [], groups, _measures(told, ""), answer.own, caption, values)


def _measures(told: ArmWords, share_unit: str) -> Measures:
    answer, unit = told.answer, f", {share_unit}" if share_unit else ""
    measures: Measures = {f"Cured{unit}": ("cure", None)} if answer.has_cure else {}
    measures |= {f"Event-free {told.scale.at(time)}{unit}": ("survival", time) for time in answer.times}
    horizon = told.scale.text(answer.horizon)
    return measures | {f"Restricted mean to {horizon}, {told.gain_unit}": ("rmst", None)}


def _table(
    told: ArmWords,
    title: str,
    opening: list[list[str]],
    groups: Mapping[str, str],
    measures: Measures,
    find: Callable[[str, str, str, float | None], Figure],
    caption: str,
    values: pd.DataFrame,
) -> Table:
    sources, rows, headings = told.answer.sources, list(opening), []
    for name, arm in groups.items():
        headings.append(len(rows))
        rows.append([name, *[""] * len(sources)])
        rows += [
            [label, *(_cell(told, find(source, measure, arm, time)) for source in sources)]
            for label, (measure, time) in measures.items()
        ]
    scopes = ("\nother deaths left out", "\nall deaths") if told.answer.relative else ("", "")
    columns = [
        f"{told.source(source)}\n(n = {numbers.count(told.patients(source))}){scopes[source == UNADJUSTED]}"
        for source in sources
    ]
    return Table(
        title,
        pd.DataFrame(rows, columns=["Measure", *columns]),
        caption=caption,
        values=values,
        bold_rows=headings,
        indented_rows=[row for row in range(len(opening), len(rows)) if row not in headings],
    )


def _cell(told: ArmWords, figure: Figure) -> str:
    if figure.source == UNADJUSTED and figure.measure in ("cure", *SPLIT):
        return numbers.ABSENT
    if math.isnan(figure.estimate):
        return "not estimable"
    if figure.reference is not None and figure.std_error == 0 and len(told.answer.evidence.parts) == 1:
        return "0, by assumption" if figure.source != UNADJUSTED else "0"
    if figure.measure == "hazard-ratio":
        return numbers.ratio_interval(*figure.interval)
    if figure.measure.startswith("rmst"):
        return told.mean_cell(figure)
    if figure.reference is None:
        return share_interval(*figure.interval)
    return signed_interval(100 * figure.estimate, 100 * figure.ci_low, 100 * figure.ci_high)
