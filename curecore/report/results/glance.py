"""The answer at a glance: one short sentence, the key figures, and the state of follow-up."""

import math

import pandas as pd

from curecore.analysis.outcome import Outcome
from curecore.followup.event_free import event_free_at
from curecore.render import numbers
from curecore.render.blocks import Bullets, Paragraph, Section, Table
from curecore.report.checks.overview import checks_findings, overall_sentence
from curecore.report.results.arm_words import ArmWords, forecast_words, outcome_scale
from curecore.report.results.certainty import Certainty
from curecore.report.results.competing import standing
from curecore.report.results.shares import signed_interval
from curecore.report.results.verdict import adjusted_opening, by_certainty, certainty_of_gain
from curecore.report.vocabulary import Vocabulary
from curecore.wording import listed

_TOO_EARLY = "these data cannot tell whether anyone is cured"
_FOLLOWUP = {
    "supported": "Long enough to speak of cure",
    "borderline": "Borderline: some who count as cured may still have the event",
    "not supported": "Not shown to be long enough to speak of cure",
}
# What an arm did, and the answer to "Does it help?" if it did better and if it did worse.
_FINDINGS: dict[Certainty, tuple[str, str, str]] = {
    "settled": ("did {}", "Yes", "No, worse"),
    "borderline": ("probably did {}", "Probably", "Probably worse"),
    "leaning": ("may have done {}", "Possibly", "Possibly worse"),
    "open": ("showed no clear difference", "Not shown", "Not shown"),
    "unknown": ("cannot be compared", "Unknown", "Unknown"),
}
_PARTS = {"rmst-cure": ("more cured", "fewer cured"), "rmst-delay": ("later events", "earlier events")}


def glance_section(outcome: Outcome, words: Vocabulary) -> Section:
    if outcome.answer is None:
        sentence, figures = _one_group(outcome, words)
    else:
        wording = ArmWords.of(outcome.answer, outcome, words)
        sentence = _sentence(wording, outcome.followup.overall.verdict == "borderline")
        figures = _key_figures(wording)
    if words.claims.deaths_censored or (
        outcome.answer and outcome.answer.relative and outcome.answer.modelled
    ):
        sentence += " That is if nobody died of other causes."
    return Section(Paragraph(words.about_endpoint(sentence), "lead"), [figures, _outlook(outcome, words)])


def _outlook(outcome: Outcome, words: Vocabulary) -> Bullets:
    state = _FOLLOWUP.get(outcome.followup.overall.verdict, "Cannot be judged")
    median = outcome.followup.grouping.everyone.plateau.median_followup
    length = "" if math.isnan(median) else f"Median {outcome_scale(outcome).text(median)}. "
    lines = {"What came first.": standing(outcome, words)} if words.claims.competing else {}
    lines["Follow-up."] = f"{length}{state}."
    # Unadjusted, the forecast would put back the very bias that the headline allows for.
    if outcome.answer is not None and not words.claims.needs_adjusting:
        lines["What next."] = forecast_words(outcome, words).short_sentence()
    if "checks" in outcome.topics:
        lines["Checks."] = overall_sentence(checks_findings(outcome, words))
    return Bullets.headed(lines)


def _sentence(wording: ArmWords, borderline: bool) -> str:
    answer = wording.answer
    groups: dict[tuple[str, str], list[str]] = {}
    for arm in by_certainty(wording):
        certainty, better = certainty_of_gain(wording, arm), _did_better(wording, arm)
        did = _FINDINGS[certainty][0].format("better" if better else "worse")
        if certainty == "open" and _is_mixed(wording, arm):
            did = "showed no clear difference in mean time event-free"
        key = did, _through(wording, arm, certainty == "settled", borderline)
        groups.setdefault(key, []).append(wording.name(arm))
    clauses: list[str] = []
    for (did, through), names in groups.items():
        link = "than" if did.endswith(("better", "worse")) else "with" if did.endswith("compared") else "from"
        against = "" if clauses else f" {link} {wording.name(answer.reference)}"
        if against and link == "than" and answer.has_competing:  # the gain is not the endpoint's alone
            against += f" in time {wording.free}"
        clauses.append(f"{listed(names)} {did}{against}{through}")
    clauses += [] if answer.may_claim_cure else [_TOO_EARLY]
    return f"{adjusted_opening(wording)}{'; '.join(clauses)}."


