"""The endpoint, a model's terms and the run's settings, as they are saved."""

from typing import Any, Literal, Self

from pydantic import ConfigDict, Field

from curecore.data.prepare.steps import Declared
from curecore.methods import METHODS, Method
from curecore.model.specification import CureModel, Term
from curecore.settings import LARGEST_SEED

CellValue = bool | int | float | str


class Choices(Declared):
    """Frozen, and strict about names: a misspelt setting must not pass for a default."""

    model_config = ConfigDict(coerce_numbers_to_str=False)

    def changed(self, **changes: Any) -> Self:
        """A copy with some fields replaced, checked as a new one would be."""
        return type(self)(**(dict(self) | changes))


class EndpointChoice(Choices):
    time: str | None = None
    event: str | None = None
    event_value: CellValue | tuple[CellValue, ...] | None = None
    unit: str | None = None  # of the time column, as a plural: "days"


class ModelChoice(Choices):
    """A model's terms. The endpoint is shared by every model of an analysis."""

    incidence: tuple[Term, ...] = ()
    latency: tuple[Term, ...] = ()
    categorical: tuple[str, ...] = ()
    reference: dict[str, CellValue] = Field(default_factory=dict)
    auxiliary: tuple[str, ...] = ()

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
    metropolis_steps: int = 30
    standard_errors: Literal["exact", "bootstrap"] = "exact"
    resamples: int = 200

    def options(self) -> dict[str, Any]:
        """The keyword arguments of `compare_methods`."""
        return dict(self)
