"""Derivatives by central differences, for functions of a few parameters that are of order 1."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations

import numpy as np

from curecore.arrays import Floats

# Truncation and rounding each then leave an error near 1e-8 in a second derivative.
STEP = 1e-4

Function = Callable[..., Floats]


def with_gradient(function: Function, at: Sequence[Floats]) -> tuple[Floats, Floats]:
    """The value, and on a new first axis its derivative by each argument. Arguments have equal `ndim`."""
    count = len(at)
    values = _on_stencil(function, at, _stencil(count)[: 1 + 2 * count])
    return values[0], (values[1 : 1 + count] - values[1 + count :]) / (2 * STEP)


def with_hessian(function: Function, at: Sequence[Floats]) -> tuple[Floats, Floats, Floats]:
    """As `with_gradient`, and the second derivatives on two new axes."""
    count = len(at)
    values = _on_stencil(function, at, _stencil(count))
    value, rises = values[0], values[1:] - values[0]
    up, down = rises[:count], rises[count : 2 * count]
    hessian = np.empty((count, count, *value.shape))
    diagonal = (up + down) / STEP**2
    hessian[range(count), range(count)] = diagonal
    for place, (one, other) in enumerate(combinations(range(count), 2), count):
        together = (rises[2 * place] + rises[2 * place + 1]) / STEP**2
        hessian[one, other] = hessian[other, one] = (together - diagonal[one] - diagonal[other]) / 2
    return value, (up - down) / (2 * STEP), hessian


def _on_stencil(function: Function, at: Sequence[Floats], stencil: Floats) -> Floats:
    shape = (-1,) + (1,) * np.ndim(at[0])
    return function(*(centre + offsets.reshape(shape) for centre, offsets in zip(at, stencil.T, strict=True)))


@cache
def _stencil(count: int) -> Floats:
    """The centre, a step up along each axis, a step down, and then both ways along each pair of axes."""
    axes = np.eye(count)
    pairs = [
        sign * (axes[one] + axes[other]) for one, other in combinations(range(count), 2) for sign in (1, -1)
    ]
    return STEP * np.array([np.zeros(count), *axes, *-axes, *pairs])
