"""What can make a comparison of the arms mislead: confounding, a changing hazard ratio, unequal schedules."""

from collections.abc import Callable

from curecore.analysis.answer.balance import Balance
from curecore.analysis.answer.figures import Answer
from curecore.analysis.cautions.schedules import schedule_notices
from curecore.notices import Notice
from curecore.wording import listed, listed_values, p_text, quoted

_MAY_CHANGE = 0.05
_POOR_OVERLAP = 0.1


def arm_notices(answer: Answer, label: Callable[[str], str]) -> list[Notice]:
    return [
        *answer.notices,
        *_confounding(answer, label),
        *_overlap(answer.evidence.balance if answer.claims.randomised is False else None),
        *_changing_hazards(answer),
        *schedule_notices(answer.evidence, answer.claims.clock),
    ]


def _confounding(answer: Answer, label: Callable[[str], str]) -> list[Notice]:
    clock = answer.claims.clock
    names = listed(map(label, answer.evidence.adjusted_for), 4)
    if answer.claims.randomised is False and not names:
        text = (
            "The groups were not randomised, and nothing is adjusted for. Any difference may come from who "
            "was in each group. Put the group in the model, with the patients' risk factors."
        )
        return [Notice("nothing-adjusted", text, "warning")]
    if not (arms := answer.changed_by_adjusting):
        return []
    gains = "; with ".join(
        f"{quoted(arm)} is {clock.gain(before, answer.horizon)} unadjusted "
        f"and {clock.gain(after, answer.horizon)} adjusted"
        for arm, (before, after) in arms.items()
    )
    text = (
        f"Adjusting for {names} changes the conclusion. The gain with {gains}. {answer.claims.forced}".strip()
    )
    if answer.claims.randomised is False:
        return [
            Notice("adjusting-matters", f"{text} What was not recorded could change it again.", "warning")
        ]
    if answer.claims.randomised:
        return [Notice("adjusting-matters", f"{text} Quote the analysis that the protocol named.", "warning")]
    text += " That is usual when groups were not randomised; if so, trust only the adjusted gain."
    return [Notice("adjusting-matters", text, "warning", flag="--not-randomised")]


def _overlap(balance: Balance | None) -> list[Notice]:
    apart = {} if balance is None else {arm: one for arm, one in balance.apart.items() if one > _POOR_OVERLAP}
    text = (
        f"The groups overlap poorly. Comparing {listed_values(apart)} with the reference, up to "
        f"{max(apart.values(), default=0):.0%} of the patients are of a kind that is rare in the other "
        "group, so the adjusted figures lean on the model. Consider keeping only those who could have been "
        "in either."
    )
    return [Notice("poor-overlap", text, "warning")] if apart else []


def _changing_hazards(answer: Answer) -> list[Notice]:
    if not (p_value := answer.evidence.proportional_hazards) < _MAY_CHANGE:
        return []
    finding = f"The effect of {answer.claims.arm} on the time to event"
    if not answer.evidence.hazards_change:
        text = f"{finding} may change over time ({p_text(p_value)}). Read its hazard ratios as averages."
        return [Notice("arm-hazards-change", text)]
    text = (
        f"{finding} changes over time ({p_text(p_value)}), though the model takes it as constant. So its "
        "hazard ratios are averages, and the gain from delay is not to be trusted. Give each arm a "
        "baseline of its own, by making it a stratum in place of a latency term."
    )
    return [Notice("arm-hazards-change", text, "warning", flag="--strata")]
