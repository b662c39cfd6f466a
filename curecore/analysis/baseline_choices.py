"""The saved settings of the baseline, of background mortality, and of the comparison of baselines."""

from typing import Any

from curecore.analysis.declared import Choices


class BaselineChoice(Choices):
    """Shared by every model of an analysis."""

    name: str = "cox"
    background: str | None = None
    background_multiplier: float = 1.0

    def model_options(self, unit: str | None) -> dict[str, Any]:
        """The keyword arguments of `CureModel`, for times in this unit."""
        return {
            "baseline": self.name,
            "background": self.background,
            "background_multiplier": self.background_multiplier,
        }


class TailChoice(Choices):
    horizon: float | None = None
