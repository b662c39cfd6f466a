"""The values that an imputation drew, and the completed variables that they make."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from curecore.arrays import Floats, Ints
from curecore.imputation.links import Link
from curecore.imputation.sampler.state import CategoricalDraw
from curecore.imputation.settings import ChainSettings
from curecore.model.cohort import Cohort, Values
from curecore.model.specification import CureModel


@dataclass(frozen=True, eq=False, kw_only=True)
class ImputedCells:
    """Only the imputed cells are kept; a completed data set is built when it is asked for.

    `gaps` holds each incomplete variable's positions in `cohort`, and `cells` its imputed values as
    (imputations, gaps), with a factor as level codes. `links` are the columns that follow from others.
    """

    model: CureModel
    settings: ChainSettings
    data: pd.DataFrame = field(repr=False)
    cohort: Cohort = field(repr=False)
    gaps: Mapping[str, Ints] = field(default_factory=dict, repr=False)
    cells: Mapping[str, Floats] = field(default_factory=dict, repr=False)
    categorical_draws: Mapping[str, CategoricalDraw] = field(default_factory=dict, repr=False)
    links: tuple[Link, ...] = field(default=(), repr=False)

    def __len__(self) -> int:
        return self.settings.imputations

    @property
    def imputed(self) -> bool:
        """Whether the completed data sets differ in any covariate of the model."""
        return any(name in self.gaps for name in self.model.covariates)

    @property
    def shiftable(self) -> list[str]:
        """The drawn variables that bear on the model, themselves or through a column that follows them."""
        sources = {link.name: link.sources for link in self.links}
        names = (source for name in self.model.covariates for source in sources.get(name, (name,)))
        return [name for name in dict.fromkeys(names) if name in self.gaps]

    def values_of(self, chosen: int | slice | Ints) -> Values:
        """The variables of one completed data set, or of several on a first axis, in the cohort's order."""
        values = dict(self.cohort.values)
        for name, gaps in self.gaps.items():
            cells = self.cells[name][chosen]
            values[name] = np.tile(values[name], (*cells.shape[:-1], 1))
            values[name][..., gaps] = cells
        return values
