"""A design in words, in a table and as curves."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np
import pandas as pd

from curecore.planning.design import ARMS, CONTROL, TREATED, TrialDesign
from curecore.planning.hypotheses import TEST_NAMES
from curecore.planning.plan import TrialPlan
from curecore.render.blocks import Table
from curecore.render.charts.chart import Axis, Chart, Line, Mark, Panel, Rule, Span, group_colour
from curecore.render.numbers import number, percent

ARM_NAMES = ("Control", "Treated")
ENTRY_WORDS = {"uniform": "a steady pace", "increasing": "a rising pace", "decreasing": "a falling pace"}
TEST_LABELS = {
    "log-rank": "Log-rank",
    "rmst": "Restricted mean",
    "survival": "Share event-free",
    "cure": "Difference in cure",
    "joint": "Joint test of cure and timing",
}


def share_text(share: float) -> str:
    """An assumption is quoted as it was given."""
    return f"{100 * share:.4g}%"


def duration(design: TrialDesign, time: float, digits: int = 4) -> str:
    text = number(time, digits)
    return f"{text} {singular(design.unit) if text == '1' else design.unit}"


def singular(unit: str) -> str:
    first, *rest = unit.split(" ")
    return " ".join([first.removesuffix("s"), *rest])


def allocation_text(allocation: float) -> str:
    """Treated to control."""
    ratio = Fraction(allocation / (1 - allocation)).limit_denominator(5)
    if abs(ratio / (1 + ratio) - allocation) < 0.002:
        return f"{ratio.numerator}:{ratio.denominator}"
    return f"{100 * allocation:.3g}:{100 * (1 - allocation):.3g}"


def named_test(test: str, plan: TrialPlan, names: Mapping[str, str] = TEST_NAMES) -> str:
    """With its time, if it has one."""
    design, criteria = plan.design, plan.criteria
    times = {
        "rmst": f" to {duration(design, criteria.horizon)}",
        "survival": f" at {duration(design, criteria.time)}",
    }
    return names[test] + times.get(test, "")


def design_in_words(design: TrialDesign) -> str:
    control, treated = map(share_text, design.cure)
    entry = "all at once"
    if design.accrual:
        entry = f"at {ENTRY_WORDS[design.entry]} over {duration(design, design.accrual)}"
    lost = (
        f"{share_text(design.dropout)} are lost each {singular(design.unit)}"
        if design.dropout
        else "nobody is lost"
    )
    return (
        f"We assume a mixture cure model in which {control} are cured under control and {treated} under "
        "treatment. The time to the event of uncured controls is Weibull, with a median of "
        f"{duration(design, design.median)} and a shape of {design.shape:g}. Among the uncured, the hazard "
        f"ratio of treatment against control is {design.hazard_ratio:g}. "
        + (f"The arms do not differ during the first {duration(design, design.lag)}. " if design.lag else "")
        + f"Patients enter {entry}, are randomised {allocation_text(design.allocation)} (treatment to "
        f"control), and are followed until {duration(design, design.followup)} after the last entry; {lost}."
    )


def assumptions_table(plan: TrialPlan) -> Table:
    design = plan.design
    rows = {
        "Cured, control": share_text(design.cure[CONTROL]),
        "Cured, treated": share_text(design.cure[TREATED]),
        "Median time to the event, uncured controls": duration(design, design.median),
        "Weibull shape": f"{design.shape:g}",
        "Hazard ratio among the uncured, treated against control": f"{design.hazard_ratio:g}",
        "Lag before the treatment acts": duration(design, design.lag) if design.lag else "None",
        "Accrual": f"{duration(design, design.accrual)}, at {ENTRY_WORDS[design.entry]}",
        "Follow-up after the last entry": duration(design, design.followup),
        "Allocation, treated to control": allocation_text(design.allocation),
        f"Lost each {singular(design.unit)}": share_text(design.dropout),
        "Two-sided significance level": share_text(plan.alpha),
        "Seed": str(plan.seed),
    }
    return Table("Assumptions", pd.DataFrame(rows.items(), columns=["Assumption", "Value"]))


def assumed_curves_chart(design: TrialDesign) -> Chart:
    latest = 1.25 * design.end
    times = latest * np.linspace(0, 1, 200) ** 1.5
    marks: list[Mark] = [Span(x=(design.end, latest), label="Beyond the trial")]
    for arm in ARMS:
        marks += [
            Line(times, design.survival(arm, times), colour=group_colour(arm), name=ARM_NAMES[arm]),
            Rule(y=design.cure[arm], colour=group_colour(arm), dash="dot"),
        ]
    unseen = [
        (float(design.survival(arm, design.end)) - design.cure[arm]) / (1 - design.cure[arm]) for arm in ARMS
    ]
    panel = Panel(
        marks,
        Axis(f"Time since entry ({design.unit})", limits=(0, latest)),
        Axis("Event-free", limits=(0, 1.02), percent=True),
    )
    return Chart(
        "The assumed curves",
        [panel],
        alt="Each arm's assumed share event-free over time, falling towards its cure fraction.",
        caption="Assumptions, not data. Dotted lines are the shares cured. Of the uncured, "
        f"{percent(unseen[CONTROL], 1)} of controls and {percent(unseen[TREATED], 1)} of the treated have "
        "their event later than anyone is followed.",
        height=300,
    )
