"""All that running a plan gives, with all that its reader is to be told."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Self

import pandas as pd

from curecore.analysis.answer.evidence import ArmEvidence, arm_evidence
from curecore.analysis.answer.figures import Answer
from curecore.analysis.arm_recorded import imputed_arm_notices
from curecore.analysis.assumed_censoring import assumed_censoring_notices
from curecore.analysis.cautions.arms import arm_notices
from curecore.analysis.cautions.borderline import Borderline, borderline_notices, find_borderline
from curecore.analysis.cautions.centres import centre_notices
from curecore.analysis.cautions.competing import CensoredDeaths, censored_deaths, competing_notices
from curecore.analysis.cautions.followup import followup_notice, with_one_cause
from curecore.analysis.cautions.general import adoption_notices, other_deaths_notices
from curecore.analysis.cautions.late_event import LateEvent, find_late_event, late_event_notices
from curecore.analysis.cautions.upgrades import upgrade_notices
from curecore.analysis.choices import FollowupChoice
from curecore.analysis.claims import Claims
from curecore.analysis.data_record import data_changes, with_data_record
from curecore.analysis.endpoint import data_notices
from curecore.analysis.forecast import planned_forecast
from curecore.analysis.plan import Analysis
from curecore.analysis.round_times import Clock, rounded_down
from curecore.analysis.topics.followup import followup_by_arm
from curecore.analysis.topics.table import TOPICS
from curecore.data.prepare.preparation import Trial
from curecore.followup.event_free import latest_reliable_time
from curecore.followup.forecast import Forecast
from curecore.followup.verdict import Sufficiency
from curecore.imputation.comparison import Comparison
from curecore.imputation.pooled_fit import PooledFit
from curecore.model.inference import LEVEL
from curecore.notices import Notice, warnings_first
from curecore.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class Supplementary:
    """The analyses that go with every main result. Of the plan's rest they read the arm."""

    followup: Sufficiency
    late_event: LateEvent | None
    arms: ArmEvidence | None
    assumed_censoring: tuple[Notice, ...] = ()

    @classmethod
    def of(
        cls, analysis: Analysis, trial: Trial, comparison: Comparison, progress: Progress = silent
    ) -> Self:
        progress(0.0, "Checking follow-up")
        followup = followup_by_arm(analysis, trial)
        late_event = find_late_event(analysis, trial.frame, comparison, followup, progress)
        arms = arm_evidence(trial.frame, comparison, followup.grouping)
        return cls(followup, late_event, arms, assumed_censoring_notices(analysis, trial, followup_by_arm))


