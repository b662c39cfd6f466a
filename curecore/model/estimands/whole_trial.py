"""The analysed patients as they were treated: their restricted mean, and the mean curve of any group."""

from collections.abc import Sequence

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.model.estimands.standardised import Functional, Patients
from curecore.model.fitted_model import FittedModel
from curecore.model.inference import Inference
from curecore.model.variance import Estimand

# With a life table, a curve holds a figure for every patient at every time.
_MOST_CELLS = 4_000_000


def restricted_mean(fit: FittedModel, horizon: float) -> Inference:
    area = Functional.area(fit, horizon)

    def estimand(member: int) -> Estimand:
        patients = Patients(fit, member, fit.values_of(member))
        return Estimand.of_means([patients.mixture(area).mean()], *fit.sizes)

    return fit.combine(*fit.delta_method(estimand))


def mean_curves(fit: FittedModel, groups: Sequence[Ints], times: Floats) -> Floats:
    """(groups, times). A group is some positions in the cohort."""
    pieces = []
    for some in np.array_split(times, min(-(-len(times) * fit.patients // _MOST_CELLS), len(times))):
        curve, total = Functional.of(fit, some, np.ones(len(some))), np.zeros((len(groups), len(some)))
        for member in range(len(fit.solutions)):
            patients = Patients(fit, member, fit.values_of(member))
            total += [patients.mean_survival(curve, rows) for rows in groups]
        pieces.append(total / len(fit.solutions))
    return np.hstack(pieces)
