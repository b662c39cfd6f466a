"""The answer, as it stands at the top of Results, of the report and of the command line's output."""

import math
from dataclasses import replace

from curecore.analysis.answer.evidence import UNADJUSTED
from curecore.analysis.cautions.followup import followup_notice
from curecore.analysis.outcome import Outcome
from curecore.followup.event_free import event_free_at
from curecore.model.ordinary_cox import adjusting_terms
from curecore.model.specification import names_in
from curecore.render import numbers
from curecore.render.blocks import Block, Details, Paragraph, Section
from curecore.report.followup.curves import curves_chart as kaplan_meier_chart
from curecore.report.followup.forecast import ForecastWords
from curecore.report.results.arm_charts import curves_chart, split_chart
from curecore.report.results.arm_tables import arms_table, differences_table
from curecore.report.results.arm_words import ArmWords, forecast_words, outcome_scale
from curecore.report.results.competing import stacked_chart, standing
from curecore.report.results.cure_fraction import cure_fraction_section, unproven_fractions
from curecore.report.results.groups import balance_tables, medians_table
from curecore.report.results.questions import questions
from curecore.report.results.verdict import CURE_UNKNOWN, verdict
from curecore.report.vocabulary import Vocabulary
from curecore.wording import counted, listed, p_text

_UNPROVEN = (
    "The model takes those who are still event-free at the end as cured. With this follow-up that is "
    "unproven: its cure fractions may be far too high, and a delay can pass for an effect on cure."
)
_EXTRAPOLATED = (
    "The model's cure fractions rest on the assumed shape of its tail, which this follow-up cannot check. "
    "They may be far too high or too low, and a delay can pass for an effect on cure."
)
_CAUSE = {
    True: "",
    False: "The groups were not randomised, so a difference need not be the treatment's doing.",
    None: "A difference shows cause only if the groups were randomised.",
}


def answer_section(outcome: Outcome, words: Vocabulary) -> Section:
    """In full; the body begins with the curves. It speaks of cure only if follow-up allows."""
    answer = outcome.answer
    section = (
        _one_group(outcome, words) if answer is None else _arms(outcome, ArmWords.of(answer, outcome, words))
    )
    if not outcome.may_claim_cure:
        fractions = unproven_fractions(outcome.comparison, outcome.analysis.arm, words)
        unproven = Details(
            "What the cure model estimates",
            [Paragraph(_EXTRAPOLATED if words.parametric else _UNPROVEN), fractions],
        )
        return replace(section, details=[*section.details, unproven])
    # What "cured" means, and whether it may be said. A warning is shown with the other warnings.
    notices = [one for one in outcome.comparison.primary.notices if one.code == "background-mortality"]
    notices.append(followup_notice(outcome.followup.overall))
    notes = [Paragraph(notice.text, "caption") for notice in notices if notice.level != "warning"]
    return replace(section, elaboration=[*section.elaboration, *notes])


def answer_methods(outcome: Outcome, words: Vocabulary) -> str:
    answer, scale = outcome.answer, outcome_scale(outcome)
    forecast = forecast_words(outcome, words).methods()
    if answer is None:
        if outcome.may_claim_cure:
            return forecast
        return f"As follow-up does not show cure, the main result is Kaplan-Meier survival. {forecast}"
    chosen = "set by the analyst"
    if outcome.analysis.presentation.horizon is None:
        chosen = "chosen from the data: the last round time with a tenth of each arm at risk"
    sentences = [
        f"The arms were compared by the restricted mean time event-free, to a horizon of "
        f"{scale.text(answer.horizon)} ({chosen}), by the log-rank test, and by Cox models with Efron's rule "
        f"for ties.",
        _unadjusted_methods(ArmWords.of(answer, outcome, words)),
    ]
    if answer.evidence.fits:
        terms = adjusting_terms(outcome.comparison.primary.model, answer.evidence.arm)
        names = listed(words.heading(names_in(term)) for term in terms)
        sentences += [
            "The cure model's figures are means over the analysed patients, each put in every arm in turn, "
            "with delta-method intervals; its test is the Wald test of all the arm's coefficients.",
            "As the arm is a stratum, that test includes the restricted mean of the uncured."
            if answer.evidence.arm in outcome.comparison.primary.model.strata
            else "",
            f"The adjusted Cox model held {names}, and was fitted to the same data sets." if names else "",
        ]
    if answer.has_split:
        sentences.append(
            f"The gain was split into {listed(ArmWords.of(answer, outcome, words).sources_of_gain.values())} "
            "by changing each with the rest held midway between the arms."
        )
    if len(answer.others) > 1:
        sentences.append("Intervals are not adjusted for the number of arms.")
    if not math.isnan(p_value := answer.evidence.proportional_hazards):
        sentences.append(f"A score test of the arm's proportional hazards gave {p_text(p_value)}.")
    return " ".join(filter(None, [*sentences, forecast]))


