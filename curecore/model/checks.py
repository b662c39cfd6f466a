"""Refusals and notices about a model on a data set, before it is fitted."""

import numpy as np

from curecore.errors import ModelError
from curecore.model.baselines.table import is_coarse
from curecore.model.cohort import Cohort
from curecore.model.design import Layout
from curecore.model.specification import PARTS, CureModel, names_in
from curecore.notices import Notice
from curecore.wording import counted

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
    if cohort.baseline_name not in ("breslow", "grouped") and not cohort.time[-1]:
        raise ModelError("Every time is 0, so there is no course to model. Check the time column.")
    if events == patients:
        raise ModelError(
            f"Nobody is censored: all {patients:,} {who} had the event, so none can be cured. "
            "Check the event column and the value that means an event."
        )


def cautions(cohort: Cohort, model: CureModel, layout: Layout) -> list[Notice]:
    """What weakens a fit to these patients."""
    notices = _missing_main_effects(model) + _coarse_times(cohort) + _no_plateau(cohort, model)
    notices += _zero_times(cohort, model)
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


def _coarse_times(cohort: Cohort) -> list[Notice]:
    counts = cohort.risk_sets.event_counts
    shared = f"{counts.max():,.0f} of the {counts.sum():,.0f} events share one time"
    if cohort.baseline_name == "grouped":
        text = (
            f"The times are treated as grouped ({shared}): each event happened at some point since the time "
            "before."
        )
        return [Notice("grouped-times", text)]
    if not is_coarse(cohort.time[cohort.event]):
        return []
    harm = (
        "Breslow's rule understates the cure fraction and distorts the ratios. Set the ties to auto or "
        "grouped."
    )
    if cohort.baseline_name != "breslow":
        harm = (
            "a parametric baseline, which takes each time as exact, may mislead. Compare it with the Cox "
            "baseline."
        )
    return [Notice("coarse-times", f"The times are coarse: {shared}. With so many ties {harm}", "warning")]


def _no_plateau(cohort: Cohort, model: CureModel) -> list[Notice]:
    if cohort.risk_sets.tail_size:
        return []
    basis = "that no event can come later" if model.baseline == "cox" else "about the shape of the tail"
    text = (
        "Nobody was followed past the last event, so the data show no plateau. The cure fraction rests "
        f"on the assumption {basis}; do not quote it without saying so."
    )
    return [] if cohort.background else [Notice("no-plateau", text, "warning")]


def _zero_times(cohort: Cohort, model: CureModel) -> list[Notice]:
    if model.baseline == "cox" or not (count := int(cohort.event[cohort.time == 0].sum())):
        return []
    text = (
        f"A parametric baseline allows no event at time 0, so {counted(count, 'event')} there counted as "
        f"happening at {cohort.time[cohort.time > 0][0] / 2:g}, half the shortest time above 0."
    )
    return [Notice("event-at-zero", text)]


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
        if name not in model.terms(part)
    ]
