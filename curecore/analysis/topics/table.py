"""The table of topics, by their field in the plan. That name is also their page's."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from curecore.analysis.plan import Analysis
from curecore.analysis.topics.checks import run_checks
from curecore.analysis.topics.diagnostics import run_diagnostics
from curecore.analysis.topics.followup import run_followup
from curecore.analysis.topics.prediction import run_prediction
from curecore.analysis.topics.selection import run_selection
from curecore.analysis.topics.sensitivity import run_sensitivity
from curecore.analysis.topics.subgroups import run_subgroups
from curecore.analysis.topics.tail import run_tail
from curecore.data.prepare.preparation import Trial
from curecore.imputation.comparison import Comparison
from curecore.progress import Progress


@dataclass(frozen=True)
class Topic:
    """`reads` names the plan's other fields that the result depends on, beside those of the main analysis."""

    title: str
    purpose: str
    run: Callable[[Analysis, Trial, Comparison, Progress], Any]
    reads: tuple[str, ...] = ("arm",)


TOPICS = {
    "followup": Topic(
        "Follow-up",
        "Is follow-up long enough to speak of cure?",
        lambda analysis, trial, _, progress: run_followup(analysis, trial, progress),
        reads=("arm", "baseline", "endpoint"),
    ),
    "checks": Topic("Checks", "Does the conclusion hold under every check?", run_checks, ("arm", "endpoint")),
    "diagnostics": Topic(
        "Diagnostics", "Did the imputation settle, and does the model fit?", run_diagnostics
    ),
    "sensitivity": Topic(
        "Sensitivity", "Do other models or assumptions change the answer?", run_sensitivity, ("arm", "models")
    ),
    "subgroups": Topic("Subgroups", "Is the arm's effect the same in every kind of patient?", run_subgroups),
    "tail": Topic(
        "Shape of the tail",
        "Does the answer depend on the curve of the uncured?",
        run_tail,
        ("arm", "endpoint"),
    ),
    "prediction": Topic(
        "Prediction", "The outlook for particular kinds of patient.", run_prediction, ("arm", "endpoint")
    ),
    "selection": Topic("Variable selection", "Which covariates belong in which part?", run_selection),
}


def planned_topics(analysis: Analysis) -> list[str]:
    return [topic for topic in TOPICS if getattr(analysis, topic) is not None]
