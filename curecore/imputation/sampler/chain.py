"""The imputation chain that both methods share. A batch of chains advances together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats
from curecore.imputation.sampler.approximate import ApproximatePlan
from curecore.imputation.sampler.exact import ExactPlan
from curecore.imputation.sampler.posteriors import NormalPosterior, weak_prior
from curecore.imputation.sampler.regressions import cox, logistic
from curecore.imputation.sampler.start import Start
from curecore.imputation.sampler.state import CategoricalDraw, Imputer, State
from curecore.imputation.sampler.streams import Streams
from curecore.imputation.sampler.targets import Target
from curecore.model.cohort import Cohort
from curecore.model.design import Layout
from curecore.model.engine.algebra import linear_predictor
from curecore.model.engine.likelihood import bounded, chance_uncured

Plan = ExactPlan | ApproximatePlan


@dataclass(frozen=True)
class Ending:
    """Where a batch of chains ended. Every array has the chains on its first axis.

    `history` is (chains, iterations, quantities): each variable's imputed mean or level shares, in the
    order of the draws, and then the standardised coefficients. `coefficients` is near the fit to the
    completed data, and so a good place to start it from.
    """

    cells: dict[str, Floats]
    categorical_draws: dict[str, CategoricalDraw]
    history: Floats
    coefficients: Floats
    jumps: Floats


class Chains:
    def __init__(
        self, cohort: Cohort, layout: Layout, plans: Sequence[Plan], start: Start, streams: Streams
    ) -> None:
        chains, split = len(streams), len(layout.incidence)
        self._layout = layout
        self._streams = streams
        self._imputers: list[tuple[Target, Imputer]] = [(plan.target, plan.start(chains)) for plan in plans]
        self._undecided = np.flatnonzero(cohort.risk_sets.undecided)
        self._cells: dict[str, Floats] = {}
        self._categorical_draws: dict[str, CategoricalDraw] = {}

        values = dict(cohort.values)
        for target, _ in self._imputers:
            filled = np.tile(values[target.name], (chains, 1))
            donors = (streams.uniform(len(target.gaps)) * len(target.seen)).astype(np.intp)
            filled[:, target.gaps] = values[target.name][target.seen[donors]]
            values[target.name] = filled
        coefficients = np.tile(start.coefficients, (chains, 1))
        alpha, beta = coefficients[:, :split], coefficients[:, split:]
        self._alpha = NormalPosterior(alpha, weak_prior(split, intercept=True))
        self._beta = NormalPosterior(beta, weak_prior(len(layout.latency), intercept=False))
        self.state = State(
            cohort.risk_sets,
            values,
            *layout.build(values, chains, len(cohort)),
            alpha,
            beta,
            np.tile(start.baseline, (chains, 1)),
            np.tile(cohort.risk_sets.event, (chains, 1)),
        )
        self._redraw_cure_status(self._hazard())

    def run(self, iterations: int, tick: Callable[[], None]) -> Ending:
        history = []
        for _ in range(iterations):
            self._redraw_model()
            means = [self._redraw(target, imputer) for target, imputer in self._imputers]
            history.append(np.concatenate([*means, self.state.alpha, self.state.beta], axis=1))
            tick()
        modes = np.concatenate((self._alpha.mode, self._beta.mode), axis=1)
        hazard = np.exp(bounded(linear_predictor(self._beta.mode, self.state.latency)))
        jumps = self.state.risk_sets.breslow(self._chance_uncured(self._hazard()) * hazard)
        return Ending(self._cells, self._categorical_draws, np.stack(history, axis=1), modes, jumps)

    def _redraw_model(self) -> None:
        state, risk_sets = self.state, self.state.risk_sets
        weights = self._chance_uncured(self._hazard())
        state.alpha = self._alpha.draw(logistic(state.incidence, state.uncured), self._streams)
        state.beta = self._beta.draw(cox(state.latency, risk_sets, state.uncured), self._streams)
        # The baseline follows the new beta, so that their product does not depend on where zero lies.
        hazard = self._hazard()
        state.baseline = risk_sets.at_own_time(risk_sets.breslow(weights * hazard))
        self._redraw_cure_status(hazard)

    def _redraw_cure_status(self, hazard: Floats) -> None:
        chance = self._chance_uncured(hazard).take(self._undecided, axis=1)
        self.state.uncured[:, self._undecided] = self._streams.uniform(len(self._undecided)) < chance

    def _redraw(self, target: Target, imputer: Imputer) -> Floats:
        """Refill one variable's gaps, and return their mean or the share of each level after the first."""
        state, name = self.state, target.name
        drawn = imputer.draw(state, self._streams)
        if isinstance(drawn, CategoricalDraw):
            assert target.support is not None
            self._categorical_draws[name] = drawn
            cells = target.support[drawn.categories_drawn()]
            means = (cells[:, None] == target.support[1:, None]).mean(axis=2)
        else:
            cells, means = drawn, drawn.mean(axis=1, keepdims=True)
        self._cells[name] = cells
        state.values[name][:, target.gaps] = cells
        at_gaps = state.values_at(target.gaps)
        self._layout.incidence.refresh(state.incidence, name, target.gaps, at_gaps)
        self._layout.latency.refresh(state.latency, name, target.gaps, at_gaps)
        return means

    def _hazard(self) -> Floats:
        return np.exp(bounded(linear_predictor(self.state.beta, self.state.latency)))

    def _chance_uncured(self, hazard: Floats) -> Floats:
        state = self.state
        log_odds = linear_predictor(state.alpha, state.incidence)
        return chance_uncured(state.risk_sets, log_odds, state.baseline * hazard)
