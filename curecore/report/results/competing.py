"""What a competing event adds to the answer: where the patients stand, in words and in a stacked picture."""

import math
from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from curecore.analysis.outcome import Outcome
from curecore.arrays import Floats
from curecore.followup.incidence import Incidence
from curecore.model.estimands.arms import INCIDENCES
from curecore.render import numbers
from curecore.render.blocks import Block, Heading, Table
from curecore.render.charts.chart import (
    AMBER,
    GREEN,
    INK,
    MUTED,
    Axis,
    Band,
    Chart,
    Line,
    Mark,
    Panel,
    Texts,
)
from curecore.report.forest import distinct_fits
from curecore.report.results.arm_words import ArmWords, outcome_scale
from curecore.report.results.shares import MOST_ARMS_IN_A_SENTENCE
from curecore.report.time_scale import TimeScale
from curecore.report.vocabulary import Vocabulary, variables_of
from curecore.wording import listed

_STATES = ("survival", *INCIDENCES)
_COLOURS = (GREEN, AMBER, MUTED)
_MOST_POINTS, _MOST_COLUMNS, _PANEL_HEIGHT = 250, 3, 250
_LEAST_LABELLED = 0.06
# Times, and at each the three shares.
Curves = tuple[Floats, Floats]


def standing(outcome: Outcome, words: Vocabulary) -> str:
    """ "At 4 years, with A and B: alive and event-free 35% and 43%; relapse ..."."""
    rivals, answer, scale = words.claims.competing, outcome.answer, outcome_scale(outcome)
    assert rivals is not None
    shown = outcome.analysis.presentation
    time, who = max(shown.times, default=shown.horizon or outcome.usual_horizon), ""
    if answer is None:
        curve = Incidence.of(outcome.followup.grouping.everyone.endpoint)
        shares = curve.at(np.array([time])) if time <= curve.times[-1] else np.full((3, 1), np.nan)
    else:
        wording, arms = ArmWords.of(answer, outcome, words), [*answer.others, answer.reference]
        if len(arms) > MOST_ARMS_IN_A_SENTENCE:
            return "The picture shows how many had each event first."
        shares = np.array(
            [[answer.own(answer.quoted, one, arm, time).estimate for arm in arms] for one in _STATES]
        )
        who = f", with {listed(wording.name(arm) for arm in arms)}"
    if np.isnan(shares).any():
        return f"The shares {scale.at(time)} are unknown, as not every group was followed that long."
    parts = (
        f"{name} {listed(map(numbers.percent, row))}" for name, row in zip(rivals.states, shares, strict=True)
    )
    when = scale.at(time)
    return f"{when[:1].upper()}{when[1:]}{who}: {'; '.join(parts)}."


def stacked_chart(outcome: Outcome, words: Vocabulary) -> Chart:
    """The model's shares over Aalen-Johansen's steps where the model leads, and otherwise those alone."""
    answer, scale = outcome.answer, outcome_scale(outcome)
    title, time = "what came first", outcome.analysis.presentation.horizon or outcome.usual_horizon
    caption = "Aalen-Johansen estimates: at any time, the three shares add up to all the patients."
    modelled: dict[str, Curves] = {}
    if answer is None:
        seen = {"All patients": Incidence.of(outcome.followup.grouping.everyone.endpoint)}
    else:
        wording, time = ArmWords.of(answer, outcome, words), answer.times[-1]
        seen = {wording.name(arm): curve for arm, curve in answer.evidence.unadjusted.curves.items()}
        title += f", by {wording.label}"
        if answer.modelled and (states := answer.evidence.states):
            modelled = {wording.name(arm): own for arm, own in states.items()}
            caption = (
                f"Shading is from {wording.model}, as if every patient were in that arm. Thin steps are the "
                "arm's own Aalen-Johansen curves."
            )
    return states_chart(words.about_endpoint(title), seen, modelled, time, scale, words, caption)


