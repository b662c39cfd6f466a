"""The plain reading of follow-up that goes with every answer. It draws no random numbers.

Four families of cure models are fitted, and each says what share of the uncured have their event after
follow-up ends. The best fit alone is too hopeful when the tail is heavy, so the most cautious of those that
fit decides whether cure may be claimed.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Final, Literal

from curecore.followup.cure_fits import FEWEST_PATIENTS, CureFits, GroupFits
from curecore.followup.groups import EVERYONE, MISSING, Group, Grouping
from curecore.followup.procedures.receus import LEAST_CURED
from curecore.followup.tally import FEWEST_FOLLOWED, last_followed
from curecore.wording import counted, listed, quoted

DEFAULT_EPSILON = 0.01
# Of the uncured, by the most cautious fit. A group's fits are noisier, so it takes more to overturn everyone.
MOST_UNSEEN, MOST_UNSEEN_IN_A_GROUP = 0.1, 0.2
LARGEST_RATIO = 0.15
FEWEST_EVENTS = 10
NOT_COMPUTED: Final = "cannot be computed"
# With less at stake a borderline reading is no warning, since no interval of a cure fraction is that narrow.
_NOTABLE_STAKE, _NOTABLE_STAKE_IN_A_GROUP = 0.03, 0.06
_MUCH_SHORTER = 2 / 3

Verdict = Literal["supported", "borderline", "not supported", "cannot be computed"]


@dataclass(frozen=True)
class Reading:
    """The `verdict` on follow-up, and its `reason`. `at_stake` is the most that a cure model leaves to come,
    as a share of all patients. It is no bound.

    `p_value` is the smoothed Grenander test's, where that was run. It has no part in the verdict. A
    `doubtful` reading calls for a warning even though it is only borderline.
    """

    verdict: Verdict
    reason: str
    p_value: float = math.nan
    at_stake: float = math.nan
    doubtful: bool = False

    @property
    def allows_cure(self) -> bool:
        return self.verdict in ("supported", "borderline")

    @property
    def warns(self) -> bool:
        return self.doubtful or not self.allows_cure

    @property
    def unsettled(self) -> bool:
        """Whether another seed could change the verdict: never."""
        return False


@dataclass(frozen=True, eq=False)
class Sufficiency:
    """The `readings` of follow-up by group.

    A text among the `fits` says why a group has none.
    """

    grouping: Grouping
    fits: Mapping[str, CureFits | str]
    epsilon: float = DEFAULT_EPSILON

    @cached_property
    def readings(self) -> dict[str, Reading]:
        return {one.name: _read(one, self.fits[one.name], self.epsilon) for one in self.grouping.groups}

    @cached_property
    def overall(self) -> Reading:
        """The trial's one verdict: everyone's reading, and then what pooling can hide in a group."""
        everyone = _read(self.grouping.everyone, self.fits[EVERYONE], self.epsilon)
        if not everyone.allows_cure or not self._judged:
            return everyone
        stakes = (_at_stake(group, self._fits_of(group)) for group in self._judged)
        reading = replace(everyone, at_stake=max(everyone.at_stake, *stakes))
        events = _events(self.grouping.everyone)
        if short := [group.name for group in self._judged if self._too_short(group)]:
            reason = f"{events} may not have died down in {_named(short)}"
            return replace(reading, verdict="not supported", reason=reason)
        if going_on := [group.name for group in self._judged if self._goes_on(group)]:
            reason = f"{events} have not stopped in {_named(going_on)}"
        elif brief := [group.name for group in self._judged if self._brief_enough_to_matter(group)]:
            reason = f"follow-up was much shorter in {_named(brief)}, where later {events} would go unseen"
        elif not everyone.doubtful and (notable := [one.name for one in self._judged if self._notable(one)]):
            reason = f"some {events} may be still to come in {_named(notable)}"
        else:
            return reading
        return replace(reading, verdict="borderline", reason=reason, doubtful=True)

    @property
    def lacks_plateau(self) -> bool:
        """Whether that is why cure is refused."""
        return self.overall.verdict == "not supported" and _lacks_plateau(self.grouping.everyone)

    @cached_property
    def _judged(self) -> list[Group]:
        """A group whose curve has reached zero has no event to come."""
        return [
            group
            for group in self.grouping.levels
            if group.name != MISSING
            and group.plateau.patients >= FEWEST_PATIENTS
            and group.plateau.height > 0
        ]

    @property
    def _pooled(self) -> CureFits:
        fits = self.fits[EVERYONE]
        assert isinstance(fits, CureFits)
        return fits

    def _fits_of(self, group: Group) -> CureFits:
        """A group with few events is held against everyone's fits."""
        fits = self.fits[group.name] if group.plateau.events >= FEWEST_EVENTS else ""
        return self._pooled if isinstance(fits, str) else fits

    def _goes_on(self, group: Group) -> bool:
        fits = self._fits_of(group)
        return fits is not self._pooled and fits.events_go_on

    def _is_brief(self, group: Group) -> bool:
        """Whether it was followed for much less long than another, typically and at the longest."""
        return any(
            group.plateau.median_followup < _MUCH_SHORTER * other.plateau.median_followup
            and _end(group) < _MUCH_SHORTER * _end(other)
            for other in self._judged
        )

    def _too_short(self, group: Group) -> bool:
        """Everyone's reading says little of a group that was followed briefly, so that gets no allowance."""
        unseen = self._fits_of(group).most_unseen(_end(group))
        if self._is_brief(group):
            return max(unseen, self._pooled.most_unseen(_end(group))) >= MOST_UNSEEN
        return unseen >= MOST_UNSEEN_IN_A_GROUP

    def _brief_enough_to_matter(self, group: Group) -> bool:
        return self._is_brief(group) and self._fits_of(group).most_unseen_by_any(_end(group)) >= self.epsilon

    def _notable(self, group: Group) -> bool:
        """By its best fit alone: in so few patients the most cautious would often warn without need."""
        fits = self._fits_of(group)
        return fits.to_come(fits.best, _end(group)) >= _NOTABLE_STAKE_IN_A_GROUP


