"""How the results are put. None of it changes a fit."""

from pydantic import Field

from curecore.analysis.declared import Choices
from curecore.model.inference import LEVEL


class Presentation(Choices):
    level: float = Field(default=LEVEL, ge=0.5, lt=1)
