"""The parametric fits that the reading rests on, and what they say of the events to come."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from curecore.arrays import Flags, Floats
from curecore.followup.groups import Group, Grouping
from curecore.followup.procedures.parametric import GatheredTimes, ParametricFit, steady_log_likelihood
from curecore.followup.procedures.receus import Receus, receus
from curecore.followup.tally import Tally, last_followed

FEWEST_PATIENTS = 10
POOR_AIC = 10.0  # a family this far behind the best fits badly
SOME_DOUBT = 0.05  # as a share of the uncured whose event is still to come
_CLOSE_AIC = 2.0
# A spike: this share of the events, and at least this many, at one time that early in the course of events.
_SPIKE_SHARE, _SPIKE_EVENTS, _SPIKE_TIME, _SPIKE_HEIGHT = 0.05, 5, 0.05, 3
# A steady rate counts if it takes this many late events and this share of patients, over as long again.
_STEADY_EVENTS, _STEADY_SHARE, _STEADY_CHI_SQUARE = 3, 0.03, 3.84
_STEADY_FAMILIES = ("Weibull", "log-logistic")


@dataclass(frozen=True, eq=False)
class CureFits(Receus):
    """With a spike of early events, they are of the `share` of patients who outlived it, from `origin` on."""

    tally: Tally
    expected: Floats | None = None
    origin: float = 0.0
    share: float = 1.0

    @property
    def credible(self) -> list[ParametricFit]:
        """The fits with cure that are not far behind the best of them."""
        with_cure = [fit for fit in self.fits if fit.with_cure]
        least = min(fit.aic for fit in with_cure)
        return [fit for fit in with_cure if fit.aic <= least + POOR_AIC]

    def unseen(self, fit: ParametricFit, end: float) -> float:
        """The share of the uncured whose event comes after `end`."""
        return fit.uncured_survival(end - self.origin)

    def most_unseen(self, end: float) -> float:
        """A family that fits badly has a say only where those that fit are in some doubt themselves."""
        most = max(self.unseen(fit, end) for fit in self.credible)
        return most if most < SOME_DOUBT else self.most_unseen_by_any(end)

    def most_unseen_by_any(self, end: float) -> float:
        return max(self.unseen(fit, end) for fit in self.fits if fit.with_cure)

    def to_come(self, fit: ParametricFit, end: float) -> float:
        """The share of all patients whose event comes after `end`."""
        return self.share * (1 - fit.cured) * self.unseen(fit, end)

    def most_to_come(self, end: float) -> float:
        """By a credible fit, or by one without cure that is about as good as the best."""
        close = [fit for fit in self.fits if not fit.with_cure and fit.aic <= self.best.aic + _CLOSE_AIC]
        return max(self.to_come(fit, end) for fit in (*self.credible, *close))

    @cached_property
    def events_go_on(self) -> bool:
        """Whether every family fits clearly worse than a model in which the cured too have events.

        They have them at the rate of the second half of follow-up.
        """
        tally, gathered = self.tally, GatheredTimes.of(self.tally, self.expected)
        since = last_followed(tally) / 2
        late = gathered.event & (gathered.time > since)
        exposure = float(np.maximum(gathered.time - since, 0) @ gathered.counts)
        if gathered.counts[late].sum() < _STEADY_EVENTS:
            return False
        rate = _excess_rate(gathered, late, exposure)
        if self.share * tally.estimate_at(2 * since)[0] * -np.expm1(-2 * since * rate) < _STEADY_SHARE:
            return False
        needed = max(fit.log_likelihood for fit in self.fits) + _STEADY_CHI_SQUARE / 2
        return any(steady_log_likelihood(tally, gathered, name, rate) > needed for name in _STEADY_FAMILIES)


class GroupFits(dict[str, CureFits | str]):
    """Each group's fits, or why it has none, made when they are first asked for."""

    def __init__(self, grouping: Grouping, published: Mapping[str, Receus | str] | None = None) -> None:
        super().__init__()
        self._groups, self._published = {group.name: group for group in grouping.groups}, published or {}

    def __missing__(self, name: str) -> CureFits | str:
        return self.setdefault(name, _fit_cure(self._groups[name], self._published.get(name)))


def _fit_cure(group: Group, published: Receus | str | None = None) -> CureFits | str:
    """RECeUS's `published` fits serve unless the events open with a spike."""
    if reason := why_untestable(group):
        return reason
    tally, expected = group.tally, group.expected
    if (spike := _early_spike(tally)) is not None:
        later, origin = slice(spike + 1, None), float(tally.times[spike])
        rest = Tally(tally.times[later] - origin, tally.events[later], tally.censored[later])
        own = None if expected is None else expected[tally.events[: spike + 1].sum() :]
        if not isinstance(fits := receus(rest, own), str):
            return CureFits(fits.fits, rest, own, origin, float(tally.survival[spike]))
    fits = published or receus(tally, expected)
    return fits if isinstance(fits, str) else CureFits(fits.fits, tally, expected)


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


def _excess_rate(gathered: GatheredTimes, late: Flags, exposure: float) -> float:
    """The likeliest constant hazard for the `late` events, beside any expected one."""
    counts = gathered.counts[late]
    rate = counts.sum() / exposure
    if gathered.expected is not None:
        for _ in range(50):
            rate *= counts @ (1 / (rate + gathered.expected[late])) / exposure
    return float(rate)


def _early_spike(tally: Tally) -> int | None:
    """Its place among the times. No smooth curve fits failures of induction that are all dated day 1."""
    place = int(tally.events.argmax())
    events, others = tally.events[place], np.delete(tally.events, place).max(initial=0)
    tall = events >= max(_SPIKE_EVENTS, _SPIKE_SHARE * tally.events.sum(), _SPIKE_HEIGHT * others)
    return place if tall and tally.times[place] <= _SPIKE_TIME * tally.last_event and others else None
