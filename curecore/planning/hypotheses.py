"""The tests that a trial can be sized for, and the settings that they share."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Self

from curecore.errors import InputError
from curecore.planning.design import CONTROL, TrialDesign, number_within
from curecore.settings import as_several

UNADJUSTED_TESTS = ("log-rank", "rmst", "survival")
MODEL_TESTS = ("cure", "joint")
TESTS = (*UNADJUSTED_TESTS, *MODEL_TESTS)
TEST_NAMES = {
    "log-rank": "the log-rank test",
    "rmst": "the test of the restricted mean",
    "survival": "the test of the share event-free",
    "cure": "the test of the difference in cure",
    "joint": "the joint test of cure and timing",
}
DEFAULT_ALPHA = 0.05
ALPHAS = 0.001, 0.4
FEWEST_PATIENTS, MOST_PATIENTS = 20, 100_000


@dataclass(frozen=True)
class Criteria:
    """Two-sided at `alpha`. The restricted mean runs to `horizon`, and survival is compared at `time`."""

    alpha: float
    horizon: float
    time: float

    @classmethod
    def of(
        cls,
        design: TrialDesign,
        alpha: float = DEFAULT_ALPHA,
        horizon: float | None = None,
        time: float | None = None,
    ) -> Self:
        """By default both times are the follow-up of a patient who enters halfway through accrual."""
        if not isinstance(design, TrialDesign):
            raise InputError(f"Give a TrialDesign, not {type(design).__name__}.")
        usual = design.followup + design.accrual / 2
        horizon = usual if horizon is None else _followed_to("The horizon", horizon, design)
        time = (
            horizon if time is None else _followed_to("The time at which to compare survival", time, design)
        )
        return cls(number_within("The two-sided alpha", alpha, *ALPHAS), horizon, time)


def tests_named(given: str | Iterable[str]) -> tuple[str, ...]:
    names = as_several(given)
    if not names or any(name not in TESTS for name in names):
        raise InputError(f"A test must be one of {', '.join(TESTS)}; got {given!r}.")
    return tuple(test for test in TESTS if test in names)


def null_design(design: TrialDesign, test: str) -> TrialDesign:
    """In which the test should find nothing. That of cure keeps the delay, which can pass for cure."""
    ratio = design.hazard_ratio if test == "cure" else 1.0
    return replace(
        design, cure=(design.cure[CONTROL],) * 2, hazard_ratio=ratio, lag=design.lag if ratio != 1 else 0
    )


def _followed_to(name: str, given: float, design: TrialDesign) -> float:
    time = number_within(name, given, 0, float("inf"))
    if time == 0 or not design.reaches(time):
        raise InputError(
            f"{name} must be above 0 and before the trial's end, {design.end:g} {design.unit} after the "
            f"first entry; got {time:g}. Choose an earlier time, or lengthen follow-up."
        )
    return time
