"""How a prepared column follows from others, so that it can follow them when they are imputed."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from curecore.arrays import Floats

Formula = Callable[[Mapping[str, Floats]], Floats]


@dataclass(frozen=True)
class Derivation:
    """`sources` are the direct ones. `levels` is empty for a number, and may name a level that nobody has."""

    sources: tuple[str, ...]
    formula: Formula | None = None
    levels: tuple[str, ...] = ()

    def compute(self, values: Mapping[str, Floats]) -> Floats:
        """The number, or the position in `levels`. NaN where a source is, or where none exists."""
        if self.formula is None:
            raise TypeError("The column has no formula.")
        given = {name: np.asarray(values[name], dtype=np.float64) for name in self.sources}
        with np.errstate(all="ignore"):
            result = self.formula(given)
        known = np.isfinite(result)
        for source in given.values():
            known = known & ~np.isnan(source)
        return np.where(known, result, np.nan)

    def as_held(self, frame: pd.DataFrame, name: str) -> "Derivation":
        """With renamed groups followed, and with no formula if later changes have made it untrue."""
        if self.formula is None:
            return self
        made = self.compute({source: _numbers(frame[source]) for source in self.sources})
        column, known = frame[name], ~np.isnan(made)
        if not self.levels:
            holds = np.allclose(made, _numbers(column), rtol=1e-12, atol=0, equal_nan=True)
            return self if holds else Derivation(self.sources)
        if not isinstance(column.dtype, pd.CategoricalDtype) or (column.notna() != known).any():
            return Derivation(self.sources)
        groups, codes = made[known].astype(np.intp), column.array.codes[known]
        code_of = np.full(len(self.levels), -1)
        code_of[groups] = codes
        if (code_of[groups] != codes).any():
            return Derivation(self.sources)
        names = [
            level if code < 0 else str(column.dtype.categories[code])
            for level, code in zip(self.levels, code_of, strict=True)
        ]
        if (levels := tuple(dict.fromkeys(names))) == self.levels:
            return self
        places = tuple(map(levels.index, names))
        return replace(self, formula=partial(_regrouped, self.formula, places), levels=levels)


def _regrouped(formula: Formula, places: tuple[int, ...], values: Mapping[str, Floats]) -> Floats:
    return np.array(places, dtype=np.float64)[formula(values).astype(np.intp)]


def _numbers(column: pd.Series) -> Floats:
    numbers: Floats = pd.to_numeric(column, errors="coerce").to_numpy(dtype=np.float64, na_value=np.nan)
    return numbers
