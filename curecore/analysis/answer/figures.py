"""Every figure of the answer, by source."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from curecore.analysis.answer.evidence import CAUSE_TESTS, UNADJUSTED, ArmEvidence
from curecore.analysis.claims import Claims
from curecore.followup.event_free import difference, event_free_at, restricted_mean
from curecore.model.estimands.arms import INCIDENCES
from curecore.model.inference import Inference
from curecore.notices import Notice
from curecore.wording import listed, quoted

SPLIT = ("rmst-cure", "rmst-delay", "rmst-competing")
_TESTS = ("test", "hazard-ratio", "competing-hazard-ratio", *CAUSE_TESTS)
_LEAST_SHARE_OF_EVENTS = 0.05
_BEYOND = "beyond-followup"


class Figure(NamedTuple):
    """A row of the summary. `reference` is None on an arm's own row."""

    source: str
    measure: str
    level: str | None
    reference: str | None = None
    time: float = math.nan
    estimate: float = math.nan
    std_error: float = math.nan
    ci_low: float = math.nan
    ci_high: float = math.nan
    p_value: float = math.nan

    @property
    def interval(self) -> tuple[float, float, float]:
        return self.estimate, self.ci_low, self.ci_high

    @property
    def side(self) -> int:
        """1 or -1 if the whole interval of a difference is above or below 0, and otherwise 0."""
        return int(self.ci_low > 0) - int(self.ci_high < 0)