def states_chart(
    title: str,
    seen: Mapping[str, Incidence],
    modelled: Mapping[str, Curves],
    time: float,
    scale: TimeScale,
    words: Vocabulary,
    caption: str,
) -> Chart:
    assert words.claims.competing is not None
    names = [name[:1].upper() + name[1:] for name in words.claims.competing.states]
    end, columns = max(float(curve.times[-1]) for curve in seen.values()), min(len(seen), _MOST_COLUMNS)
    breaks = scale.breaks(end)
    breaks = breaks[:: math.ceil(len(breaks) * columns / 14)]
    x = Axis(
        scale.axis_title,
        limits=(-0.05 * end / scale.size, 1.03 * end / scale.size),
        ticks=list(breaks),
        tick_text=[f"{one:,g}" for one in breaks],
        grid=False,
    )
    panels = []
    for place, (group, curve) in enumerate(seen.items()):
        at_risk = np.append(curve.at_risk, 0)[curve.times.searchsorted(breaks * scale.size)]
        marks = _marks(curve, modelled.get(group), time, scale, names)
        marks.append(
            Texts(breaks, -0.06, [numbers.count(int(one)) for one in at_risk], colour=MUTED, size=11)
        )
        y = Axis(
            "" if place % columns else "Patients",
            limits=(-0.12, 1),
            ticks=(0, 0.25, 0.5, 0.75, 1),
            percent=True,
        )
        panels.append(Panel(marks, x, y, title=group))
    return Chart(
        title,
        panels,
        alt=f"For {listed(seen)}, stacked shares over time: {listed(names).lower()}.",
        caption=f"{caption} Percentages are {scale.at(time)}, and the numbers at risk run along the foot.",
        columns=columns,
        share_y=True,
        height=90 + _PANEL_HEIGHT * math.ceil(len(seen) / columns),
    )


def _marks(
    curve: Incidence, model: Curves | None, time: float, scale: TimeScale, names: list[str]
) -> list[Mark]:
    steps = np.append(0.0, curve.times)
    steps = steps[np.unique(np.linspace(0, len(steps) - 1, _MOST_POINTS).round().astype(int))]
    times, shares = model or (steps, curve.at(steps))
    times, shares = times[times <= steps[-1]], shares[:, times <= steps[-1]]
    edges = np.pad(shares.cumsum(axis=0), ((1, 0), (0, 0)))
    marks: list[Mark] = [
        Band(times / scale.size, low, high, colour=colour, name=name, step=model is None, opacity=0.35)
        for low, high, colour, name in zip(edges, edges[1:], _COLOURS, names, strict=False)
    ]
    marks += [
        Line(steps / scale.size, edge, colour=INK, step=True, width=1.0, opacity=0.8)
        for edge in curve.at(steps).cumsum(axis=0)[:2]
    ]
    if time <= steps[-1]:
        then = (
            curve.at(np.array([time]))[:, 0]
            if model is None
            else np.array([np.interp(time, times, one) for one in shares])
        )
        roomy = then >= _LEAST_LABELLED
        texts = [f"{numbers.percent(share)} " for share in then[roomy]]
        marks += [
            Line([time / scale.size] * 2, [0, 1], colour=MUTED, dash="dot", width=1.0),
            Texts(time / scale.size, (then.cumsum() - then / 2)[roomy], texts, align="right", bold=True),
        ]
    return marks


def competing_ratios(outcome: Outcome, words: Vocabulary) -> list[Block]:
    rivals, tables = words.claims.competing, competing_tables(outcome, words)
    return [Heading(words.about_endpoint(rivals.competing)), *tables] if rivals and tables else []


def competing_tables(outcome: Outcome, words: Vocabulary, only: Collection[str] | None = None) -> list[Table]:
    """The Cox model of the competing event, by each method; its terms, or those of `only` some variables."""
    rivals, primary = words.claims.competing, outcome.comparison.primary
    if rivals is None or primary.competing is None:
        return []
    terms = primary.submodels[1].layout.coefficients[1:]
    rows = [row for row, term in enumerate(terms) if only is None or set(variables_of(term)) <= set(only)]
    if not rows:
        return []
    tables = {
        method: fit.competing_summary(words.level).iloc[rows]
        for method, fit in distinct_fits(outcome.comparison, words).items()
        if fit.competing
    }
    shown = {"Term": [words.term(terms[row], terms) for row in rows]}
    for method, table in tables.items():
        ratios = table[["ratio", "ratio_low", "ratio_high"]].to_numpy()
        shown[words.method(method)] = [numbers.ratio_interval(*row) for row in ratios]
    return [
        Table(
            f"Hazard ratios of {rivals.competing} ({words.ci})",
            pd.DataFrame(shown),
            values=pd.concat(tables, names=["method"]).reset_index(level="method"),
            caption="From a Cox model among all who are still free of both events. Below 1 is better.",
            sheet="Competing event",
        )
    ]
