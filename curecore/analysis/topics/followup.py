"""The follow-up check as part of a plan."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Literal

from pydantic import Field

from curecore.analysis.choices import Choices
from curecore.data.prepare.preparation import Trial
from curecore.errors import InputError
from curecore.followup.assessment import (
    DEFAULT_DRAWS,
    DEFAULT_EPSILON,
    FEWEST_DRAWS,
    MOST_DRAWS,
    FollowupCheck,
    check_grouping,
    checked_tau,
)
from curecore.followup.groups import Grouping, group_patients
from curecore.notices import Notice
from curecore.progress import Progress, silent
from curecore.settings import LARGEST_SEED

if TYPE_CHECKING:
    from curecore.analysis.plan import Analysis


class FollowupChoice(Choices):
    """It has a seed of its own, so that a new seed for the imputation leaves its reading standing."""

    by: str | None = None
    tau: float | None = Field(default=None, gt=0)  # in the unit of the time column
    epsilon: float = Field(default=DEFAULT_EPSILON, gt=0, lt=1)
    draws: int = Field(default=DEFAULT_DRAWS, ge=FEWEST_DRAWS, le=MOST_DRAWS)
    seed: int = Field(default=1, ge=0, le=LARGEST_SEED)
    shown_unit: Literal["days", "weeks", "months", "years"] | None = None
    axis_step: float | None = Field(default=None, gt=0)  # in the unit shown

    @property
    def sampling(self) -> tuple[str | None, int, int]:
        """All that the bootstrap samples depend on."""
        return self.by, self.draws, self.seed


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


def run_followup(analysis: "Analysis", trial: Trial, progress: Progress = silent) -> FollowupResult:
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


def followup_groups(analysis: "Analysis", trial: Trial, by: str | None) -> Grouping:
    endpoint = analysis.endpoint
    if endpoint.time is None or endpoint.event is None:
        raise InputError("The follow-up check needs an endpoint. Choose the time and event columns first.")
    return group_patients(trial.frame, endpoint.time, endpoint.event, endpoint.event_value, by)
