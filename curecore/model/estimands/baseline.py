"""A parametric baseline's own parameters, in the data's units."""

import numpy as np
import pandas as pd

from curecore.arrays import Floats
from curecore.errors import ModelError
from curecore.model.baselines.parametric import Parametric
from curecore.model.engine.differences import with_gradient
from curecore.model.fitted_model import FittedModel
from curecore.notices import Notice

# Beyond this the generalised gamma is all but its limiting form, and the likelihood is flat in q.
_LARGEST_Q = 4.0
_NOTABLE_RISE = 0.001


def baseline_parameters(fit: FittedModel, level: float) -> pd.DataFrame:
    baseline = fit.cohort.baseline
    if not isinstance(baseline, Parametric):
        raise ModelError(
            "The Cox baseline is a step function, with no named parameters. Use predict_survival."
        )
    members = np.array([_in_own_units(fit, baseline, member) for member in range(len(fit.solutions))])
    inference = fit.combine(members[:, 0], members[:, 1])
    low, high = inference.interval(level)
    columns = {
        "estimate": inference.estimate,
        "std_error": inference.std_error,
        "ci_low": low,
        "ci_high": high,
    }
    return pd.DataFrame({"parameter": ["Intercept", *baseline.distribution.shapes], **columns})


def baseline_notices(fit: FittedModel) -> list[Notice]:
    last = float(fit.solutions.baseline[:, -1].mean())
    if fit.model.baseline == "gompertz" and last < 0:
        text = (
            "The Gompertz shape is below 0, so some of the uncured never have the event either. That is a "
            "second plateau: the cure fraction is then not the share who stay event-free. Prefer another "
            "baseline."
        )
        return [Notice("second-plateau", text, "warning")]
    if fit.model.baseline == "gengamma" and abs(last) > _LARGEST_Q:
        text = (
            f"The generalised gamma lies at the edge of its family (q = {last:.1f}), where its intervals "
            "cannot be trusted. Prefer another baseline."
        )
        return [Notice("baseline-boundary", text, "warning")]
    if fit.model.baseline == "spline" and _rises(fit):
        text = (
            "The spline's survival rises over part of follow-up, which no real curve can. Too few events lie "
            "there to hold it. Prefer another baseline."
        )
        return [Notice("baseline-boundary", text, "warning")]
    return []


def _rises(fit: FittedModel) -> bool:
    """A spline may turn back between events, or after the last if deaths have other causes."""
    events = fit.cohort.time[fit.cohort.event & (fit.cohort.time > 0)]
    times = np.geomspace(events[0], 2 * events[-1], 100)
    curves = fit.cohort.baseline.curves(fit.solutions.baseline.mean(axis=0), np.zeros(1), times)
    survival = curves.survival()[0][0]
    return bool((survival - np.minimum.accumulate(survival)).max() > _NOTABLE_RISE)


def _in_own_units(fit: FittedModel, baseline: Parametric, member: int) -> tuple[Floats, Floats]:
    """Estimates and variances, with the intercept taken where every covariate is 0."""
    latency, split = fit.layout.latency, len(fit.layout.incidence)
    origin = np.append(np.zeros(split), -latency.centre / latency.scale)
    parameters = fit.solutions.baseline[member].copy()
    parameters[0] += origin @ fit.solutions.coefficients[member]

    def reported(*inner: Floats) -> Floats:
        return np.stack(baseline.distribution.in_unit(baseline.log_unit, *inner), axis=1)

    values, gradient = with_gradient(reported, list(parameters))
    return values, fit.covariance_of(member, np.outer(gradient[0], origin), gradient.T).diagonal()
