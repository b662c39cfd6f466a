"""What the model needs to know of the general population's mortality."""

from typing import Protocol, runtime_checkable

import pandas as pd

from curecore.arrays import Floats, Ints
from curecore.notices import Notice


class Population(Protocol):
    """The mortality of people like each patient.

    `rows` are positions in the table, and times are in its unit.
    """

    @property
    def notices(self) -> tuple[Notice, ...]: ...

    def hazard(self, rows: Ints, times: Floats) -> Floats:
        """Each patient's, at their own time since entry."""

    def cumulative_hazard(self, rows: Ints, times: Floats) -> Floats:
        """Since entry, as (patients, times)."""


@runtime_checkable
class PopulationSource(Protocol):
    def matched(self, data: pd.DataFrame, rows: Ints, times: Floats) -> Population:
        """For these patients, who were followed for `times`; or a refusal that names the column."""
