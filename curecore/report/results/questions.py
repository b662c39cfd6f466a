"""The three questions under the headline: does the arm matter, by how much, and is it cure or delay?"""

import math

from curecore.analysis.answer.evidence import UNADJUSTED
from curecore.model.ordinary_cox import adjusting_terms
from curecore.render import numbers
from curecore.render.blocks import Bullets
from curecore.report.results.arm_words import ArmWords
from curecore.report.results.certainty import Certainty
from curecore.report.results.cure_fraction import arms_sentence, difference_sentences
from curecore.report.results.shares import MOST_ARMS_IN_A_SENTENCE, gap_in_words
from curecore.report.results.verdict import certainty_of_gain, event_free_sentence
from curecore.wording import listed, p_text

_STRONG = 0.005
_PART_NAMES = {"incidence": "cure", "latency": "timing"}
_AS_A_PART = {
    "rmst-cure": ("more patients are cured", "fewer patients are cured"),
    "rmst-delay": ("events come later in the uncured", "events come earlier in the uncured"),
}


def questions(wording: ArmWords) -> Bullets:
    answers = {
        f"Does {wording.label} matter at all?": _tests(wording),
        "By how much?": _sizes(wording),
        "Cure or delay?": cure_or_delay(wording),
    }
    return Bullets.headed(answers)


def _tests(wording: ArmWords) -> str:
    answer, evidence = wording.answer, wording.answer.evidence
    either = " of either event" if answer.has_competing else ""
    tests = {UNADJUSTED: f"the {'stratified ' if wording.stratified else ''}log-rank test{either}"}
    if evidence.parts and not math.isnan(evidence.p_values[primary := answer.sources[0]]):
        others = [wording.sources_of_gain["rmst-competing"]] if answer.has_competing else []
        parts = listed([*(_PART_NAMES[part] for part in evidence.parts), *others])
        both = len(evidence.parts) > 1
        tests = {
            primary: f"the joint test of {parts}" if both else f"the model's test of {parts} alone"
        } | tests
    # A test that the grade does not rest on gets a sentence of its own.
    weighed = (
        list(tests) if len(evidence.parts) > 1 and not answer.claims.needs_adjusting else [answer.quoted]
    )
    p_values = [evidence.p_values[source] for source in weighed]
    found = listed(f"{p_text(evidence.p_values[source])} in {tests[source]}" for source in weighed)
    aside = "".join(
        f" {'Unadjusted, the' if source == UNADJUSTED else 'The'}{name.removeprefix('the')} gives "
        f"{p_text(evidence.p_values[source])}."
        for source, name in tests.items()
        if source not in weighed
    )
    least, most, alpha = min(p_values), max(p_values), 1 - answer.level
    if most < alpha:
        text = f"There is {'strong ' if most < _STRONG else ''}evidence that it does: {found}."
    elif least < alpha:
        text = f"The evidence is mixed: {found}. Quote the test that the protocol named."
    elif least < 2 * alpha:
        text = f"The evidence is weak: {found}."
    else:
        text = f"That is not shown, nor ruled out: {found}."
    return f"{text}{aside}{_hazard_ratio(wording) if len(answer.others) == 1 else ''}"


def _hazard_ratio(wording: ArmWords) -> str:
    answer, ratios = wording.answer, []
    (arm,) = answer.others
    fit = answer.evidence.fits.get(answer.sources[0])
    adjusted = [fit.method] if fit and adjusting_terms(fit.model, answer.evidence.arm) else []
    for source in (UNADJUSTED, *adjusted):
        figure = answer.gap(source, "hazard-ratio", arm)
        if not math.isnan(figure.estimate):
            size, low, high = numbers.ratio_texts(*figure.interval)
            kind = wording.stratified or "unadjusted" if source == UNADJUSTED else "adjusted"
            ratios.append(f"{size} {kind} ({wording.words.ci} {low} to {high})")
    if not ratios:
        return ""
    rivals = wording.words.claims.competing
    contrast = wording.contrast(arm) + (f" for {rivals.event}" if rivals else "")
    return f" The ordinary Cox hazard ratio of {contrast}, where lower is better, is {listed(ratios)}."


def _sizes(wording: ArmWords) -> str:
    answer, words, sentences = wording.answer, wording.words, []
    if answer.has_cure:
        fractions = answer.evidence.fits[answer.sources[0]].cure_by_group(answer.evidence.arm, words.level)
        borderline = [arm for arm in answer.others if wording.certainty_of_cure(arm) == "borderline"]
        shares = arms_sentence(fractions, words)
        sentences += [shares[:1].upper() + shares[1:], difference_sentences(fractions, words, borderline)]
    # At the horizon, survival is about the cure fraction again.
    if not answer.has_cure or answer.times != (answer.horizon,) or answer.has_competing:
        time = answer.times[-1]
        if answer.may_claim_cure:  # otherwise it is in the headline
            sentences.append(event_free_sentence(wording, time))
        sentences += _survival_gaps(wording, time)
    return " ".join(filter(None, sentences)) or "The table gives each arm's difference."


