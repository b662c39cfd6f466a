"""The share of patients who are cured, in each arm, and the difference between arms."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from curecore.imputation.comparison import Comparison
from curecore.model.estimands.cure_fraction import CureFractions
from curecore.render import numbers
from curecore.render.blocks import Details, Paragraph, Section, Table
from curecore.render.charts.chart import Axis, Chart, Rule
from curecore.render.charts.row_layout import row_chart
from curecore.render.charts.rows import Column, Entry, PlotColumn, Row, TextColumn
from curecore.report.forest import distinct_fits
from curecore.report.forest_layout import difference_axis
from curecore.report.method_styles import METHOD_STYLES
from curecore.report.results.certainty import certainty_of
from curecore.report.results.shares import (
    MOST_ARMS_IN_A_SENTENCE,
    Share,
    by_arm,
    gap_in_words,
    share_interval,
    signed_interval,
)
from curecore.report.vocabulary import Vocabulary
from curecore.wording import counted


def cure_fraction_section(
    comparison: Comparison, arm: str | None, words: Vocabulary, borderline: Collection[str] = ()
) -> Section:
    """The primary method's answer, its picture, and every method's numbers one click deeper."""
    fractions = {
        method: fit.cure_by_group(arm, words.level)
        for method, fit in distinct_fits(comparison, words).items()
    }
    main = fractions[comparison.primary.method]
    table = Details("Cure fractions in a table", [_table(fractions, words)])
    if main.groups.empty:
        lead, why = (
            Paragraph(words.about_endpoint(_overall_sentence(main, words)), "lead"),
            _why_no_arms(main, comparison, words),
        )
        return Section(lead, [why], [table]) if arm is None else Section(lead, (), [table], [why])
    differences = [Paragraph(text)] if (text := difference_sentences(main, words, borderline)) else []
    lead = Paragraph(words.about_endpoint(arms_sentence(main, words)), "lead")
    return Section(lead, [_chart(main, words)], [table], differences)


def unproven_fractions(comparison: Comparison, arm: str | None, words: Vocabulary) -> Table:
    """The same numbers for when follow-up is too short, under a title that claims nothing."""
    fractions = {
        method: fit.cure_by_group(arm, words.level)
        for method, fit in distinct_fits(comparison, words).items()
    }
    condition = "if its tail has the assumed shape" if words.parametric else "if no event were still to come"
    title = words.about_endpoint(f"the model's cure fractions {condition} ({words.ci})")
    return replace(_table(fractions, words), title=title)


def cure_fraction_methods(comparison: Comparison, arm: str | None) -> str:
    text = "The cure fraction is the model's chance of cure averaged over the analysed patients"
    if arm in comparison.primary.model.covariates_of("incidence"):
        text += ", for each arm with every patient assigned to that arm in turn"
    return f"{text}. Its delta-method interval allows for the sampling of the patients' covariates."


def _arms(fractions: CureFractions, words: Vocabulary) -> list[Share]:
    return [
        (words.group(fractions.column, level), cure, low, high)
        for level, cure, low, high in fractions.groups.itertuples(index=False)
    ]


def _differences(fractions: CureFractions, words: Vocabulary) -> list[Share]:
    """In percentage points."""
    return [
        (
            " minus ".join(words.group(fractions.column, level) for level in (row.level, row.reference)),
            100 * row.difference,
            100 * row.ci_low,
            100 * row.ci_high,
        )
        for row in fractions.differences.itertuples()
    ]


def _overall_sentence(fractions: CureFractions, words: Vocabulary) -> str:
    if math.isnan(fractions.overall[0]):
        return "the share of patients who are cured cannot be estimated from these data."
    cure, low, high = (numbers.percent(share, 1) for share in fractions.overall)
    return f"an estimated {cure} of patients are cured ({words.ci} {low} to {high})."


def _why_no_arms(fractions: CureFractions, comparison: Comparison, words: Vocabulary) -> Paragraph:
    source = f"From {words.method(fractions.method).lower()}, {counted(fractions.patients, 'patient')}."
    if fractions.column is None:
        return Paragraph(f"{source} Name the treatment arm to see the cure fraction of each.", "caption")
    label, model = words.label(fractions.column), comparison.primary.model
    if fractions.column in model.covariates_of("incidence"):
        return Paragraph(f"{source} {label} is a number with many values, so it does not define arms.")
    role = (
        f"In this model {label} can change when the event comes, but not the chance of cure."
        if fractions.column in model.predictors
        else f"{label} is not in this model."
    )
    return Paragraph(
        f"{source} {role} No difference in cure between arms is estimated: that is an assumption, not a "
        f"finding. To estimate it, add {label} to the chance of cure (incidence)."
    )


def arms_sentence(fractions: CureFractions, words: Vocabulary) -> str:
    known = [row for row in _arms(fractions, words) if not math.isnan(row[1])]
    if not known:
        return _overall_sentence(fractions, words)
    return f"the estimated chance of cure {by_arm(known)}."


def difference_sentences(fractions: CureFractions, words: Vocabulary, borderline: Collection[str]) -> str:
    if len(fractions.groups) > MOST_ARMS_IN_A_SENTENCE:
        return ""
    reference, *others = (name for name, *_ in _arms(fractions, words))
    sentences = []
    for level, name, (_, value, low, high) in zip(
        fractions.differences["level"], others, _differences(fractions, words), strict=True
    ):
        if math.isnan(value):
            sentences.append(f"{name} against {reference} cannot be estimated from these data.")
            continue
        verdict = "more are cured" if value > 0 else "fewer are cured"
        if level in borderline:
            verdict = f"the evidence that {verdict} is borderline"
        elif (certainty := certainty_of(low, high)) == "leaning":
            verdict = f"the data lean towards {verdict.replace(' are', '')}, but just allow no difference"
        elif certainty == "open":
            verdict = "compatible with more or with fewer cured"
        sentences.append(
            f"{name} against {reference}: {gap_in_words(value, low, high, words)}, so {verdict}."
        )
    return " ".join(sentences)


def _chart(fractions: CureFractions, words: Vocabulary) -> Chart:
    label = words.label(fractions.column or "")
    style, gaps = replace(METHOD_STYLES[fractions.method], name=""), _differences(fractions, words)
    rows = []
    for own, gap in zip(_arms(fractions, words), [None, *gaps], strict=True):
        cells: list[Sequence[str | Entry]] = [[Entry(style, *own[1:])], [share_interval(*own[1:])]]
        cells += [[Entry(style, *gap[1:])], [signed_interval(*gap[1:])]] if gap else [[], ["reference"]]
        rows.append(Row(own[0], cells))
    ends = np.nan_to_num([limit for gap in gaps for limit in gap[2:]])
    columns: list[Column] = [
        PlotColumn(Axis("Chance of cure", limits=(-0.02, 1.02), percent=True, ticks=(0, 0.5, 1))),
        TextColumn(f"Cured ({words.ci})"),
        PlotColumn(difference_axis(ends, "Difference in cure"), Rule(x=0.0), ("fewer", "more")),
        TextColumn("Difference, points"),
    ]
    return row_chart(
        words.about_endpoint(f"cure fraction by {label}"),
        [rows],
        columns,
        alt=words.about_endpoint(arms_sentence(fractions, words)),
        caption=f"From {words.method(fractions.method).lower()}. Each figure is the chance of cure averaged "
        f"over all {counted(fractions.patients, 'patient')}, as if all had that value of {label}, so the "
        "groups are alike in the model's other covariates.",
    )


def _table(by_method: Mapping[str, CureFractions], words: Vocabulary) -> Table:
    cells: dict[str, dict[str, str]] = {}
    values: list[tuple[object, ...]] = []
    for method, fractions in by_method.items():
        shares = [("All patients", *fractions.overall), *_arms(fractions, words)]
        gaps = _differences(fractions, words)
        cells[words.method(method)] = {row[0]: share_interval(*row[1:]) for row in shares} | {
            f"{row[0]}, points": signed_interval(*row[1:]) for row in gaps
        }
        values += [(method, "cure fraction", *row) for row in shares]
        values += [(method, "difference", name, *(end / 100 for end in rest)) for name, *rest in gaps]
    return Table(
        words.about_endpoint(f"cure fractions with {words.percent} confidence intervals"),
        pd.DataFrame(cells).fillna("not estimable").rename_axis("Group").reset_index(),
        caption="Each method averages over the patients that it analyses, so the complete cases may describe "
        "a different mix of patients."
        if len(by_method) > 1
        else "",
        sheet="Cure fractions",
        values=pd.DataFrame(values, columns=["method", "quantity", "group", "estimate", "ci_low", "ci_high"]),
    )
