"""The plain reading of follow-up that goes with every answer. It draws no random numbers.

Four families of cure models are fitted, and each says what share of the uncured have their event after
follow-up ends. The best fit alone is too hopeful when the tail is heavy, so the most cautious of the four
decides whether cure may be claimed.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Final, Literal

from curecore.followup.groups import EVERYONE, MISSING, Group, Grouping
from curecore.followup.procedures.receus import LEAST_CURED, Receus, receus
from curecore.wording import listed

DEFAULT_EPSILON = 0.01
# Of the uncured, by the most cautious fit. A group's fits are noisier, so it takes more to overturn everyone.
MOST_UNSEEN, MOST_UNSEEN_IN_A_GROUP = 0.1, 0.2
LARGEST_RATIO = 0.15
FEWEST_FOLLOWED = 5
FEWEST_PATIENTS = FEWEST_EVENTS = 10
NOT_COMPUTED: Final = "cannot be computed"
_CLOSE_AIC = 2.0

Verdict = Literal["supported", "borderline", "not supported", "cannot be computed"]


@dataclass(frozen=True)
class Reading:
    """`at_stake` is how much of the plateau's height may be events still to come, as a share of all patients.

    `p_value` is the smoothed Grenander test's, where that was run. It has no part in the verdict.
    """

    verdict: Verdict
    reason: str
    p_value: float = math.nan
    at_stake: float = math.nan

    @property
    def allows_cure(self) -> bool:
        return self.verdict in ("supported", "borderline")

    @property
    def unsettled(self) -> bool:
        """Whether another seed could change the verdict: never."""
        return False


@dataclass(frozen=True, eq=False)
class Sufficiency:
    """Each group's reading, and the `overall` one. A text among the `fits` says why a group has none."""

    grouping: Grouping
    fits: Mapping[str, Receus | str]
    epsilon: float = DEFAULT_EPSILON

    @cached_property
    def readings(self) -> dict[str, Reading]:
        return {one.name: _read(one, self.fits[one.name], self.epsilon) for one in self.grouping.groups}

    @cached_property
    def overall(self) -> Reading:
        """Everyone's reading, unless a group was clearly followed too briefly, which pooling can hide."""
        everyone = self.readings[EVERYONE]
        short = self._short_groups() if everyone.allows_cure else {}
        if not short:
            return everyone
        reason = f"events may not have died down in group{'s' if len(short) > 1 else ''} {listed(short)}"
        return replace(everyone, verdict="not supported", reason=reason, at_stake=max(short.values()))

    def _short_groups(self) -> dict[str, float]:
        """With what is at stake in each. A group with few events is held against everyone's fits."""
        short = {}
        for group in self.grouping.levels:
            fits = self.fits[group.name]
            if isinstance(fits, str) or group.plateau.events < FEWEST_EVENTS:
                fits = self.fits[EVERYONE]
            assert isinstance(fits, Receus)
            # A group whose curve has reached zero has no event to come.
            counts = group.name != MISSING and group.plateau.patients >= FEWEST_PATIENTS
            if counts and group.plateau.height > 0 and _most_unseen(group, fits) >= MOST_UNSEEN_IN_A_GROUP:
                short[group.name] = _at_stake(group, fits)
        return short


def read_followup(grouping: Grouping) -> Sufficiency:
    fits = {
        group.name: why_untestable(group) or receus(group.tally, group.expected) for group in grouping.groups
    }
    return Sufficiency(grouping, fits)


def why_untestable(group: Group) -> str:
    """Empty for a group that can be tested."""
    plateau = group.plateau
    if plateau.events == 0:
        return "no events"
    if plateau.events == plateau.patients:
        return "no censored patients"
    if plateau.patients < FEWEST_PATIENTS:
        return f"fewer than {FEWEST_PATIENTS} patients"
    return "every time is 0" if plateau.end == 0 else ""


def _read(group: Group, fits: Receus | str, epsilon: float) -> Reading:
    if isinstance(fits, str):
        return Reading(NOT_COMPUTED, fits)
    best = fits.best
    verdict: Verdict = "not supported"
    # The cured go on dying of other causes, so with background mortality no plateau is looked for.
    excess = group.expected is not None
    events = "excess deaths" if excess else "events"
    if group.plateau.length == 0 and not excess:
        reason = "no plateau: follow-up ends with an event"
    elif best.cured <= LEAST_CURED:
        reason = "a curve on which almost nobody is cured fits best"
    elif _most_unseen(group, fits) >= MOST_UNSEEN or best.ratio >= LARGEST_RATIO:
        reason = f"the data do not show that {events} have died down"
    elif group.plateau.halfway < FEWEST_FOLLOWED and not excess:
        verdict, reason = "borderline", "events have died down, but few patients were followed that long"
    elif fits.supported and best.uncured_survival(_well_followed(group)) < epsilon:
        verdict = "supported"
        reason = (
            "excess deaths have died down"
            if excess
            else "events have died down, and the plateau is well observed"
        )
    else:
        verdict, reason = "borderline", f"{events} have slowed, but a few may be still to come"
    return Reading(verdict, reason, at_stake=_at_stake(group, fits))


def _well_followed(group: Group) -> float:
    """The end of follow-up, as far as a few stray late times cannot move it."""
    tally = group.tally
    followed = tally.at_risk >= min(FEWEST_FOLLOWED, tally.patients)
    return float(tally.times[followed | (tally.events > 0) if group.expected is None else followed][-1])


def _most_unseen(group: Group, fits: Receus) -> float:
    end = _well_followed(group)
    return max(fit.uncured_survival(end) for fit in fits.fits if fit.with_cure)


def _at_stake(group: Group, fits: Receus) -> float:
    """The most that any fit with cure leaves to come, or any without that is about as good as the best."""
    end, close = _well_followed(group), fits.best.aic + _CLOSE_AIC
    credible = [fit for fit in fits.fits if fit.with_cure or fit.aic <= close]
    most = max((1 - fit.cured) * fit.uncured_survival(end) for fit in credible)
    return min(most, group.plateau.height) if group.expected is None else most
