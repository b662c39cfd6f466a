"""The settings of an imputation, and their defaults."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from curecore.errors import InputError
from curecore.methods import IMPUTING
from curecore.settings import resolve_seed, whole_number

METROPOLIS_STEPS = 30
MOST_IMPUTATIONS = 1000
MOST_ITERATIONS = 1000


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

    @classmethod
    def checked(
        cls,
        share: float,
        method: str,
        imputations: int | None,
        iterations: int | None,
        seed: int | None,
        matching: Sequence[str],
        metropolis_steps: int,
    ) -> "ChainSettings":
        """Fill in the defaults for this share of incomplete patients, and refuse what is out of range."""
        if method not in IMPUTING:
            raise InputError(f"The method must be 'exact' or 'approximate'; got {method!r}.")
        imputations = default_imputations(share) if imputations is None else imputations
        iterations = default_iterations(share) if iterations is None else iterations
        return cls(
            method,
            whole_number("The number of imputations", imputations, 2, MOST_IMPUTATIONS),
            whole_number("The number of iterations", iterations, 1, MOST_ITERATIONS),
            resolve_seed(seed),
            (matching,) if isinstance(matching, str) else tuple(matching),
            whole_number("The number of Metropolis steps", metropolis_steps, 1, 10_000),
        )
