"""The groups themselves: their follow-up and median survival, and how alike they are."""

import math

import numpy as np
import pandas as pd

from curecore.analysis.answer.balance import RARER_BY
from curecore.analysis.outcome import Outcome
from curecore.followup.plateau import median_followup
from curecore.followup.tally import Tally
from curecore.render import numbers
from curecore.render.blocks import Table
from curecore.report.results.arm_words import ArmWords, outcome_scale
from curecore.report.vocabulary import Vocabulary

_NOT_REACHED = "not reached"


def median_survival(tally: Tally, level: float) -> tuple[float, float, float]:
    """Where Kaplan-Meier and its limits fall to a half; NaN if they do not. A stretch on it counts midway."""
    medians = []
    for curve in (tally.survival, *tally.limits(level)):
        reached, passed = (np.flatnonzero(curve <= 0.5 + margin) for margin in (1e-10, -1e-10))
        ends = [reached[0], passed[0] if len(passed) else reached[0]] if len(reached) else []
        medians.append(float(tally.times[ends].mean()) if ends else math.nan)
    return medians[0], medians[1], medians[2]


def medians_table(outcome: Outcome, words: Vocabulary) -> Table:
    scale, arms, everyone = (
        outcome_scale(outcome),
        outcome.supplementary.arms,
        outcome.followup.grouping.either_event().everyone,
    )
    groups = {} if arms is None else {words.group(arms.arm, arm): one for arm, one in arms.groups.items()}
    followup, median = scale.heading("Median follow-up"), scale.heading("Median time event-free")
    values = pd.DataFrame(
        [
            (
                name,
                one.patients,
                one.events.sum(),
                median_followup(one),
                *median_survival(one, words.level),
            )
            for name, one in [*groups.items(), ("All patients", everyone.tally)]
        ],
        columns=["Group", "Patients", "Events", followup, median, "Lower limit", "Upper limit"],
    )
    values.iloc[:, 3:] /= scale.size

    def text(time: float) -> str:
        return _NOT_REACHED if math.isnan(time) else numbers.decimal(time, scale.places(everyone.tally.end))

    shown = values.iloc[:, :3].assign(**{followup: values[followup].map(text)})
    shown[f"{median}\n({words.ci})"] = [
        _NOT_REACHED if math.isnan(row[1]) else "{} ({} to {})".format(*map(text, row))
        for row in values.iloc[:, 4:].to_numpy()
    ]
    return Table(
        words.about_endpoint("patients, follow-up and median survival"),
        shown,
        values=values,
        caption="By Kaplan-Meier, reversed for follow-up."
        + (" Not reached: that curve or limit stays above 50%." if values.isna().any(axis=None) else "")
        + (" A competing event counts as an event here." if words.claims.competing else ""),
        sheet="Medians",
    )


def balance_tables(wording: ArmWords) -> list[Table]:
    """Only where the groups may differ by more than chance."""
    claims, words = wording.answer.claims, wording.words
    if not (claims.randomised is False or claims.confounded) or not (
        balance := wording.answer.evidence.balance
    ):
        return []
    values = pd.DataFrame(
        {
            wording.contrast(arm): [*differences.values(), balance.apart[arm]]
            for arm, differences in balance.differences.items()
        }
    )
    shown = values.map(numbers.decimal)
    shown.iloc[-1] = values.iloc[-1].map(numbers.percent)
    names = [f"{words.label(name)}, standardised difference" for name in wording.answer.evidence.adjusted_for]
    for frame in (values, shown):
        frame.insert(0, "Measure", [*names, "Share of patients outside the overlap"])
    return [
        Table(
            "Balance and overlap of the groups",
            shown,
            values=values,
            caption="A standardised difference above 0.1 counts as imbalance. Outside the overlap are "
            f"patients whose covariates, together, are over {RARER_BY} times rarer in the other group.",
            sheet="Balance",
        )
    ]
