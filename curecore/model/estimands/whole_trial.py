"""The analysed patients as they were treated: their restricted mean, and the mean curve of any group."""

from collections.abc import Sequence

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.model.estimands.standardised import Arm, Functional, Uncured
from curecore.model.fitted_model import FittedModel
from curecore.model.inference import Inference

# With a life table, a curve holds a figure for every patient at every time.
_MOST_CELLS = 4_000_000


def restricted_mean(fit: FittedModel, horizon: float) -> Inference:
    area = Functional.of(fit, *fit.cohort.baseline.quadrature(horizon))
    members = np.array([_restricted_mean(fit, member, area) for member in range(len(fit.solutions))])
    return fit.combine(members[:, :1], members[:, 1:])


def _restricted_mean(fit: FittedModel, member: int, area: Functional) -> tuple[float, float]:
    patients = Arm(fit, member, fit.values_of(member))
    uncured, size = Uncured(patients, area), len(fit.layout)
    gain = area.if_cured - uncured.values
    values = uncured.values + patients.cure * gain
    gradient = (patients.cure_gradient(gain) + uncured.gradient(1 - patients.cure))[None]
    from_model = fit.covariance_of(member, gradient[:, :size], gradient[:, size:])[0, 0]
    return values.mean(), from_model + values.var(ddof=1) / fit.patients


def mean_curves(fit: FittedModel, groups: Sequence[Ints], times: Floats) -> Floats:
    """(groups, times). A group is some positions in the cohort."""
    pieces = []
    for some in np.array_split(times, min(-(-len(times) * fit.patients // _MOST_CELLS), len(times))):
        curve, total = Functional.of(fit, some, np.ones(len(some))), np.zeros((len(groups), len(some)))
        for member in range(len(fit.solutions)):
            patients = Arm(fit, member, fit.values_of(member))
            total += [patients.mean_survival(curve, rows) for rows in groups]
        pieces.append(total / len(fit.solutions))
    return np.hstack(pieces)
