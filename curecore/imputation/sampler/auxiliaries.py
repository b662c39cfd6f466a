"""Auxiliary numbers as the exact chain sees them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from curecore.imputation.links import Link
from curecore.model.cohort import Cohort
from curecore.model.design import Design
from curecore.model.specification import CureModel

_PATIENTS_PER_PREDICTOR = 5


def net_of_the_event(cohort: Cohort, model: CureModel, links: Sequence[Link]) -> Cohort:
    """Each complete auxiliary number, less what the event adds to it among the complete patients.

    A measurement that follows the outcome is a mixture of two groups, on which no normal regression of a
    covariate holds. The event is known, so A - c * event says all that A does, whatever c is.
    """
    sources = {name for link in links for name in link.sources}
    numbers = [
        name
        for name in model.auxiliary
        if cohort.variables[name].support is None and name not in sources and cohort.complete([name]).all()
    ]
    if not numbers:
        return cohort
    complete = cohort.take(cohort.complete(model.covariates))
    design = Design.of(model.covariates, cohort, intercept=True)
    if (
        len(complete) < _PATIENTS_PER_PREDICTOR * len(design)
        or complete.event.all()
        or not complete.event.any()
    ):
        return cohort
    predictors = np.vstack([complete.event, design.build(complete.values, 1, len(complete))[0]])
    added = np.linalg.lstsq(predictors.T, np.transpose([complete.values[name] for name in numbers]))[0][0]
    net = {name: cohort.values[name] - own * cohort.event for name, own in zip(numbers, added, strict=True)}
    return replace(cohort, values={**cohort.values, **net})
