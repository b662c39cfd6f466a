"""Columns that follow from others.

Imputed apart they would predict each other, and never leave their start.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from curecore.arrays import Floats
from curecore.model.cohort import Values


@dataclass(frozen=True)
class Link:
    """`compute` gives the column's values, or its level codes, from those of its `sources`."""

    name: str
    sources: tuple[str, ...]
    compute: Callable[[Values], Floats]

    @classmethod
    def by_lookup(cls, name: str, source: str, values: Values) -> "Link":
        """Exact at the source's recorded values, which are all that it is imputed with."""
        seen = ~np.isnan(values[source])
        keys, first = np.unique(values[source][seen], return_index=True)
        return cls(name, (source,), partial(_looked_up, source, keys, values[name][seen][first]))


def with_followers(values: Values, links: Sequence[Link]) -> Mapping[str, Floats]:
    return {**values, **{link.name: link.compute(values) for link in links}}


def nearest(keys: Floats, values: Floats) -> np.ndarray:
    """The position of each value's nearest among the sorted `keys`."""
    return ((keys[1:] + keys[:-1]) / 2).searchsorted(values)


def _looked_up(source: str, keys: Floats, results: Floats, values: Values) -> Floats:
    return results[nearest(keys, values[source])]
