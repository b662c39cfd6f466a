"""Refusals and notices about a model on a data set, before it is fitted."""

import numpy as np

from curecore.errors import ModelError
from curecore.model.cohort import Cohort
from curecore.model.design import Layout
from curecore.model.specification import PARTS, CureModel, names_in
from curecore.notices import Notice

EVENTS_PER_COEFFICIENT = 10


def require_fittable(cohort: Cohort, layout: Layout, who: str = "patients") -> None:
    patients, events = len(cohort), int(cohort.event.sum())
    if patients <= len(layout):
        raise ModelError(
            f"There are only {patients:,} {who} for {len(layout)} coefficients. Use fewer covariates."
        )
    if not events:
        raise ModelError(
            f"There are no events among the {patients:,} {who}, so there is nothing to model. "
            "Check the event column and the value that means an event."
        )
    if events == patients:
        raise ModelError(
            f"Nobody is censored: all {patients:,} {who} had the event, so none can be cured. "
            "Check the event column and the value that means an event."
        )


def cautions(cohort: Cohort, model: CureModel, layout: Layout) -> list[Notice]:
    """What weakens a fit to these patients."""
    notices = _missing_main_effects(model) + cohort.baseline.cautions()
    notices += cohort.strata.notices if cohort.strata else []
    if model.penalty == "weak":
        text = (
            "Every estimate uses a weak prior, which pulls extreme ratios towards 1 and keeps them finite. "
            "Say so when quoting them."
        )
        notices.append(Notice("weak-prior", text))
    events, effects = int(cohort.event.sum()), len(layout) - 1
    if events < EVENTS_PER_COEFFICIENT * effects:
        text = (
            f"There are few events per coefficient: {events:,} for {effects}, where "
            f"{EVENTS_PER_COEFFICIENT} each is the usual minimum. Ratios may be exaggerated; consider "
            "fewer covariates."
        )
        notices.append(Notice("few-events", text, "warning"))
    return notices


def missing_in_a_whole_group(cohort: Cohort) -> list[Notice]:
    """Name each variable that nobody in some level of another variable, or with one outcome, has."""
    notices = []
    for name, column in cohort.values.items():
        seen = ~np.isnan(column)
        if seen.all():
            continue
        for who, members in (("patient with an event", cohort.event), ("censored patient", ~cohort.event)):
            if not seen[members].any():
                text = (
                    f"'{name}' is missing for every {who}, so the data cannot show how it bears on the "
                    "outcome. Do not quote its effect; remove it from the model."
                )
                notices.append(Notice("missing-in-group", text, "warning"))
        for group in cohort.variables.values():
            if group.support is None:
                continue
            among_seen = cohort.values[group.name][seen]
            for level, value in zip(group.categories, group.support, strict=True):
                if not (among_seen == value).any():
                    text = (
                        f"'{name}' is missing for every patient whose '{group.name}' is '{level}'. A "
                        "complete-case fit loses that whole group, and its imputed values rest on the "
                        "other groups alone."
                    )
                    notices.append(Notice("missing-in-group", text, "warning"))
    return notices


def _missing_main_effects(model: CureModel) -> list[Notice]:
    return [
        Notice(
            "no-main-effect",
            f"The {part} part has the interaction '{':'.join(names_in(term))}' but not '{name}' on its own, "
            "so the result depends on the reference levels and on where zero lies. Add it, unless this is "
            "what you mean.",
            "warning",
        )
        for part in PARTS
        for term in model.terms(part)
        for name in names_in(term)
        if name not in (*model.terms(part), *(model.strata if part == "latency" else ()))
    ]
