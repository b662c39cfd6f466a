"""One line of the list of checks."""

from dataclasses import dataclass
from typing import Literal

Status = Literal["holds", "fragile", "not checked", "not needed"]

# Each check's title, and what a conclusion that fails it is said to hang on.
CHECKS = {
    "followup": ("Follow-up", "the length of follow-up"),
    "imputation": ("The imputation", "the handling of missing values"),
    "fit": ("The model's fit", "a model that fits imperfectly"),
    "shifts": ("Values not missing at random", "why values are missing"),
    "cuts": ("Shorter follow-up", "when follow-up was stopped"),
    "tail": ("The tail", "the assumed shape of the tail"),
}


@dataclass(frozen=True)
class Finding:
    """Whether the trial's conclusion survives a check, and one sentence on why."""

    status: Status
    sentence: str


def judged(fragile: bool, sentence: str) -> Finding:
    return Finding("fragile" if fragile else "holds", sentence[:1].upper() + sentence[1:])
