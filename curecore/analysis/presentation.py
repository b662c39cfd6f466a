"""How the results are put. None of it changes a fit."""

from typing import Annotated

from pydantic import Field

from curecore.analysis.declared import Choices
from curecore.model.inference import LEVEL

MOST_TIMES = 4
# What a report can hold beside the brief one and the topics: each section's title and purpose.
SECTIONS = {
    "patients": ("Patients and missing data", "Who was analysed, the baseline table, and what was missing."),
    "estimates": ("All estimates", "Every method's figures, and each ratio in a sentence."),
    "methods": ("Methods in full", "With every note, the reporting checklist and the software's versions."),
}


class Presentation(Choices):
    """The `horizon` and `times` of the arms' comparison are in the unit of the time column.

    Without a `horizon` it is a round time that every arm reached; without `times`, survival is given then.
    Without a `forecast_time`, the forecast is for a round time about twice as long as follow-up.
    `sections` are what the report holds beside the brief one, by their names in `SECTIONS` or among the
    topics. None stands for all that was run.
    """

    level: float = Field(default=LEVEL, ge=0.5, lt=1)
    odds_of_cure: bool = False
    horizon: float | None = Field(default=None, gt=0)
    times: tuple[Annotated[float, Field(gt=0)], ...] = Field(default=(), max_length=MOST_TIMES)
    forecast_time: float | None = Field(default=None, gt=0, allow_inf_nan=False)
    sections: tuple[str, ...] | None = None

    def includes(self, section: str) -> bool:
        return self.sections is None or section in self.sections
