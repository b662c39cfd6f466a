"""The reading of follow-up, in words."""

from curecore.analysis.topics.followup import FollowupResult
from curecore.followup.verdict import NOT_COMPUTED, Reading
from curecore.notices import Notice
from curecore.wording import counted

# A borderline reading with less at stake is a note, since no interval of a cure fraction is that narrow.
_NOTABLE_STAKE = 0.03
_ANSWERS = {
    "supported": "Follow-up looks long enough to speak of cure",
    "borderline": "Follow-up is borderline for speaking of cure",
    "not supported": "Follow-up is not shown to be long enough to speak of cure",
    NOT_COMPUTED: "Whether follow-up is long enough to speak of cure cannot be judged",
}


def reading_in_words(reading: Reading) -> str:
    """The verdict, its reason, and what is at stake in points of cure fraction."""
    text = f"{_ANSWERS[reading.verdict]} ({reading.reason})."
    if reading.verdict == NOT_COMPUTED:
        return text
    points = round(100 * reading.at_stake)
    size = f"up to {counted(points, 'percentage point')}" if points else "under 1 percentage point"
    return f"{text} Events still to come could lower the estimated cure fraction by {size}."


def followup_notice(reading: Reading) -> Notice:
    text = reading_in_words(reading)
    if not reading.allows_cure:
        text += (
            " The model cannot tell cure from delay here: quote event-free survival at a stated time, and "
            "no cure fraction or effect on cure."
        )
    elif reading.verdict == "supported" or reading.at_stake < _NOTABLE_STAKE:
        return Notice("followup-reading", text)
    return Notice("followup-doubtful", text, "warning")


def doubtful_notices(result: FollowupResult) -> tuple[Notice, ...]:
    """The whole check's reading, if it is a warning."""
    notice = followup_notice(result.check.sufficiency.overall)
    return (notice,) if notice.level == "warning" else ()
