"""Each coefficient in plain words: what is compared with what, and what it means for a patient."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass

import numpy as np

from curecore.model.design import Coefficient, Factor
from curecore.model.estimates import Estimates
from curecore.render import numbers
from curecore.render.blocks import Bullets
from curecore.report.results.certainty import certainty_of
from curecore.report.vocabulary import Vocabulary, held_at_reference, variables_of
from curecore.wording import listed

_NARROWEST_READABLE = 0.002


@dataclass(frozen=True)
class _Phrases:
    """`quantity` is what the ratio compares, and `claim` opens a sentence on it."""

    claim: str
    quantity: str
    better: str
    worse: str


_AT_THE_LIMIT = "The interval ends at about no effect."


@dataclass(frozen=True)
class Effect:
    """`settled` says that the interval lies on one side of 1, and `borderline` that it ends near 1."""

    coefficient: Coefficient
    headline: str
    detail: str
    settled: bool
    borderline: bool = False


def effects(
    estimates: Estimates, part: str, words: Vocabulary, borderline: Collection[Coefficient] = ()
) -> list[Effect]:
    """The `borderline` ones read the same on whichever side of 1 the seed has put their limit."""
    table = words.shown_ratios(estimates)[["ratio", "ratio_low", "ratio_high"]].to_numpy(float)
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
    with np.errstate(divide="ignore"):
        certainty = certainty_of(np.log(low), np.log(high), borderline)
    interval, settled = f"{words.ci} {lower} to {upper}", certainty == "settled"
    if len(factors) > 1:
        *inner, outer = factors
        verdict = "the effects appear to" if settled else "uncertain whether the effects"
        verdict = "borderline evidence that the effects" if borderline else verdict
        headline = f"{subject}: {verdict} depend on each other."
        detail = (
            f"The {_inner(inner, part, words)} is {size} times as large {_across(outer, words)} ({interval})."
        )
        return Effect(coefficient, headline, detail, settled, borderline)
    quoted = f"({words.part(part).ratio} {size}, {interval})."
    if words.sides(factors[0]) is None and high - low < _NARROWEST_READABLE:
        quoted += " A step of 1 is tiny here: rescale the column for a ratio that is easier to read."
    phrases = _incidence_phrases(words) if part == "incidence" else _latency_phrases(words)
    direction = phrases.better if (ratio > 1) == words.higher_is_better(part) else phrases.worse
    of_time = part == "latency" and words.time_ratios
    claim = f"{phrases.claim} {_change(ratio, size, of_time)} {quoted}"
    if borderline:
        headline = f"{subject}: borderline evidence of {direction}."
        return Effect(coefficient, headline, f"{claim} {_AT_THE_LIMIT}", False, True)
    if settled:
        return Effect(coefficient, f"{subject}: {direction}.", claim, True)
    span = f"from {_change(low, lower, of_time)} to {_change(high, upper, of_time)}"
    detail = f"The data are compatible with {phrases.quantity} {span} {quoted}"
    if certainty == "leaning":
        headline = f"{subject}: leans towards {direction}."
        return Effect(
            coefficient, headline, f"The interval only just includes no effect. {detail}", False, True
        )
    return Effect(coefficient, f"{subject}: could be better or worse.", detail, False)


def _incidence_phrases(words: Vocabulary) -> _Phrases:
    claim = f"The {words.odds} are"
    if words.may_claim_cure:
        return _Phrases(claim, words.odds, "better chance of cure", "worse chance of cure")
    events = "events" if words.parametric else "events so far"
    return _Phrases(
        claim,
        words.odds,
        f"fewer {events}, whether prevented or only delayed",
        f"more {events}, whether added or only brought forward",
    )


def _latency_phrases(words: Vocabulary) -> _Phrases:
    directions = "later events, which is better", "earlier events, which is worse"
    rate = "excess death rate" if words.background else "event rate"
    what, one = ("time to the event", "a time to the event") if words.time_ratios else (rate, f"an {rate}")
    if words.may_claim_cure:
        return _Phrases(f"The {what} among the uncured is", f"{one} among the uncured", *directions)
    among = "those who ever have the event" if words.parametric else "those with the event within follow-up"
    return _Phrases(f"Among {among}, the {what} is", f"{one}, among {among},", *directions)


def _subject(coefficient: Coefficient, held: dict[str, str], words: Vocabulary) -> str:
    subject = words.heading(variables_of(coefficient))
    if len(coefficient.factors) == 1:
        sides = words.sides(coefficient.factors[0])
        subject += ", for each increase of 1" if sides is None else f", {sides[0]} compared with {sides[1]}"
    return subject + words.where(held)


def _change(ratio: float, printed: str, of_time: bool) -> str:
    """A ratio as "34% lower", "31% higher" or "5.90 times as high", agreeing with how it is printed."""
    less, more, much = ("shorter", "longer", "long") if of_time else ("lower", "higher", "high")
    if ratio >= 2:
        return f"{printed} times as {much}"
    if ratio < 0.01:
        return f"over 99% {less}"
    gap = abs(float(printed) - 1) or abs(ratio - 1)
    share = numbers.percent(gap, len(printed.partition(".")[2]) - 2)
    return f"{share} {less if ratio < 1 else more}"


def _inner(inner: list["Factor"], part: str, words: Vocabulary) -> str:
    contrasts = [f"{words.label(factor.variable)} ({words.contrast(factor)})" for factor in inner]
    if len(inner) == 1:
        return f"{words.part(part).ratio} for {contrasts[0]}"
    return f"interaction of {listed(contrasts)}"


def _across(factor: Factor, words: Vocabulary) -> str:
    label, sides = words.label(factor.variable), words.sides(factor)
    if sides is None:
        return f"for each increase of 1 in {label}"
    return f"where {label} is {sides[0]} as where it is {sides[1]}"
