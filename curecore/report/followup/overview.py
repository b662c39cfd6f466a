"""The follow-up check in words: the reading first, then the forecast and the curves, then the evidence."""

from dataclasses import replace

import pandas as pd

from curecore.analysis.cautions.followup import reading_in_words
from curecore.analysis.choices import FollowupChoice
from curecore.analysis.forecast import usual_forecast_time
from curecore.analysis.outcome import Outcome
from curecore.analysis.topics.followup import FollowupResult
from curecore.followup.groups import Grouping
from curecore.followup.verdict import MOST_UNSEEN, MOST_UNSEEN_IN_A_GROUP, Sufficiency
from curecore.render import numbers
from curecore.render.blocks import Block, Details, Paragraph, Section, Table
from curecore.report.followup.curves import curves_chart, group_heading, plateau_table
from curecore.report.followup.evidence import evidence_details, share_text
from curecore.report.followup.forecast import ForecastWords, group_title
from curecore.report.time_scale import TimeScale, time_scale
from curecore.report.vocabulary import Vocabulary


def followup_section(result: FollowupResult, words: Vocabulary, unit: str | None) -> Section:
    """The trial's reading, then the groups that were asked for, with the published tests folded."""
    check, choice, grouping = result.check, result.choice, result.check.grouping
    scale, ahead = time_scale(unit, choice.shown_unit, grouping.end), None
    if result.forecast is not None:
        time = words.forecast_time or usual_forecast_time(grouping.everyone.tally, unit)
        ahead = ForecastWords(
            result.forecast.aimed_at(time, words.references.get(grouping.by or "")), words, scale
        )
    section = _section(result.sufficiency, check.sufficiency, ahead, words, scale, choice.axis_step)
    body = [*result.assumed_censoring, *section.body]
    return replace(section, body=body, details=[*section.details, *evidence_details(check, scale)])


def reading_section(outcome: Outcome, words: Vocabulary) -> Section:
    """The reading that every answer has, without the tests."""
    choice, reading = outcome.analysis.followup or FollowupChoice(), outcome.followup
    scale = time_scale(outcome.analysis.endpoint.unit, choice.shown_unit, reading.grouping.end)
    return _section(
        reading, reading, ForecastWords(outcome.forecast, words, scale), words, scale, choice.axis_step
    )


def reading_methods(sufficiency: Sufficiency) -> str:
    arms = f", and under {MOST_UNSEEN_IN_A_GROUP:.0%} in each arm" if sufficiency.grouping.levels else ""
    excess = sufficiency.grouping.everyone.expected is not None
    basis = "for the excess deaths," if excess else "from the plateau of the Kaplan-Meier curve and"
    return (
        f"Whether follow-up was sufficient was judged by a rule of Curecore's own, {basis} from "
        "exponential, Weibull, gamma and log-logistic cure models without covariates, as in RECeUS (Selukar "
        "and Othus). Cure was claimed only if the best fit by AIC had a cured fraction, and those that "
        f"fitted put under {MOST_UNSEEN:.0%} of the events after the end of follow-up{arms}. Median "
        "follow-up was estimated by the reverse Kaplan-Meier method."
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
    trial: Sufficiency,
    shown: Sufficiency,
    ahead: ForecastWords | None,
    words: Vocabulary,
    scale: TimeScale,
    step: float | None,
) -> Section:
    """The verdict is the `trial`'s, whichever groups are `shown`."""
    grouping, answer = shown.grouping, reading_in_words(trial.overall)
    sheet = None if grouping.by == trial.grouping.by else "Other forecast"  # the arms' is with the results
    drawn = grouping if ahead is None else ahead.forecast.grouping
    body: list[Block] = [
        *grouping.notices,
        curves_chart(drawn, words, scale, step, ahead),
        *([replace(ahead.table(), sheet=sheet)] if ahead else []),
        *(ahead.notices() if ahead else []),
        *_event_alone(grouping, words, scale, step, already=drawn is grouping),
        plateau_table(grouping, words, scale),
    ]
    elaboration: list[Block] = (
        [] if ahead is None else [Paragraph(f"{ahead.sentence()} {ahead.recent_rates()}")]
    )
    if grouping.by not in (None, trial.grouping.by):
        basis = (
            "all patients" if trial.grouping.by is None else f"each {words.label(trial.grouping.by)} group"
        )
        text = f"The groups of {words.label(grouping.by)} only explore: the verdict is judged in {basis}."
        elaboration.append(Paragraph(text, "caption"))
    return Section(
        Paragraph(words.about_endpoint(answer[:1].lower() + answer[1:]), "lead"),
        body,
        [Details("How follow-up was judged", [Paragraph(_rule(trial)), _readings_table(shown, words)])],
        elaboration,
    )


def _event_alone(
    grouping: Grouping, words: Vocabulary, scale: TimeScale, step: float | None, already: bool
) -> list[Block]:
    """Beside a competing event, the curves that the verdict and the plateaus are of."""
    if already or (rivals := words.claims.competing) is None:
        return []
    chart = curves_chart(grouping, words, scale, step)
    caption = (
        f"Follow-up is judged on these curves of {rivals.event} alone, with {rivals.competing} censored. "
        f"They overstate the share {rivals.free}. {chart.caption}"
    )
    curves, at_risk = chart.panels
    curves = replace(curves, y=replace(curves.y, title=f"Free of {rivals.event}, in theory"))
    title = f"{chart.title}, of {rivals.event} alone"
    return [replace(chart, title=title, panels=[curves, at_risk], caption=caption)]


def _rule(sufficiency: Sufficiency) -> str:
    plateau = ", and the plateau is well observed" if sufficiency.grouping.everyone.expected is None else ""
    text = (
        "The rule is Curecore's own. Four families of cure models are fitted. Not supported, which means "
        f"unproven: one that fits puts {MOST_UNSEEN:.0%} or more of the events after the end of follow-up, "
        "or the best shows no clear cure. Supported: the best puts under "
        f"{share_text(sufficiency.epsilon)} there (epsilon){plateau}. Borderline: anything between, or late "
        "events come at a steady pace."
    )
    if sufficiency.grouping.levels:
        text += (
            f" An arm alone rests on fewer patients, so it overturns the verdict only at "
            f"{MOST_UNSEEN_IN_A_GROUP:.0%}, unless it was followed much less long than another."
        )
    return text


def _readings_table(sufficiency: Sufficiency, words: Vocabulary) -> Table:
    """Reasons without verdicts, since the trial has only one."""
    readings = sufficiency.readings
    frame = pd.DataFrame(
        {
            group_heading(sufficiency.grouping, words): map(group_title, readings),
            "Taken alone": [reading.reason.capitalize() for reading in readings.values()],
        }
    )
    return Table("What each group's follow-up shows", frame)
