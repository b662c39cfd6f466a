"""All that the rest of the package may ask of a baseline.

A patient has the log odds a of being uncured, pi = expit(a), and the latency's linear predictor. With A their
likelihood if uncured and B that if cured, their likelihood is pi A + (1 - pi) B.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from curecore.arrays import Flags, Floats, Ints
from curecore.model.baselines.curves import Curves
from curecore.model.engine.likelihood import Derivatives, Likelihood
from curecore.model.engine.priors import Prior
from curecore.model.engine.risk_sets import RiskSets
from curecore.model.sampling.streams import Streams
from curecore.notices import Notice

# Each patient's log-likelihood from both linear predictors, which end in the axes (data sets, patients).
PatientLikelihood = Callable[[Floats, Floats], Floats]
# One data set's coefficients, and its baseline's parameters.
Point = tuple[Floats, Floats]
# From a fit's derivatives, its two design matrices and its solution.
SlopeDerivatives = Callable[[Derivatives, Floats, Floats, Point], Derivatives]


@dataclass(frozen=True)
class PatientScores:
    """The derivatives of each patient's log-likelihood.

    `by_baseline` is (patients, few): by the parameters in `places`, in the coordinates of the information.
    """

    by_log_odds: Floats
    by_predictor: Floats
    by_baseline: Floats
    places: Ints


class FewRows(Protocol):
    """Every row that a design can have, as (columns, rows), and which one each patient has at present."""

    @property
    def rows(self) -> Floats: ...

    def places(self) -> Ints: ...


@dataclass(frozen=True)
class ChainSetup:
    """The chains keep their design matrices in step with the imputed values. `precision` is the prior's.

    `changing` marks the patients whose incidence predictors hold an imputed value.
    """

    incidence: Floats
    latency: Floats
    start: Point
    precision: Floats
    streams: Streams
    changing: Flags
    incidence_rows: FewRows | None = None


class ModelSampler(ABC):
    """The cure model's parameters in a batch of chains. Arrays have the chains first and the patients last.

    `uncured` is the drawn cure status, and `cumulative` the baseline's cumulative hazard at each one's time.
    """

    cumulative: Floats

    def __init__(self, event: Floats, setup: ChainSetup) -> None:
        (chains, split, _), self._streams = setup.incidence.shape, setup.streams
        self.event, self.incidence, self.latency = event, setup.incidence, setup.latency
        self.alpha, self.beta = np.split(np.tile(setup.start[0], (chains, 1)), [split], axis=1)
        self.uncured = np.tile(event, (chains, 1))

    @abstractmethod
    def redraw(self, with_status: bool) -> None:
        """`uncured` and `cumulative` are sure to be current only `with_status`."""

    @abstractmethod
    def likelihood_at(self, rows: Ints) -> PatientLikelihood:
        """Under the current draw."""

    @abstractmethod
    def near_fit(self) -> tuple[Floats, Floats]:
        """Coefficients and baseline parameters from which to start the fit to the completed data."""


class Baseline(ABC):
    """The course of the uncured, for patients sorted by time. `log_if_cured` is each one's log B."""

    ties: str | None = None
    risk_sets: RiskSets
    log_if_cured: Floats

    @abstractmethod
    def likelihood(self, incidence: Floats, latency: Floats, prior: Prior | None = None) -> Likelihood:
        """Of data sets with these design matrices."""

    @abstractmethod
    def log_if_uncured(self, parameters: Floats, rows: Ints) -> Callable[[Floats], Floats]:
        """Each patient's log A as a function of the linear predictor. `parameters` has a row per data set."""

    def patient_likelihood(self, parameters: Floats, rows: Ints) -> PatientLikelihood:
        if_uncured, if_cured = self.log_if_uncured(parameters, rows), self.log_if_cured[rows]
        return lambda log_odds, predictor: (
            np.logaddexp(log_odds + if_uncured(predictor), if_cured) - np.logaddexp(0.0, log_odds)
        )

    @abstractmethod
    def patient_scores(self, parameters: Floats, log_odds: Floats, predictors: Floats) -> PatientScores:
        """In one data set."""

    @abstractmethod
    def curves(self, parameters: Floats, predictors: Floats, times: Floats, stratum: int = 0) -> Curves: ...

    @abstractmethod
    def quadrature(self, horizon: float) -> tuple[Floats, Floats]:
        """Times and weights that integrate a curve up to `horizon`."""

    def sharpness(self, parameters: Floats) -> float:
        """About how fast the log cumulative hazard moves with the linear predictor."""
        return 1.0

    @abstractmethod
    def sampler(self, setup: ChainSetup) -> ModelSampler: ...

    def chain_start(self, no_effects: Point, complete: "tuple[Baseline, Point] | None") -> Point | None:
        """Given the complete cases' baseline and fit, if they have one. None if the chain needed that fit."""
        return no_effects

    @property
    def time_slopes(self) -> SlopeDerivatives | None:
        """For the test of proportional hazards, if the baseline has one."""
        return None

    @abstractmethod
    def named_parameters(self, parameters: Floats) -> tuple[list[str], Floats, Floats]:
        """Their names, their values in the data's unit of time, and a row of derivatives for each."""

    @property
    def log_knots(self) -> list[float]:
        return []

    @abstractmethod
    def cautions(self) -> list[Notice]:
        """About how it suits these times."""

    def fit_notices(self, parameters: Floats) -> list[Notice]:
        """About where a fit has ended."""
        return []
