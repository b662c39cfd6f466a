"""Checks on the seeds, counts and lists that the public functions accept."""

import secrets
from collections.abc import Iterable
from numbers import Integral
from typing import Any

from curecore.errors import InputError

LARGEST_SEED = 2**53 - 1  # survives JSON and a browser's number field


def whole_number(name: str, value: object, low: int, high: int) -> int:
    """Return `value` as an int, or refuse it by `name`."""
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise InputError(f"{name} must be a whole number from {low:,} to {high:,}; got {value!r}.")
    return int(value)


def as_several(given: Any) -> tuple[Any, ...]:
    """An argument that may be one value, a collection of them, or None. A text is one value."""
    if given is None:
        return ()
    is_one = isinstance(given, str) or not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0
    return (given,) if is_one else tuple(given)


def resolve_seed(seed: int | None) -> int:
    """Return the given seed, or a fresh one that the result can record."""
    if seed is None:
        return secrets.randbelow(1_000_000)
    return whole_number("The seed", seed, 0, LARGEST_SEED)