@dataclass(frozen=True, eq=False)
class Answer:
    """The arms compared up to `horizon` and at `times`, with intervals at `level`."""

    evidence: ArmEvidence
    horizon: float
    times: tuple[float, ...]
    level: float
    claims: Claims

    @property
    def may_claim_cure(self) -> bool:
        return self.claims.cure

    @property
    def reference(self) -> str:
        return next(iter(self.evidence.groups))

    @property
    def others(self) -> list[str]:
        return list(self.evidence.groups)[1:]

    @property
    def sources(self) -> list[str]:
        return [*self.evidence.fits, UNADJUSTED]

    @property
    def has_cure(self) -> bool:
        return self.claims.cure_by_arm

    @property
    def has_competing(self) -> bool:
        return self.evidence.unadjusted.has_competing

    @property
    def split(self) -> tuple[str, ...]:
        """The measures that a gain is split into, where that may be done."""
        return SPLIT if self.has_competing else SPLIT[:2]

    @property
    def has_split(self) -> bool:
        return self.claims.split

    @property
    def quoted(self) -> str:
        """The headline's source: the model, unless it assumes or lacks a part of the arms' difference."""
        primary = self.sources[0]
        sound = self.claims.model_leads and not math.isnan(self.evidence.joint_p_values[primary])
        return primary if sound else UNADJUSTED

    @property
    def modelled(self) -> bool:
        return self.quoted != UNADJUSTED

    @property
    def relative(self) -> bool:
        """Whether the model's survival and means leave out other causes of death, unlike Kaplan-Meier's."""
        return any(one.relative for one in self.evidence.compared(self.horizon, self.times).values())

    @property
    def notices(self) -> tuple[Notice, ...]:
        compared = self.evidence.compared(self.horizon, self.times)
        own = (one for one in next((fit.notices for fit in compared.values()), ()) if one.code != _BEYOND)
        return (*self._early_horizon(), *self._late_horizon(), *own)

    @cached_property
    def changed_by_adjusting(self) -> dict[str, tuple[float, float]]:
        """The arms whose gain adjusting gives another conclusion, with that gain before and after.

        It must move by more than its standard error. In a randomised trial it seldom does.
        """
        if not self.evidence.adjusted_for or self.relative:
            return {}
        adjusted = {
            one.level: one
            for one in self._modelled(self.sources[0])
            if one.measure == "rmst" and one.reference
        }
        return {
            str(one.level): (one.estimate, after.estimate)
            for one in self._restricted_means()
            if one.reference and (after := adjusted.get(one.level))
            if one.side != after.side and abs(one.estimate - after.estimate) > one.std_error
        }

    def summary(self) -> pd.DataFrame:
        """Every figure of the answer. What cannot be claimed has no row. Two further measures are "test" (the
        joint or the log-rank test) and "hazard-ratio" (an ordinary Cox model's, with the standard error of
        its log). A competing event makes "test" one of either event, and adds "competing-hazard-ratio",
        "event-log-rank", and Gray's tests "event-gray" and "competing-gray".

        Columns: `source` (a method, or "unadjusted"), and those of `ArmComparison.summary`.
        """
        return pd.DataFrame([*self._tests, *self._figures])

    def gap(self, source: str, measure: str, arm: str | None, time: float | None = None) -> Figure:
        """An arm against the reference; all NaN where the source has no such figure."""
        return self._find(source, measure, arm, None if arm is None else self.reference, time)

    def own(self, source: str, measure: str, arm: str, time: float | None = None) -> Figure:
        return self._find(source, measure, arm, None, time)

    def settled_parts(self, arm: str) -> dict[str, int]:
        """Each part of the gain as 1 or -1 if its direction is settled, and otherwise 0.

        The gain from cure needs the difference in cure to agree with it.
        """
        sides = {measure: self.gap(self.sources[0], measure, arm).side for measure in self.split}
        agrees = sides["rmst-cure"] == self.gap(self.sources[0], "cure", arm).side
        return sides if agrees else sides | {"rmst-cure": 0}

    def _early_horizon(self) -> Iterator[Notice]:
        """As when years were given for times in days."""
        groups = self.evidence.groups.values()
        events = sum(tally.events.sum() for tally in groups)
        before = sum(tally.events[tally.times <= self.horizon].sum() for tally in groups)
        if before < _LEAST_SHARE_OF_EVENTS * events and self.horizon < self.evidence.end / 10:
            text = (
                f"Only {before:,} of the {events:,} events came by the horizon, "
                f"{self.claims.clock.text(self.horizon)}, so the restricted means say little. "
                "Check it, or choose a later one."
            )
            yield Notice("early-horizon", text, "warning")

    def _late_horizon(self) -> Iterator[Notice]:
        latest, clock = max(self.horizon, *self.times), self.claims.clock
        if ends := self.evidence.not_followed_to(latest):
            arms = listed(f"{clock.text(end)} in {quoted(arm)}" for arm, end in ends.items())
            result = "the model's extrapolation" if self.may_claim_cure else "not given"
            text = f"Nobody was followed beyond {arms}. Results at {clock.text(latest)} are {result}."
            yield Notice(_BEYOND, text, "warning")

    def _modelled(self, method: str) -> Iterator[Figure]:
        """Past an arm's follow-up, survival is the cure fraction by another name."""
        withheld = (*(() if self.has_cure else ("cure",)), *(() if self.has_split else SPLIT))
        table = self.evidence.compared(self.horizon, self.times)[method].summary(self.level)
        for measure, arm, reference, time, *row in table.itertuples(index=False):
            unseen = () if self.may_claim_cure or measure in withheld else self.evidence.not_followed_to(time)
            if measure not in withheld and arm not in unseen and reference not in unseen:
                yield Figure(method, measure, arm, None if pd.isna(reference) else reference, time, *row)

    def _find(
        self, source: str, measure: str, arm: str | None, reference: str | None, time: float | None
    ) -> Figure:
        key = source, measure, arm, reference
        figures = self._tests if measure in _TESTS else self._figures
        return next((one for one in figures if one[:4] == key and time in (None, one.time)), Figure(*key))

    @cached_property
    def _tests(self) -> list[Figure]:
        """Apart from the rest, because they need a library that is slow to load."""
        evidence = self.evidence
        figures = [
            Figure(source, "test", None, p_value=p_value) for source, p_value in evidence.p_values.items()
        ]
        figures += [
            Figure(UNADJUSTED, test, None, p_value=one) for test, one in evidence.cause_p_values.items()
        ]
        by_cause = {
            "hazard-ratio": evidence.log_hazard_ratios,
            "competing-hazard-ratio": evidence.competing_log_hazard_ratios,
        }
        for measure, by_source in by_cause.items():
            for source, logs in by_source.items():
                ratios, lows, highs = np.exp([logs.estimate, *logs.interval(self.level)])
                rows = zip(self.others, ratios, logs.std_error, lows, highs, logs.p_value(), strict=True)
                figures += [
                    Figure(source, measure, arm, self.reference, math.nan, *row) for arm, *row in rows
                ]
        return figures

    @cached_property
    def _figures(self) -> list[Figure]:
        figures = [figure for method in self.evidence.fits for figure in self._modelled(method)]
        return [*figures, *self._event_free(), *self._restricted_means()]

    def _event_free(self) -> Iterator[Figure]:
        unadjusted = self.evidence.unadjusted
        for time in self.times:
            if self.has_competing or unadjusted.cohort.centres:
                measures = ("survival", *(INCIDENCES if self.has_competing else ()))
                for measure, found in zip(measures, unadjusted.shares(time), strict=False):
                    yield from self._unadjusted(measure, time, found)
                continue
            own = {arm: event_free_at(tally, time, self.level) for arm, tally in self.evidence.groups.items()}
            rows = [(arm, None, interval) for arm, interval in own.items()]
            gaps = [(arm, self.reference, difference(own[arm], own[self.reference])) for arm in self.others]
            for arm, reference, (share, low, high) in (*rows, *gaps):
                yield Figure(UNADJUSTED, "survival", arm, reference, time, share, math.nan, low, high)

    def _restricted_means(self) -> Iterator[Figure]:
        groups, unadjusted = self.evidence.groups, self.evidence.unadjusted
        if unadjusted.cohort.centres:
            return self._unadjusted("rmst", self.horizon, unadjusted.restricted_means(self.horizon))
        means, variances = np.transpose([restricted_mean(tally, self.horizon) for tally in groups.values()])
        estimates = np.append(means, means[1:] - means[0])
        errors = np.sqrt(np.append(variances, variances[1:] + variances[0]))
        return self._unadjusted(
            "rmst", self.horizon, Inference(estimates, errors, np.full(len(errors), np.inf))
        )

    def _unadjusted(self, measure: str, time: float, found: Inference) -> Iterator[Figure]:
        """From each arm's figure and then the differences. An arm's share has log-log limits."""
        count, (low, high) = len(self.evidence.groups), found.interval(self.level)
        with np.errstate(invalid="ignore", divide="ignore"):  # before the first event
            p_values = np.append(np.full(count, math.nan), found.p_value()[count:])
            if measure != "rmst":
                shares = found.estimate[:count]
                power = np.exp(np.nan_to_num((high[:count] - shares) / (shares * np.log(shares))))
                low[:count], high[:count] = shares ** (1 / power), shares**power
        pairs = [
            *((arm, None) for arm in self.evidence.groups),
            *((arm, self.reference) for arm in self.others),
        ]
        for (arm, reference), *row in zip(
            pairs, found.estimate, found.std_error, low, high, p_values, strict=True
        ):
            yield Figure(UNADJUSTED, measure, arm, reference, time, *row)
