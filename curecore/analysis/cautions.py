"""The warnings that come from an analysis as a whole, and from no single stage of it."""

from curecore.analysis.named_models import same_terms
from curecore.analysis.plan import Analysis
from curecore.analysis.samples import sample_with
from curecore.analysis.topics.followup import FollowupResult
from curecore.data.prepare.preparation import Trial
from curecore.followup.verdict import by_verdict, verdicts_in_words
from curecore.notices import Notice


def simulated_notices(trial: Trial) -> tuple[Notice, ...]:
    sample = sample_with(trial.hashes)
    text = "These data are simulated. They describe no real patient or treatment."
    return (Notice("simulated-data", text, "warning"),) if sample is not None and sample.simulated else ()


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


def doubtful_notices(result: FollowupResult | None) -> tuple[Notice, ...]:
    """What anyone who reads the model's results should know of the follow-up check, if it has been run."""
    if result is None:
        return ()
    doubts = by_verdict(result.check.readings)
    doubts.pop("supported", None)
    if not doubts:
        return ()
    by = result.check.grouping.by
    heading = "Follow-up check" if by is None else f"Follow-up check, by {by}"
    text = (
        f"{heading}: {verdicts_in_words(doubts)}. If follow-up is too short, patients whose event is "
        "still to come pass for cured: the chance of cure is overstated, and effects on cure and on timing "
        "can be confused."
    )
    return (Notice("followup-doubtful", text, "warning"),)
