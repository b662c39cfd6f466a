"""The follow-up check in words: the reading first, then the curves, then the evidence."""

import pandas as pd

from curecore.analysis.topics.followup import FollowupResult
from curecore.followup.assessment import FollowupCheck
from curecore.followup.groups import EVERYONE
from curecore.followup.verdict import (
    BORDERLINE_LEVEL,
    FEWEST_HALFWAY,
    LEVEL,
    NOT_COMPUTED,
    by_verdict,
    verdicts_in_words,
)
from curecore.render import numbers
from curecore.render.blocks import Block, Paragraph, Section, Table
from curecore.report.followup.curves import curves_chart, group_heading, group_title, plateau_table
from curecore.report.followup.evidence import bootstrap_p, evidence_details, share_text
from curecore.report.time_scale import TimeScale, time_scale
from curecore.report.vocabulary import Vocabulary

RULE = (
    f"Supported: p is below {LEVEL} and at least {FEWEST_HALFWAY} patients were followed halfway along the "
    f"plateau. Borderline: p is below {BORDERLINE_LEVEL} with such a plateau, or below {LEVEL} with a "
    "thinner one. Otherwise, or with no plateau, not supported, which means unproven rather than disproved."
)
_ANSWERS = {
    "supported": "follow-up looks long enough for a cure model",
    "borderline": "it is borderline whether follow-up is long enough for a cure model",
    "not supported": "the data do not show that follow-up is long enough for a cure model",
    NOT_COMPUTED: f"the follow-up tests {NOT_COMPUTED}",
}


def followup_section(result: FollowupResult, words: Vocabulary, unit: str | None) -> Section:
    check, choice = result.check, result.choice
    scale = time_scale(unit, choice.shown_unit, check.grouping.end)
    body: list[Block] = [
        *check.grouping.notices,
        curves_chart(check.grouping, words, scale, choice.axis_step),
        _readings_table(check, words),
        Paragraph(_assumptions(check, scale)),
        plateau_table(check.grouping, words, scale),
    ]
    return Section(Paragraph(_answer(check, words), "lead"), body, evidence_details(check, scale))


def followup_methods(result: FollowupResult, words: Vocabulary) -> str:
    check = result.check
    where = "" if check.grouping.by is None else f", overall and by {words.label(check.grouping.by)}"
    return (
        f"Whether follow-up was sufficient was judged{where}{',' * bool(where)} from the plateau of the "
        f"Kaplan-Meier curve and the smoothed Grenander test of Yuen and Musta (epsilon = {check.epsilon:g}, "
        f"tau = {numbers.number(check.tau, 4)} in the unit of the follow-up times, {check.draws:,} bootstrap "
        f"samples, seed {check.seed}). Median follow-up was estimated by the reverse Kaplan-Meier method."
    )


def _answer(check: FollowupCheck, words: Vocabulary) -> str:
    grouping = check.grouping
    answer = _ANSWERS[check.readings[EVERYONE].verdict]
    if grouping.by is None:
        return f"{answer.capitalize()}."
    grouped = by_verdict({group.name: check.readings[group.name] for group in grouping.levels})
    detail = f"{next(iter(grouped))} in every group" if len(grouped) == 1 else verdicts_in_words(grouped)
    return f"Overall, {answer}. By {words.label(grouping.by)}: {detail}."


def _readings_table(check: FollowupCheck, words: Vocabulary) -> Table:
    readings = check.readings
    frame = pd.DataFrame(
        {
            group_heading(check.grouping, words): map(group_title, readings),
            "Reading": [reading.verdict.capitalize() for reading in readings.values()],
            "Why": [reading.reason.capitalize() + " *" * reading.unsettled for reading in readings.values()],
            "p": [reading.p_value for reading in readings.values()],
        }
    )
    caption = f"p is from the smoothed Grenander test, and is small when events have died down. {RULE}"
    if any(reading.unsettled for reading in readings.values()):
        caption += (
            " * So close to a limit that another seed could change the reading: use more bootstrap samples."
        )
    return Table(
        "Is follow-up long enough?",
        frame,
        formats={"p": lambda p: bootstrap_p(p, check.draws)},
        caption=caption,
    )


def _assumptions(check: FollowupCheck, scale: TimeScale) -> str:
    origin = (
        " That is simply twice the longest follow-up: check it against what is known of the disease."
        if check.tau_assumed
        else ""
    )
    return (
        f"“Long enough” means that fewer than {share_text(check.epsilon)} of the patients who are not cured "
        "have their event after follow-up ends (epsilon). The test assumes that events grow no more frequent "
        f"late on, and are practically impossible after {scale.text(check.tau)} (tau).{origin}"
    )
