"""The follow-up check in words: the reading first, then the curves, then the evidence."""

from dataclasses import replace

import pandas as pd

from curecore.analysis.cautions.followup import reading_in_words
from curecore.analysis.choices import FollowupChoice
from curecore.analysis.outcome import Outcome
from curecore.analysis.topics.followup import FollowupResult
from curecore.followup.assessment import FollowupCheck
from curecore.followup.verdict import MOST_UNSEEN, MOST_UNSEEN_IN_A_GROUP, Sufficiency
from curecore.render import numbers
from curecore.render.blocks import Block, Paragraph, Section, Table
from curecore.report.followup.curves import curves_chart, group_heading, plateau_table
from curecore.report.followup.evidence import bootstrap_p, evidence_details, share_text
from curecore.report.followup.forecast import group_title
from curecore.report.time_scale import TimeScale, time_scale
from curecore.report.vocabulary import Vocabulary


def followup_section(result: FollowupResult, words: Vocabulary, unit: str | None) -> Section:
    """The whole check."""
    check, choice = result.check, result.choice
    scale = time_scale(unit, choice.shown_unit, check.grouping.end)
    section = _section(check.sufficiency, words, scale, choice.axis_step, check)
    return replace(section, details=evidence_details(check, scale))


def reading_section(outcome: Outcome, words: Vocabulary) -> Section:
    """The reading that every answer has, without the tests."""
    choice = outcome.analysis.followup or FollowupChoice()
    scale = time_scale(outcome.analysis.endpoint.unit, choice.shown_unit, outcome.followup.grouping.end)
    return _section(outcome.followup, words, scale, choice.axis_step)


def reading_methods(sufficiency: Sufficiency) -> str:
    arms = f", and under {MOST_UNSEEN_IN_A_GROUP:.0%} in each arm" if sufficiency.grouping.levels else ""
    excess = sufficiency.grouping.everyone.expected is not None
    basis = "for the excess deaths," if excess else "from the plateau of the Kaplan-Meier curve and"
    return (
        f"Whether follow-up was sufficient was judged {basis} from "
        "exponential, Weibull, gamma and log-logistic cure models without covariates, as in RECeUS (Selukar "
        "and Othus). Cure was claimed only if the best fit by AIC had a cured fraction, and all four put "
        f"under {MOST_UNSEEN:.0%} of the events after the end of follow-up{arms}. Median follow-up was "
        "estimated by the reverse Kaplan-Meier method."
    )


def followup_methods(result: FollowupResult, words: Vocabulary) -> str:
    check = result.check
    where = "" if check.grouping.by is None else f", overall and by {words.label(check.grouping.by)},"
    return (
        f"Follow-up was also tested{where} with the smoothed Grenander test of Yuen and Musta (epsilon = "
        f"{check.epsilon:g}, tau = {numbers.number(check.tau, 4)} in the unit of the follow-up times, "
        f"{check.draws:,} bootstrap samples, seed {check.seed})."
    )


def _section(
    sufficiency: Sufficiency,
    words: Vocabulary,
    scale: TimeScale,
    step: float | None,
    check: FollowupCheck | None = None,
) -> Section:
    grouping, answer = sufficiency.grouping, reading_in_words(sufficiency.overall)
    body: list[Block] = [
        *grouping.notices,
        curves_chart(grouping, words, scale, step),
        _readings_table(sufficiency, words, check),
        plateau_table(grouping, words, scale),
    ]
    return Section(Paragraph(words.about_endpoint(answer[:1].lower() + answer[1:]), "lead"), body)


def _readings_table(sufficiency: Sufficiency, words: Vocabulary, check: FollowupCheck | None) -> Table:
    readings = (check or sufficiency).readings
    frame = pd.DataFrame(
        {
            group_heading(sufficiency.grouping, words): map(group_title, readings),
            "Reading": [reading.verdict.capitalize() for reading in readings.values()],
            "Why": [reading.reason.capitalize() for reading in readings.values()],
            "Points at stake": [100 * reading.at_stake for reading in readings.values()],
        }
    )
    formats = {"Points at stake": lambda points: numbers.decimal(points, 1)}
    plateau = ", and the plateau is well observed" if sufficiency.grouping.everyone.expected is None else ""
    caption = (
        "Four families of curves are fitted. Not supported, which means unproven: one of them puts "
        f"{MOST_UNSEEN:.0%} or more of the events after the end of follow-up, or the best shows no clear "
        f"cure. Supported: the best puts under {share_text(sufficiency.epsilon)} there (epsilon)"
        f"{plateau}. Points at stake are the most by which they lower the cure fraction."
    )
    if sufficiency.grouping.levels:
        caption += (
            " A group's own reading rests on fewer patients, and overturns that of all patients only at "
            f"{MOST_UNSEEN_IN_A_GROUP:.0%}."
        )
    if check is not None:
        frame["Grenander p"] = [reading.p_value for reading in readings.values()]
        formats["Grenander p"] = lambda p_value: bootstrap_p(p_value, check.draws)
        caption += " The smoothed Grenander test is a second, more cautious opinion: a small p is good."
    return Table("Is follow-up long enough?", frame, formats=formats, caption=caption)
