"""The optional parts of a plan: the follow-up check and the review analyses."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from curecore.analysis.plan import Analysis
from curecore.data.prepare.preparation import Trial
from curecore.progress import Progress

if TYPE_CHECKING:
    from curecore.imputation.comparison import Comparison

# The plan's field, which also names the topic's module here and in `report`, and its title.
TOPICS = {
    "followup": "Follow-up",
    "diagnostics": "Diagnostics",
    "sensitivity": "Sensitivity",
    "prediction": "Prediction",
    "selection": "Variable selection",
}


def planned_topics(analysis: Analysis) -> list[str]:
    return [topic for topic in TOPICS if getattr(analysis, topic) is not None]


def run_topic(
    topic: str, analysis: Analysis, trial: Trial, comparison: "Comparison", progress: Progress
) -> Any:
    run = getattr(import_module(f"curecore.analysis.{topic}"), f"run_{topic}")
    if topic == "followup":
        return run(analysis, trial, progress)
    return run(analysis, trial, comparison, progress)
