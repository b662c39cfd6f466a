"""Which patients share a baseline. A thin stratum would start its zero tail too early, and is pooled."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from curecore.arrays import Flags, Floats, Ints
from curecore.errors import ModelError
from curecore.notices import Notice
from curecore.wording import counted, listed_values

FEWEST_EVENTS = 10
_MOST_CELLS = 10_000


@dataclass(frozen=True)
class Strata:
    """A cell is a combination of the columns' levels, whose values are in `supports`."""

    supports: Mapping[str, Floats]
    baseline_of_cell: Ints
    thin: int

    @classmethod
    def of(cls, supports: Mapping[str, Floats], values: Mapping[str, Floats], event: Flags) -> Self:
        """Thin cells are pooled within each level of the first column where that is enough."""
        if (count := math.prod(map(len, supports.values()))) > _MOST_CELLS:
            raise ModelError(
                f"{listed_values(supports)} make {count:,} strata; the limit is {_MOST_CELLS:,}. Use fewer."
            )
        events = np.bincount(cells(supports, values)[event], minlength=count)
        groups = np.arange(count)
        for within in np.split(np.arange(count), len(next(iter(supports.values())))):
            groups[within] = _pooled(groups[within], events[within])
        groups = np.unique_inverse(_pooled(groups, events)).inverse_indices
        return cls(supports, groups, int((events < FEWEST_EVENTS).sum()))

    def of_patients(self, values: Mapping[str, Floats], count: int) -> Ints:
        return np.broadcast_to(self.baseline_of_cell[cells(self.supports, values)], count)

    @property
    def count(self) -> int:
        return int(self.baseline_of_cell.max()) + 1

    @property
    def notices(self) -> list[Notice]:
        text = (
            f"Of the {len(self.baseline_of_cell):,} strata of {listed_values(self.supports)}, {self.thin:,} "
            f"{'has' if self.thin == 1 else 'have'} under {FEWEST_EVENTS} events, too few to show where "
            f"events stop. The cure model pools them, which leaves it {counted(self.count, 'baseline')}. The "
            "log-rank test and the ordinary Cox model keep them apart."
        )
        return [Notice("strata-pooled", text)] if self.thin else []


def cells(supports: Mapping[str, Floats], values: Mapping[str, Floats]) -> Ints:
    """Each patient's combination of levels. The first column counts most."""
    cell: Ints = np.zeros((), dtype=np.intp)
    for name, support in supports.items():
        cell = cell * len(support) + support.searchsorted(values[name])
    return cell


def _pooled(groups: Ints, events: Ints) -> Ints:
    """The thin groups become one. If that is still thin, it joins the smallest of the others."""
    totals = np.bincount(groups, events)[groups]
    if not (thin := totals < FEWEST_EVENTS).any():
        return groups
    alone = events[thin].sum() >= FEWEST_EVENTS or thin.all()
    return np.where(thin, groups[thin][0] if alone else groups[~thin][totals[~thin].argmin()], groups)
