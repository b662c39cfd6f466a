"""The variable selection of a plan."""

from dataclasses import replace

from curecore.analysis.choices import SelectionChoice
from curecore.analysis.named_models import with_new_main
from curecore.analysis.plan import Analysis
from curecore.data.prepare.preparation import Trial
from curecore.imputation.comparison import Comparison
from curecore.methods import IMPUTING
from curecore.model.specification import CureModel, names_in
from curecore.progress import Progress, silent
from curecore.review.selection.selecting import Selection, select_with


def candidate_model(analysis: Analysis) -> CureModel:
    """Every candidate in both parts, with the main model's coding and its other auxiliary variables."""
    main, terms = analysis.cure_model(), (analysis.selection or SelectionChoice()).candidates
    if terms is None:
        terms = (*main.incidence, *main.latency)
    used = {name for term in terms for name in names_in(term)}
    auxiliary = [name for name in main.auxiliary if name not in used]
    model = replace(main, incidence=terms, latency=main.unabsorbed(terms), auxiliary=auxiliary)
    return analysis.helped_by_arm(model)


def run_selection(
    analysis: Analysis, trial: Trial, comparison: Comparison | None = None, progress: Progress = silent
) -> Selection:
    """Impute afresh, by the exact method unless the plan has only the approximate one.

    `comparison` gives nothing but its seed.
    """
    choice, model = analysis.selection or SelectionChoice(), candidate_model(analysis)
    settings = analysis.settings.limited_to(model.variables).changed(standard_errors="exact", shift={})
    if comparison is not None:
        settings = settings.changed(seed=comparison.seed)
    method = next((method for method in IMPUTING if method in settings.methods), IMPUTING[0])
    arm = [analysis.arm] if choice.keep_arm and analysis.arm in model.incidence and analysis.arm else []
    forced = {"incidence": (*arm, *choice.forced_incidence), "latency": (*arm, *choice.forced_latency)}
    options = settings.for_fitting().suited_to(method)
    return select_with(trial.frame, model, choice.threshold, forced, method, options, progress)


def adopt(analysis: Analysis, selection: Selection) -> Analysis:
    """Make the selected model the main one. The old one is kept, and the candidates stay as they were."""
    main, model = analysis.models[analysis.main_model], selection.model
    auxiliary = tuple(name for name in main.auxiliary if name not in model.covariates)
    adopted = main.changed(incidence=model.incidence, latency=model.latency, auxiliary=auxiliary)
    choice = (analysis.selection or SelectionChoice()).changed(
        candidates=selection.full_fit.model.incidence, adopted=adopted
    )
    return with_new_main(analysis, adopted, "Before selection").changed(selection=choice)
