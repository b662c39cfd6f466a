"""The imputation chain that both methods share. A batch of chains advances together."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats
from curecore.imputation.links import with_followers
from curecore.imputation.sampler.approximate import ApproximatePlan
from curecore.imputation.sampler.competing import CompetingSampler
from curecore.imputation.sampler.exact import ExactPlan
from curecore.imputation.sampler.recorded import RecordedPlan
from curecore.imputation.sampler.row_table import RowTable
from curecore.imputation.sampler.start import Start
from curecore.imputation.sampler.state import CategoricalDraw, Imputer, State
from curecore.imputation.sampler.targets import Target
from curecore.model.baselines.protocol import ChainSetup
from curecore.model.cohort import Cohort
from curecore.model.sampling.streams import Streams

Plan = ExactPlan | RecordedPlan | ApproximatePlan

_OPENING_ROUNDS = 3


@dataclass(frozen=True)
class Ending:
    """Where a batch of chains ended. Every array has the chains on its first axis.

    `history` is (chains, iterations, quantities): each variable's imputed mean or level shares, in the
    order of the draws, and then the standardised coefficients. `coefficients` and `baseline` are near
    the fit to the completed data, and so a good place to start it from.
    """

    cells: dict[str, Floats]
    categorical_draws: dict[str, CategoricalDraw]
    history: Floats
    coefficients: Floats
    baseline: Floats
    chains: "Chains | None" = None  # kept where they may have to go on


class Chains:
    def __init__(self, cohort: Cohort, plans: Sequence[Plan], start: Start, streams: Streams) -> None:
        # Once it has freed a block this large, Linux's allocator stops handing each round's arrays back.
        np.empty(2**21)
        chains, layout = len(streams), start.layout
        self._start, self._streams = start, streams
        self._imputers: list[tuple[Target, Imputer]] = [(plan.target, plan.start(chains)) for plan in plans]
        self._gaps = {
            name: np.flatnonzero(np.isnan(cohort.values[name]))
            for plan in plans
            for name in plan.target.columns
        }
        self._categorical_draws: dict[str, CategoricalDraw] = {}
        self._history: list[Floats] = []

        values = {**cohort.values, **{name: np.tile(cohort.values[name], (chains, 1)) for name in self._gaps}}
        for target, _ in self._imputers:
            donors = (streams.uniform(len(target.gaps)) * len(target.seen)).astype(np.intp)
            values[target.name][:, target.gaps] = cohort.values[target.name][target.seen[donors]]
        for link in (link for target, _ in self._imputers for link in target.links):
            gaps = self._gaps[link.name]
            values[link.name][:, gaps] = link.compute(
                {name: values[name][..., gaps] for name in link.sources}
            )
        incidence, latency = layout.build(values, chains, len(cohort))
        changing = ~cohort.complete(layout.incidence.variables)
        table = RowTable.of(layout.incidence, cohort, values)
        self._model = cohort.baseline.sampler(
            ChainSetup(incidence, latency, start.point, start.precision, streams, changing, table)
        )
        competing = None
        if start.competing is not None and cohort.competing_baseline is not None:
            competing = CompetingSampler(
                cohort.competing_baseline.risk_sets, *start.competing, values, streams
            )
        self.state = State(values, self._model, competing)
        self._approximate = any(isinstance(plan, ApproximatePlan) for plan in plans)

    def open_with(self, plans: Sequence[ApproximatePlan]) -> None:
        """Replace the random fill by approximate draws, which need no long run to come near their target."""
        imputers = [(plan.target, plan.start(len(self._streams), opening=True)) for plan in plans]
        for _ in range(_OPENING_ROUNDS if imputers else 0):
            self._redraw_models(with_status=True)
            for target, imputer in imputers:
                self._redraw(target, imputer)

    def run(self, iterations: int, advance: Callable[[float], None]) -> Ending:
        """Go on until there have been this many in all, and report each one's share of that work."""
        state, own, history = self.state, self._start.own, self._history
        for _ in range(further := iterations - len(history)):
            self._redraw_models(with_status=self._approximate)
            means = [self._redraw(target, imputer) for target, imputer in self._imputers]
            history.append(np.hstack([*means, np.hstack((state.model.alpha, state.model.beta))[:, own]]))
            advance(1 / further)
        cells = {name: state.values[name][:, gaps] for name, gaps in self._gaps.items()}
        coefficients, baseline = self._model.near_fit()
        return Ending(
            cells, self._categorical_draws, np.stack(history, axis=1), coefficients[:, own], baseline
        )

    def _redraw_models(self, with_status: bool) -> None:
        self._model.redraw(with_status)
        if self.state.competing is not None:
            self.state.competing.redraw()

    def _redraw(self, target: Target, imputer: Imputer) -> Floats:
        """Refill one variable's gaps, and return their mean or the share of each level after the first."""
        state, layout = self.state, self._start.layout
        drawn = imputer.draw(state, self._streams)
        if isinstance(drawn, CategoricalDraw):
            assert target.support is not None
            self._categorical_draws[target.name] = drawn
            cells = target.support[drawn.categories_drawn()]
            means = (cells[:, None] == target.support[1:, None]).mean(axis=2)
        else:
            cells, means = drawn, drawn.mean(axis=1, keepdims=True)
        at_gaps = with_followers(state.values_at(target.gaps) | {target.name: cells}, target.links)
        for name in target.columns:
            state.values[name][:, target.gaps] = at_gaps[name]
            layout.incidence.refresh(state.model.incidence, name, target.gaps, at_gaps)
            layout.latency.refresh(state.model.latency, name, target.gaps, at_gaps)
            if state.competing is not None:
                state.competing.design.refresh(state.competing.matrix, name, target.gaps, at_gaps)
        return means
