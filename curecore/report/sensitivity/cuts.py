"""The cure fraction against the time at which follow-up is cut."""

import numpy as np
import pandas as pd

from curecore.arrays import Floats
from curecore.model.inference import LEVEL
from curecore.render import numbers
from curecore.render.blocks import Details, Paragraph, Section, Table
from curecore.render.charts.chart import (
    INK,
    Axis,
    Band,
    Chart,
    Line,
    Mark,
    Panel,
    Points,
    Span,
    group_colour,
    group_marker,
)
from curecore.report.time_scale import TimeScale, time_scale
from curecore.report.vocabulary import Vocabulary
from curecore.review.sensitivity.cuts import FollowupCuts
from curecore.review.sensitivity.refits import CURE, EVERYONE, level_in
from curecore.wording import listed

_ALL = "All patients"


def cuts_answer(cuts: FollowupCuts, words: Vocabulary, unit: str | None) -> str:
    if cuts.settled is None:
        return "Whether the cure fraction has settled cannot be told: the model has none at a late cut."
    start, final = _scale(cuts, unit).text(cuts.judged_from), _fractions(cuts)[0][1][0, -1]
    points = f"{numbers.decimal(100 * cuts.drift, 1)} percentage points"
    if not words.claims.cure:
        return (
            f"Follow-up beyond {start} moved the model's plateau by {points}. However level it looks, it "
            "does not show that anyone is cured."
        )
    if cuts.settled:
        return (
            f"The cure fraction appears to have settled at {numbers.percent(final)}: follow-up beyond "
            f"{start} moved it by {points}."
        )
    return (
        f"The cure fraction had not settled by {start}: later follow-up moved it by {points}. It is "
        f"now {numbers.percent(final)}, and longer follow-up may change it again."
    )


def difference_clause(cuts: FollowupCuts, words: Vocabulary) -> str:
    """What the same stretch of follow-up did to the arms' difference; empty if they are not compared."""
    if not words.claims.cure_by_arm or not (drifts := cuts.difference_drifts):
        return ""
    points = numbers.decimal(100 * max(drifts.values()), 1)
    moved = (
        f"difference in cure moved by {points}"
        if len(drifts) == 1
        else f"differences in cure moved by at most {points}"
    )
    if changed := cuts.changed_differences(words.level):
        return f"the arms' {moved} points, which changed the conclusion for {listed(changed)}"
    return f"the arms' {moved} points, with the same conclusion"


def cuts_section(cuts: FollowupCuts, words: Vocabulary, unit: str | None) -> Section:
    scale = _scale(cuts, unit)
    early = "At an early cut the cure fraction rests on the assumed shape of the tail"
    if cuts.fit.model.baseline_kind.zero_tail:
        early = (
            "The model counts as cured everyone followed past the last event, so an early cut overstates cure"
        )
    reading = f"{early}. The line should level off. Even a level line cannot rule out much later events."
    allowance = numbers.decimal(100 * cuts.allowance, 1)
    rule = (
        f"The cure fraction counts as settled if it moves by at most {allowance} "
        "points, a twentieth of the uncured fraction, once two thirds of the usable follow-up have passed. "
        f"Usable follow-up ends at {scale.text(cuts.horizon)}: only a tenth of the event-free patients were "
        "followed longer. The rule has its own three cuts, whichever are shown."
    )
    details = Details("Numbers at each cut, and the rule", [_table(cuts, scale, words), Paragraph(rule)])
    clause = difference_clause(cuts, words)
    lead = Paragraph(
        cuts_answer(cuts, words, unit) + (f" Over that time {clause}." if clause else ""), "lead"
    )
    return Section(lead, [_chart(cuts, words, unit), Paragraph(reading)], [details])


def _scale(cuts: FollowupCuts, unit: str | None) -> TimeScale:
    return time_scale(unit, None, float(cuts.cuts[-1]))


def _fractions(cuts: FollowupCuts, level: float = LEVEL) -> list[tuple[str, Floats]]:
    """Estimates, lower and upper limits at each cut: for everyone, then for each level of the group."""
    table = cuts.summary(level)
    return [
        (
            _ALL if term == EVERYONE else level_in(str(term), cuts.group or ""),
            rows[["estimate", "ci_low", "ci_high"]].to_numpy(float).T,
        )
        for term, rows in table[table["part"] == CURE].groupby("term", sort=False)
    ]


def _intervals(values: Floats) -> list[str]:
    return [numbers.percent_interval(share, low, high, 1) for share, low, high in values.T.tolist()]


def _chart(cuts: FollowupCuts, words: Vocabulary, unit: str | None) -> Chart:
    scale, fractions = _scale(cuts, unit), _fractions(cuts, words.level)
    times, marks = cuts.cuts / scale.size, list[Mark]()
    marks.append(Span(x=(cuts.judged_from / scale.size, times[-1]), opacity=0.07, label="Judged here"))
    for place, (level, values) in enumerate(fractions, -1):
        everyone = place < 0
        name = level if everyone else f"{words.label(cuts.group or '')}: {level}"
        arms = [] if everyone else list(cuts.fit.variables[cuts.group or ""].reference_first)
        colour = INK if everyone else group_colour(arms.index(level))
        marks += [Band(times, values[1], values[2])] if everyone else []
        marks += [
            Line(times, values[0], colour=colour, name=name, width=2.5 if everyone else 1.5),
            Points(
                times,
                values[0],
                colour=colour,
                name=name,
                marker=group_marker(place + 1),
                hover=_intervals(values),
            ),
        ]
    return Chart(
        words.about_endpoint("cure fraction with follow-up cut at earlier times"),
        [
            Panel(
                marks, Axis(scale.heading("Follow-up cut at")), Axis("Estimated cure fraction", percent=True)
            )
        ],
        alt=cuts_answer(cuts, words, unit),
        caption=f"{words.method(cuts.fit.method)}. The band is the {words.percent} interval for all "
        "patients, and the last point is the main result.",
        legend=len(fractions) > 1,
    )


def _table(cuts: FollowupCuts, scale: TimeScale, words: Vocabulary) -> Table:
    fractions = _fractions(cuts, words.level)
    times = [numbers.number(cut / scale.size) for cut in cuts.cuts]
    times[-1] += " (no cut)"
    columns = [times, map(numbers.count, cuts.events), *(_intervals(values) for _, values in fractions)]
    return Table(
        f"Cure fraction at each cut, with {words.percent} confidence intervals",
        pd.DataFrame(
            np.array([list(column) for column in columns]).T,
            columns=[scale.heading("Cut at"), "Events", *(name for name, _ in fractions)],
        ),
        values=cuts.summary(words.level),
        bold_rows=[len(times) - 1],
    )
