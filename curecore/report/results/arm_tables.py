"""The answer's figures as tables: the model beside the complete cases and the unadjusted comparison."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

import pandas as pd

from curecore.analysis.answer.evidence import CAUSE_TESTS, UNADJUSTED
from curecore.analysis.answer.figures import SPLIT, Figure
from curecore.model.estimands.arms import INCIDENCES
from curecore.render import numbers
from curecore.render.blocks import Table
from curecore.report.results.arm_words import ArmWords
from curecore.report.results.shares import share_interval, signed_interval

# A row's measure and time, by its label.
Measures = dict[str, tuple[str, float | None]]
_RATIOS = ("hazard-ratio", "competing-hazard-ratio")


def differences_table(wording: ArmWords) -> Table:
    answer = wording.answer
    measures: Measures = {"Ordinary Cox hazard ratio": ("hazard-ratio", None)}
    tests = [
        ["Any difference, p", *(numbers.p_value(answer.evidence.p_values[one]) for one in answer.sources)]
    ]
    stratified = wording.stratified and f", both {wording.stratified}"
    caption = f"Unadjusted: the log-rank test and a Cox model of the arm alone{stratified}, and Kaplan-Meier."
    if (rivals := wording.words.claims.competing) and answer.has_competing:
        measures = {
            f"Cox hazard ratio of {rivals.event}": ("hazard-ratio", None),
            f"Cox hazard ratio of {rivals.competing}": ("competing-hazard-ratio", None),
        }
        names = (
            f"Log-rank test of {rivals.event}",
            f"Gray's test of {rivals.event}",
            f"Gray's test of {rivals.competing}",
        )
        tests += [
            [f"{name}, p", *[numbers.ABSENT] * len(answer.evidence.fits), numbers.p_value(p_value)]
            for name, p_value in zip(names, answer.evidence.cause_p_values.values(), strict=True)
            if not math.isnan(p_value)
        ]
        caption = caption.replace("log-rank test", "log-rank test of either event").replace(
            "Kaplan-Meier", "Aalen-Johansen"
        )
        if answer.evidence.unadjusted.cohort.centres:
            caption += " Gray's test cannot allow for centres, and is not given."
    measures |= _measures(wording, "points")
    if answer.has_split:
        measures |= {f"of which from {name}": (part, None) for part, name in wording.sources_of_gain.items()}
    if answer.evidence.adjusted_for:
        caption = f"Its figures, and the hazard ratio beside them, allow for its other covariates. {caption}"
    if answer.evidence.fits:
        caption = f"The model's p tests all of the arm's coefficients at once. {caption}"
    if wording.words.background:
        caption += " The ordinary Cox model counts every death."
    if wording.words.weak_prior:
        caption += " The ordinary Cox model has no prior."
    caption += " A hazard ratio below 1 and a difference above 0 favour the first arm named"
    caption += "; for the share with an event, below 0 does." if answer.has_competing else "."
    title = wording.words.about_endpoint(f"differences by {wording.label} ({wording.words.ci})")
    groups = {wording.contrast(arm): arm for arm in answer.others}
    table = _table(wording, title, tests, groups, measures, answer.gap, caption)
    return replace(table, values=_values(wording), sheet="Arms")


def arms_table(wording: ArmWords) -> Table:
    answer = wording.answer
    title = wording.words.about_endpoint(f"each arm's own figures ({wording.words.ci})")
    caption = (
        "The model's are as if every analysed patient were in that arm; unadjusted ones are "
        f"{'Aalen-Johansen' if answer.has_competing else 'Kaplan-Meier'}."
    )
    groups = {wording.name(arm): arm for arm in answer.evidence.groups}
    return _table(wording, title, [], groups, _measures(wording, ""), answer.own, caption)


def _values(wording: ArmWords) -> pd.DataFrame:
    """The figures of both tables, in the units in which they are printed."""
    values = wording.answer.summary()
    means = values["measure"].str.startswith("rmst")
    values.loc[means, ["estimate", "std_error", "ci_low", "ci_high"]] /= wording.gains.size
    values["time"] /= wording.scale.size
    kinds = dict.fromkeys(("test", *CAUSE_TESTS), "") | dict.fromkeys(_RATIOS, "ratio")
    units = values["measure"].map(kinds).fillna("share of patients")
    values.insert(values.columns.get_loc("estimate"), "time_unit", wording.scale.unit)
    values.insert(values.columns.get_loc("std_error"), "unit", units.mask(means, wording.gain_unit))
    return values


def _measures(wording: ArmWords, share_unit: str) -> Measures:
    answer, unit = wording.answer, f", {share_unit}" if share_unit else ""
    measures: Measures = {f"Cured{unit}": ("cure", None)} if answer.has_cure else {}
    rivals = wording.words.claims.competing
    names = rivals.states if rivals and answer.has_competing else ("event-free",)
    measures |= {
        f"{name[:1].upper()}{name[1:]} {wording.scale.at(time)}{unit}": (measure, time)
        for time in answer.times
        for name, measure in zip(names, ("survival", *INCIDENCES), strict=False)
    }
    horizon = wording.scale.text(answer.horizon)
    return measures | {f"Restricted mean to {horizon}, {wording.gain_unit}": ("rmst", None)}


def _table(
    wording: ArmWords,
    title: str,
    opening: list[list[str]],
    groups: Mapping[str, str],
    measures: Measures,
    find: Callable[[str, str, str, float | None], Figure],
    caption: str,
) -> Table:
    sources, rows, headings = wording.answer.sources, list(opening), []
    for name, arm in groups.items():
        headings.append(len(rows))
        rows.append([name, *[""] * len(sources)])
        rows += [
            [label, *(_cell(wording, find(source, measure, arm, time)) for source in sources)]
            for label, (measure, time) in measures.items()
        ]
    scopes = ("\nother deaths left out", "\nall deaths") if wording.answer.relative else ("", "")
    columns = [
        f"{wording.source(source)}\n(n = {numbers.count(wording.patients(source))})"
        f"{scopes[source == UNADJUSTED]}"
        for source in sources
    ]
    return Table(
        title,
        pd.DataFrame(rows, columns=["Measure", *columns]),
        caption=caption,
        sheet=None,
        bold_rows=headings,
        indented_rows=[row for row in range(len(opening), len(rows)) if row not in headings],
    )


def _cell(wording: ArmWords, figure: Figure) -> str:
    if figure.source == UNADJUSTED and figure.measure in ("cure", *SPLIT):
        return numbers.ABSENT
    if math.isnan(figure.estimate):
        return "not estimable"
    if figure.reference is not None and figure.std_error == 0 and len(wording.answer.evidence.parts) == 1:
        return "0, by assumption" if figure.source != UNADJUSTED else "0"
    if figure.measure in _RATIOS:
        return numbers.ratio_interval(*figure.interval)
    if figure.measure.startswith("rmst"):
        return wording.mean_cell(figure)
    if figure.reference is None:
        return share_interval(*figure.interval)
    return signed_interval(100 * figure.estimate, 100 * figure.ci_low, 100 * figure.ci_high)
