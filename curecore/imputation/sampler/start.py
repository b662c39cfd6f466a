"""Where the chains begin."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats
from curecore.model.cohort import Cohort
from curecore.model.design import Layout
from curecore.model.engine.likelihood import Likelihood
from curecore.model.engine.newton import maximise, null_start
from curecore.model.engine.risk_sets import accumulate
from curecore.model.estimability import refuse_collinear
from curecore.model.inference import LARGEST_VARIANCE
from curecore.model.specification import CureModel
from curecore.notices import Notice


@dataclass(frozen=True)
class Start:
    """Standardised coefficients, and the cumulative baseline hazard at each patient's time."""

    coefficients: Floats
    baseline: Floats
    notices: tuple[Notice, ...] = ()


def starting_point(cohort: Cohort, model: CureModel, layout: Layout) -> Start:
    """The complete-case fit if it determines every coefficient, otherwise the fit with no effects."""
    complete = cohort.take(cohort.complete(model.covariates))
    if len(complete) > len(layout) and complete.event.any() and not complete.event.all():
        found = maximise(Likelihood(complete.risk_sets, *layout.build(complete.values, 1, len(complete))))
        if found.converged[0] and found.covariance[0].diagonal().max() < LARGEST_VARIANCE:
            steps = np.searchsorted(complete.risk_sets.event_times, cohort.time, side="right")
            return Start(found.coefficients[0], accumulate(found.jumps[0])[steps])
    # Imputed values would hide a collinearity, and leave a meaningless estimate in its place.
    refuse_collinear(cohort, model)
    coefficients, jumps = null_start(cohort.risk_sets, 1, len(layout))
    text = (
        f"The {len(complete):,} complete cases do not determine the whole model, so the imputation started "
        "from a random fill alone."
    )
    return Start(coefficients[0], cohort.risk_sets.at_own_time(jumps[0]), (Notice("random-start", text),))
