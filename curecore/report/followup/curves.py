"""Kaplan-Meier curves over their numbers at risk, and the table of plateaus."""

import math
from collections.abc import Mapping

import pandas as pd

from curecore.arrays import Floats
from curecore.followup.curves import curve_of
from curecore.followup.groups import Group, Grouping
from curecore.followup.tally import Tally
from curecore.render import numbers
from curecore.render.blocks import Table
from curecore.render.charts.chart import (
    Axis,
    Band,
    Chart,
    Line,
    Mark,
    Panel,
    Points,
    Span,
    Texts,
    group_colour,
    group_dash,
)
from curecore.render.charts.panels import shortened_apart
from curecore.report.followup.forecast import ForecastWords, group_title
from curecore.report.time_scale import TimeScale
from curecore.report.vocabulary import Vocabulary

_CURVE_HEIGHT, _ROW_HEIGHT = 330, 21
_LONGEST_NAME = 24
_COMPETING_CENSORED = " The plateaus take a competing event as censored."


def group_heading(grouping: Grouping, words: Vocabulary) -> str:
    return "Group" if grouping.by is None else f"Group ({words.label(grouping.by)})"


def curves_chart(
    grouping: Grouping,
    words: Vocabulary,
    scale: TimeScale,
    step: float | None,
    ahead: ForecastWords | None = None,
) -> Chart:
    """With a forecast of the same groups, each curve is carried on as a fan."""
    # The reference comes first, as in the results, so that an arm has one colour everywhere.
    reference = words.references.get(grouping.by or "")
    groups = sorted(grouping.levels, key=lambda group: group.name != reference) or [grouping.everyone]
    fan = [] if ahead is None else ahead.fan([group.name for group in groups])
    last = max(grouping.end, ahead.time) if ahead and fan else grouping.end
    breaks, end = scale.breaks(last, step), last / scale.size
    limits = (-0.035 * end, 1.02 * end)
    marks = [
        mark
        for index, group in enumerate(groups)
        for mark in _marks(group, index, len(groups), scale, words.level)
    ]
    curves = Panel(
        [*fan, *marks],
        Axis(
            scale.axis_title, limits=limits, ticks=list(breaks), tick_text=[f"{time:,g}" for time in breaks]
        ),
        Axis(
            ahead.event_free.capitalize() if ahead else "Event-free",
            limits=(0, 1.02),
            ticks=(0, 0.2, 0.4, 0.6, 0.8, 1),
            percent=True,
        ),
        size=_CURVE_HEIGHT,
    )
    heights = ", ".join(
        f"{group_title(group.name)} {numbers.percent(group.plateau.height)}" for group in groups
    )
    by = "" if grouping.by is None else f" by {words.label(grouping.by)}"
    return Chart(
        words.about_endpoint(f"Kaplan-Meier curves{by}" if by else "Kaplan-Meier curve"),
        [
            curves,
            at_risk_panel({group_title(group.name): group.tally for group in groups}, breaks, limits, scale),
        ],
        alt=f"Share of patients who are event-free over time{by}. At the end of follow-up: {heights}.",
        caption=f"Kaplan-Meier estimate{by}, with pointwise {words.percent} confidence bands. Ticks are "
        "censored patients. A diamond marks the last event, and the shaded stretch after it is the plateau."
        + (f" {ahead.fan_caption()}" if ahead and fan else ""),
        share_x=True,
        height=_CURVE_HEIGHT + _ROW_HEIGHT * len(groups) + 110,
        legend=len(groups) > 1,
    )


def _marks(group: Group, index: int, of: int, scale: TimeScale, level: float) -> list[Mark]:
    whole = curve_of(group.tally, level)
    curve, plateau, colour = whole.thinned(), group.plateau, group_colour(index)
    times, censored = curve.times / scale.size, whole.censoring_marks(150)
    marks: list[Mark] = [
        Band(times, curve.low, curve.high, colour=colour, step=True, opacity=0.13 if of < 4 else 0.07),
        Line(
            times,
            curve.survival,
            colour=colour,
            name=group_title(group.name),
            step=True,
            dash=group_dash(index),
        ),
        Points(censored / scale.size, whole.at(censored), colour=colour, marker="tick", size=6, opacity=0.7),
    ]
    stretch = (plateau.last_event / scale.size, plateau.end / scale.size)
    if plateau.length > 0:
        marks.insert(0, Line(stretch, plateau.height, colour=colour, width=16, opacity=0.25))
    if plateau.length > 0 and of == 1:
        marks.insert(0, Span(x=stretch, label="Plateau" if plateau.length > 0.08 * plateau.end else ""))
    if plateau.events:
        hover = [f"Last event: {scale.text(plateau.last_event)}"]
        marks.append(
            Points(stretch[0], plateau.height, colour=colour, marker="diamond", size=13, hover=hover)
        )
    return marks


def at_risk_panel(
    groups: Mapping[str, Tally], breaks: Floats, limits: tuple[float, float], scale: TimeScale
) -> Panel:
    counts = [
        [numbers.count(count) for count in tally.followed_to(breaks * scale.size)]
        for tally in groups.values()
    ]
    return Panel(
        [Texts(breaks, row, texts, size=12) for row, texts in enumerate(counts)],
        Axis(limits=limits, visible=False),
        Axis(
            limits=(len(groups) - 0.5, -0.5),
            ticks=range(len(groups)),
            tick_text=shortened_apart(list(groups), _LONGEST_NAME),
            grid=False,
            line=False,
        ),
        title="Number at risk",
        size=_ROW_HEIGHT * len(groups),
    )


def plateau_table(grouping: Grouping, words: Vocabulary, scale: TimeScale) -> Table:
    rows = []
    for group in grouping.groups:
        plateau, (low, high) = group.plateau, _height_limits(group, words.level)
        row = {
            group_heading(grouping, words): group_title(group.name),
            "Patients": plateau.patients,
            "Events": plateau.events,
            scale.heading("Median follow-up"): plateau.median_followup / scale.size,
            scale.heading("Last event"): plateau.last_event / scale.size,
            scale.heading("Plateau length"): plateau.length / scale.size,
            "Patients on plateau": plateau.on_plateau,
            "Followed halfway": plateau.halfway,
            "Plateau height": plateau.height,
            f"Lower {words.percent} limit": low,
            f"Upper {words.percent} limit": high,
        }
        rows.append(row)
    values = pd.DataFrame(rows)
    shown = values.iloc[:, :-3].rename(columns={"Followed halfway": "Followed to its middle"})
    shown.insert(
        3, f"Plateau height\n({words.ci})", [_height(group, words.level) for group in grouping.groups]
    )
    return Table(
        "Plateaus",
        shown,
        formats=dict.fromkeys(
            values.columns[3:6], lambda time: numbers.decimal(time, scale.places(grouping.end))
        ),
        values=values,
        caption="The height of the plateau estimates the share cured only if follow-up is long enough. "
        "Median follow-up is by reverse Kaplan-Meier."
        + ("" if grouping.everyone.endpoint.competing is None else _COMPETING_CENSORED),
    )


def _height_limits(group: Group, level: float) -> tuple[float, float]:
    height, low, high = group.tally.estimate_at(group.tally.end, level).tolist()
    return (low, high) if 0 < height < 1 else (math.nan, math.nan)


def _height(group: Group, level: float) -> str:
    plateau = group.plateau
    if not plateau.length > 0:
        return "no plateau" if plateau.events else "no events"
    return numbers.percent_interval(plateau.height, *_height_limits(group, level))
