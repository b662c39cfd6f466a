"""Normal priors of the chain's regressions, per SD or per level."""

from collections.abc import Collection, Sequence

import numpy as np

from curecore.arrays import Floats
from curecore.model.cohort import Cohort
from curecore.model.design import Factors
from curecore.model.specification import CureModel

# These matter only where the data predict perfectly.
SLOPE_SD = 5.0
INTERCEPT_SD = 10.0
# The levels of a thin factor are taken for random effects. Left free, they would inflate any rare level's
# share.
THIN_LEVEL_SD = 0.6
_MANY_LEVELS, _FEW_PATIENTS = 8, 60


def thin_factors(cohort: Cohort, model: CureModel) -> frozenset[str]:
    """The auxiliary variables and strata with many levels and few patients in each, such as centres."""
    counts = {
        name: len(cohort.variables[name].levels) for name in model.variables if name not in model.covariates
    }
    return frozenset(
        name for name, count in counts.items() if count > max(_MANY_LEVELS, len(cohort) / _FEW_PATIENTS)
    )


def prior_precision(
    columns: Sequence[Factors], thin: Collection[str] = (), slope_sd: float = SLOPE_SD
) -> Floats:
    def spread(factors: Factors) -> float:
        return THIN_LEVEL_SD if any(factor.variable in thin for factor in factors) else slope_sd

    return np.array([(spread(factors) if factors else INTERCEPT_SD) ** -2 for factors in columns])
