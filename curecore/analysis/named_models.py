"""Keep several named models in a plan, and change which is the main one without losing any."""

from itertools import count

from curecore.analysis.choices import ModelChoice
from curecore.analysis.plan import Analysis
from curecore.model.specification import PARTS, CureModel, names_in


def same_terms(one: ModelChoice | CureModel, other: ModelChoice | CureModel) -> bool:
    """Whether both parts hold the same terms, in whatever order."""
    first, second = (
        {(part, frozenset(names_in(term))) for part in PARTS for term in getattr(model, part)}
        for model in (one, other)
    )
    return first == second


def with_named_model(analysis: Analysis, choice: ModelChoice, name: str) -> Analysis:
    """Add a model, numbering its name if that is taken."""
    names = (f"{name} {number}" if number > 1 else name for number in count(1))
    return analysis.with_model(choice, next(free for free in names if free not in analysis.models))


def without_model(analysis: Analysis, name: str) -> Analysis:
    return analysis.changed(models={own: choice for own, choice in analysis.models.items() if own != name})


def with_new_main(analysis: Analysis, choice: ModelChoice, keep_as: str) -> Analysis:
    """Replace the main model, and keep the old one under `keep_as` unless a named model is the same."""
    old = analysis.models[analysis.main_model]
    analysis = analysis.with_model(choice)
    if old not in analysis.models.values():
        analysis = with_named_model(analysis, old, keep_as)
    return analysis.changed(settings=analysis.settings.limited_to(analysis.cure_model().variables))
