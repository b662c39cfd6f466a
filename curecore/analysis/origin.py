"""Data that are not the records of real patients."""

from dataclasses import dataclass

from curecore.analysis.plan import Analysis
from curecore.analysis.samples import is_simulated
from curecore.data.prepare.preparation import Trial
from curecore.notices import Notice


@dataclass(frozen=True)
class Origin:
    """`label` goes on every page, figure and sheet, and `notice` among the warnings of every result."""

    label: str
    notice: Notice


SIMULATED = Origin(
    "Simulated data",
    Notice(
        "simulated-data", "These data are simulated. They describe no real patient or treatment.", "warning"
    ),
)


def origin_of(analysis: Analysis, trial: Trial) -> Origin | None:
    return SIMULATED if is_simulated(trial.hashes) else None
