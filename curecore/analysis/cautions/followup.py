"""The reading of follow-up, in words."""

from collections.abc import Sequence
from dataclasses import replace

from curecore.analysis.topics.followup import FollowupResult
from curecore.followup.verdict import NOT_COMPUTED, Reading, Sufficiency
from curecore.notices import Notice

CURE_IN_DOUBT = "Some who count as cured may still have the event."
_ANSWERS = {
    "supported": "Follow-up looks long enough to speak of cure",
    "borderline": "Follow-up is borderline for speaking of cure",
    "not supported": "Follow-up is not shown to be long enough to speak of cure",
    NOT_COMPUTED: "Whether follow-up is long enough to speak of cure cannot be judged",
}


def reading_in_words(reading: Reading) -> str:
    """The verdict and its reason."""
    text = f"{_ANSWERS[reading.verdict]} ({reading.reason})."
    return f"{text} {CURE_IN_DOUBT}" if reading.verdict == "borderline" else text


def followup_notice(reading: Reading) -> Notice:
    """The one notice for every doubt about follow-up."""
    text = reading_in_words(reading)
    if not reading.warns:
        return Notice("followup-reading", text)
    if reading.allows_cure:
        text += " Quote the forecast beside any figure for cure."
    else:
        text += (
            " The model cannot tell cure from delay here: quote event-free survival at a stated time and the "
            "forecast, and no cure fraction or effect on cure."
        )
    return Notice("followup-doubtful", text, "warning")


def with_one_cause(sufficiency: Sufficiency, notices: Sequence[Notice]) -> list[Notice]:
    """Without a plateau there is one warning. It names the late event, and the fit's own become notes."""
    if not sufficiency.lacks_plateau:
        return list(notices)
    late = [notice.text for notice in notices if notice.code == "late-event"]
    kept = []
    for notice in notices:
        if notice.code == "followup-doubtful":
            kept.append(replace(notice, text=" ".join([notice.text, *late])))
        elif notice.code in ("no-plateau", "not-estimable"):
            kept.append(replace(notice, level="info"))
        elif notice.code != "late-event":
            kept.append(notice)
    return kept


def doubtful_notices(result: FollowupResult) -> tuple[Notice, ...]:
    """The trial's reading, if it is a warning."""
    reading = result.sufficiency.overall
    return (followup_notice(reading),) if reading.warns else ()
