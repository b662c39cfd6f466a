"""Every row that a design can have. Where only factors are imputed, there may be far fewer than patients."""

import math
from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.model.cohort import Cohort, Values
from curecore.model.design import Design


@dataclass(frozen=True)
class RowTable:
    """`rows` is (columns, rows). `kinds` numbers the patients by their complete variables.

    `imputed` has each other variable's possible values, and its array that the chains keep current.
    """

    rows: Floats
    kinds: Ints
    imputed: list[tuple[Floats, Floats]]

    @classmethod
    def of(cls, design: Design, cohort: Cohort, values: Values) -> "RowTable | None":
        """None unless it at least halves the rows."""
        drawn = {name: cohort.variables[name].support for name in design.variables if values[name].ndim == 2}
        supports = {name: support for name, support in drawn.items() if support is not None}
        if len(supports) < len(drawn):
            return None
        complete = [name for name in design.variables if name not in drawn]
        kinds = np.zeros(len(cohort), dtype=np.intp)
        for name in complete:
            codes = np.unique_inverse(values[name]).inverse_indices
            kinds = np.unique_inverse(kinds * len(cohort) + codes).inverse_indices
        examples = np.unique(kinds, return_index=True)[1]
        if 2 * len(examples) * math.prod(map(len, supports.values())) > len(cohort):
            return None
        grid: list[np.ndarray] = list(np.meshgrid(examples, *supports.values(), indexing="ij"))
        patients, *levels = (one.ravel() for one in grid)
        table = {name: values[name][patients] for name in complete} | dict(zip(supports, levels, strict=True))
        imputed = [(support, values[name]) for name, support in supports.items()]
        return cls(design.build(table, 1, len(patients))[0], kinds, imputed)

    def places(self) -> Ints:
        """Each patient's row, in each chain if any variable is imputed."""
        places = self.kinds
        for support, current in self.imputed:
            places = sum((current >= value for value in support[1:]), places * len(support))
        return places
