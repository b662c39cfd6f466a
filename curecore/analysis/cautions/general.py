"""Warnings about deaths from other causes and a selected model."""

from curecore.analysis.endpoint import counts_other_deaths, endpoint_name
from curecore.analysis.named_models import same_terms
from curecore.analysis.other_deaths import background_notices
from curecore.analysis.plan import Analysis
from curecore.data.prepare.preparation import Trial
from curecore.notices import Notice
from curecore.wording import quoted


def adoption_notices(analysis: Analysis) -> tuple[Notice, ...]:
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


def other_deaths_notices(analysis: Analysis, trial: Trial) -> tuple[Notice, ...]:
    if analysis.baseline.background is not None:
        return background_notices(analysis, trial)
    if not counts_other_deaths(analysis, trial):
        return ()
    guessed = analysis.endpoint.other_deaths is None
    text = (
        f"The endpoint {quoted(endpoint_name(analysis, trial))} {'seems to count' if guessed else 'counts'} "
        "deaths from other causes as events. A cured patient who dies of something else then passes for "
        "uncured, so the cure fraction is understated, the more so in older patients, and age can seem to "
        "affect cure. Allow for them with background mortality (on the Model page, or --life-table), "
        "or also analyse an endpoint that censors them."
    )
    if guessed:
        text += (
            " This is a guess from its name, which you can correct on the Data page, or with --other-deaths "
            "or --no-other-deaths."
        )
    return (Notice("other-deaths", text, "warning"),)