def read_followup(grouping: Grouping) -> Sufficiency:
    return Sufficiency(grouping, GroupFits(grouping))


def _read(group: Group, fits: CureFits | str, epsilon: float) -> Reading:
    if isinstance(fits, str):
        return Reading(NOT_COMPUTED, fits)
    stake = _at_stake(group, fits)
    if reason := _why_unproven(group, fits):
        return Reading("not supported", reason, at_stake=stake)
    events, excess = _events(group), group.expected is not None
    if fits.events_go_on:
        return Reading("borderline", f"{events} have not stopped", at_stake=stake, doubtful=True)
    if group.plateau.halfway < FEWEST_FOLLOWED and not excess:
        reason = "events have died down, but few patients were followed that long"
    elif fits.supported and fits.unseen(fits.best, _end(group)) < epsilon:
        observed = "" if excess else ", and the plateau is well observed"
        return Reading("supported", f"{events} have died down{observed}", at_stake=stake)
    else:
        reason = f"{events} have slowed, but some may be still to come"
    return Reading("borderline", reason, at_stake=stake, doubtful=stake >= _NOTABLE_STAKE)


def _lacks_plateau(group: Group) -> bool:
    """Among so few, one event takes a fifth or more off the plateau, whether or not it is the very last time.

    With background mortality the cured go on dying, so no plateau is looked for.
    """
    return group.plateau.on_plateau < FEWEST_FOLLOWED - 1 and group.expected is None


def _why_unproven(group: Group, fits: CureFits) -> str:
    if _lacks_plateau(group):
        beyond = group.plateau.on_plateau
        who = f"only {counted(beyond, 'patient')}" if beyond else "nobody"
        return f"no plateau to rely on, with {who} followed past the last event"
    if fits.best.cured <= LEAST_CURED:
        return "a curve on which almost nobody is cured fits best"
    if fits.most_unseen(_end(group)) >= MOST_UNSEEN or fits.best.ratio >= LARGEST_RATIO:
        return f"the data do not show that {_events(group)} have died down"
    return ""


def _events(group: Group) -> str:
    return "events" if group.expected is None else "excess deaths"


def _named(names: list[str]) -> str:
    return f"group{'s' if len(names) > 1 else ''} {listed(map(quoted, names))}"


def _end(group: Group) -> float:
    """The last time with a few patients at risk, or a later event."""
    followed = last_followed(group.tally)
    return max(followed, group.plateau.last_event) if group.expected is None else followed


def _at_stake(group: Group, fits: CureFits) -> float:
    most = fits.most_to_come(_end(group))
    return min(most, group.plateau.height) if group.expected is None else most
