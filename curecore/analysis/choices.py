"""Every setting of an analysis, as it is saved."""

from collections.abc import Collection
from typing import Any, Literal, Self

from pydantic import Field, field_validator

from curecore.analysis.declared import CellValue, Choices
from curecore.data.endpoint import Response
from curecore.data.prepare.steps import COMPETING, FromDates
from curecore.errors import InputError
from curecore.followup.assessment import DEFAULT_DRAWS, DEFAULT_EPSILON, FEWEST_DRAWS, MOST_DRAWS
from curecore.imputation.settings import METROPOLIS_STEPS, FitSettings
from curecore.methods import METHODS, Method
from curecore.model.bootstrap import DEFAULT_RESAMPLES
from curecore.model.specification import CureModel, PartAndTerm, Term
from curecore.settings import LARGEST_SEED

MOST_PROFILES = 6
_PLAN_ONLY = ("default_draws", "run_on", "impute_with_arm", "shift", "shift_where")


class EndpointChoice(Choices):
    time: str | None = None
    event: str | None = None
    event_value: CellValue | tuple[CellValue, ...] | None = None
    unit: str | None = None  # of the time column, as a plural: "days"
    name: str | None = None  # as in "Event-free survival". None: worked out from the columns.
    other_deaths: bool | None = None  # are deaths from other causes events? None: as the name suggests.
    # The event column's values that rule the event out. None: not asked yet; empty: the rest are censored.
    competing: tuple[CellValue, ...] | None = None
    cluster: str | None = None  # the column of centres, which every model and curve allows for

    @property
    def response(self) -> Response:
        if self.time is None or self.event is None:
            raise InputError("The analysis has no endpoint yet. Choose the time and event columns first.")
        return Response(self.time, self.event, self.event_value, self.competing or (), self.cluster)

    def built_by(self, step: FromDates) -> Self:
        """With the columns, the unit and the codes that a step gives."""
        value, competing = (1, (COMPETING,)) if step.competing else (None, None)
        return self.changed(
            time=step.time, event=step.event, unit=step.unit, event_value=value, competing=competing
        )


class ModelChoice(Choices):
    """A model's terms. The endpoint is shared by every model of an analysis."""

    incidence: tuple[Term, ...] = ()
    latency: tuple[Term, ...] = ()
    categorical: tuple[str, ...] = ()
    reference: dict[str, CellValue] = Field(default_factory=dict)
    auxiliary: tuple[str, ...] = ()
    ties: Literal["auto", "breslow", "grouped"] = "auto"
    penalty: Literal["none", "weak"] = "none"
    strata: tuple[str, ...] = ()

    @classmethod
    def of(cls, model: CureModel) -> Self:
        return cls(**{name: getattr(model, name) for name in cls.model_fields})


class RunSettings(Choices):
    """`None` leaves a count to its default, which follows the share of incomplete rows."""

    methods: tuple[Method, ...] = Field(default=METHODS, min_length=1)
    imputations: int | None = None
    iterations: int | None = None
    seed: int | None = Field(default=None, ge=0, le=LARGEST_SEED)
    matching: tuple[str, ...] = ()
    metropolis_steps: int = METROPOLIS_STEPS
    standard_errors: Literal["exact", "bootstrap"] = "exact"
    resamples: int = DEFAULT_RESAMPLES
    draws: dict[str, Literal["normal", "recorded"]] = Field(default_factory=dict)
    default_draws: Literal["auto", "normal"] = "auto"  # of the numbers that `draws` does not name
    run_on: bool = True
    impute_with_arm: bool = True
    shift: dict[str, float | dict[str, float]] = Field(default_factory=dict)
    shift_where: dict[str, CellValue] = Field(default_factory=dict)
    jobs: int | None = Field(default=None, exclude=True)  # suits one machine, and changes no result

    def options(self) -> dict[str, Any]:
        """The keyword arguments of `compare_methods`."""
        return {name: value for name, value in self if name not in _PLAN_ONLY}

    def for_fitting(self) -> FitSettings:
        return FitSettings(**{name: value for name, value in self if name != "impute_with_arm"})

    def limited_to(self, variables: Collection[str]) -> Self:
        """Less what is said of any other variable."""
        shift = {name: size for name, size in self.shift.items() if name in variables}
        return self.changed(
            matching=tuple(name for name in self.matching if name in variables),
            draws={name: kind for name, kind in self.draws.items() if name in variables},
            shift=shift,
            shift_where=self.shift_where if shift else {},
        )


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


class ChecksChoice(Choices):
    """They have no settings, so that nobody can choose their verdict."""


class DiagnosticsChoice(Choices):
    """They have no settings."""


class ShiftChoice(Choices):
    """The arguments of `shift_grid`, and the effect to plot: by default the arm's, or the variable's own."""

    variable: str
    level: CellValue | None = None
    where: dict[str, CellValue] = Field(default_factory=dict)
    shifts: tuple[float, ...] | None = None
    effect: PartAndTerm | None = None


class CutsChoice(Choices):
    times: tuple[float, ...] | None = None


class SensitivityChoice(Choices):
    """Besides these, every named model of the analysis is compared with the main one."""

    shifts: tuple[ShiftChoice, ...] = ()
    cuts: CutsChoice | None = None


class PatientProfile(Choices):
    """A kind of patient. A covariate that is left out takes the typical patient's value."""

    name: str = Field(min_length=1)
    values: dict[str, CellValue] = Field(default_factory=dict)


class PredictionChoice(Choices):
    """Without profiles, a typical patient in each arm. Without a `time`, one in the course of the events.

    A patient who is event-free at `time` has a chance of staying so `until` another, by default a late one.
    """

    profiles: tuple[PatientProfile, ...] = Field(default=(), max_length=MOST_PROFILES)
    time: float | None = Field(default=None, ge=0)
    until: float | None = Field(default=None, gt=0)

    @field_validator("profiles")
    @classmethod
    def _named_apart(cls, profiles: tuple[PatientProfile, ...]) -> tuple[PatientProfile, ...]:
        if len({profile.name for profile in profiles}) < len(profiles):
            raise ValueError("each profile needs its own name")
        return profiles


class SelectionChoice(Choices):
    """`candidates` are by default the main model's terms. `adopted` is a selected model made main."""

    candidates: tuple[Term, ...] | None = None
    forced_incidence: tuple[Term, ...] = ()
    forced_latency: tuple[Term, ...] = ()
    threshold: float = Field(default=0.5, gt=0, le=1)
    keep_arm: bool = True
    adopted: ModelChoice | None = None


class SubgroupsChoice(Choices):
    by: tuple[str, ...] = Field(min_length=1)
