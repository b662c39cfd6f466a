"""A plan as its page and the command line show it, and as text for a protocol."""

from curecore.notices import Notice
from curecore.planning.hypotheses import FEWEST_PATIENTS
from curecore.planning.plan import TrialPlan
from curecore.planning.run import PlanResult, Sketch, source_notices
from curecore.render import numbers
from curecore.render.blocks import Block, Bullets, Heading, Paragraph
from curecore.render.document import Chapter, Document
from curecore.report.document.readers import for_reader
from curecore.report.planning.assumptions import (
    assumed_curves_chart,
    assumptions_table,
    design_in_words,
    named_test,
    share_text,
)
from curecore.report.planning.cure_or_delay import (
    conclusions_blocks,
    conclusions_in_words,
    missing_blocks,
    missing_in_words,
)
from curecore.report.planning.sizes import size_lead, tests_table, tradeoff_chart
from curecore.version import __version__

ONE_ANALYSIS = "The trial is analysed once, at its end: group-sequential designs are not covered."


def source_blocks(plan: TrialPlan) -> list[Block]:
    if not plan.source:
        return list(source_notices(plan))
    cautions = [for_reader(notice, row_numbers=False).text for notice in source_notices(plan)]
    text = f"The assumptions began from an earlier trial: {plan.source}."
    return [Notice("plan-source", text, "warning"), Bullets(cautions)]


def answer_blocks(sketch: Sketch, result: PlanResult | None) -> list[Block]:
    """The size, and what must be read with it."""
    return [size_lead(sketch, result), *(() if result is None else result.power.notices)]


def detail_blocks(sketch: Sketch, result: PlanResult | None, charts: bool = True) -> list[Block]:
    blocks: list[Block] = [tests_table(sketch, result)]
    if charts:
        blocks += [Heading("More patients, or longer follow-up?"), tradeoff_chart(sketch, result)]
    if result is not None:
        blocks += [Heading("Cure or delay?"), *conclusions_blocks(result)]
        if result.missing is not None:
            blocks += [Heading("Missing covariates"), *missing_blocks(result.missing)]
    return blocks


def protocol_blocks(result: PlanResult) -> list[Block]:
    return [Paragraph(protocol_paragraph(result)), assumptions_table(result.plan)]


def protocol_paragraph(result: PlanResult) -> str:
    plan, patients = result.plan, result.patients
    found, false = result.power.found[plan.test], result.power.false_positives[plan.test]
    control, treated = plan.design.arm_sizes(patients)
    method = "The size was fixed beforehand."
    if result.rounds and patients == FEWEST_PATIENTS:
        method = f"For a power of {share_text(plan.power)}, the smallest trial that was considered is enough."
    elif result.rounds:
        start = result.rounds[0].patients
        step = "simulation confirmed it" if start == patients else "simulation corrected it"
        method = (
            f"For a power of {share_text(plan.power)}, a large-sample formula gave {start:,} patients, and "
            f"{step}."
        )
    sentences = [
        design_in_words(plan.design),
        f"The primary analysis is {named_test(plan.test, plan)}, two-sided at {share_text(plan.alpha)}.",
        method,
        f"With {patients:,} patients ({treated:,} treated and {control:,} controls), about "
        f"{result.events:,.0f} events are expected. In {found.trials:,} simulated trials the power was "
        f"{numbers.percent(found.share, 1)} (Monte Carlo standard error {100 * found.mc_error:.1f} points), "
        f"and in {false.trials:,} under the null hypothesis the type I error was "
        f"{numbers.percent(false.share, 1)} ({100 * false.mc_error:.1f} points).",
        conclusions_in_words(result),
        "" if result.missing is None else missing_in_words(result.missing),
        f"Those chances are from {plan.full_trials:,} trials, with a Monte Carlo standard error of up to "
        f"{50 / plan.full_trials**0.5:.1f} points.",
        ONE_ANALYSIS,
        f"The calculations used Curecore {__version__}, with seed {plan.seed}.",
    ]
    return " ".join(filter(None, sentences))


def plan_document(result: PlanResult) -> Document:
    plan, sketch = result.plan, result.sketch
    opening = [*answer_blocks(sketch, result), *source_blocks(plan), *protocol_blocks(result)]
    return Document(
        "Sample size and power",
        "A plan for a trial of two arms. Every figure follows from its assumptions.",
        [
            Chapter("For the protocol", [*opening, assumed_curves_chart(plan.design)]),
            Chapter("Power", detail_blocks(sketch, result)),
        ],
    )
