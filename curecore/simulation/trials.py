"""One simulated trial, with everything that a real trial hides."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from scipy.optimize import brentq
from scipy.special import expit, ndtri

from curecore.arrays import Flags, Floats
from curecore.model.specification import CureModel
from curecore.settings import resolve_seed
from curecore.simulation.scenarios import (
    ALWAYS_RECORDED,
    COVARIATES,
    INTERCEPT,
    LEVELS,
    Scenario,
    scenario_of,
)

WEIBULL_SHAPE, LAST_EVENT = 1.45, 8.0
_MEAN = 0.5
_LOG_SD = 0.75  # of a skewed covariate: its skewness is 3.3


@dataclass(frozen=True, eq=False)
class SimulatedTrial:
    """`data` is what an analyst would see, and `full` the same table before values were removed."""

    scenario: Scenario
    seed: int
    data: pd.DataFrame = field(repr=False)
    full: pd.DataFrame = field(repr=False)
    cured: Flags = field(repr=False)

    @property
    def model(self) -> CureModel:
        return self.scenario.model

    @property
    def truth(self) -> dict[tuple[str, str], float]:
        return self.scenario.truth


def simulate_trial(
    scenario: Scenario | str = "C", seed: int | None = None, *, patients: int | None = None
) -> SimulatedTrial:
    """Simulate one trial, with the columns `time`, `event`, `W`, `X` and `Z`.

    Args:
        scenario: A `Scenario`, or the name of a ready-made one.
        seed: One seed and size give the same random numbers in every scenario, so that changing a
            setting shows the effect of that setting alone.
        patients: Replaces the scenario's size.

    Returns:
        The trial: its `data`, the `full` table before values were removed, who is `cured`, and the `truth`.
    """
    scenario, seed = scenario_of(scenario), resolve_seed(seed)
    if patients is not None:
        scenario = replace(scenario, patients=patients)
    random, size = np.random.default_rng(seed), scenario.patients
    values = _covariates(scenario, random)
    cured = random.random(size) >= expit(_predictor(scenario.incidence, values))
    rate = scenario.hazard * np.exp(np.clip(_predictor(scenario.latency, values), -500, 500))
    onset = np.minimum((random.exponential(size=size) / rate) ** (1 / WEIBULL_SHAPE), LAST_EVENT)
    with np.errstate(divide="ignore", over="ignore"):  # a rate of 0: nobody drops out
        last_seen = np.minimum(random.exponential(size=size) / scenario.censoring, scenario.followup)
    event = ~cured & (onset < last_seen)
    time = np.where(event, onset, last_seen)

    kinds = scenario.kinds
    full = pd.DataFrame({"time": time, "event": event.astype(int)})
    for name, column in values.items():
        full[name] = _as_recorded(column, kinds[name])
    data = full.copy()
    for name in (name for name in values if name not in ALWAYS_RECORDED):
        cause = {
            "MCAR": np.zeros(size),
            "MAR": time + event + values["X"] + values["Z"],
            "MNAR": values[name],
        }
        chance = _chance_missing(cause[scenario.mechanism], scenario.missing)
        data[name] = full[name].mask(random.random(size) < chance)
    return SimulatedTrial(scenario, seed, data, full, cured)


def _covariates(scenario: Scenario, random: np.random.Generator) -> dict[str, Floats]:
    """Transforms of equally correlated normals. A factor holds its level codes."""
    common, *own = random.standard_normal((1 + len(COVARIATES), scenario.patients))
    normals = np.sqrt(scenario.correlation) * common + np.sqrt(1 - scenario.correlation) * np.array(own)
    return {name: _of_kind(normals[COVARIATES.index(name)], kind) for name, kind in scenario.kinds.items()}


def _of_kind(normal: Floats, kind: str) -> Floats:
    if kind == "binary":
        return (normal > 0).astype(float)
    if kind == "factor":
        return np.digitize(normal, ndtri([1 / 3, 2 / 3])).astype(float)
    if kind == "skewed":  # log-normal, with the mean and variance of the normal kind
        return _MEAN + np.expm1(_LOG_SD * normal - _LOG_SD**2 / 2) / np.sqrt(np.expm1(_LOG_SD**2))
    return _MEAN + normal


def _predictor(effects: Mapping[str, float], values: Mapping[str, Floats]) -> Floats:
    total = np.full(len(values["X"]), effects.get(INTERCEPT, 0.0))
    for term, effect in effects.items():
        if term != INTERCEPT:
            total += effect * np.prod([values[name] for name in term.split(":")], axis=0)
    return total


def _as_recorded(column: Floats, kind: str) -> np.ndarray | pd.Categorical:
    if kind == "factor":
        return pd.Categorical.from_codes(column.astype(int), LEVELS)
    return column.astype(int) if kind == "binary" else column


def _chance_missing(cause: Floats, share: float) -> Floats:
    """Logistic in the standardised `cause`, and `share` on average."""
    if share < 1e-9 or np.ptp(cause) == 0:
        return np.full(len(cause), share)
    score = (cause - cause.mean()) / cause.std()
    reach = np.abs(score).max() + 30
    return expit(score + brentq(lambda offset: expit(score + offset).mean() - share, -reach, reach))