def _survival_gaps(wording: ArmWords, time: float) -> list[str]:
    answer = wording.answer
    gaps = {arm: answer.gap(answer.quoted, "survival", arm, time) for arm in answer.others}
    return [
        f"{wording.contrast(arm)}: "
        f"{gap_in_words(100 * gap.estimate, 100 * gap.ci_low, 100 * gap.ci_high, wording.words)} "
        f"{wording.free} {wording.scale.at(time)}."
        for arm, gap in gaps.items()
        if len(gaps) < MOST_ARMS_IN_A_SENTENCE and not math.isnan(gap.estimate)
    ]


def cure_or_delay(wording: ArmWords) -> str:
    answer = wording.answer
    if not answer.has_split:
        return _why_no_split(wording)
    doubt = " The effect on timing changes over time, so the part from delay is not to be trusted."
    return _splits(wording) + (doubt if answer.evidence.hazards_change else "")


def _splits(wording: ArmWords) -> str:
    answer = wording.answer
    if len(answer.others) == 1:
        text = _split(wording, answer.others[0])
        return text[:1].upper() + text[1:]
    if len(answer.others) >= MOST_ARMS_IN_A_SENTENCE:
        return "The table splits each arm's gain into its parts."
    arms = sorted(answer.others, key=lambda arm: certainty_of_gain(wording, arm) != "settled")
    return " ".join(f"With {wording.name(arm)}, {_split(wording, arm)}" for arm in arms)


def _why_no_split(wording: ArmWords) -> str:
    if not wording.answer.may_claim_cure:
        return "This follow-up cannot tell them apart, so only the total is given."
    parts, label = wording.answer.evidence.parts, wording.label
    if not parts:
        role = f"it does not compare the groups of {label}"
    elif parts == ("incidence",):
        role = f"it lets {label} change the chance of cure, but not when the event comes"
    else:
        role = f"it lets {label} change when the event comes, but not the chance of cure"
    remedy = f"Put {label} in both parts" if parts else f"Put {label} in both parts, as a category,"
    return f"This model cannot say: {role}. That is an assumption, not a finding. {remedy} to find out."


def _split(wording: ArmWords, arm: str) -> str:
    """A sentence that begins in lower case."""
    answer = wording.answer
    cure, delay = (answer.gap(answer.sources[0], measure, arm) for measure in _AS_A_PART)
    if math.isnan(cure.estimate):
        return "the two cannot be told apart, because the chance of cure is not estimable."
    if wording.certainty(cure) == "unknown":
        return "the horizon is too early to tell."
    certainty = {"rmst-cure": wording.certainty_of_cure(arm), "rmst-delay": wording.certainty(delay)}
    claims = {part.measure: _AS_A_PART[part.measure][part.estimate < 0] for part in (cure, delay)}
    sizes = f"Cure accounts for {wording.gain(cure)} and delay for {wording.gain(delay)}."
    settled = [measure for measure in claims if certainty[measure] == "settled"]
    if answer.has_competing:
        return _three_ways(wording, arm, claims, certainty)
    if len(settled) == 2:
        joint = "and" if cure.estimate * delay.estimate > 0 else "but"
        return f"both: {claims['rmst-cure']}, {joint} {claims['rmst-delay']}. {sizes}"
    if settled:
        (other,) = claims.keys() - settled
        return f"{claims[settled[0]]}; {_unsettled(other, claims[other], certainty[other])}. {sizes}"
    hints = [_unsettled(one, claims[one], certainty[one]) for one in claims if certainty[one] != "open"]
    hint = f"; {listed(hints)}" if hints else ""
    total, gain = certainty_of_gain(wording, arm), answer.gap(answer.quoted, "rmst", arm).estimate
    effect = "a benefit" if gain > 0 else "harm"
    if total in ("settled", "borderline", "leaning"):
        verb = "show" if total == "settled" else "suggest"
        return f"the data {verb} {effect}, but cannot tell whether it is through cure or delay{hint}. {sizes}"
    return f"neither is shown{hint}. {sizes}" if hints or len(answer.others) == 1 else "neither is shown."


def _three_ways(wording: ArmWords, arm: str, claims: dict[str, str], certainty: dict[str, Certainty]) -> str:
    names = wording.sources_of_gain
    gains = {part: wording.answer.gap(wording.answer.sources[0], part, arm) for part in names}
    other = gains["rmst-competing"]
    claims = claims | {
        other.measure: f"there are {'fewer' if other.estimate > 0 else 'more'} {names[other.measure]}"
    }
    certainty = certainty | {other.measure: wording.certainty(other)}
    found = [claims[part] for part in names if certainty[part] == "settled"]
    hints = [
        _unsettled(part, claims[part], certainty[part])
        for part in names
        if certainty[part] in ("borderline", "leaning")
    ]
    unknown = [names[part] for part in names if certainty[part] in ("open", "unknown")]
    rest = unknown and [f"a change in {listed(unknown, last='or')} is neither shown nor ruled out"]
    sizes = listed(f"{wording.gain(gain)} from {names[part]}" for part, gain in gains.items())
    return f"{'; '.join(filter(None, [listed(found), *hints, *rest]))}. The gain is made of {sizes}."


def _unsettled(measure: str, claim: str, certainty: Certainty) -> str:
    if certainty == "borderline":
        return f"there is borderline evidence that {claim}"
    if certainty == "leaning":
        return f"there is a hint that {claim}"
    return f"a change in {'cure' if measure == 'rmst-cure' else 'timing'} is neither shown nor ruled out"
