"""The answer's two pictures: the arms' curves, and the gain split into cure and delay."""

import textwrap

import numpy as np

from curecore.analysis.answer.evidence import UNADJUSTED
from curecore.analysis.answer.figures import Figure
from curecore.followup.curves import curve_of
from curecore.render import numbers
from curecore.render.charts.chart import (
    MUTED,
    Axis,
    Chart,
    Line,
    Mark,
    Panel,
    Points,
    Rule,
    Span,
    Texts,
    group_colour,
    group_dash,
)
from curecore.report.followup.curves import at_risk_panel
from curecore.report.method_styles import METHOD_STYLES
from curecore.report.results.arm_words import ArmWords
from curecore.report.results.questions import cure_or_delay

_CURVE_HEIGHT, _LINE_PIXELS, _LABEL_CHARACTERS = 215, 17, 34
_GAINS = {"rmst": "Total", "rmst-cure": "from cure", "rmst-delay": "from delay"}


def curves_chart(told: ArmWords) -> Chart:
    answer, scale, evidence = told.answer, told.scale, told.answer.evidence
    breaks, end = scale.breaks(evidence.end), evidence.end / scale.size
    # Relative survival is not what Kaplan-Meier estimates, so only the headline's curves are then drawn.
    model = None if answer.relative and answer.quoted == UNADJUSTED else evidence.curves
    limits = (-0.035 * end, 1.02 * end)
    marks: list[Mark] = []
    for place, (arm, tally) in enumerate(evidence.groups.items()):
        curve, colour, dash = curve_of(tally).thinned(), group_colour(place), group_dash(place)
        steps = curve.times / scale.size, curve.survival
        if model is None:
            marks.append(Line(*steps, colour=colour, name=told.name(arm), step=True, dash=dash))
        else:
            marks += (
                [] if answer.relative else [Line(*steps, colour=colour, step=True, width=1.1, opacity=0.65)]
            )
            times = model.index.to_numpy() / scale.size
            marks.append(
                Line(times, model[arm].to_numpy(), colour=colour, name=told.name(arm), dash=dash, width=2.6)
            )
    if answer.horizon <= evidence.end:
        marks.append(Rule(x=answer.horizon / scale.size, dash="dot", label="Horizon"))
    curves = Panel(
        marks,
        Axis(
            scale.axis_title, limits=limits, ticks=list(breaks), tick_text=[f"{time:,g}" for time in breaks]
        ),
        Axis(
            "Relative survival" if answer.relative and model is not None else "Event-free",
            limits=(0, 1.02),
            ticks=(0, 0.25, 0.5, 0.75, 1),
            percent=True,
        ),
        size=_CURVE_HEIGHT,
    )
    at_risk = at_risk_panel(
        {told.name(arm): tally for arm, tally in evidence.groups.items()}, breaks, limits, scale
    )
    time = answer.times[-1]
    shares = ", ".join(
        f"{told.name(arm)} {numbers.percent(answer.own(answer.quoted, 'survival', arm, time).estimate)}"
        for arm in evidence.groups
    )
    return Chart(
        told.words.about_endpoint(f"share event-free over time, by {told.label}"),
        [curves, at_risk],
        alt=f"Share of patients who are event-free over time, by {told.label}; {scale.at(time)}: {shares}.",
        caption=_curves_caption(told, modelled=model is not None),
        share_x=True,
        height=round(_CURVE_HEIGHT + at_risk.size + 110),
    )


def _curves_caption(told: ArmWords, modelled: bool) -> str:
    answer = told.answer
    area = "The gain in time event-free is the area between two curves, up to the horizon."
    if not modelled:
        return f"Kaplan-Meier curves. {area}"
    primary = answer.sources[0]
    others = " and nobody died of other causes" if answer.relative else "; thin steps are Kaplan-Meier"
    return (
        f"Thick lines are from {told.model}, as if all "
        f"{numbers.count(told.patients(primary))} patients were in that arm{others}. {area}"
    )


def split_chart(told: ArmWords) -> Chart:
    """Each arm's gain and its two parts, with the complete cases beside the primary method."""
    answer, methods = told.answer, list(told.answer.evidence.fits)
    labels: list[Mark] = []
    shading: list[Mark] = []
    lines: list[tuple[Figure, float]] = []
    top = 0.0
    for place, arm in enumerate(answer.others):
        heading = textwrap.wrap(told.contrast(arm), _LABEL_CHARACTERS, max_lines=3, placeholder="…")
        start, top = top, top + len(heading) + 0.2
        labels.append(Texts(0.02, start + 0.7 + np.arange(len(heading)), heading, align="left", bold=True))
        for measure, name in _GAINS.items():
            labels.append(
                Texts(0.07 if measure == "rmst" else 0.14, top + len(methods) / 2, [name], align="left")
            )
            lines += [
                (answer.gap(method, measure, arm), top + row + 0.5) for row, method in enumerate(methods)
            ]
            top += len(methods) + 0.25
        if place % 2 == 0:
            shading.append(Span(y=(start, top), opacity=0.07))
    values = np.array([told.in_gain_units(figure) for figure, _ in lines])
    reach = float(np.abs(np.nan_to_num(values)).max()) or 1.0
    # Each side of 0 has room for the word that says what it means.
    ends = [-0.4 * reach, 0.4 * reach, *values[np.isfinite(values)]]
    limits = min(ends) - 0.06 * reach, max(ends) + 0.06 * reach
    heights, texts = np.array([y for _, y in lines]), [told.mean_cell(figure) for figure, _ in lines]
    plot: list[Mark] = [
        Rule(x=0.0),
        Texts(-0.03 * reach, -0.7, ["← worse"], align="right", colour=MUTED, size=12),
        Texts(0.03 * reach, -0.7, ["better →"], align="left", colour=MUTED, size=12),
    ]
    for row, method in enumerate(methods):
        own, style = slice(row, None, len(methods)), METHOD_STYLES[method]
        name = f"{told.source(method)} (n = {numbers.count(told.patients(method))})"
        value, low, high = values[own].T
        plot.append(
            Points(
                value,
                heights[own],
                x_interval=(low, high),
                colour=style.colour,
                marker=style.marker,
                name=name,
                hover=texts[own],
            )
        )
    printed = [
        Texts(0.06, -0.7, [f"Gain ({told.words.ci})"], align="left", bold=True, size=12),
        Texts(0.06, heights, texts, align="left"),
    ]
    y, text_x = Axis(limits=(top, -1.4), visible=False), Axis(limits=(0, 1), visible=False)
    x = Axis(f"{told.gain_unit.capitalize()} gained {told.period}", limits=limits, grid=False)
    return Chart(
        told.words.about_endpoint("the gain in mean time event-free, split into cure and delay"),
        [
            Panel([*shading, *labels], text_x, y, size=2.7),
            Panel([*shading, *plot], x, y, size=3.5),
            Panel([*shading, *printed], text_x, y, size=2.0),
        ],
        alt=cure_or_delay(told),
        caption="The two parts add up to the total. The split is only as good as the follow-up; the "
        "total holds either way.",
        columns=3,
        share_y=True,
        gap=0,
        height=round(_LINE_PIXELS * (top + 1.4)) + 85,
    )
