"""The headline: which arm did better, by how much, and how sure that is."""

import math

from curecore.analysis.answer.evidence import UNADJUSTED
from curecore.report.results.arm_words import ArmWords
from curecore.report.results.certainty import Certainty
from curecore.report.results.shares import MOST_ARMS_IN_A_SENTENCE, by_arm, gap_in_words
from curecore.wording import listed

CURE_UNKNOWN = "These data cannot tell whether anyone is cured."
_ORDER: tuple[Certainty, ...] = ("settled", "borderline", "leaning", "open", "unknown")


def verdict(wording: ArmWords) -> str:
    """It rests on the gain in restricted mean, which counts cure and delay alike."""
    answer, arms = wording.answer, by_certainty(wording)
    if len(arms) < MOST_ARMS_IN_A_SENTENCE:
        sentences = [_one_arm(wording, arm, first=arm == arms[0]) for arm in arms]
    else:
        sentences = [_many_arms(wording)]
    if answer.claims.deaths_censored or (answer.relative and answer.modelled):
        sentences.append("These figures are as if nobody died of other causes.")
    if not answer.may_claim_cure:
        sentences += [event_free_sentence(wording, answer.times[-1]), CURE_UNKNOWN]
    return adjusted_opening(wording) + " ".join(filter(None, sentences))


def by_certainty(wording: ArmWords) -> list[str]:
    """The arms that are compared with the reference, the clearest finding first."""
    return sorted(wording.answer.others, key=lambda arm: _ORDER.index(certainty_of_gain(wording, arm)))


def adjusted_opening(wording: ArmWords) -> str:
    """Where it matters whether the headline is adjusted, it begins by saying so."""
    answer = wording.answer
    if answer.claims.randomised is not False and not answer.claims.confounded:
        return ""
    if not (answer.modelled and answer.evidence.adjusted_for):
        return "before any adjustment, "
    names = answer.evidence.adjusted_for
    return f"adjusted for {listed(map(wording.words.label, names)) if len(names) < 3 else 'risk factors'}, "


def certainty_of_gain(wording: ArmWords, arm: str) -> Certainty:
    """One interval among several does not settle what no test of the arms bears out."""
    answer = wording.answer
    certainty = wording.certainty(answer.gap(answer.quoted, "rmst", arm))
    sources = [answer.quoted] if answer.claims.needs_adjusting else [answer.quoted, UNADJUSTED]
    tests = (answer.gap(source, "test", None).p_value for source in sources)
    borne_out = any(p_value < 1 - answer.level for p_value in tests)
    return "borderline" if certainty == "settled" and not borne_out else certainty


def event_free_sentence(wording: ArmWords, time: float) -> str:
    answer, when = wording.answer, wording.scale.at(time)
    shares = [
        (wording.name(arm), *answer.own(answer.quoted, "survival", arm, time).interval)
        for arm in answer.evidence.groups
    ]
    if any(math.isnan(row[1]) for row in shares):
        return f"The share {wording.free} {when} is unknown, as not every arm was followed that long."
    return f"The share {wording.free} {when} {by_arm(shares)}."


def _one_arm(wording: ArmWords, arm: str, first: bool) -> str:
    answer, certainty = wording.answer, certainty_of_gain(wording, arm)
    total = answer.gap(answer.quoted, "rmst", arm)
    name, reference = wording.name(arm), wording.name(answer.reference)
    side = "better" if total.estimate > 0 else "worse"
    if certainty == "unknown":
        return f"{name} cannot be compared with {reference} {wording.period}: choose another horizon."
    size = wording.gain(total, f" {wording.free}, on average, {wording.period}" if first else "")
    the = "the" if first else "The"
    claim = {
        "settled": f"{name} did {side} than {reference}, with",
        "borderline": f"{name} seems to have done {side} than {reference}, but the evidence is borderline:",
        "leaning": f"{name} may have done {side} than {reference}, but the interval just includes 0:",
        "open": f"{the} data do not show whether {name} did better or worse than {reference}:",
    }[certainty]
    return f"{claim} {size}.{_against_the_gain(wording, arm, certainty, total.estimate)}"


def _against_the_gain(wording: ArmWords, arm: str, certainty: Certainty, gain: float) -> str:
    """What the gain alone would hide: a difference in cure, or curves that cross."""
    answer = wording.answer
    cure = answer.gap(answer.quoted, "cure", arm)
    if wording.certainty(cure) == "settled" and (certainty != "settled" or cure.estimate * gain < 0):
        points = gap_in_words(100 * cure.estimate, 100 * cure.ci_low, 100 * cure.ci_high, wording.words)
        return (
            f" Yet {'more' if cure.estimate > 0 else 'fewer'} are cured with {wording.name(arm)}: {points}."
        )
    differ = answer.gap(answer.quoted, "test", None).p_value < 1 - answer.level
    if differ and len(answer.others) == 1 and certainty in ("leaning", "open"):
        return " Yet a test shows that the arms differ: see the curves."
    return ""


def _many_arms(wording: ArmWords) -> str:
    answer = wording.answer
    sides: dict[str, list[str]] = {"better": [], "worse": []}
    for arm in answer.others:
        if certainty_of_gain(wording, arm) == "settled":
            sides["better" if answer.gap(answer.quoted, "rmst", arm).estimate > 0 else "worse"].append(
                wording.name(arm)
            )
    opening = f"in mean time {wording.free} {wording.period}, compared with {wording.name(answer.reference)},"
    found = "; ".join(f"{listed(names)} did {side}" for side, names in sides.items() if names)
    if not found:
        return f"{opening} no arm is shown to have done better or worse."
    rest = len(answer.others) > sum(map(len, sides.values()))
    return f"{opening} {found}.{' For the other arms the data do not settle it.' if rest else ''}"
