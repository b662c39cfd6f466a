"""The account of every row, from the file to the analysis."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Ints
from curecore.notices import Notice
from curecore.wording import counted, row_numbers


@dataclass(frozen=True, eq=False)
class Exclusion:
    """`rows` are row numbers in the table as read, from 1."""

    reason: str
    rows: Ints = field(repr=False)


@dataclass(frozen=True)
class Flow:
    """`added` are the further patients that rows with a frequency stand for."""

    read: int
    exclusions: tuple[Exclusion, ...] = ()
    added: int = 0

    @property
    def remaining(self) -> int:
        return self.read + self.added - sum(len(exclusion.rows) for exclusion in self.exclusions)

    @property
    def notices(self) -> list[Notice]:
        """The exclusions in words, for where no table of them is shown."""
        return [
            Notice("rows-excluded", f"{exclusion.reason} ({counted(len(exclusion.rows), 'row')}).")
            for exclusion in self.exclusions
        ]

    def without(self, reason: str, index: pd.Index, dropped: Flags) -> "Flow":
        exclusion = Exclusion(reason, row_numbers(index, np.flatnonzero(dropped)))
        return replace(self, exclusions=(*self.exclusions, exclusion))

    def through_endpoint(self, index: pd.Index, analysed: Ints) -> "Flow":
        """Account too for the rows of the prepared table that are not among the positions `analysed`."""
        dropped = np.ones(len(index), bool)
        dropped[analysed] = False
        return self.without("Left out: no time or no event status", index, dropped) if dropped.any() else self
