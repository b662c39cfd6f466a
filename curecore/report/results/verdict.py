"""The headline: which arm did better, by how much, and how sure that is."""

import math
import re

from curecore.analysis.answer.evidence import UNADJUSTED
from curecore.report.results.arm_words import ArmWords
from curecore.report.results.shares import MOST_ARMS_IN_A_SENTENCE, by_arm, gap_in_words
from curecore.report.results.standing import Standing
from curecore.wording import listed

CURE_UNKNOWN = "These data cannot tell whether anyone is cured."
_ORDER: tuple[Standing, ...] = ("settled", "borderline", "leaning", "open", "unknown")
# Such a level, as "B", "III-IV" or "Yes", says little without its column.
_BARE_LEVEL = re.compile(
    r"(?:[IVX]+|[^\W\d_]{0,2}|yes|true|false|high|low)(?:[\W\d_]+[IVX]*)*", re.IGNORECASE
)


def verdict(told: ArmWords) -> str:
    """It rests on the gain in restricted mean, which counts cure and delay alike."""
    answer = told.answer
    arms = sorted(answer.others, key=lambda arm: _ORDER.index(sureness_of_gain(told, arm)))
    if len(arms) < MOST_ARMS_IN_A_SENTENCE:
        sentences = [_one_arm(told, arm, first=arm == arms[0]) for arm in arms]
    else:
        sentences = [_many_arms(told)]
    if answer.relative and answer.quoted != UNADJUSTED:
        sentences.append("These figures are as if nobody died of other causes.")
    if not answer.may_claim_cure:
        sentences += [event_free_sentence(told, answer.times[-1]), CURE_UNKNOWN]
    return " ".join(filter(None, sentences))


def sureness_of_gain(told: ArmWords, arm: str) -> Standing:
    """One interval among several does not settle what no test of the arms bears out."""
    answer = told.answer
    sureness = told.sureness(answer.gap(answer.quoted, "rmst", arm))
    tests = (answer.gap(source, "test", None).p_value for source in (answer.quoted, answer.sources[-1]))
    borne_out = any(p_value < 1 - answer.level for p_value in tests)
    return "borderline" if sureness == "settled" and not borne_out else sureness


def event_free_sentence(told: ArmWords, time: float) -> str:
    answer = told.answer
    shares = [
        (told.name(arm), *answer.own(answer.quoted, "survival", arm, time).interval)
        for arm in answer.evidence.groups
    ]
    if any(math.isnan(row[1]) for row in shares):
        return (
            f"The share event-free {told.scale.at(time)} is unknown, as not every arm was followed that long."
        )
    return f"The share event-free {told.scale.at(time)} {by_arm(shares, answer.evidence.arm, told.words)}."


def _one_arm(told: ArmWords, arm: str, first: bool) -> str:
    answer, sureness = told.answer, sureness_of_gain(told, arm)
    total = answer.gap(answer.quoted, "rmst", arm)
    name, reference = _full_name(told, arm), _full_name(told, answer.reference)
    side = "better" if total.estimate > 0 else "worse"
    if sureness == "unknown":
        return f"{name} cannot be compared with {reference} {told.period}: choose another horizon."
    size = told.gain(total, f" event-free, on average, {told.period}" if first else "")
    the = "the" if first else "The"
    claim = {
        "settled": f"{name} did {side} than {reference}, with",
        "borderline": f"{name} seems to have done {side} than {reference}, but the evidence is borderline:",
        "leaning": f"{name} may have done {side} than {reference}, but the interval just includes 0:",
        "open": f"{the} data do not show whether {name} did better or worse than {reference}:",
    }[sureness]
    return f"{claim} {size}.{_against_the_gain(told, arm, sureness, total.estimate)}"


def _against_the_gain(told: ArmWords, arm: str, sureness: Standing, gain: float) -> str:
    """What the gain alone would hide: a difference in cure, or curves that cross."""
    answer = told.answer
    cure = answer.gap(answer.quoted, "cure", arm)
    if told.sureness(cure) == "settled" and (sureness != "settled" or cure.estimate * gain < 0):
        points = gap_in_words(100 * cure.estimate, 100 * cure.ci_low, 100 * cure.ci_high, told.words)
        return f" Yet {'more' if cure.estimate > 0 else 'fewer'} are cured with {told.name(arm)}: {points}."
    differ = answer.gap(answer.quoted, "test", None).p_value < 1 - answer.level
    if differ and len(answer.others) == 1 and sureness in ("leaning", "open"):
        return " Yet a test shows that the arms differ: see the curves."
    return ""


def _many_arms(told: ArmWords) -> str:
    answer = told.answer
    sides: dict[str, list[str]] = {"better": [], "worse": []}
    for arm in answer.others:
        if sureness_of_gain(told, arm) == "settled":
            sides["better" if answer.gap(answer.quoted, "rmst", arm).estimate > 0 else "worse"].append(
                _full_name(told, arm)
            )
    opening = f"in mean time event-free {told.period}, compared with {_full_name(told, answer.reference)},"
    found = "; ".join(f"{listed(names)} did {side}" for side, names in sides.items() if names)
    if not found:
        return f"{opening} no arm is shown to have done better or worse."
    rest = len(answer.others) > sum(map(len, sides.values()))
    return f"{opening} {found}.{' For the other arms the data do not settle it.' if rest else ''}"


def _full_name(told: ArmWords, arm: str) -> str:
    name = told.name(arm)
    return f"{told.label} {name}" if name == arm and len(arm) < 12 and _BARE_LEVEL.fullmatch(arm) else name
