"""Simulated two-arm trials in which a known share of the events comes after the study has ended."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtri

from curecore.arrays import Floats
from validation.cure_trials import censored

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


def _two_arms(
    onset: Floats, rng: np.random.Generator, shortest: float = 6, longest: float = 10
) -> pd.DataFrame:
    trial = censored(rng, onset, shortest, longest)
    return trial.assign(arm=np.array(["A", "B"])[np.arange(len(onset)) % 2])


def _onsets(rng: np.random.Generator, scale: float = 1.2, shape: float = 1.3) -> Floats:
    """In years, of 400 patients of whom 40% are cured."""
    return np.where(rng.random(400) < 0.4, math.inf, scale * rng.weibull(shape, 400))


def rising(rng: np.random.Generator) -> pd.DataFrame:
    """Relapses peak at two to three years, and none comes after follow-up of two to eight."""
    return _two_arms(_onsets(rng, 2.5, 2.7), rng, 2, 8)


def day_one(rng: np.random.Generator, share: float) -> pd.DataFrame:
    """This share of the events are failures of induction, dated day 1."""
    onset = _onsets(rng)
    return _two_arms(np.where(np.isfinite(onset) & (rng.random(400) < share), 1 / 365, onset), rng)


def slow_in_b(rng: np.random.Generator) -> pd.DataFrame:
    """Cure is equal, but 40% of B's uncured relapse slowly, after 20 years on average."""
    onset = _onsets(rng)
    slow = np.isfinite(onset) & (np.arange(400) % 2 == 1) & (rng.random(400) < 0.4)
    return _two_arms(np.where(slow, rng.exponential(20, 400), onset), rng)


def slow_in_all(rng: np.random.Generator) -> pd.DataFrame:
    """Nobody is cured: those who seem so relapse at 2.5% a year."""
    return _two_arms(np.minimum(_onsets(rng), rng.exponential(40, 400)), rng)


def short_arm(rng: np.random.Generator) -> pd.DataFrame:
    """B is followed for two to four years, and A for six to ten."""
    onset = _onsets(rng, 0.8)
    long, brief = _two_arms(onset, rng), _two_arms(onset, rng, 2, 4)
    return long.where(long["arm"] == "A", brief)
