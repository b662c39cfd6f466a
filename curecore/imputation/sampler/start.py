"""The chain's own cure model, and where it begins."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.imputation.sampler.priors import prior_precision, thin_factors
from curecore.model.baselines.breslow import Breslow
from curecore.model.cohort import Cohort
from curecore.model.design import Design, Layout
from curecore.model.engine.newton import Solutions, maximise
from curecore.model.engine.risk_sets import accumulate
from curecore.model.estimability import refuse_collinear
from curecore.model.inference import LARGEST_VARIANCE
from curecore.model.specification import CureModel
from curecore.notices import Notice


@dataclass(frozen=True)
class Start:
    """`own` says which of the coefficients of `layout` are the user's model's.

    `baseline` is the cumulative hazard at each patient's time under Breslow's rule, and otherwise the
    parameters.
    """

    layout: Layout
    own: Ints
    precision: Floats
    coefficients: Floats
    baseline: Floats
    notices: tuple[Notice, ...]


def starting_point(cohort: Cohort, model: CureModel, layout: Layout, *, with_auxiliary: bool) -> Start:
    """The complete-case fit if it determines every coefficient, otherwise the fit with no effects.

    An exact draw needs the auxiliary variables in both parts: left out, they would count as saying nothing of
    the outcome, and what they do say would be credited to the variable that they predict.
    """
    added = model.auxiliary if with_auxiliary else ()
    wide = Layout(
        Design.of((*model.incidence, *added), cohort, intercept=True),
        Design.of((*model.latency, *added), cohort, intercept=False),
    )
    own = np.append(np.arange(len(layout.incidence)), len(wide.incidence) + np.arange(len(layout.latency)))
    precision = prior_precision((*wide.incidence.columns, *wide.latency.columns), thin_factors(cohort, model))
    complete = cohort.take(cohort.complete(model.covariates))
    found = _determined(complete, layout)
    if found is None or layout.prior is not None:
        # Imputed values would hide a collinearity, and leave a meaningless estimate in its place.
        refuse_collinear(cohort, model)

    coefficients = np.zeros(len(wide))
    notices: tuple[Notice, ...] = ()
    (coefficients[own],), (baseline,) = layout.likelihood(cohort).start()
    if isinstance(cohort.baseline, Breslow):  # the other chains fit the whole model in their first round
        fitted = cohort
        if found is None:
            text = (
                f"The {len(complete):,} complete cases do not determine the whole model, so the imputation "
                "started from a random fill alone."
            )
            notices = (Notice("random-start", text),)
        else:
            fitted, coefficients[own], baseline = complete, found.coefficients[0], found.baseline[0]
        baseline = accumulate(baseline)[fitted.risk_sets.event_times.searchsorted(cohort.time, side="right")]
    return Start(wide, own, precision, coefficients, baseline, notices)


def _determined(complete: Cohort, layout: Layout) -> Solutions | None:
    if len(complete) <= len(layout) or not complete.event.any() or complete.event.all():
        return None
    found = maximise(layout.likelihood(complete))
    return found if found.converged[0] and found.covariance[0].diagonal().max() < LARGEST_VARIANCE else None
