"""Lessons on a trial that closes too soon. Its treatment only delays relapse."""

from collections.abc import Mapping

import numpy as np

from curecore.render import numbers
from curecore.render.blocks import Block, Paragraph
from curecore.render.charts.chart import (
    AMBER,
    BLUE,
    MUTED,
    Axis,
    Chart,
    Mark,
    Panel,
    Points,
    Rule,
    Span,
)
from curecore.report.learn.treatment_lessons import CLOSINGS, YEARS, arm_lines
from curecore.report.learn.trial import EVENT_FREE, truly_cured
from curecore.simulation.lessons import ARM, Fitted
from curecore.wording import counted


def short_followup_blocks(closings: Mapping[int, Fitted], years: int) -> list[Block]:
    chosen = closings[years]
    fractions = {closed: one.fit.cure_by_group().overall for closed, one in closings.items()}
    cure, low, high = np.array(list(fractions.values())).T
    truth = truly_cured(chosen.trial)
    estimates: list[Mark] = [
        truth,
        Points(list(fractions), cure, y_interval=(low, high), colour=MUTED, size=6),
        Points(years, fractions[years][0], colour=BLUE, size=12),
    ]
    after = counted(years, "year")
    return [
        Paragraph(
            f"Closed after {after}, the trial puts the cure fraction at "
            f"{numbers.percent_interval(*fractions[years])}. The truth is "
            f"{numbers.percent(chosen.trial.cured.mean())}.",
            "lead",
        ),
        Chart(
            "The cure fraction by length of follow-up (simulated)",
            [
                Panel([truth, *arm_lines(chosen.trial)], YEARS, EVENT_FREE, title=f"The trial after {after}"),
                Panel(
                    estimates,
                    CLOSINGS,
                    Axis("Cured", limits=EVENT_FREE.limits, percent=True),
                    title="The estimated cure fraction",
                ),
            ],
            alt="Survival curves that stop early, and the estimated cure fraction by length of follow-up.",
            caption="The dashed line is the share truly cured, which is the same in both arms.",
            columns=2,
            height=310,
        ),
        Paragraph(
            "The model counts everyone who outlasts the last event as cured. A trial that closes before "
            "the curves are flat therefore mistakes late relapses for cures. More patients would "
            "not help: only time does."
        ),
    ]


def short_answer_blocks(closings: Mapping[int, Fitted], years: int) -> list[Block]:
    tables = {
        closed: one.fit.compare_arms(ARM, closed).summary().dropna(subset="reference").set_index("measure")
        for closed, one in closings.items()
    }
    allowed = {closed: one.may_claim_cure() for closed, one in closings.items()}
    limits = ["estimate", "ci_low", "ci_high"]

    def panel(measure: str, size: float, title: str, unit: str) -> Panel:
        value, low, high = size * np.array([table.loc[measure, limits] for table in tables.values()], float).T
        marks: list[Mark] = [
            Span(x=(closed - 0.5, closed + 0.5), colour=AMBER, opacity=0.15)
            for closed in closings
            if measure == "cure" and not allowed[closed]
        ]
        marks += [
            Rule(y=0.0),
            Points(list(closings), value, y_interval=(low, high), colour=MUTED, size=6),
            Points(years, value[list(closings).index(years)], colour=BLUE, size=12),
        ]
        return Panel(marks, CLOSINGS, Axis(unit), title=title)

    cure, gain = (tables[years].loc[measure, limits].to_numpy(float) for measure in ("cure", "rmst"))
    check = (
        "The follow-up check lets the answer speak of cure."
        if allowed[years]
        else "The follow-up check finds the trial too short, so Results would not say this."
    )
    return [
        Paragraph(
            f"This treatment cures nobody. After {counted(years, 'year')}, the model puts the extra patients "
            f"cured at {numbers.interval(*100 * cure, places=0)} in 100. {check}",
            "lead",
        ),
        Chart(
            "The answer by length of follow-up (simulated)",
            [
                panel("cure", 100, "Does it cure? The truth is 0", "Extra patients cured, in 100"),
                panel("rmst", 12, "Does it help?", "Months gained without relapse"),
            ],
            alt="A false gain in cure fades as follow-up grows. The gain in time without relapse stays.",
            caption="Treated against control, with 95% intervals. Where shaded, follow-up is too short.",
            columns=2,
            height=310,
        ),
        Paragraph(
            "While the treated patients' relapses are still to come, a delay looks just like a cure. One "
            "answer holds however short the trial: up to its close, the treated spent "
            f"{numbers.interval(*12 * gain, places=1)} months longer without relapse. So with short "
            "follow-up, Results gives that total and withholds the split into cure and delay."
        ),
    ]
