"""The variable selection of a plan."""

from dataclasses import replace
from typing import TYPE_CHECKING

from pydantic import Field

from curecore.analysis.choices import Choices, ModelChoice
from curecore.analysis.named_models import same_terms, with_new_main
from curecore.model.specification import CureModel, Term, names_in
from curecore.notices import Notice
from curecore.progress import Progress, silent

if TYPE_CHECKING:
    from curecore.analysis.plan import Analysis
    from curecore.data.prepare.preparation import Trial
    from curecore.imputation.comparison import Comparison
    from curecore.review.selection.selecting import Selection


class SelectionChoice(Choices):
    """`candidates` are by default the main model's terms. `adopted` is a selected model made main."""

    candidates: tuple[Term, ...] | None = None
    forced_incidence: tuple[Term, ...] = ()
    forced_latency: tuple[Term, ...] = ()
    threshold: float = Field(default=0.5, gt=0, le=1)
    adopted: ModelChoice | None = None


def candidate_model(analysis: "Analysis") -> CureModel:
    """Every candidate in both parts, with the main model's coding and its other auxiliary variables."""
    main, terms = analysis.cure_model(), (analysis.selection or SelectionChoice()).candidates
    if terms is None:
        terms = (*main.incidence, *main.latency)
    used = {name for term in terms for name in names_in(term)}
    auxiliary = [name for name in main.auxiliary if name not in used]
    return replace(main, incidence=terms, latency=terms, auxiliary=auxiliary)


def run_selection(
    analysis: "Analysis", trial: "Trial", comparison: "Comparison | None" = None, progress: Progress = silent
) -> "Selection":
    """Impute afresh, by the exact method unless the plan has only the approximate one.

    `comparison` gives nothing but its seed.
    """
    from curecore.review.selection.selecting import select_variables

    choice, settings = analysis.selection or SelectionChoice(), analysis.settings
    model = candidate_model(analysis)
    approximate = "approximate" in settings.methods and "exact" not in settings.methods
    return select_variables(
        trial.frame,
        model,
        choice.threshold,
        settings.seed if comparison is None else comparison.seed,
        forced={"incidence": choice.forced_incidence, "latency": choice.forced_latency},
        method="approximate" if approximate else "exact",
        imputations=settings.imputations,
        iterations=settings.iterations,
        matching=[name for name in settings.matching if approximate and name in model.variables],
        metropolis_steps=settings.metropolis_steps,
        progress=progress,
    )


def adopt(analysis: "Analysis", selection: "Selection") -> "Analysis":
    """Make the selected model the main one. The old one is kept, and the candidates stay as they were."""
    main, model = analysis.models[analysis.main_model], selection.model
    auxiliary = tuple(name for name in main.auxiliary if name not in model.covariates)
    adopted = main.changed(incidence=model.incidence, latency=model.latency, auxiliary=auxiliary)
    choice = (analysis.selection or SelectionChoice()).changed(
        candidates=selection.full_fit.model.incidence, adopted=adopted
    )
    return with_new_main(analysis, adopted, "Before selection").changed(selection=choice)


def adoption_notices(analysis: "Analysis") -> tuple[Notice, ...]:
    """A warning for as long as the main model has the terms that selection chose."""
    adopted = analysis.selection.adopted if analysis.selection else None
    main = analysis.models.get(analysis.main_model)
    if adopted is None or main is None or not same_terms(adopted, main):
        return ()
    text = (
        "This model was chosen by variable selection on these same data. Its intervals and p-values ignore "
        "that search, so they are optimistic: report the model as exploratory."
    )
    return (Notice("model-selected", text, "warning"),)
