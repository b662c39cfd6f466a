"""The pairs of a design's columns that an information matrix needs to sum over the patients."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.model.design import Design
from curecore.model.sampling.pairs import Pairs


@dataclass(frozen=True)
class DesignPairs(Pairs):
    """Leaves out the pairs within one factor, whose products follow from the columns and their `centre`."""

    centre: Floats

    @classmethod
    def of(cls, design: Design) -> "DesignPairs":
        """For a design of an intercept and main effects."""
        first_partner = [
            max(design.using(factors[0].variable)) + 1 if factors and factors[0].level is not None else place
            for place, factors in enumerate(design.columns)
        ]
        return cls(first_partner, design.centre)

    def square(self, sums: Floats) -> Floats:
        """Uncentred, the product of two indicators is 0, and the square of one is itself."""
        square, (first, second) = super().square(sums), self._left_out
        total, centre = sums[..., :1], self.centre
        uncentred = sums[..., first] + centre[first] * total
        products = uncentred * ((first == second) - centre[second]) - centre[first] * sums[..., second]
        square[..., first, second] = square[..., second, first] = products
        return square

    @cached_property
    def _left_out(self) -> tuple[Ints, Ints]:
        first, second = np.triu_indices(len(self.centre))
        within = second < np.array(self.first_partner)[first]
        return first[within], second[within]