@dataclass(frozen=True, eq=False)
class Outcome:
    """`analysis` is the plan as it was run, with its seed and a record of these data: save that one. `topics`
    holds the review analyses by name. `changes` says how the data differ from those that the plan was saved
    with, and which topics could not be run.
    """

    analysis: Analysis
    trial: Trial
    comparison: Comparison
    topics: Mapping[str, Any]
    changes: tuple[Notice, ...]
    supplementary: Supplementary

    @classmethod
    def of(
        cls,
        analysis: Analysis,
        trial: Trial,
        comparison: Comparison,
        topics: Mapping[str, Any],
        refusals: Sequence[Notice] = (),
        footing: Supplementary | None = None,
    ) -> Self:
        changes = (*data_changes(analysis, trial), *refusals)
        footing = footing or Supplementary.of(analysis, trial, comparison)
        return cls(with_data_record(analysis, trial), trial, comparison, topics, changes, footing)

    @property
    def footing(self) -> Supplementary:
        """The name that `supplementary` was released under, as it was in `of`."""
        return self.supplementary

    @cached_property
    def followup(self) -> Sufficiency:
        """The reading by arm, under the plan's epsilon. Its `overall` one governs the headline."""
        choice = self.analysis.followup or FollowupChoice()
        return replace(self.supplementary.followup, epsilon=choice.epsilon)

    @cached_property
    def claims(self) -> Claims:
        """What may be said of this run."""
        analysis, comparison, arms = self.analysis, self.comparison, self.supplementary.arms
        shown = (analysis.followup or FollowupChoice()).shown_unit
        claims = replace(
            Claims.of(analysis, self.trial),
            cure=self.followup.overall.allows_cure,
            clock=Clock.of(analysis.endpoint.unit, shown, self.followup.grouping.end),
            incomplete=bool(comparison.imputed_fits) or self.rests_on_complete_cases,
            imputed=bool(comparison.imputed_fits),
            deaths_censored=bool((deaths := self.censored_deaths) and deaths.known and deaths.notable),
        )
        claims = replace(claims, free_of_both=self._free_of_both(claims))
        if arms is None:
            return claims
        claims = replace(claims, arm=self.trial.label(arms.arm), arm_parts=arms.parts)
        return replace(claims, confounded=bool(self._answer_under(arms, claims).changed_by_adjusting))

    def _free_of_both(self, claims: Claims) -> str:
        if claims.competing is None:
            return ""
        share = self.followup.grouping.either_event().everyone.tally.estimate_at(self.usual_horizon)[0]
        return (
            f"In all, {share:.0%} were {claims.competing.free} after {claims.clock.text(self.usual_horizon)}."
        )

    @cached_property
    def censored_deaths(self) -> CensoredDeaths | None:
        return censored_deaths(self.analysis, self.trial, self.followup.grouping.everyone.endpoint)

    @cached_property
    def forecast(self) -> Forecast:
        """The share event-free after follow-up ends, by arm and unadjusted."""
        return planned_forecast(self.analysis, self.trial, self.followup.grouping)

    @property
    def may_claim_cure(self) -> bool:
        """Whether follow-up is long enough to tell cure from delay. If not, quote no cure fraction."""
        return self.claims.cure

    @cached_property
    def borderline(self) -> Borderline:
        return find_borderline(self.analysis, self.comparison)

    @cached_property
    def usual_horizon(self) -> float:
        """The last round time at which every arm had a tenth of its patients at risk."""
        arms, everyone = self.supplementary.arms, self.followup.grouping.everyone.tally
        latest = latest_reliable_time(arms.groups.values() if arms else [everyone])
        return rounded_down(latest, self.analysis.endpoint.unit, everyone.end) or everyone.end

    @cached_property
    def answer(self) -> Answer | None:
        """The arms compared, as at the top of Results. None unless there are two or more."""
        arms = self.supplementary.arms
        return None if arms is None else self._answer_under(arms, self.claims)

    def _answer_under(self, arms: ArmEvidence, claims: Claims) -> Answer:
        shown = self.analysis.presentation
        horizon = shown.horizon or self.usual_horizon
        times = tuple(sorted(set(shown.times))) or (horizon,)
        return Answer(arms, horizon, times, shown.level, claims)

    @cached_property
    def main_notices(self) -> tuple[Notice, ...]:
        """Those that bear on the main results: not, for instance, a warning about a rival model."""
        diagnostics, late = self.topics.get("diagnostics"), self.supplementary.late_event
        notices = [
            *([self.claims.origin.notice] if self.claims.origin else []),
            followup_notice(self.followup.overall),
            *self.supplementary.assumed_censoring,
            *late_event_notices(late, self.claims, self.analysis.presentation.level),
            *competing_notices(self.censored_deaths),
            *centre_notices(self.analysis, self.trial.frame, self.followup.grouping.everyone.endpoint.rows),
            *other_deaths_notices(self.analysis, self.trial),
            *(() if self.answer is None else arm_notices(self.answer, self.trial.label)),
            *imputed_arm_notices(self.analysis, self.trial, self.comparison),
            *(notice for notice in self.forecast.notices if notice.code == "forecast-far"),
            *self.changes,
            *upgrade_notices(self.analysis, self.comparison),
            *data_notices(self.analysis, self.trial),
            *self.comparison.notices,
            *adoption_notices(self.analysis),
            *borderline_notices(self.borderline, self.analysis, self.comparison),
            *(() if diagnostics is None else filter(self._is_news, diagnostics.notices)),
        ]
        return warnings_first(with_one_cause(self.followup, notices))

    def _is_news(self, notice: Notice) -> bool:
        """Not if Diagnostics only repeats what the answer says of the arm's hazards."""
        arms = self.supplementary.arms
        if notice.code != "hazards-not-proportional" or arms is None or not arms.hazards_change:
            return True
        terms = self.topics["diagnostics"].proportional_hazards.terms
        return any(term.alarm and term.variables != (arms.arm,) for term in terms)

    @cached_property
    def notices(self) -> tuple[Notice, ...]:
        """Those of the main results, and each topic's own under its name. Warnings come first."""
        others = [
            replace(notice, text=f"{TOPICS[topic].title}: {notice.text}")
            for topic, result in self.topics.items()
            for notice in result.notices
            if notice not in self.main_notices and self._is_news(notice)
        ]
        return warnings_first([*self.main_notices, *others])

    @property
    def imputed_fits(self) -> dict[str, "PooledFit"]:
        """The methods that filled in at least one value."""
        return self.comparison.imputed_fits

    @property
    def rests_on_complete_cases(self) -> bool:
        """Whether the main result leaves out patients for a missing covariate."""
        return any(notice.code == "incomplete-left-out" for notice in self.comparison.primary.notices)

    def summary(self, level: float = LEVEL) -> pd.DataFrame:
        """Unaffected by the plan's settings for presentation.

        Columns: those of `Comparison.summary`.
        """
        return self.comparison.summary(level)

    def estimates(self) -> pd.DataFrame:
        """The coefficients as exported, at the plan's confidence level.

        Columns: those of `Comparison.summary`, and where they apply `confidence_level`, `cure_odds_ratio`,
        `cure_odds_ratio_low`, `cure_odds_ratio_high`, `ratio_kind`, `prior` and `note` (the caveats).
        """
        shown, model = self.analysis.presentation, self.comparison.primary.model
        table = self.summary(shown.level)
        if rivals := {
            method: fit.competing_summary(shown.level)
            for method, fit in self.comparison.fits.items()
            if fit.competing
        }:
            table = pd.concat(
                [table, *(one.assign(method=method) for method, one in rivals.items())], ignore_index=True
            )
        incidence = table["part"] == "incidence"
        if shown.level != LEVEL:
            table["confidence_level"] = shown.level
        if shown.odds_of_cure:
            for ours, theirs in (("", ""), ("_low", "_high"), ("_high", "_low")):
                table[f"cure_odds_ratio{ours}"] = 1 / table[f"ratio{theirs}"].where(incidence)
        if model.time_ratios:
            table["ratio_kind"] = table["part"].map(
                {"incidence": "odds ratio", "latency": "time ratio", "competing": "hazard ratio"}
            )
        if model.penalty == "weak":
            table["prior"] = "weak"
        if caveats := self.claims.caveats(about_cure=True):
            table["note"] = " ".join(caveats)
        return table
