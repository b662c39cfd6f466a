"""The topics that asking for their section is enough to run, since they need no choice of the user's."""

from curecore.analysis.baseline_choices import TailChoice
from curecore.analysis.choices import ChecksChoice, DiagnosticsChoice, FollowupChoice, PredictionChoice
from curecore.analysis.declared import Choices
from curecore.analysis.plan import Analysis


def default_choices(analysis: Analysis) -> dict[str, Choices]:
    return {
        "followup": FollowupChoice(by=analysis.arm),
        "checks": ChecksChoice(),
        "diagnostics": DiagnosticsChoice(),
        "tail": TailChoice(),
        "prediction": PredictionChoice(),
    }


def with_report_topics(analysis: Analysis) -> Analysis:
    """Plan those that the report's sections name. The whole report has the follow-up check."""
    sections = analysis.presentation.sections
    wanted = ("followup",) if sections is None else sections
    defaults = default_choices(analysis).items()
    return analysis.changed(
        **{
            topic: choice
            for topic, choice in defaults
            if topic in wanted and getattr(analysis, topic) is None
        }
    )
