"""Everything that a variable does in a model with strata or a competing event, as figures to test at once.

A stratum has no hazard ratio. Its effect on timing is the difference that it makes to the restricted mean
of the uncured, and to the restricted mean time free of a competing event.
"""

import numpy as np

from curecore.model.estimands.arms import usable_horizon
from curecore.model.estimands.standardised import Functional, Patients
from curecore.model.fitted_model import FittedModel
from curecore.model.variance import Estimand, Mean


def effects_of(fit: FittedModel, variable: str, member: int) -> Estimand:
    means = []
    for place, (_, layout, solutions) in enumerate(fit.submodels):
        known = fit.determined(place)
        own = [at for (_, names), some in layout.terms().items() if variable in names for at in some]
        for at in own:
            if known[at] or not place:  # a group without competing events does not stop the test
                gradient = (np.arange(sum(fit.sizes)) == sum(fit.sizes[: 2 * place]) + at).astype(float)
                means.append(Mean(np.full(fit.patients, solutions.coefficients[member, at]), gradient))
    if variable in fit.model.strata:
        horizon = usable_horizon(fit, variable)
        area, arms = Functional.area(fit, horizon), Patients.in_each_arm(fit, member, variable)
        courses = [[arm.if_uncured(area, None) for arm in arms]]
        courses += [[arm.if_cured(area) for arm in arms]] if fit.competing else []
        means += [(one - first).mean(1 / horizon) for first, *others in courses for one in others]
    return Estimand.of_means(means, *fit.sizes)
