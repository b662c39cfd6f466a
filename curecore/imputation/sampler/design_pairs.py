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
        return super().square(np.concatenate((sums, sums[..., : len(self.centre)] @ self._left_out), axis=-1))

    @cached_property
    def places(self) -> Ints:
        places, (first, second) = super().places.copy(), self._within
        places[first, second] = places[second, first] = len(self) + np.arange(len(first))
        return places

    @cached_property
    def _within(self) -> tuple[Ints, Ints]:
        first, second = np.triu_indices(len(self.centre))
        within = second < np.array(self.first_partner)[first]
        return first[within], second[within]

    @cached_property
    def _left_out(self) -> Floats:
        """Each as a mixture of the columns, whose own sums are the first pairs: those with the intercept.

        Uncentred, the product of two indicators is 0, and the square of one is itself.
        """
        (first, second), column, centre = self._within, np.eye(len(self.centre)), self.centre
        uncentred = column[:, first] + centre[first] * column[:, :1]
        return uncentred * ((first == second) - centre[second]) - centre[first] * column[:, second]
