"""Draws from the exact conditional distribution: the covariate's own model times the cure likelihood."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats
from curecore.imputation.sampler.outcome import OutcomeLikelihood, in_model
from curecore.imputation.sampler.state import CategoricalDraw, State
from curecore.imputation.sampler.targets import DrawKind, Target, other_variables
from curecore.model.cohort import Cohort
from curecore.model.design import Design, Layout
from curecore.model.engine.algebra import linear_predictor
from curecore.model.sampling.posteriors import draw_linear
from curecore.model.sampling.regressions import level_log_odds, multinomial
from curecore.model.sampling.streams import Streams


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
        family, modelled = self.target.family, in_model(self.target, self.layout)
        return DrawKind(family, modelled, self.steps if modelled and family == "normal" else 0)

    def start(self, chains: int) -> "ExactImputer":
        return ExactImputer(self, chains)


class ExactImputer:
    def __init__(self, plan: ExactPlan, chains: int) -> None:
        self._plan = plan
        self._posterior = plan.target.level_posterior(chains, plan.predictors.columns)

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