def _unadjusted_methods(wording: ArmWords) -> str:
    answer = wording.answer
    text = "Kaplan-Meier shares have log-log intervals, and their differences Newcombe's."
    if answer.has_competing:
        tested = "" if answer.evidence.unadjusted.cohort.centres else ", and compared by Gray's test"
        text = f"Event-free means free of both events. Unadjusted shares were Aalen-Johansen's{tested}."
    elif answer.evidence.unadjusted.cohort.centres:
        text = "Kaplan-Meier shares have log-log intervals."
    return f"{text} These tests and Cox models were {wording.stratified}." if wording.stratified else text


def _arms(outcome: Outcome, wording: ArmWords) -> Section:
    answer, words, ahead = wording.answer, wording.words, forecast_words(outcome, wording.words)
    body: list[Block] = [
        *([stacked_chart(outcome, words)] if words.claims.competing else []),
        curves_chart(wording, ahead),
        medians_table(outcome, words),
        *balance_tables(wording),
        *([split_chart(wording)] if answer.has_split else []),
        differences_table(wording),
        ahead.table(),
    ]
    own: list[Block] = [arms_table(wording)]
    if outcome.may_claim_cure:
        cure = cure_fraction_section(outcome.comparison, answer.evidence.arm, words)
        own += [*cure.body, *(block for folded in cure.details for block in folded.blocks)]
    return Section(
        Paragraph(words.about_endpoint(verdict(wording)), "lead"),
        body,
        [Details("Each arm's own figures", own)],
        [
            *_standing(outcome, words),
            questions(wording),
            _forecast(ahead),
            Paragraph(_basis(outcome, wording), "caption"),
        ],
    )


def _standing(outcome: Outcome, words: Vocabulary) -> list[Block]:
    return [Paragraph(standing(outcome, words))] if words.claims.competing else []


def _forecast(ahead: ForecastWords) -> Paragraph:
    unlike = " These groups are not alike, so the gap between them need not be the treatment's doing."
    return Paragraph(
        f"{ahead.sentence()}{unlike if ahead.words.claims.needs_adjusting else ''} {ahead.recent_rates()}"
    )


def _basis(outcome: Outcome, wording: ArmWords) -> str:
    answer, primary = wording.answer, outcome.comparison.primary
    if answer.quoted == UNADJUSTED:
        events = sum(int(tally.events.sum()) for tally in answer.evidence.groups.values())
        source = "Kaplan-Meier, not adjusted for covariates"
    else:
        events, source = primary.events, wording.model
    patients = counted(wording.patients(answer.quoted), "patient")
    cause = _CAUSE[answer.claims.randomised]
    return f"The headline is from {source}: {patients}, {counted(events, 'event')}. {cause}".strip()


def _one_group(outcome: Outcome, words: Vocabulary) -> Section:
    grouping, scale = outcome.followup.grouping.either_event(), outcome_scale(outcome)
    shown, rivals = outcome.analysis.presentation, words.claims.competing
    ahead, alone = forecast_words(outcome, words), replace(grouping, by=None, levels=())
    curve = kaplan_meier_chart(alone, words, scale, None, None if grouping.levels else ahead)
    exhibits: list[Block] = [curve, medians_table(outcome, words), ahead.table()]
    exhibits = [stacked_chart(outcome, words), *exhibits] if rivals else exhibits
    times = sorted(set(shown.times)) or [shown.horizon or outcome.usual_horizon]
    shares = []
    for time in times:
        share, low, high = (
            numbers.percent(one, 1) for one in event_free_at(grouping.everyone.tally, time, words.level)
        )
        size = (
            "unknown, as nobody was followed that long"
            if share == numbers.ABSENT
            else f"{share} ({words.ci} {low} to {high})"
        )
        shares.append(f"{scale.at(time)} is {size}")
    event_free = f"share {rivals.free if rivals else 'event-free'} {listed(shares)}, by Kaplan-Meier."
    if not outcome.may_claim_cure:
        lead = Paragraph(words.about_endpoint(f"the {event_free} {CURE_UNKNOWN}"), "lead")
        return Section(lead, exhibits, elaboration=[*_standing(outcome, words), _forecast(ahead)])
    section = cure_fraction_section(outcome.comparison, outcome.analysis.arm, words, outcome.borderline.arms)
    return replace(
        section,
        body=[*exhibits, *section.body],
        elaboration=[
            *section.elaboration,
            Paragraph(f"The {event_free}"),
            *_standing(outcome, words),
            _forecast(ahead),
        ],
    )