def _through(wording: ArmWords, arm: str, settled: bool, borderline: bool) -> str:
    """How, as far as that is settled. A part that goes against the total is never left out."""
    parts, better = _settled_parts(wording, arm), _did_better(wording, arm)
    caveat = " if events have stopped" if borderline else ""
    named = {
        f"{_part_in_words(wording, part, gains)}{caveat if part == 'rmst-cure' else ''}": gains
        for part, gains in parts.items()
    }
    agreeing = [name for name, gains in named.items() if settled and gains == better]
    against = [name for name in named if name not in agreeing]
    return "".join(
        f", {link} {listed(names)}" for link, names in (("with", agreeing), ("but had", against)) if names
    )


def _part_in_words(wording: ArmWords, part: str, gains: bool) -> str:
    if part in _PARTS:
        return _PARTS[part][not gains]
    return f"{'fewer' if gains else 'more'} {wording.sources_of_gain[part]}"


def _did_better(wording: ArmWords, arm: str) -> bool:
    return wording.answer.gap(wording.answer.quoted, "rmst", arm).estimate > 0


def _settled_parts(wording: ArmWords, arm: str) -> dict[str, bool]:
    """Whether each is a gain. One that another seed could unsettle is left out."""
    answer = wording.answer
    sure = {part: wording.certainty(answer.gap(answer.sources[0], part, arm)) for part in answer.split}
    sure["rmst-cure"] = wording.certainty_of_cure(arm)
    if answer.evidence.hazards_change:
        sure["rmst-delay"] = "unknown"
    return {
        part: side > 0 for part, side in answer.settled_parts(arm).items() if side and sure[part] == "settled"
    }


def _is_mixed(wording: ArmWords, arm: str) -> bool:
    """Whether the hazard ratio, or a part of the gain, tells another story than the total."""
    answer = wording.answer
    gain, *ratios = (
        answer.gap(answer.quoted, one, arm) for one in ("rmst", "hazard-ratio", "competing-hazard-ratio")
    )
    sides = {int(one.ci_high < 1) - int(one.ci_low > 1) for one in ratios if not math.isnan(one.estimate)}
    against = any((1 if gains else -1) != gain.side for gains in _settled_parts(wording, arm).values())
    return against or bool(sides and (sides - {0} or {0}) != {gain.side})


def _key_figures(wording: ArmWords) -> Table:
    answer, words = wording.answer, wording.words
    question = "Did they do better?" if words.claims.randomised is False else "Does it help?"
    rows = [
        [wording.name(arm), _helps(wording, arm), _how_much(wording, arm), _cure_or_delay(wording, arm)]
        for arm in by_certainty(wording)
    ]
    headings = [f"Against {wording.name(answer.reference)}", question, "By how much?", "Cure or delay?"]
    source = "Unadjusted"
    if answer.modelled:
        adjusted = listed(map(words.label, answer.evidence.adjusted_for), 4)
        source = f"Adjusted for {adjusted}" if adjusted else "From the model"
    if wording.stratified and not answer.modelled:
        source += f", with the hazard ratio {wording.stratified}"
    if centres := answer.evidence.unadjusted.cohort.centres:
        source += f"; allowing for {len(centres):,} centres"
    return Table(
        words.about_endpoint("key figures"),
        pd.DataFrame(rows, columns=headings),
        caption=f"{source}; {numbers.count(wording.patients(answer.quoted))} patients. Brackets are "
        f"{words.percent} confidence intervals. A hazard ratio below 1 is better.",
        key_figures=True,
    )


def _helps(wording: ArmWords, arm: str) -> str:
    certainty, better = certainty_of_gain(wording, arm), _did_better(wording, arm)
    finding = _FINDINGS[certainty][1 if better else 2]
    if certainty in ("settled", "open") and _is_mixed(wording, arm):
        finding = "Mixed evidence" if certainty == "open" else f"{'Yes' if better else 'Worse'}, on balance"
    ratio = wording.answer.gap(wording.answer.quoted, "hazard-ratio", arm)
    text = f"{finding}\nhazard ratio {numbers.ratio_interval(*ratio.interval)}"
    if (rivals := wording.words.claims.competing) is None or not wording.answer.has_competing:
        return text
    other = wording.answer.gap(wording.answer.quoted, "competing-hazard-ratio", arm)
    return f"{text} for {rivals.event}; {numbers.ratio_interval(*other.interval)} for {rivals.competing}"


def _how_much(wording: ArmWords, arm: str) -> str:
    gain = wording.answer.gap(wording.answer.quoted, "rmst", arm)
    if wording.certainty(gain) == "unknown":
        return f"Unknown\n{wording.period}: choose another horizon"
    size, _, limits = wording.mean_cell(gain).partition(" ")
    unseen = ", extrapolated" if wording.answer.evidence.not_followed_to(wording.answer.horizon) else ""
    return f"{size} {wording.gain_unit}\n{limits} {wording.free}, on average, {wording.period}{unseen}"


