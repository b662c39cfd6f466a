"""Draws from the exact conditional distribution: the covariate's own model times the cure likelihood."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Flags, Floats, Ints
from curecore.imputation.sampler.design_pairs import DesignPairs
from curecore.imputation.sampler.outcome import OutcomeLikelihood, in_model
from curecore.imputation.sampler.state import CategoricalDraw, State
from curecore.imputation.sampler.targets import DrawKind, Target, other_variables
from curecore.model.cohort import Cohort
from curecore.model.design import Design, Layout
from curecore.model.engine.algebra import linear_predictor
from curecore.model.sampling.multinomial import Multinomial, level_log_odds
from curecore.model.sampling.posteriors import draw_linear
from curecore.model.sampling.streams import Streams


@dataclass(frozen=True)
class ExactPlan:
    """What every chain shares in imputing one variable. `changing` marks who lacks one of its predictors."""

    target: Target
    layout: Layout
    predictors: Design
    steps: int
    changing: Flags

    @classmethod
    def of(cls, target: Target, cohort: Cohort, layout: Layout, steps: int) -> "ExactPlan":
        predictors = Design.of(other_variables(target, cohort), cohort, intercept=True)
        target.require_support_for(len(predictors))
        return cls(target, layout, predictors, steps, ~cohort.complete(predictors.variables))

    @property
    def kind(self) -> DrawKind:
        family, modelled = self.target.family, in_model(self.target, self.layout)
        return DrawKind(family, modelled, self.steps if modelled and family == "normal" else 0)

    def start(self, chains: int) -> "NumberImputer | LevelImputer":
        return NumberImputer(self) if self.target.support is None else LevelImputer(self, chains)


class NumberImputer:
    def __init__(self, plan: ExactPlan) -> None:
        self._plan = plan

    def draw(self, state: State, streams: Streams) -> Floats:
        """Draw the variable's regression from the completed data, and then its gaps."""
        plan, target = self._plan, self._plan.target
        current = state.values[target.name]
        predictors = plan.predictors.build(state.values, *current.shape)
        linear = draw_linear(predictors, target.standardised(current), streams)
        mean = target.in_own_units(linear_predictor(linear.drawn, predictors.take(target.gaps, axis=2)))
        outcome = OutcomeLikelihood(target, plan.layout, state)
        return outcome.draw_numbers(mean, target.scale * linear.residual_sd, plan.steps, streams)


class LevelImputer:
    def __init__(self, plan: ExactPlan, chains: int) -> None:
        self._plan = plan
        self._posterior = plan.target.level_posterior(chains, plan.predictors.columns)
        self._regression: Multinomial | None = None

    def draw(self, state: State, streams: Streams) -> CategoricalDraw:
        """Draw the variable's regression from the completed data, and then its gaps."""
        plan, target = self._plan, self._plan.target
        if self._regression is None:
            everyone = self._predictors(state, np.arange(len(plan.changing)))[0]
            self._regression = Multinomial(everyone, plan.changing, DesignPairs.of(plan.predictors))
        changing = self._predictors(state, self._regression.changing)
        levels = self._regression.given(changing, target.chosen(state.values[target.name]))
        log_odds = level_log_odds(self._posterior.draw(levels, streams), self._predictors(state, target.gaps))
        return OutcomeLikelihood(target, plan.layout, state).draw_levels(log_odds, streams)

    def _predictors(self, state: State, rows: Ints) -> Floats:
        """Of one chain only, if none of them is imputed."""
        values = {name: state.values[name].take(rows, axis=-1) for name in self._plan.predictors.variables}
        chains = max((len(column) for column in values.values() if column.ndim == 2), default=1)
        return self._plan.predictors.build(values, chains, len(rows))
