"""The result of `impute`: the completed data sets, and how they came about."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from curecore.arrays import Floats
from curecore.imputation.imputed_cells import ImputedCells
from curecore.imputation.sampler.state import CategoricalDraw
from curecore.imputation.sampler.targets import DrawKind
from curecore.imputation.settings import Shift
from curecore.imputation.shifts import shifted_cells
from curecore.imputation.traces import Trace
from curecore.model.cohort import Cohort
from curecore.model.design import Layout
from curecore.notices import Notice
from curecore.settings import whole_number


@dataclass(frozen=True, eq=False, kw_only=True)
class Imputations(ImputedCells):
    """Completed data sets that are yet to be fitted.

    `kinds` says how each variable was drawn. `near_fit` is each chain's last coefficients and baseline.
    """

    notices: tuple[Notice, ...]
    layout: Layout = field(repr=False)
    kinds: Mapping[str, DrawKind] = field(default_factory=dict, repr=False)
    traces: tuple[Trace, ...] = field(default=(), repr=False)
    near_fit: tuple[Floats, Floats] | None = field(default=None, repr=False)
    unshifted: "Imputations | None" = field(default=None, repr=False)

    @property
    def lotteries(self) -> Mapping[str, CategoricalDraw]:
        """The name that `categorical_draws` was released under."""
        return self.categorical_draws

    def completed(self, index: int) -> pd.DataFrame:
        """One completed table, counted from 0, with the input's rows, columns and order.

        Rows without a time or an event were not analysed, and keep their gaps.
        """
        index = whole_number("The index of a completed data set", index, 0, len(self) - 1)
        table = self.data.copy()
        for name in self.gaps:
            table[name] = self._filled(name, self.cells[name][index])
        return table

    def shifted(self, shift: Shift, where: Mapping[str, Any] | None = None) -> "Imputations":
        """The same draws, shifted as by `PooledFit.shifted`. This replaces any earlier shift."""
        plain = self.unshifted or self
        cells, notices = shifted_cells(plain, shift, where or {})
        return replace(plain, cells=cells, notices=(*plain.notices, *notices), unshifted=plain)

    def on(self, cohort: Cohort) -> "Imputations":
        """The same imputed values, for a cohort of some of these patients or with another endpoint."""
        place = np.empty(len(self.data), dtype=np.intp)
        place[self.cohort.rows] = np.arange(len(self.cohort))
        gaps = {name: np.flatnonzero(np.isnan(cohort.values[name])) for name in self.gaps}
        cells = {
            name: self.cells[name][:, self.gaps[name].searchsorted(place[cohort.rows[own]])]
            for name, own in gaps.items()
        }
        return replace(self, cohort=cohort, gaps=gaps, cells=cells, near_fit=None, unshifted=None)

    def _filled(self, name: str, cells: Floats) -> Any:
        column, rows = self.data[name], self.cohort.rows[self.gaps[name]]
        support = self.cohort.variables[name].support
        if support is None:
            numeric = column.dtype.kind in "biuf"
            filled = column.to_numpy(dtype=float if numeric else object, na_value=np.nan, copy=True)
            filled[rows] = cells
            return filled
        # Copying from a patient who has the level keeps the column's type, whatever it is.
        donors = self.cohort.rows[[np.argmax(self.cohort.values[name] == value) for value in support]]
        sources = np.arange(len(column))
        sources[rows] = donors[np.searchsorted(support, cells)]
        return column.array.take(sources)
