"""One line of the list of checks."""

from dataclasses import dataclass
from typing import Literal

Status = Literal["holds", "fragile", "not checked", "not needed"]

CHECKS = {
    "followup": "Follow-up",
    "imputation": "The imputation",
    "fit": "The model's fit",
    "shifts": "Values not missing at random",
    "cuts": "Shorter follow-up",
    "tail": "The tail",
}


@dataclass(frozen=True)
class Finding:
    """Whether the trial's conclusion survives a check, and one sentence on why."""

    status: Status
    sentence: str


def judged(fragile: bool, sentence: str) -> Finding:
    return Finding("fragile" if fragile else "holds", sentence[:1].upper() + sentence[1:])
