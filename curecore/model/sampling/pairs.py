"""Products of each pair of a matrix's rows, from whose sums an information matrix is put together."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from curecore.arrays import Floats, Ints


@dataclass(frozen=True)
class Pairs:
    """Each row is paired with every row from its `first_partner` on."""

    first_partner: Sequence[int]

    def __len__(self) -> int:
        return len(self.members[0])

    @cached_property
    def members(self) -> tuple[Ints, Ints]:
        count = len(self.first_partner)
        first, second = np.nonzero(np.arange(count) >= np.array(self.first_partner)[:, None])
        return first, second

    @cached_property
    def places(self) -> Ints:
        """Where each pair comes, in either order; 0 for one that is left out."""
        (first, second), count = self.members, len(self.first_partner)
        places = np.zeros((count, count), dtype=np.intp)
        places[first, second] = places[second, first] = np.arange(len(self))
        return places

    def products(self, rows: Floats) -> Floats:
        """(chains, rows, patients) -> (chains, pairs, patients)."""
        chains, count, patients = rows.shape
        products, end = np.empty((chains, len(self), patients)), 0
        for row, partner in enumerate(self.first_partner):
            start, end = end, end + count - partner
            np.multiply(rows[:, row, None], rows[:, partner:], out=products[:, start:end])
        return products

    def square(self, sums: Floats) -> Floats:
        """Sums by pair on the last axis, as a symmetric matrix."""
        return sums.take(self.places, axis=-1)


@cache
def every_pair(count: int, apart: int = 0) -> Pairs:
    return Pairs(range(apart, count + apart))
