"""The headline when follow-up is too short to speak of cure: who is event-free at a stated time."""

from curecore.analysis.choices import FollowupChoice
from curecore.analysis.outcome import Outcome
from curecore.followup.event_free import difference, event_free_at, latest_reliable_time
from curecore.followup.groups import MISSING, Group
from curecore.render import numbers
from curecore.render.blocks import Paragraph, Section
from curecore.report.results.shares import (
    MOST_ARMS_IN_A_SENTENCE,
    Row,
    arm_name,
    arms_chart,
    by_arm,
    gap_in_words,
)
from curecore.report.time_scale import time_scale
from curecore.report.vocabulary import Vocabulary
from curecore.wording import listed

EVENT_FREE_METHODS = (
    "Because follow-up was not shown to be sufficient, the main result is Kaplan-Meier event-free survival "
    "at the last round time at which each arm had a tenth of its patients at risk, with log-log intervals, "
    "and Newcombe's interval for a difference. That time was chosen from the data."
)
_UNKNOWN = "These data cannot tell whether anyone is cured."


def event_free_section(outcome: Outcome, words: Vocabulary) -> Section:
    analysis, grouping, arms = outcome.analysis, outcome.followup.grouping, _arms(outcome)
    shown_unit = (analysis.followup or FollowupChoice()).shown_unit
    scale = time_scale(analysis.endpoint.unit, shown_unit, grouping.end)
    time = scale.rounded_down(latest_reliable_time(arms or [grouping.everyone]))
    when = f"at {scale.text(time)}" if scale.unit else f"at time {scale.text(time)}"
    if not arms:
        share, low, high = (numbers.percent(one, 1) for one in event_free_at(grouping.everyone, time))
        text = f"the share event-free {when} is {share} (95% CI {low} to {high}). {_UNKNOWN}"
        return Section(Paragraph(words.about_endpoint(text), "lead"))
    shares: list[Row] = [(arm_name(grouping.by, arm.name, words), *event_free_at(arm, time)) for arm in arms]
    gaps: list[Row] = []
    for row in shares[1:]:
        gap, lower, upper = difference(row[1:], shares[0][1:])
        gaps.append((f"{row[0]} against {shares[0][0]}", 100 * gap, 100 * lower, 100 * upper))
    sentence = words.about_endpoint(f"the share event-free {when} {by_arm(shares, grouping.by, words)}.")
    at_risk = listed(numbers.count(int(arm.tally.followed_to(time))) for arm in arms)
    chart = arms_chart(
        shares,
        gaps,
        title=words.about_endpoint(f"event-free {when}, by {words.label(grouping.by or '')}"),
        axis=f"Event-free {when}",
        state="event-free",
        alt=sentence,
        caption=f"Kaplan-Meier estimates, not adjusted for covariates, with {at_risk} patients still at "
        "risk. A difference shows cause only if the groups were randomised.",
    )
    told = [Paragraph(" ".join(map(_gap_sentence, gaps)))] if len(arms) <= MOST_ARMS_IN_A_SENTENCE else []
    return Section(Paragraph(f"{sentence} {_UNKNOWN}", "lead"), [chart], elaboration=told)


def _arms(outcome: Outcome) -> list[Group]:
    """The model's reference first. Empty unless there are two or more."""
    grouping = outcome.followup.grouping
    reference = outcome.comparison.primary.levels.get(grouping.by or "", ())[:1]
    arms = [group for group in grouping.levels if group.name != MISSING]
    return sorted(arms, key=lambda arm: arm.name not in reference) if len(arms) > 1 else []


def _gap_sentence(row: Row) -> str:
    name, value, low, high = row
    verdict = f"{'more' if value > 0 else 'fewer'} are event-free then, which may be a matter of timing alone"
    if low <= 0 <= high:
        verdict = "compatible with more or with fewer event-free"
    return f"{name}: {gap_in_words(value, low, high)}, so {verdict}."
