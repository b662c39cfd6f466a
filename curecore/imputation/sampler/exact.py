"""Draws from the exact conditional distribution: the covariate's own model times the cure likelihood."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats
from curecore.imputation.sampler.metropolis import Density, metropolis
from curecore.imputation.sampler.posteriors import draw_linear
from curecore.imputation.sampler.regressions import level_log_odds, multinomial
from curecore.imputation.sampler.state import CategoricalDraw, State
from curecore.imputation.sampler.streams import Streams
from curecore.imputation.sampler.targets import DrawKind, Target, other_variables
from curecore.model.cohort import Cohort, Values
from curecore.model.design import Design, Layout
from curecore.model.engine.algebra import linear_predictor
from curecore.model.engine.likelihood import bounded


@dataclass(frozen=True)
class ExactPlan:
    """What every chain shares in imputing one variable."""

    target: Target
    layout: Layout
    predictors: Design
    steps: int

    @classmethod
    def of(cls, target: Target, cohort: Cohort, layout: Layout, steps: int) -> "ExactPlan":
        predictors = Design.of(other_variables(target, cohort), cohort, intercept=True)
        target.require_support_for(len(predictors))
        return cls(target, layout, predictors, steps)

    @property
    def kind(self) -> DrawKind:
        name, family = self.target.name, self.target.family
        modelled = bool(self.layout.incidence.using(name) or self.layout.latency.using(name))
        return DrawKind(family, modelled, self.steps if modelled and family == "normal" else 0)

    def start(self, chains: int) -> "ExactImputer":
        return ExactImputer(self, chains)


class ExactImputer:
    def __init__(self, plan: ExactPlan, chains: int) -> None:
        self._plan = plan
        self._posterior = plan.target.level_posterior(chains, len(plan.predictors))

    def draw(self, state: State, streams: Streams) -> Floats | CategoricalDraw:
        """Draw the variable's regression from the completed data, and then its gaps."""
        plan, target = self._plan, self._plan.target
        current = state.values[target.name]
        predictors = plan.predictors.build(state.values, *current.shape)
        at_gaps = predictors.take(target.gaps, axis=2)
        outcome = OutcomeLikelihood(target, plan.layout, state)
        if target.support is None:
            linear = draw_linear(predictors, target.standardised(current), streams)
            mean = target.in_own_units(linear_predictor(linear.drawn, at_gaps))
            return outcome.draw_numbers(mean, target.scale * linear.residual_sd, plan.steps, streams)
        levels = multinomial(predictors, np.searchsorted(target.support, current), len(target.support))
        return outcome.draw_levels(level_log_odds(self._posterior.draw(levels, streams), at_gaps), streams)


class OutcomeLikelihood:
    """What the outcomes of the patients with a gap say about any candidate value for it.

    With the drawn cure status G, that is G a + d log r - G H(Y) r - softplus(a).
    """

    def __init__(self, target: Target, layout: Layout, state: State) -> None:
        gaps = target.gaps
        self._target = target
        self._values = state.values_at(gaps)
        self._uncured = state.uncured.take(gaps, axis=1)
        self._event = state.risk_sets.event[gaps]
        self._cumulative = self._uncured * state.baseline.take(gaps, axis=1)
        self._parts = (
            _Predictor(target, layout.incidence, state.alpha, state.incidence),
            _Predictor(target, layout.latency, state.beta, state.latency),
        )

    def draw_levels(self, prior_log_odds: Floats, streams: Streams) -> CategoricalDraw:
        assert self._target.support is not None
        log_weights = prior_log_odds.copy()
        for position, value in enumerate(self._target.support):
            log_odds, log_hazard = map(bounded, self._predictors_at(value))
            log_weights[:, position] += (
                self._uncured * log_odds
                + self._event * log_hazard
                - self._cumulative * np.exp(log_hazard)
                - np.log1p(np.exp(log_odds))
            )
        return CategoricalDraw(log_weights, streams.uniform(log_weights.shape[2]))

    def draw_numbers(self, mean: Floats, sd: Floats, steps: int, streams: Streams) -> Floats:
        """`mean` and `sd` are those of the variable's own normal model."""
        if not any(part.places for part in self._parts):
            return mean + sd * streams.normal(mean.shape[1])
        # No term holds a variable twice, so both predictors are straight lines in it.
        log_odds, log_hazard = self._predictors_at(mean)
        further_odds, further_hazard = self._predictors_at(mean + sd)
        odds_slope, hazard_slope = further_odds - log_odds, further_hazard - log_hazard
        with np.errstate(divide="ignore"):
            log_cumulative = np.log(self._cumulative) + log_hazard
        linear_term = self._uncured * odds_slope + self._event * hazard_slope
        density = Density(linear_term, log_odds, odds_slope, log_cumulative, hazard_slope)
        start = (self._values[self._target.name] - mean) / sd
        return mean + sd * metropolis(density, start, steps, streams)

    def _predictors_at(self, candidate: Floats | float) -> tuple[Floats, Floats]:
        values = {**self._values, self._target.name: np.asarray(candidate)}
        return self._parts[0].at(values), self._parts[1].at(values)


class _Predictor:
    """One part's linear predictor at the gaps, rebuilt from a candidate value."""

    def __init__(self, target: Target, design: Design, coefficients: Floats, matrix: Floats) -> None:
        self.places = design.using(target.name)
        self._design = design
        self._coefficients = coefficients
        others = coefficients.copy()
        others[:, self.places] = 0.0
        self._rest = linear_predictor(others, matrix.take(target.gaps, axis=2))

    def at(self, values: Values) -> Floats:
        total = self._rest.copy()
        for place in self.places:
            total += self._coefficients[:, place, None] * self._design.column(place, values)
        return total