def _cure_or_delay(wording: ArmWords, arm: str) -> str:
    answer = wording.answer
    if not answer.may_claim_cure:
        time = answer.times[-1]
        return f"Too early to tell\n{_shares(wording, answer.quoted, 'survival', arm, time)}"
    if not answer.has_split:
        return f"Not tested\n{answer.claims.forced}"
    primary, parts = answer.sources[0], _settled_parts(wording, arm)
    if math.isnan(answer.gap(primary, "cure", arm).estimate):
        return "Cannot tell\nthe chance of cure is not estimable"
    link = ", but " if len(set(parts.values())) > 1 else " and "
    finding = link.join(_part_in_words(wording, part, gains) for part, gains in parts.items()).capitalize()
    if not finding:
        finding = (
            ("None shown" if answer.has_competing else "Neither shown")
            if certainty_of_gain(wording, arm) == "open"
            else "Cannot tell which"
        )
    details = [_shares(wording, primary, "cure", arm, None)]
    details += [
        f"{wording.mean_cell(answer.gap(primary, part, arm))} {wording.gain_unit} from {name}"
        for part, name in wording.sources_of_gain.items()
        if part in parts and part != "rmst-cure"
    ]
    if answer.evidence.hazards_change:
        details.append("the effect on timing changes over time")
    return f"{finding}\n{'; '.join(details)}"


def _shares(wording: ArmWords, source: str, measure: str, arm: str, time: float | None) -> str:
    """ "58% against 42% cured: +16.4 (+8.5 to +24.4) points"."""
    answer = wording.answer
    rivals = wording.words.claims.competing  # beside one, more are "cured" than are alive
    cured = f"cured, leaving {rivals.competing} aside" if rivals else "cured"
    what = cured if time is None else f"{wording.free} {wording.scale.at(time)}"
    gap = answer.gap(source, measure, arm, time)
    if math.isnan(gap.estimate):
        return f"the share {what} is unknown"
    ours, theirs = (
        numbers.percent(answer.own(source, measure, one, time).estimate) for one in (arm, answer.reference)
    )
    size, _, limits = signed_interval(100 * gap.estimate, 100 * gap.ci_low, 100 * gap.ci_high).partition(" ")
    return f"{ours} against {theirs} {what}: {size} points {limits}"


def _one_group(outcome: Outcome, words: Vocabulary) -> tuple[str, Table]:
    scale, shown, ahead = (
        outcome_scale(outcome),
        outcome.analysis.presentation,
        forecast_words(outcome, words),
    )
    time = max(shown.times, default=shown.horizon or outcome.usual_horizon)
    seen = event_free_at(outcome.followup.grouping.either_event().everyone.tally, time, words.level)
    free = words.claims.competing.free if words.claims.competing else "event-free"
    cured = outcome.comparison.primary.cure_by_group(None, words.level).overall
    known = words.may_claim_cure and not math.isnan(cured[0])
    sentence = f"the share {free} {scale.at(time)} is unknown"
    if not math.isnan(seen[0]):
        sentence = f"{numbers.percent(seen[0])} of patients were {free} {scale.at(time)}"
    if known:
        caveat = ", if events have stopped" if outcome.followup.overall.verdict == "borderline" else ""
        rivals = words.claims.competing
        cure = f"would never have {rivals.event}" if rivals else "are cured"
        sentence += f", and an estimated {numbers.percent(cured[0])} {cure}{caveat}"
    else:
        sentence += f"; {_TOO_EARLY}"
    cells = {
        "": "All patients",
        f"{free.capitalize()} {scale.at(time)}": _share_cell(*seen, f"{words.ci}, by Kaplan-Meier"),
        "Cured": _share_cell(*cured, f"{words.ci}, by the model") if known else "Too early to tell",
    }
    if len(ahead.forecast.groups) == 1:
        share = ahead.share(ahead.forecast.reference)
        cells[f"Forecast: {ahead.event_free} {scale.at(ahead.time)}"] = _share_cell(
            *share, f"{ahead.range}, unadjusted"
        )
    return f"{sentence}.", Table(words.about_endpoint("key figures"), pd.DataFrame([cells]), key_figures=True)


def _share_cell(share: float, low: float, high: float, kind: str) -> str:
    if math.isnan(share):
        return "Unknown\nnobody was followed that long"
    return f"{numbers.percent(share)}\n{numbers.percent(low)} to {numbers.percent(high)} ({kind})"
