"""The settings of an imputation, and their defaults."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from typing import Any, Self

from curecore.errors import InputError
from curecore.imputation.shapes import checked_draws
from curecore.methods import IMPUTING, METHODS
from curecore.model.bootstrap import DEFAULT_RESAMPLES
from curecore.settings import resolve_seed, whole_number

METROPOLIS_STEPS = 30
MOST_IMPUTATIONS = 1000
MOST_ITERATIONS = 1000
Shift = Mapping[str, float | Mapping[Any, float]]


def default_imputations(share: float) -> int:
    """The share of incomplete patients in percent, and at least 20."""
    return max(20, math.ceil(round(100 * share, 6)))


def default_iterations(share: float) -> int:
    """From 10 to 100, in fives. A chain forgets its start at a pace set by the complete patients."""
    wanted = 10 + 15 * share / max(1 - share, 0.01)
    return min(5 * math.ceil(round(wanted / 5, 6)), 100)


@dataclass(frozen=True)
class ChainSettings:
    """Everything, beside the data and the model, that decides the imputed values."""

    method: str
    imputations: int
    iterations: int
    seed: int
    matching: tuple[str, ...]
    metropolis_steps: int
    draws: Mapping[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class FitSettings:
    """The options of the public functions, as they travel inside. None leaves one to its default."""

    methods: Sequence[str] = METHODS
    imputations: int | None = None
    iterations: int | None = None
    seed: int | None = None
    matching: Sequence[str] = ()
    metropolis_steps: int = METROPOLIS_STEPS
    standard_errors: str = "exact"
    resamples: int = DEFAULT_RESAMPLES
    jobs: int | None = None
    draws: Mapping[str, str] | None = None
    run_on: bool = True  # whether chains of the default length that still drift go on
    default_draws: str = "auto"
    shift: Shift | None = None
    shift_where: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "draws", checked_draws(self.draws))
        for name in ("methods", "matching"):
            given = getattr(self, name)
            object.__setattr__(self, name, (given,) if isinstance(given, str) else tuple(given))

    @classmethod
    def among(cls, arguments: Mapping[str, Any]) -> Self:
        """From a public function's `locals()`, where a field has its own name or is one `method`."""
        given = {one.name: arguments[one.name] for one in fields(cls) if one.name in arguments}
        if "method" in arguments:
            given["methods"] = [arguments["method"]]
        return cls(**given)

    def seeded(self) -> Self:
        return replace(self, seed=resolve_seed(self.seed))

    def suited_to(self, method: str) -> Self:
        """Of settings that several methods share, those that bear on one."""
        return self if method == "approximate" else replace(self, matching=())

    def without(self, variables: Collection[str]) -> Self:
        """Less what is said of variables that a model has dropped."""
        draws = {name: kind for name, kind in (self.draws or {}).items() if name not in variables}
        shift = {name: size for name, size in (self.shift or {}).items() if name not in variables}
        matching = [name for name in self.matching if name not in variables]
        return replace(self, matching=matching, draws=draws, shift=shift or None)

    def for_chains(self, method: str, share: float) -> ChainSettings:
        """Fill in the defaults for this share of incomplete patients, and refuse what is out of range."""
        if method not in IMPUTING:
            raise InputError(f"The method must be 'exact' or 'approximate'; got {method!r}.")
        imputations = default_imputations(share) if self.imputations is None else self.imputations
        iterations = default_iterations(share) if self.iterations is None else self.iterations
        return ChainSettings(
            method,
            whole_number("The number of imputations", imputations, 2, MOST_IMPUTATIONS),
            whole_number("The number of iterations", iterations, 1, MOST_ITERATIONS),
            resolve_seed(self.seed),
            tuple(self.matching),
            whole_number("The number of Metropolis steps", self.metropolis_steps, 1, 10_000),
            self.draws or {},
        )
