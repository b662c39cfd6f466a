"""Lessons on what a treatment does. Every figure in the text is computed from the lesson's data."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from curecore.render import numbers
from curecore.render.blocks import Block, Paragraph, Table
from curecore.render.charts.chart import (
    BLUE,
    GREEN,
    MUTED,
    PURPLE,
    Axis,
    Chart,
    Line,
    Mark,
    Panel,
    Points,
    Rule,
)
from curecore.report.learn.trial import EVENT_FREE, survival_line
from curecore.simulation.lessons import ARM, FOLLOWUP_YEARS, Fitted
from curecore.simulation.trials import SimulatedTrial
from curecore.wording import counted

YEARS = Axis("Years", limits=(0, max(FOLLOWUP_YEARS)))
CLOSINGS = Axis("Years of follow-up", limits=(0.5, max(FOLLOWUP_YEARS) + 0.5))
_CURES, _DELAYS = "A treatment that cures", "A treatment that delays"


def arm_lines(trial: SimulatedTrial) -> list[Mark]:
    data = trial.data
    return [
        survival_line(data[data[ARM] == 0], "Control", MUTED),
        survival_line(data[data[ARM] == 1], "Treated", BLUE),
    ]


def _both_trials(title: str, curing: Fitted, delaying: Fitted) -> Chart:
    return Chart(
        f"{title} (simulated)",
        [
            Panel(arm_lines(one.trial), YEARS, EVENT_FREE, title=name)
            for name, one in ((_CURES, curing), (_DELAYS, delaying))
        ],
        alt="Two simulated trials: in one the arms' curves level off apart, in the other together.",
        columns=2,
        height=310,
    )


def _cured(one: Fitted) -> list[str]:
    shares = one.fit.cure_by_group(ARM).groups["cure_probability"]
    return [
        f"{numbers.percent(share)} (truth {numbers.percent(one.truly_cured(arm))})"
        for arm, share in enumerate(shares)
    ]


def _relapse_rate(one: Fitted) -> str:
    row = one.fit.summary().iloc[-1]
    return numbers.ratio_interval(row["ratio"], row["ratio_low"], row["ratio_high"])


def cure_or_delay_blocks(curing: Fitted, delaying: Fitted) -> list[Block]:
    rows = [[name, *_cured(one), _relapse_rate(one)] for name, one in ((_CURES, curing), (_DELAYS, delaying))]
    headings = ["Simulated trial", "Cured, control", "Cured, treated", "Hazard ratio if not cured (95% CI)"]
    return [
        Paragraph(
            "A treatment that cures raises the plateau. A treatment that only delays relapse reaches the "
            "same plateau later.",
            "lead",
        ),
        _both_trials("Curing against delaying", curing, delaying),
        Table(
            "What the cure model finds",
            pd.DataFrame(rows, columns=headings),
            caption="A hazard ratio below 1 means that the treated patients who do relapse do so later.",
        ),
        Paragraph("The cure model gives each kind of benefit its own number."),
    ]


def ordinary_cox_blocks(
    curing: Mapping[int, Fitted], delaying: Mapping[int, Fitted], years: int
) -> list[Block]:
    marks: list[Mark] = [Rule(y=1.0, label="No effect"), Rule(x=years, dash="dot")]
    for name, closings, colour in ((_CURES, curing, GREEN), (_DELAYS, delaying, PURPLE)):
        ratio, low, high = np.transpose([one.cox_ratio() for one in closings.values()])
        marks.append(Line(list(closings), ratio, colour=colour, width=1))
        marks.append(
            Points(
                list(closings),
                ratio,
                y_interval=(low, high),
                colour=colour,
                name=name,
                hollow=name == _DELAYS,
            )
        )
    cures, delays = (numbers.ratio_interval(*own[years].cox_ratio()) for own in (curing, delaying))
    more_cured = numbers.decimal(100 * (curing[years].truly_cured(1) - curing[years].truly_cured(0)), 0)
    return [
        Paragraph(
            f"After {counted(years, 'year')}, an ordinary Cox model gives a hazard ratio of {cures} for the "
            f"treatment that cures {more_cured} more patients in 100, and {delays} for the one that cures "
            "nobody.",
            "lead",
        ),
        _both_trials(f"Two trials after {counted(years, 'year')}", curing[years], delaying[years]),
        Chart(
            "The ordinary Cox hazard ratio by length of follow-up (simulated)",
            [
                Panel(
                    marks,
                    CLOSINGS,
                    Axis(
                        "Cox hazard ratio",
                        limits=(0.25, 1.25),
                        log=True,
                        ticks=(0.3, 0.5, 0.7, 1),
                        tick_text=("0.3", "0.5", "0.7", "1"),
                    ),
                )
            ],
            alt="The curing treatment's hazard ratio stays level, and the delaying one's drifts towards 1.",
            caption="Treated against control, with 95% intervals.",
            height=300,
        ),
        Paragraph(
            "The Cox model is right that both treatments help, but its one number cannot say how. It also "
            "takes that number to hold at all times. A mere delay breaks this, since the treated relapse "
            "less at first and more later, so its ratio depends on when the trial closed. Report the Cox "
            "ratio, and beside it the share cured: Results gives both."
        ),
    ]
