"""The answer's two pictures: the arms' curves, and the gain split into cure and delay."""

import math
from dataclasses import replace

import numpy as np

from curecore.followup.curves import curve_of
from curecore.render import numbers
from curecore.render.charts.chart import (
    Axis,
    Chart,
    Line,
    Mark,
    Panel,
    Rule,
    Span,
    group_colour,
    group_dash,
)
from curecore.render.charts.row_layout import row_chart
from curecore.render.charts.rows import Entry, PlotColumn, Row, TextColumn
from curecore.report.followup.curves import at_risk_panel
from curecore.report.followup.forecast import ForecastWords
from curecore.report.forest_layout import difference_axis
from curecore.report.method_styles import METHOD_STYLES
from curecore.report.results.arm_words import ArmWords
from curecore.report.results.questions import cure_or_delay
from curecore.wording import listed

_CURVE_HEIGHT = 215


def curves_chart(wording: ArmWords, ahead: ForecastWords) -> Chart:
    answer, scale, evidence = wording.answer, wording.scale, wording.answer.evidence
    model = evidence.curves if answer.modelled else None
    # The fan carries Kaplan-Meier on, and so suits neither relative nor confounded curves.
    fan = (
        []
        if answer.modelled and (answer.relative or answer.claims.needs_adjusting)
        else ahead.fan(list(evidence.groups))
    )
    latest = max(evidence.end, ahead.time) if fan else evidence.end
    breaks, end = scale.breaks(latest), latest / scale.size
    limits = (-0.035 * end, 1.02 * end)
    marks: list[Mark] = list(fan)
    for place, (arm, tally) in enumerate(evidence.groups.items()):
        curve, colour, dash = curve_of(tally).thinned(), group_colour(place), group_dash(place)
        steps = curve.times / scale.size, curve.survival
        if model is None:
            marks.append(Line(*steps, colour=colour, name=wording.name(arm), step=True, dash=dash))
        else:
            marks += (
                [] if answer.relative else [Line(*steps, colour=colour, step=True, width=1.1, opacity=0.65)]
            )
            # Unless cure may be claimed, the model's flat end is not carried past this arm's follow-up.
            drawn = model[arm] if answer.may_claim_cure else model[arm].loc[: tally.end]
            marks.append(
                Line(
                    drawn.index.to_numpy() / scale.size,
                    drawn.to_numpy(),
                    colour=colour,
                    name=wording.name(arm),
                    dash=dash,
                    width=2.6,
                )
            )
    if fan and ahead.time > evidence.end:
        marks.append(Span(x=(evidence.end / scale.size, end), opacity=0.04, label="Forecast"))
    if answer.horizon <= evidence.end:
        marks.append(Rule(x=answer.horizon / scale.size, dash="dot", label="Horizon"))
    curves = Panel(
        marks,
        Axis(
            scale.axis_title, limits=limits, ticks=list(breaks), tick_text=[f"{time:,g}" for time in breaks]
        ),
        Axis(
            "Relative survival" if answer.relative and model is not None else wording.free.capitalize(),
            limits=(0, 1.02),
            ticks=(0, 0.25, 0.5, 0.75, 1),
            percent=True,
        ),
        size=_CURVE_HEIGHT,
    )
    at_risk = at_risk_panel(
        {wording.name(arm): tally for arm, tally in evidence.groups.items()}, breaks, limits, scale
    )
    time = answer.times[-1]
    shares = ", ".join(
        f"{wording.name(arm)} {numbers.percent(answer.own(answer.quoted, 'survival', arm, time).estimate)}"
        for arm in evidence.groups
    )
    return Chart(
        wording.words.about_endpoint(f"share {wording.free} over time, by {wording.label}"),
        [curves, at_risk],
        alt=f"Share of patients who are event-free over time, by {wording.label}; "
        f"{scale.at(time)}: {shares}.",
        caption=f"{_curves_caption(wording, model is not None)} {ahead.fan_caption() if fan else ''}".strip(),
        share_x=True,
        height=round(_CURVE_HEIGHT + at_risk.size + 110),
    )


def _curves_caption(wording: ArmWords, modelled: bool) -> str:
    answer = wording.answer
    area = "The gain in time event-free is the area between two curves, up to the horizon."
    if not modelled:
        return f"Kaplan-Meier curves. {area}"
    primary = answer.sources[0]
    others = " and nobody died of other causes" if answer.relative else "; thin steps are Kaplan-Meier"
    return (
        f"Thick lines are from {wording.model}, as if all "
        f"{numbers.count(wording.patients(primary))} patients were in that arm{others}. {area}"
    )


def split_chart(wording: ArmWords) -> Chart:
    """Each arm's gain and its parts, with the complete cases beside the primary method."""
    answer, styles = wording.answer, {}
    for method in answer.evidence.fits:
        name = f"{wording.source(method)} (n = {numbers.count(wording.patients(method))})"
        styles[method] = replace(METHOD_STYLES[method], name=name)
    groups, ends, parts = [], [0.0], wording.sources_of_gain
    for arm in answer.others:
        groups.append([Row(wording.contrast(arm), kind="heading")])
        for measure, name in (
            {"rmst": "Total"} | {one: f"from {name}" for one, name in parts.items()}
        ).items():
            gaps = {style: answer.gap(method, measure, arm) for method, style in styles.items()}
            entries = [
                Entry(style, *wording.in_gain_units(gap), wording.mean_cell(gap))
                for style, gap in gaps.items()
            ]
            groups[-1].append(Row(name, [entries, entries], "plain" if measure == "rmst" else "indented"))
            ends += [end for one in entries for end in (one.low, one.high) if math.isfinite(end)]
    axis = difference_axis(np.array(ends), f"{wording.gain_unit.capitalize()} gained {wording.period}")
    return row_chart(
        wording.words.about_endpoint(
            f"the gain in mean time {wording.free}, split into {listed(parts.values())}"
        ),
        groups,
        [PlotColumn(axis, Rule(x=0.0), ("worse", "better")), TextColumn(f"Gain ({wording.words.ci})")],
        alt=cure_or_delay(wording),
        caption="The parts add up to the total. The split is only as good as the follow-up; the "
        "total holds either way.",
    )
