"""What a competing event and centres add to a fit, once the cure model has its maximum in each data set."""

from dataclasses import replace
from typing import TypeVar

import numpy as np

from curecore.errors import FitError, ModelError
from curecore.model.cohort import Cohort
from curecore.model.engine.newton import Solutions, maximise
from curecore.model.fitted_model import FittedModel
from curecore.model.specification import CureModel
from curecore.notices import Notice
from curecore.wording import listed_values, quoted

Fitted = TypeVar("Fitted", bound=FittedModel)


def require_supported(cohort: Cohort, model: CureModel, resamples: int) -> None:
    if resamples and (model.competing or model.cluster):
        option = "centres" if model.cluster else "a competing event"
        raise ModelError(f"Bootstrap standard errors cannot be combined with {option}. Use the exact ones.")
    if cohort.centres is not None and model.cluster is not None:
        cohort.centres.require_enough(model.cluster)
    if (cells := cohort.cells_apart_from(None)) is not None:
        for name in (term for term in model.latency if isinstance(term, str)):
            seen = cohort.complete([name])
            values, own, in_cell = cohort.values[name][seen], cells[seen], np.zeros(cells.max() + 1)
            in_cell[own] = values
            if (in_cell[own] == values).all():  # pooling thin strata would give it a spurious ratio
                raise ModelError(
                    f"{quoted(name)} never varies within the strata of {listed_values(model.strata)}, so it "
                    "can have no hazard ratio. Remove those strata. If they are centres that were "
                    "randomised whole, name them as the centre instead."
                )


def with_trial_shape(fit: Fitted) -> Fitted:
    """With the competing event's Cox model, and with covariances that allow for the centres."""
    notices = []
    if (baseline := fit.cohort.competing_baseline) is not None:
        fit = replace(fit, competing=_competing_fits(fit))
        notices += [*baseline.cautions(), *_undetermined(fit)]
    if (centres := fit.cohort.centres) is not None and fit.model.cluster is not None:
        robust, largest_share = [], 0.0
        for place, (_, _, solutions) in enumerate(fit.submodels):
            sandwiches = [fit.sandwich_of(member, place) for member in range(len(solutions))]
            robust.append(replace(solutions, covariance=np.array([one.covariance for one in sandwiches])))
            largest_share = max(largest_share, float(np.mean([one.largest_share for one in sandwiches])))
        fit = replace(fit, solutions=robust[0], competing=robust[1] if fit.competing else None)
        notices += centres.notices(str(fit.model.cluster), largest_share)
    return replace(fit, notices=(*fit.notices, *notices)) if notices else fit


def _competing_fits(fit: FittedModel) -> Solutions:
    baseline, layout = fit.cohort.competing_baseline, fit.layout.competing
    assert baseline is not None and layout is not None
    found: list[Solutions] = []
    for member in range(len(fit.solutions)):
        likelihood = baseline.likelihood(*layout.build(fit.values_of(member), 1, fit.patients), layout.prior)
        solution = maximise(likelihood, (found[0].coefficients, found[0].baseline) if found else None)
        if found and not solution.converged[0]:
            solution = maximise(likelihood)
        if not solution.converged[0]:
            raise FitError(
                f"The Cox model of the {fit.cohort.endpoint.competing_events:,} competing events did not "
                "reach a maximum. Use the weak prior or fewer covariates, or merge rare levels."
            )
        found.append(solution)
    return Solutions.join(found)


def _undetermined(fit: FittedModel) -> list[Notice]:
    known = fit.determined(1)
    lost = [
        one.term for one, kept in zip(fit.submodels[1].layout.coefficients, known, strict=True) if not kept
    ]
    text = (
        f"The competing event has no hazard ratio for {listed_values(lost)}: some group has none of these "
        "events, or the terms repeat one another. Intervals take such a group to be at no risk of it."
    )
    return [Notice("competing-not-estimable", text)] if lost else []
