"""Each coefficient in plain words: what is compared with what, and what it means for a patient."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from curecore.model.design import Coefficient, Factor
from curecore.model.estimates import Estimates
from curecore.render import numbers
from curecore.render.blocks import Bullets
from curecore.report.vocabulary import PART_WORDS, Vocabulary, held_at_reference, variables_of
from curecore.wording import listed

_NARROWEST_READABLE = 0.002


@dataclass(frozen=True)
class _Phrases:
    claim: str
    quantity: str
    better: str
    worse: str


_PHRASES = {
    "incidence": _Phrases(
        "The odds of not being cured are",
        "odds of not being cured",
        "better chance of cure",
        "worse chance of cure",
    ),
    "latency": _Phrases(
        "The event rate among the uncured is",
        "an event rate among the uncured",
        "later events, which is better",
        "earlier events, which is worse",
    ),
}
# With short follow-up, the model's "uncured" are those whose event comes before the last one seen.
_PHRASES_WITHOUT_CURE = {
    "incidence": _Phrases(
        "The odds of the event within follow-up are",
        "odds of the event within follow-up",
        "fewer events so far, whether prevented or only delayed",
        "more events so far, whether added or only brought forward",
    ),
    "latency": replace(
        _PHRASES["latency"],
        claim="Among those with the event within follow-up, its rate is",
        quantity="a rate, among those with the event within follow-up,",
    ),
}
_AT_THE_LIMIT = "The interval ends at about no effect."


@dataclass(frozen=True)
class Effect:
    """`settled` says that the 95% interval lies on one side of 1, and `borderline` that it ends on 1."""

    coefficient: Coefficient
    headline: str
    detail: str
    settled: bool
    borderline: bool = False


def effects(
    estimates: Estimates, part: str, words: Vocabulary, borderline: Collection[Coefficient] = ()
) -> list[Effect]:
    """The `borderline` ones read the same on whichever side of 1 the seed has put their limit."""
    table = estimates.summary()[["ratio", "ratio_low", "ratio_high"]].to_numpy(float)
    return [
        _effect(one, held_at_reference(one, estimates.coefficients), words, one in borderline, *values)
        for one, values in zip(estimates.coefficients, table, strict=True)
        if one.part == part and one.factors
    ]


def effect_bullets(found: Sequence[Effect]) -> Bullets:
    """The headline stands out only where the data settle the direction."""
    return Bullets(
        [f"{effect.headline} {effect.detail}" for effect in found],
        bold=[len(effect.headline) * effect.settled for effect in found],
    )


def _effect(
    coefficient: Coefficient,
    held: dict[str, str],
    words: Vocabulary,
    borderline: bool,
    ratio: float,
    low: float,
    high: float,
) -> Effect:
    part, factors = coefficient.part, coefficient.factors
    subject = _subject(coefficient, held, words)
    if math.isnan(ratio):
        return Effect(coefficient, f"{subject}: not estimable.", "These data cannot determine it.", False)
    size, lower, upper = numbers.ratio_texts(ratio, low, high)
    interval, settled = f"95% CI {lower} to {upper}", (high < 1 or low > 1) and not borderline
    if len(factors) > 1:
        *inner, outer = factors
        verdict = "the effects appear to" if settled else "uncertain whether the effects"
        verdict = "borderline evidence that the effects" if borderline else verdict
        headline = f"{subject}: {verdict} depend on each other."
        detail = (
            f"The {_inner(inner, part, words)} is {size} times as large {_across(outer, words)} ({interval})."
        )
        return Effect(coefficient, headline, detail, settled, borderline)
    quoted = f"({PART_WORDS[part].ratio} {size}, {interval})."
    if words.sides(factors[0]) is None and high - low < _NARROWEST_READABLE:
        quoted += " A step of 1 is tiny here: rescale the column for a ratio that is easier to read."
    phrases = (_PHRASES if words.may_claim_cure else _PHRASES_WITHOUT_CURE)[part]
    direction = phrases.better if ratio < 1 else phrases.worse
    claim = f"{phrases.claim} {_change(ratio, size)} {quoted}"
    if borderline:
        headline = f"{subject}: borderline evidence of {direction}."
        return Effect(coefficient, headline, f"{claim} {_AT_THE_LIMIT}", False, True)
    if settled:
        return Effect(coefficient, f"{subject}: {direction}.", claim, True)
    span = f"from {_change(low, lower)} to {_change(high, upper)}"
    detail = f"The data are compatible with {phrases.quantity} {span} {quoted}"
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
