"""What the finished trial may say of cure and delay, and what missing covariates would cost it."""

import pandas as pd

from curecore.methods import METHOD_NAMES
from curecore.planning.hypotheses import MODEL_TESTS
from curecore.planning.missing import CORRELATION, IMPUTATIONS, METHODS, MissingCost
from curecore.planning.run import PlanResult
from curecore.render import numbers
from curecore.render.blocks import Block, Paragraph, Table
from curecore.report.planning.assumptions import TEST_LABELS, duration, share_text
from curecore.report.planning.sizes import chance_in_words, chance_text

_CURE = {1: "more are cured", -1: "fewer are cured", 0: "cure is unchanged"}
_DELAY = {
    1: "the uncured's events come later",
    -1: "the uncured's events come earlier",
    0: "timing is unchanged",
}


def conclusions_in_words(result: PlanResult) -> str:
    chances, (cure, delay) = result.conclusions.chances, result.conclusions.truth
    allowed, right, wrong = (chance_in_words(chances[name]) for name in ("allowed", "right", "wrong"))
    stated = ("finds neither effect", "finds that effect and no other", "finds both effects")[
        abs(cure) + abs(delay)
    ]
    return (
        f"The chance that follow-up will allow the finished trial to speak of cure is {allowed}. By the "
        f"assumptions, {_CURE[cure]} and {_DELAY[delay]}. The chance that the trial may speak of cure and "
        f"rightly {stated} is {right}. The chance that it claims an effect which is not there is {wrong}."
    )


def conclusions_blocks(result: PlanResult) -> list[Block]:
    chances, (cure, delay) = result.conclusions.chances, result.conclusions.truth
    names = {
        "allowed": "Follow-up allows it to speak of cure",
        "cure": f"It rightly says that {_CURE[cure]}",
        "delay": f"It rightly says that {_DELAY[delay]}",
        "right": "It gives the whole right answer to “cure or delay?”",
        "wrong": "It claims an effect that is not there",
    }
    plan = result.plan
    table = Table(
        "What the finished trial will say",
        pd.DataFrame(
            [(names[name], chance_text(one, 0)) for name, one in chances.items()],
            columns=["The finished trial", "Chance"],
        ),
        caption=f"In {plan.full_trials:,} simulated trials of {result.patients:,} patients, each analysed "
        f"as Curecore would, to a horizon of {duration(plan.design, plan.criteria.horizon)}. One Monte "
        "Carlo error is in brackets.",
        values=result.conclusions.summary(),
    )
    return [Paragraph(conclusions_in_words(result)), *result.cure_notices, table]


def missing_in_words(cost: MissingCost) -> str:
    powers = [chance_in_words(cost.found(method, "joint")) for method in METHODS]
    imputed, complete = (numbers.count(cost.patients_to_match(method)) for method in METHODS[1:])
    text = (
        f"If {share_text(cost.share)} lack a covariate of the cure model, the adjusted joint test has a "
        f"power of {powers[1]} with imputation and {powers[2]} with complete cases, against {powers[0]} "
        "with nothing missing."
    )
    if numbers.ABSENT in (imputed, complete):
        return text
    return (
        f"{text} To estimate the difference in cure as precisely as {cost.patients:,} complete records "
        f"would, imputation needs about {imputed} patients and complete cases about {complete}."
    )


def missing_blocks(cost: MissingCost) -> list[Block]:
    names = {
        "full": "Nothing missing",
        "exact": METHOD_NAMES["exact"],
        "complete-case": METHOD_NAMES["complete-case"],
    }
    frame = pd.DataFrame(
        {
            "Analysis": [names[method] for method in METHODS],
            **{
                f"Power: {TEST_LABELS[test].lower()}": [
                    chance_text(cost.found(method, test), 0) for method in METHODS
                ]
                for test in MODEL_TESTS
            },
            "Patients for the same precision": [
                numbers.count(cost.patients_to_match(one)) for one in METHODS
            ],
        }
    )
    caption = (
        f"In {len(cost.results['full']):,} simulated trials of {cost.patients:,} patients, adjusted for one "
        f"normal covariate whose correlation with prognosis is {CORRELATION}, with {IMPUTATIONS} "
        "imputations. Values are missing by chance; where they are not, complete cases can be biased too. "
        "The unadjusted tests use no covariate, and lose nothing. One Monte Carlo error is in brackets."
    )
    title = f"The cost of a covariate that {share_text(cost.share)} lack"
    return [Paragraph(missing_in_words(cost)), Table(title, frame, caption=caption, values=cost.summary())]
