"""One simulated trial: what an analyst sees, what is hidden, and each method against the truth."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from curecore.arrays import Floats
from curecore.followup.curves import kaplan_meier
from curecore.methods import METHOD_NAMES
from curecore.notices import Notice
from curecore.render import numbers
from curecore.render.blocks import Block, Details, Paragraph, Table
from curecore.render.charts.chart import (
    AMBER,
    INK,
    PURPLE,
    Axis,
    Bars,
    Chart,
    Colour,
    Dash,
    Line,
    Mark,
    Panel,
    Rule,
)
from curecore.render.charts.row_layout import row_chart
from curecore.render.charts.rows import PlotColumn, Row
from curecore.report.learn.terms import TERM_KEY, method_entries, term_name
from curecore.simulation.replicate import Attempt
from curecore.simulation.trials import SimulatedTrial
from curecore.wording import counted, listed

EVENT_FREE = Axis("Event-free", limits=(0, 1.02), percent=True)
_BINS = 10
_FAR = 1.5  # half-widths of an interval: about three standard errors


def survival_line(patients: pd.DataFrame, name: str, colour: Colour = INK, dash: Dash = "solid") -> Line:
    curve = kaplan_meier(patients["time"], patients["event"]).thinned()
    return Line(curve.times, curve.survival, step=True, name=name, colour=colour, dash=dash)


def truly_cured(trial: SimulatedTrial) -> Rule:
    return Rule(y=float(trial.cured.mean()), colour=PURPLE, width=1.5)


def hidden_cure_blocks(trial: SimulatedTrial) -> list[Block]:
    time, censored = trial.data["time"], trial.data["event"] == 0
    end = trial.scenario.followup
    level = float(kaplan_meier(time, ~censored).at(end))
    doomed = int((censored & ~trial.cured).sum())
    edges = np.linspace(0, end, _BINS + 1)
    bars: list[Mark] = []
    base = np.zeros(_BINS)
    for name, colour, who in (("Not cured", AMBER, ~trial.cured), ("Cured", PURPLE, trial.cured)):
        counts = np.histogram(time[censored & who], edges)[0]
        middles, hover = (edges[1:] + edges[:-1]) / 2, [f"{name}: {count:,}" for count in counts]
        bars.append(
            Bars(
                middles,
                counts,
                base=base,
                thickness=0.85 * end / _BINS,
                colour=colour,
                name=name,
                hover=hover,
            )
        )
        base = base + counts
    years = (0, 1.01 * end)
    curve: list[Mark] = [truly_cured(trial), survival_line(trial.data, "")]
    return [
        Paragraph(
            f"{numbers.percent(trial.cured.mean())} of these patients are truly cured, and the curve ends at "
            f"{numbers.percent(level)}. Of the {numbers.count(censored.sum())} who were event-free when last "
            f"seen, {numbers.count(doomed)} would still have had the event.",
            "lead",
        ),
        Chart(
            "The plateau and the hidden cure status (simulated)",
            [
                Panel(curve, Axis("Years", limits=years), EVENT_FREE, title="What the analyst sees"),
                Panel(
                    bars,
                    Axis("Year last seen", limits=years),
                    Axis("Event-free patients"),
                    title="What only a simulation shows",
                ),
            ],
            alt="A Kaplan-Meier curve, and the censored patients by time and by true cure status.",
            caption="The dashed line is the share truly cured. In a real trial, the two colours on the right "
            "cannot be told apart.",
            columns=2,
            height=290,
        ),
    ]


def against_truth_blocks(trial: SimulatedTrial, attempts: Mapping[str, Attempt]) -> list[Block]:
    terms, truth = list(trial.truth), np.array(list(trial.truth.values()))
    intervals = {
        method: np.array([interval or [np.nan] * 3 for interval in attempt.intervals])
        for method, attempt in attempts.items()
    }
    table = {"Term": [term_name(term) for term in terms], "Truth": truth} | {
        METHOD_NAMES[method]: [numbers.interval(*row) for row in values]
        for method, values in intervals.items()
    }
    failures: list[Block] = [
        Notice("failed-method", f"{METHOD_NAMES[method]}: {attempt.failure}", "warning")
        for method, attempt in attempts.items()
        if attempt.failure
    ]
    if not any(any(attempt.intervals) for attempt in attempts.values()):
        return failures
    return [
        Paragraph(_misses(trial, intervals)),
        row_chart(
            "Each method against the truth (simulated)",
            [
                [Row(term_name(term), [method_entries(intervals, at)], target=truth[at])]
                for at, term in enumerate(terms)
            ],
            [PlotColumn(Axis("Estimate and 95% interval"))],
            alt="Each method's estimate and 95% interval for every coefficient, beside the true value.",
            caption=f"“Full data” is the same trial before any value was removed. {TERM_KEY}",
        ),
        *failures,
        Details("The estimates as numbers", [Table("", pd.DataFrame(table))]),
    ]


def _misses(trial: SimulatedTrial, intervals: Mapping[str, Floats]) -> str:
    far, near = [], 0
    for method, rows in intervals.items():
        for (term, truth), (estimate, low, high) in zip(trial.truth.items(), rows, strict=True):
            if abs(estimate - truth) > _FAR * (high - estimate):
                far.append(f"{METHOD_NAMES[method].lower()} for “{term_name(term)}”")
            elif truth < low or truth > high:
                near += 1
    sentences = [f"Far from the truth: {listed(far)}."] if far else []
    if near:
        count = counted(near, "other interval" if far else "interval")
        sentences.append(f"{count} narrowly missed the truth, as about 1 in 20 does by chance.")
    return " ".join(sentences) or "Every interval holds the truth."
