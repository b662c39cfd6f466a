"""How many patients: the answer, every test's figures, and patients against follow-up."""

import math

import numpy as np
import pandas as pd

from curecore.planning.formulas import event_share
from curecore.planning.hypotheses import MOST_PATIENTS, TESTS
from curecore.planning.run import PlanResult, Sketch
from curecore.planning.simulating import Chance
from curecore.render import numbers
from curecore.render.blocks import Paragraph, Table
from curecore.render.charts.chart import (
    Axis,
    Chart,
    Dash,
    Line,
    Mark,
    Panel,
    Points,
    Span,
    group_colour,
)
from curecore.report.planning.assumptions import TEST_LABELS, duration, named_test, share_text

_DASHES: tuple[Dash, ...] = ("dash", "dot", "dashdot")
_TALLEST = 6  # times the plan's size


def chance_text(chance: Chance, places: int = 1) -> str:
    """With its Monte Carlo error, in points. None or all of the trials gives only a bound."""
    if chance.count in (0, chance.trials):
        return chance_in_words(chance)
    return f"{numbers.percent(chance.share, places)} (±{100 * chance.mc_error:.{places}f})"


def chance_in_words(chance: Chance) -> str:
    """None or all of the trials gives only a bound, here the exact one-sided 95% one."""
    if 0 < chance.count < chance.trials:
        return numbers.percent(chance.share)
    margin = math.ceil(100 * (1 - 0.05 ** (1 / chance.trials)))
    return f"over {100 - margin}%" if chance.count else f"under {margin}%"


def size_lead(sketch: Sketch, result: PlanResult | None) -> Paragraph:
    plan, patients = sketch.plan, sketch.patients if result is None else result.patients
    test, events = named_test(plan.test, plan), patients * event_share(plan.design)
    size = f"{patients:,} patients, with about {events:,.0f} events,"
    if result is not None:
        found = result.power.found[plan.test]
        return Paragraph(
            f"{size} give {test} a power of {numbers.percent(found.share, 1)}, in {found.trials:,} simulated "
            "trials.",
            "lead",
        )
    power = sketch.formulas[plan.test].power(patients)
    if math.isnan(power):
        return Paragraph(
            f"{size} leave {test} without an answer: the cure model cannot be estimated.", "lead"
        )
    return Paragraph(f"By formula, {size} give {test} a power of {numbers.percent(power)}.", "lead")


def tests_table(sketch: Sketch, result: PlanResult | None) -> Table:
    plan, figures = sketch.plan, sketch.summary() if result is None else result.summary()
    patients, wanted = sketch.patients if result is None else result.patients, share_text(plan.power)
    columns: dict[str, list[str]] = {"Test": [named_test(test, plan, TEST_LABELS) for test in TESTS]}
    caption = [f"Two-sided, at {share_text(plan.alpha)}."]
    if result is None:
        columns[f"Power with {patients:,}"] = list(map(numbers.percent, figures["formula"]))
        caption.append("By formula, which is often too hopeful for the last two tests.")
    else:
        power = result.power
        columns[f"Power with {patients:,}"] = [chance_text(power.found[test]) for test in TESTS]
        columns["False positives"] = [chance_text(power.false_positives[test]) for test in TESTS]
        caption += [
            "Power and false positives are simulated, with one Monte Carlo error in brackets. False "
            "positives come from trials in which the treatment does nothing; for the difference in cure, it "
            "keeps any effect on timing.",
            f"Patients and events are by formula{', except for the main test' if result.rounds else ''}.",
        ]
    if figures["patients_needed"].isna().any():
        caption.append(f"A dash means that no trial of up to {MOST_PATIENTS:,} patients would do.")
    columns[f"Patients for {wanted}"] = list(map(numbers.count, figures["patients_needed"]))
    columns[f"Events for {wanted}"] = list(map(numbers.count, figures["events_needed"]))
    return Table(
        "Each test's power and size",
        pd.DataFrame(columns),
        caption=" ".join(caption),
        values=figures,
        bold_rows=[TESTS.index(plan.test)],
    )


def tradeoff_chart(sketch: Sketch, result: PlanResult | None) -> Chart:
    plan, followups = sketch.plan, sketch.followups
    design, patients = plan.design, sketch.patients if result is None else result.patients
    marks: list[Mark] = []
    caption = (
        f"By formula, for {share_text(plan.power)} power at a two-sided {share_text(plan.alpha)}, with "
        f"{duration(design, design.accrual)} of accrual whatever the size."
    )
    if plan.horizon is None:
        caption += " Times that you have not fixed move with follow-up."
    if result is not None and result.least_followup > followups[0]:
        marks.append(
            Span(x=(followups[0], min(result.least_followup, followups[-1])), label="Too short for cure")
        )
        caption += " In the shaded part, a typical trial of this size may not speak of cure."
    for place, test in enumerate(TESTS):
        main = test == plan.test
        marks.append(
            Line(
                followups,
                sketch.needed[test],
                colour=group_colour(place + 2),
                name=TEST_LABELS[test],
                dash="solid" if main else _DASHES[place % len(_DASHES)],
                width=3.0 if main else 2.0,
            )
        )
    marks.append(Points([design.followup], [patients], name="This plan", marker="diamond", size=12))
    sizes = np.concatenate([[patients], *sketch.needed.values()])
    lowest = max(
        np.nanmin(one, initial=np.inf) if np.isfinite(one).any() else 0 for one in sketch.needed.values()
    )
    top = 1.1 * min(np.nanmax(sizes), max(2.5 * patients, min(1.5 * lowest, _TALLEST * patients)))
    margin = 0.015 * (followups[-1] - followups[0])
    panel = Panel(
        marks,
        Axis(
            f"Follow-up after the last entry ({design.unit})",
            limits=(followups[0] - margin, followups[-1] + margin),
        ),
        Axis("Patients needed", limits=(0, top)),
    )
    return Chart(
        "Patients against length of follow-up",
        [panel],
        alt="The patients that each test needs, against the length of follow-up, with this plan marked.",
        caption=caption,
        height=380,
    )
