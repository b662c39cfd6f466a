"""Simulated two-arm trials in which a known share of the events comes after the study has ended."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from curecore.arrays import Floats

# The time by which all but a given share of the uncured have had their event.
FAMILIES: dict[str, Callable[[Floats], Floats]] = {
    "Exponential": lambda share: -np.log(share),
    "Weibull 0.8": lambda share: (-np.log(share)) ** (1 / 0.8),
    "Weibull 1.5": lambda share: (-np.log(share)) ** (1 / 1.5),
    "Log-normal": lambda share: np.exp(-ndtri(share)),
    "Log-logistic": lambda share: np.sqrt((1 - share) / share),
}


@dataclass(frozen=True)
class FollowupDesign:
    """`unseen` is the share of the uncured whose event comes after the end, in arms A and B.

    Arm B gets its share because the treatment delays events or, if `joined_late`, from a shorter study.
    Patients enter over the first `entry` of the study.
    """

    unseen: tuple[float, float]
    cured: float = 0.4
    patients: int = 400
    entry: float = 0.5
    joined_late: bool = False

    def trial(self, family: str, rng: np.random.Generator) -> pd.DataFrame:
        arm = np.arange(self.patients) % 2
        ends = FAMILIES[family](np.array(self.unseen))
        event = FAMILIES[family](rng.random(self.patients))
        event[rng.random(self.patients) < self.cured] = math.inf
        censoring = ends[arm] * rng.uniform(1 - self.entry, 1, self.patients)
        stretch = 1 if self.joined_late else ends[0] / ends[arm]
        return pd.DataFrame(
            {
                "time": stretch * np.minimum(event, censoring),
                "event": (event <= censoring).astype(int),
                "arm": np.array(["A", "B"])[arm],
            }
        )
