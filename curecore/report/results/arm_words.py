"""What the sentences and exhibits on the arms share: names, units, and how sure each figure is."""

import math
from dataclasses import dataclass
from typing import Self

from curecore.analysis.answer.evidence import UNADJUSTED
from curecore.analysis.answer.figures import Answer, Figure
from curecore.analysis.cautions.borderline import Borderline, ends_near_zero
from curecore.analysis.choices import FollowupChoice
from curecore.analysis.outcome import Outcome
from curecore.render import numbers
from curecore.report.followup.forecast import ForecastWords
from curecore.report.results.certainty import Certainty, certainty_of
from curecore.report.results.shares import signed, signed_interval
from curecore.report.time_scale import TimeScale, time_scale
from curecore.report.vocabulary import Vocabulary
from curecore.wording import listed


def outcome_scale(outcome: Outcome) -> TimeScale:
    shown = (outcome.analysis.followup or FollowupChoice()).shown_unit
    return time_scale(outcome.analysis.endpoint.unit, shown, outcome.followup.grouping.end)


def forecast_words(outcome: Outcome, words: Vocabulary) -> ForecastWords:
    return ForecastWords(outcome.forecast, words, outcome_scale(outcome))


@dataclass(frozen=True, eq=False)
class ArmWords:
    answer: Answer
    words: Vocabulary
    scale: TimeScale
    borderline: Borderline

    @classmethod
    def of(cls, answer: Answer, outcome: Outcome, words: Vocabulary) -> Self:
        return cls(answer, words, outcome_scale(outcome), outcome.borderline)

    @property
    def label(self) -> str:
        return self.words.label(self.answer.evidence.arm)

    @property
    def free(self) -> str:
        """ "event-free", or what that means beside a competing event."""
        rivals = self.words.claims.competing
        return "event-free" if rivals is None else rivals.free

    @property
    def sources_of_gain(self) -> dict[str, str]:
        """The name of each part that a gain is split into."""
        rivals = self.words.claims.competing
        return dict(zip(self.answer.split, ("cure", "delay", rivals.others if rivals else ""), strict=False))

    @property
    def stratified(self) -> str:
        """ "stratified by Stage", or nothing."""
        strata = listed(map(self.words.label, self.answer.evidence.unadjusted.strata))
        return strata and f"stratified by {strata}"

    def name(self, arm: str) -> str:
        return self.words.group(self.answer.evidence.arm, arm)

    def contrast(self, arm: str) -> str:
        return f"{self.name(arm)} against {self.name(self.answer.reference)}"

    def source(self, source: str) -> str:
        if source == UNADJUSTED:
            return "Unadjusted"
        if self.words.claims.incomplete:
            return self.words.method(source)
        return "Model, weak prior" if self.words.weak_prior else "Model"

    @property
    def model(self) -> str:
        """ "the cure model (exact imputation)"."""
        source = self.source(self.answer.sources[0]).lower().removeprefix("model").removeprefix(", ")
        return f"the cure model ({source})" if source else "the cure model"

    def patients(self, source: str) -> int:
        evidence = self.answer.evidence
        if source == UNADJUSTED:
            return sum(tally.patients for tally in evidence.groups.values())
        return evidence.fits[source].patients

    @property
    def period(self) -> str:
        """ "over the first 5 years"."""
        horizon = self.scale.text(self.answer.horizon)
        return f"over the first {horizon.removeprefix('1 ')}" if self.scale.unit else f"up to time {horizon}"

    @property
    def gains(self) -> TimeScale:
        return self.scale.for_gains(self.answer.horizon)

    @property
    def gain_unit(self) -> str:
        return self.gains.unit or "units of time"

    def in_gain_units(self, figure: Figure) -> tuple[float, float, float]:
        size = self.gains.size
        return figure.estimate / size, figure.ci_low / size, figure.ci_high / size

    def gain(self, figure: Figure, of: str = "") -> str:
        """ "+3.4 months (95% CI +0.7 to +6.1)", with `of` after the unit."""
        value, low, high = (signed(one, self._places) for one in self.in_gain_units(figure))
        return f"{value} {self.gain_unit}{of} ({self.words.ci} {low} to {high})"

    def mean_cell(self, figure: Figure) -> str:
        """An arm's restricted mean, or a gain, in a table."""
        if figure.reference is None:
            return numbers.interval(*self.in_gain_units(figure), places=self._places)
        return signed_interval(*self.in_gain_units(figure), places=self._places)

    def certainty(self, figure: Figure) -> Certainty:
        """Of a difference. One without any error, as before the first event, shows nothing."""
        if figure.std_error == 0:
            return "unknown"
        error = 0.0 if figure.source == UNADJUSTED else self.borderline.arm_error
        near = ends_near_zero(figure.ci_low, figure.ci_high, figure.std_error, error)
        return certainty_of(figure.ci_low, figure.ci_high, near)

    def certainty_of_cure(self, arm: str) -> Certainty:
        """Of the difference in cure and of the gain from it, which must not be worded against each other."""
        primary = self.answer.sources[0]
        own = self.certainty(self.answer.gap(primary, "cure", arm))
        if arm in self.borderline.arms:
            return "borderline"
        gain = self.certainty(self.answer.gap(primary, "rmst-cure", arm))
        return "borderline" if gain != "unknown" and (own == "settled") != (gain == "settled") else own

    @property
    def _places(self) -> int:
        """Decimals that give the horizon three figures."""
        return max(0, 2 - math.floor(math.log10(0.8 * self.answer.horizon / self.gains.size)))
