"""Follow-up as part of a plan: the reading that every answer has, and the whole check."""

from dataclasses import dataclass, replace

from curecore.analysis.assumed_censoring import assumed_censoring_notices
from curecore.analysis.choices import FollowupChoice
from curecore.analysis.forecast import planned_forecast
from curecore.analysis.other_deaths import expected_hazards
from curecore.analysis.plan import Analysis
from curecore.data.prepare.preparation import Trial
from curecore.errors import InputError
from curecore.followup.assessment import FollowupCheck, check_grouping, checked_tau, is_beyond
from curecore.followup.forecast import Forecast
from curecore.followup.groups import Grouping, group_patients
from curecore.followup.verdict import Sufficiency, read_followup
from curecore.notices import Notice
from curecore.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class FollowupResult:
    """The check, and the choice that says how to show its times.

    The check's groups only explore: the verdict is `by_arm`. Where nobody named an arm, they stand for arms.
    """

    check: FollowupCheck
    choice: FollowupChoice
    by_arm: Sufficiency | None = None
    forecast: Forecast | None = None
    assumed_censoring: tuple[Notice, ...] = ()

    @property
    def sufficiency(self) -> Sufficiency:
        """Whose `overall` reading is the trial's."""
        return (
            self.check.sufficiency
            if self.by_arm is None
            else replace(self.by_arm, epsilon=self.check.epsilon)
        )

    @property
    def notices(self) -> tuple[Notice, ...]:
        tau, end = self.choice.tau, self.check.grouping.end
        if tau == _usable_tau(self.choice, end):
            return self.check.notices
        text = (
            f"Tau must be later than the longest follow-up, {end:g}, in the unit of the time column; it is "
            f"{tau:g}. The Grenander tests use twice the longest follow-up instead. The reading needs no tau."
        )
        others = (notice for notice in self.check.notices if notice.code != "tau-assumed")
        return (Notice("tau-too-small", text, "warning"), *others)

    def under(self, choice: FollowupChoice) -> "FollowupResult | None":
        """The result of another choice on the same data, unless that needs new bootstrap samples."""
        if choice.sampling != self.choice.sampling:
            return None
        end = self.check.grouping.end
        tau = _usable_tau(choice, end)
        check = self.check.assuming(epsilon=choice.epsilon, tau=checked_tau(tau, end))
        return replace(self, check=replace(check, tau_assumed=tau is None), choice=choice)


def followup_by_arm(analysis: Analysis, trial: Trial) -> Sufficiency:
    """The reading behind the headline. It is by arm, whatever groups the whole check was asked for."""
    try:
        grouping = followup_groups(analysis, trial, analysis.arm)
    except InputError:  # an arm with too many values to make groups
        grouping = followup_groups(analysis, trial, None)
    return read_followup(grouping)


def run_followup(analysis: Analysis, trial: Trial, progress: Progress = silent) -> FollowupResult:
    choice = analysis.followup or FollowupChoice()
    grouping = followup_groups(analysis, trial, choice.by)
    check = check_grouping(
        grouping,
        tau=_usable_tau(choice, grouping.end),
        epsilon=choice.epsilon,
        draws=choice.draws,
        seed=choice.seed,
        progress=progress,
    )
    by_arm = check.sufficiency if choice.by == analysis.arm else followup_by_arm(analysis, trial)
    censoring = assumed_censoring_notices(analysis, trial, followup_by_arm)
    return FollowupResult(check, choice, by_arm, planned_forecast(analysis, trial, grouping), censoring)


def followup_groups(analysis: Analysis, trial: Trial, by: str | None) -> Grouping:
    return group_patients(trial.frame, analysis.endpoint.response, by, expected_hazards(analysis, trial))


def _usable_tau(choice: FollowupChoice, end: float) -> float | None:
    """A newer cut or another endpoint can outrun a saved tau, which must not cost the whole check."""
    return choice.tau if choice.tau is not None and is_beyond(choice.tau, end) else None
