"""Each coefficient in plain words: what is compared with what, and what it means for a patient."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from curecore.model.design import Coefficient, Factor
from curecore.model.estimates import Estimates
from curecore.render import numbers
from curecore.render.blocks import Bullets
from curecore.report.vocabulary import PART_WORDS, Vocabulary, held_at_reference, variables_of
from curecore.wording import listed

_CLAIM = {"incidence": "The odds of not being cured are", "latency": "The event rate among the uncured is"}
_QUANTITY = {"incidence": "odds of not being cured", "latency": "an event rate among the uncured"}
_BETTER = {"incidence": "better chance of cure", "latency": "later events, which is better"}
_WORSE = {"incidence": "worse chance of cure", "latency": "earlier events, which is worse"}
_NARROWEST_READABLE = 0.002


@dataclass(frozen=True)
class Effect:
    """`settled` says that the 95% interval lies on one side of 1."""

    coefficient: Coefficient
    headline: str
    detail: str
    settled: bool


def effects(estimates: Estimates, part: str, words: Vocabulary) -> list[Effect]:
    table = estimates.summary()[["ratio", "ratio_low", "ratio_high"]].to_numpy(float)
    return [
        _effect(coefficient, held_at_reference(coefficient, estimates.coefficients), words, *values)
        for coefficient, values in zip(estimates.coefficients, table, strict=True)
        if coefficient.part == part and coefficient.factors
    ]


def effect_bullets(found: Sequence[Effect]) -> Bullets:
    """The headline stands out only where the data settle the direction."""
    return Bullets(
        [f"{effect.headline} {effect.detail}" for effect in found],
        bold=[len(effect.headline) * effect.settled for effect in found],
    )


def _effect(
    coefficient: Coefficient, held: dict[str, str], words: Vocabulary, ratio: float, low: float, high: float
) -> Effect:
    part, factors = coefficient.part, coefficient.factors
    subject = _subject(coefficient, held, words)
    if math.isnan(ratio):
        return Effect(coefficient, f"{subject}: not estimable.", "These data cannot determine it.", False)
    size, lower, upper = numbers.ratio_texts(ratio, low, high)
    interval, settled = f"95% CI {lower} to {upper}", high < 1 or low > 1
    if len(factors) > 1:
        *inner, outer = factors
        verdict = "the effects appear to" if settled else "uncertain whether the effects"
        headline = f"{subject}: {verdict} depend on each other."
        detail = (
            f"The {_inner(inner, part, words)} is {size} times as large {_across(outer, words)} ({interval})."
        )
        return Effect(coefficient, headline, detail, settled)
    quoted = f"({PART_WORDS[part].ratio} {size}, {interval})."
    if words.sides(factors[0]) is None and high - low < _NARROWEST_READABLE:
        quoted += " A step of 1 is tiny here: rescale the column for a ratio that is easier to read."
    if settled:
        headline = f"{subject}: {(_BETTER if ratio < 1 else _WORSE)[part]}."
        return Effect(coefficient, headline, f"{_CLAIM[part]} {_change(ratio, size)} {quoted}", True)
    span = f"from {_change(low, lower)} to {_change(high, upper)}"
    detail = f"The data are compatible with {_QUANTITY[part]} {span} {quoted}"
    return Effect(coefficient, f"{subject}: could be better or worse.", detail, False)


def _subject(coefficient: Coefficient, held: dict[str, str], words: Vocabulary) -> str:
    subject = words.heading(variables_of(coefficient))
    if len(coefficient.factors) == 1:
        sides = words.sides(coefficient.factors[0])
        subject += ", for each increase of 1" if sides is None else f", {sides[0]} compared with {sides[1]}"
    return subject + words.where(held)


def _change(ratio: float, printed: str) -> str:
    """A ratio as "34% lower", "31% higher" or "5.90 times as high", agreeing with how it is printed."""
    if ratio >= 2:
        return f"{printed} times as high"
    if ratio < 0.01:
        return "over 99% lower"
    gap = abs(float(printed) - 1) or abs(ratio - 1)
    share = numbers.percent(gap, len(printed.partition(".")[2]) - 2)
    return f"{share} {'lower' if ratio < 1 else 'higher'}"


def _inner(inner: list["Factor"], part: str, words: Vocabulary) -> str:
    contrasts = [f"{words.label(factor.variable)} ({words.contrast(factor)})" for factor in inner]
    if len(inner) == 1:
        return f"{PART_WORDS[part].ratio} for {contrasts[0]}"
    return f"interaction of {listed(contrasts)}"


def _across(factor: Factor, words: Vocabulary) -> str:
    label, sides = words.label(factor.variable), words.sides(factor)
    if sides is None:
        return f"for each increase of 1 in {label}"
    return f"where {label} is {sides[0]} as where it is {sides[1]}"
