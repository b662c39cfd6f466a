"""The follow-up check as part of a plan."""

from dataclasses import dataclass, replace

from curecore.analysis.choices import FollowupChoice
from curecore.analysis.plan import Analysis
from curecore.data.prepare.preparation import Trial
from curecore.errors import InputError
from curecore.followup.assessment import (
    FollowupCheck,
    check_grouping,
    checked_tau,
)
from curecore.followup.groups import Grouping, group_patients
from curecore.notices import Notice
from curecore.progress import Progress, silent


@dataclass(frozen=True, eq=False)
class FollowupResult:
    """The check, and the choice that says how to show its times."""

    check: FollowupCheck
    choice: FollowupChoice

    @property
    def notices(self) -> tuple[Notice, ...]:
        return self.check.notices

    def under(self, choice: FollowupChoice) -> "FollowupResult | None":
        """The result of another choice on the same data, unless that needs new bootstrap samples."""
        if choice.sampling != self.choice.sampling:
            return None
        check = self.check.assuming(
            epsilon=choice.epsilon, tau=checked_tau(choice.tau, self.check.grouping.end)
        )
        return FollowupResult(replace(check, tau_assumed=choice.tau is None), choice)


def run_followup(analysis: Analysis, trial: Trial, progress: Progress = silent) -> FollowupResult:
    choice = analysis.followup or FollowupChoice()
    check = check_grouping(
        followup_groups(analysis, trial, choice.by),
        tau=choice.tau,
        epsilon=choice.epsilon,
        draws=choice.draws,
        seed=choice.seed,
        progress=progress,
    )
    return FollowupResult(check, choice)


def followup_groups(analysis: Analysis, trial: Trial, by: str | None) -> Grouping:
    endpoint = analysis.endpoint
    if endpoint.time is None or endpoint.event is None:
        raise InputError("The follow-up check needs an endpoint. Choose the time and event columns first.")
    return group_patients(trial.frame, endpoint.time, endpoint.event, endpoint.event_value, by)
