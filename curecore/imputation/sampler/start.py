"""The chain's own cure model, and where it begins."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.imputation.sampler.priors import prior_precision, thin_factors
from curecore.model.baselines.protocol import Baseline, Point
from curecore.model.cohort import Cohort
from curecore.model.design import Design, Layout
from curecore.model.engine.newton import maximise
from curecore.model.estimability import refuse_collinear
from curecore.model.inference import LARGEST_VARIANCE
from curecore.model.specification import CureModel
from curecore.notices import Notice


@dataclass(frozen=True)
class Start:
    """`own` says which of the coefficients of `layout` are the user's model's.

    `competing` has the design of that event's Cox model, and its prior's precision.
    """

    layout: Layout
    own: Ints
    precision: Floats
    point: Point
    notices: tuple[Notice, ...]
    competing: tuple[Design, Floats] | None = None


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

    no_effects, parameters = layout.likelihood(cohort).start()
    point = cohort.baseline.chain_start((no_effects[0], parameters[0]), found)
    text = (
        f"The {len(complete):,} complete cases do not determine the whole model, so the imputation started "
        "from a random fill alone."
    )
    coefficients = np.zeros(len(wide))
    coefficients[own], baseline = point or (no_effects[0], parameters[0])
    notices = () if point else (Notice("random-start", text),)
    competing = None
    if cohort.competing_baseline is not None:
        design = Design.of((*model.competing_terms, *added), cohort, intercept=False)
        competing = design, prior_precision(design.columns, thin_factors(cohort, model))
    return Start(wide, own, precision, (coefficients, baseline), notices, competing)


def _determined(complete: Cohort, layout: Layout) -> tuple[Baseline, Point] | None:
    if len(complete) <= len(layout) or not complete.event.any() or complete.event.all():
        return None
    found = maximise(layout.likelihood(complete))
    if found.converged[0] and found.covariance[0].diagonal().max() < LARGEST_VARIANCE:
        return complete.baseline, (found.coefficients[0], found.baseline[0])
    return None
