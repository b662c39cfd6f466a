"""One plain reading per group, from the smoothed Grenander test and the plateau. No other test votes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Final, Literal, get_args

from curecore.followup.groups import EVERYONE
from curecore.followup.plateau import Plateau
from curecore.wording import listed

LEVEL = 0.05
BORDERLINE_LEVEL = 0.15
# The test takes the longest time as the end of the study, so one stray late time can make it pass.
FEWEST_HALFWAY = 5
NOT_COMPUTED: Final = "cannot be computed"

Verdict = Literal["supported", "borderline", "not supported", "cannot be computed"]


@dataclass(frozen=True)
class Reading:
    """`unsettled` says that another seed could well change the verdict."""

    verdict: Verdict
    reason: str
    p_value: float = math.nan
    unsettled: bool = False


def read_followup(plateau: Plateau, p_value: float, draws: int) -> Reading:
    if plateau.length == 0:
        return Reading("not supported", "no plateau: follow-up ends with an event", p_value)
    thin = plateau.halfway < FEWEST_HALFWAY
    verdict: Verdict
    if p_value < LEVEL and thin:
        verdict, reason = "borderline", "events have died down, but few patients were followed that long"
    elif p_value < LEVEL:
        verdict, reason = "supported", "events have died down, and the plateau is well observed"
    elif p_value >= BORDERLINE_LEVEL:
        verdict, reason = "not supported", "the data do not show that events have died down"
    elif thin:
        verdict, reason = "not supported", "weak evidence that events have died down, from few patients"
    else:
        verdict, reason = "borderline", "only weak evidence that events have died down"
    unsettled = any(
        abs(p_value - limit) < 2 * math.sqrt(limit * (1 - limit) / draws)
        for limit in ((LEVEL,) if thin else (LEVEL, BORDERLINE_LEVEL))
    )
    return Reading(verdict, reason, p_value, unsettled)


def by_verdict(readings: Mapping[str, Reading]) -> dict[str, list[str]]:
    """The groups that have each verdict, from the best down."""
    grouped = {
        verdict: [name for name, reading in readings.items() if reading.verdict == verdict]
        for verdict in get_args(Verdict)
    }
    return {verdict: names for verdict, names in grouped.items() if names}


def verdicts_in_words(grouped: Mapping[str, list[str]]) -> str:
    return "; ".join(
        f"{verdict} for {listed('all patients' if name == EVERYONE else name for name in names)}"
        for verdict, names in grouped.items()
    )
