"""Simulated outcomes and gaps that the studies share. Times are in years."""

import numpy as np
import pandas as pd
from numpy.random import Generator
from scipy.special import expit

from curecore.arrays import Flags, Floats


def outcomes(random: Generator, log_odds: Floats, log_hazard: Floats) -> pd.DataFrame:
    """The uncured have Weibull times of shape 1.3 and median 1.1. Follow-up is 6 to 10 years."""
    count = len(log_odds)
    onset = 1.5 * (random.exponential(size=count) / np.exp(log_hazard)) ** (1 / 1.3)
    onset[random.random(count) > expit(log_odds)] = np.inf
    return censored(random, onset)


def censored(random: Generator, onset: Floats, shortest: float = 6, longest: float = 10) -> pd.DataFrame:
    last_seen = np.minimum(random.uniform(shortest, longest, len(onset)), random.exponential(30, len(onset)))
    return pd.DataFrame({"time": np.minimum(onset, last_seen), "event": (onset <= last_seen).astype(int)})


def more_after_an_event(random: Generator, trial: pd.DataFrame, share: float) -> Flags:
    """About `share` of the patients: 10 points more of those with an event, and 10 fewer of the others."""
    return random.random(len(trial)) < share + 0.2 * (trial["event"].to_numpy() - 0.5)


def covers(table: pd.DataFrame, truth: Floats | pd.Series) -> pd.Series:
    """A row without an estimate does not."""
    return (table["ci_low"] <= truth) & (truth <= table["ci_high"])
