"""The model's survival curves over the Kaplan-Meier curves."""

import math

import numpy as np

from curecore.render import numbers
from curecore.render.blocks import Details, Paragraph, Section, Table
from curecore.render.charts.chart import INK, Axis, Band, Chart, Line, Panel
from curecore.render.charts.panels import columns_for, shortened_apart
from curecore.report.method_styles import METHOD_STYLES
from curecore.report.time_scale import time_scale
from curecore.report.vocabulary import Vocabulary
from curecore.review.diagnostics.diagnosis import Diagnostics
from curecore.review.diagnostics.fitted_curves import (
    BAND_WIDENING,
    FEWEST_AT_RISK,
    NOTABLE_GAP,
    FittedCurves,
    GroupCurves,
)
from curecore.wording import counted, listed

_MOST_PANELS = 12
_TITLE_CHARACTERS = 22


def curves_section(result: Diagnostics, words: Vocabulary, unit: str | None) -> Section:
    """The verdict, a chart of each grouping that departs or else of the first, and every gap."""
    if not result.curves:
        text = (
            "The model cannot be set against Kaplan-Meier curves, which count every death: a column of "
            "expected hazards does not say how other causes act over time. A life table does."
        )
        return Section(Paragraph(text))
    drawn = [curves for curves in result.curves if curves.departing] or result.curves[:1]
    charts = [curve_chart(curves, words, unit) for curves in drawn]
    gaps = Details("Gaps in every group", [_table(result, words)])
    return Section(Paragraph(_sentence(result, words)), charts, [gaps])


def _sentence(result: Diagnostics, words: Vocabulary) -> str:
    departures = [
        f"{words.label(curves.column) + ': ' if curves.column else ''}"
        f"{listed([group.name for group in curves.departing])}"
        for curves in result.curves
        if curves.departing
    ]
    gaps = result.gaps()
    if departures:
        gap = numbers.decimal(100 * gaps["largest_gap"][gaps["departs"]].max(), 0)
        cause = (
            "The baseline's shape is the likely cause: try a more flexible one before changing covariates."
            if result.poor_baseline
            else "A covariate may belong in both parts, need an interaction, or, if it is a number, fit "
            "better as its logarithm or in groups."
        )
        return (
            f"The model departs from what was observed, by as much as {gap} percentage points "
            f"({'; '.join(departures)}). {cause}"
        )
    if math.isnan(largest := gaps["largest_gap"].max()):
        return f"No group has {FEWEST_AT_RISK} patients, so the fit cannot be judged."
    return (
        "The model follows what was observed in the groups of every covariate. Its largest gap from a "
        f"Kaplan-Meier curve is {numbers.decimal(100 * largest, 1)} percentage points"
        + (", which chance can explain." if largest > NOTABLE_GAP else ".")
    )


def curve_chart(curves: FittedCurves, words: Vocabulary, unit: str | None) -> Chart:
    scale, style = time_scale(unit, None, curves.times[-1]), METHOD_STYLES[curves.method]
    times = curves.times / scale.size
    largest = sorted(curves.groups, key=lambda group: (not group.departs, -group.patients))[:_MOST_PANELS]
    shown = [group for group in curves.groups if group in largest]
    columns = columns_for(len(shown))
    lowest = min(np.nanmin([group.low, group.fitted]) for group in shown)
    limits = (min(math.floor(lowest * 5) / 5, 0.8), 1.01)
    model = f"Model ({style.name.lower()})" if words.claims.imputed else "Model"

    names = shortened_apart([group.name for group in shown], _TITLE_CHARACTERS)

    def panel(place: int, group: GroupCurves) -> Panel:
        return Panel(
            [
                Band(times, group.low, group.high, step=True, opacity=0.2),
                Line(times, group.fitted, colour=style.colour, name=model, step=True, width=3.5, opacity=0.8),
                Line(times, group.observed, colour=INK, name="Kaplan-Meier", step=True, width=1.2),
            ],
            Axis(scale.axis_title, limits=(0, times[-1] or 1.0)),
            Axis("" if place % columns else "Event-free", limits=limits, percent=True),
            title=f"{names[place]} (n = {numbers.count(group.patients)})",
        )

    by = f" by {words.label(curves.column)}" if curves.column else ""
    caption = f"Survival{by}: the model's mean for each group's patients, and Kaplan-Meier with its 95% band."
    if curves.imputed:
        caption += (
            " Patients with a missing value are in their imputed group. Those values were drawn with the "
            "outcome in view, which flatters the fit."
        )
    if curves.left_out:
        caption += f" Left out for want of a value: {counted(curves.left_out, 'patient')}."
    if len(shown) < len(curves.groups):
        caption += f" {len(shown)} of the {len(curves.groups)} groups are drawn, those that depart first."
    return Chart(
        f"Model-based and Kaplan-Meier survival{by}",
        [panel(*one) for one in enumerate(shown)],
        alt=f"The model's survival curve over the Kaplan-Meier curve{by}.",
        caption=caption,
        columns=columns,
        height=70 + 270 * math.ceil(len(shown) / columns),
    )


def _table(result: Diagnostics, words: Vocabulary) -> Table:
    gaps = result.gaps()
    frame = gaps.assign(column=[words.label(name) if name else "" for name in gaps["column"]])
    return Table(
        "Largest gap between the model and Kaplan-Meier",
        frame.set_axis(["Grouped by", "Group", "Patients", "Largest gap, points", "Departs"], axis=1),
        formats={"Largest gap, points": lambda gap: numbers.decimal(100 * gap, 1)},
        caption=f"While at least {FEWEST_AT_RISK} patients are at risk. A group departs if a gap is over "
        f"{100 * NOTABLE_GAP:g} percentage points and reaches {BAND_WIDENING:g} times as far as the band. A "
        "number is cut into thirds.",
        values=gaps,
    )
