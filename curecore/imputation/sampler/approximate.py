"""Draws from an ordinary regression on the other variables and on summaries of the outcome."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats
from curecore.imputation.sampler.matching import matched_donors
from curecore.imputation.sampler.state import CategoricalDraw, State
from curecore.imputation.sampler.targets import DrawKind, Target, other_variables
from curecore.model.cohort import Cohort
from curecore.model.design import Design, Factor, Factors
from curecore.model.engine.algebra import linear_predictor
from curecore.model.sampling.multinomial import level_log_odds, multinomial
from curecore.model.sampling.posteriors import draw_linear, independent_columns
from curecore.model.sampling.streams import Streams
from curecore.model.specification import PARTS, CureModel, Part, Term, names_in


@dataclass(frozen=True)
class ApproximatePlan:
    """What every chain shares in imputing one variable.

    The predictors are four blocks of columns: as they stand, times the cure status, times the event
    flag, and times the cumulative hazard of the uncured. A block's intercept is that summary alone.
    A competing event adds two: times its flag, and times its cumulative hazard.
    """

    target: Target
    blocks: tuple[Design, ...]
    matching: bool

    @classmethod
    def of(cls, target: Target, cohort: Cohort, model: CureModel, matching: bool) -> "ApproximatePlan":
        def block(terms: Iterable[Term], used: bool = True) -> Design:
            distinct = {frozenset(names_in(term)): term for term in terms}
            return Design.of(list(distinct.values()) if used else [], cohort, intercept=used)

        own = set(target.columns)
        incidence, latency = (
            not own.isdisjoint((*model.covariates_of(part), *model.auxiliary)) for part in PARTS
        )
        without = {
            part: [term for term in model.terms(part) if own.isdisjoint(names_in(term))] for part in PARTS
        }
        partners = {part: _partners(own, model, part) for part in PARTS}
        plain = [*other_variables(target, cohort)]
        for part in PARTS:
            plain += without[part] + partners[part]
        by_hazard = partners["latency"] + ([] if target.support is None else without["latency"])
        blocks: tuple[Design, ...] = (
            block(plain),
            block(partners["incidence"], incidence),
            block(partners["latency"], latency),
            block(by_hazard, latency),
        )
        if cohort.competing_baseline is not None:
            either = partners["incidence"] + partners["latency"]
            rest = (
                [] if target.support is None else model.unabsorbed(without["incidence"] + without["latency"])
            )
            blocks += (block(either), block([*either, *rest]))
        target.require_support_for(sum(map(len, blocks)))
        return cls(target, blocks, matching and target.support is None)

    @property
    def kind(self) -> DrawKind:
        return DrawKind("matching" if self.matching else self.target.family)

    @property
    def columns(self) -> list[Factors]:
        """For the prior. A later block's intercept is a slope, of its summary."""
        first, *others = (factors for design in self.blocks for factors in design.columns)
        return [first, *(factors or (Factor(""),) for factors in others)]

    def start(self, chains: int, *, opening: bool = False) -> "ApproximateImputer":
        """The draws `opening` an exact chain only start it, and their spread should be wide."""
        return ApproximateImputer(self, chains, opening)

    def predictors(self, state: State) -> Floats:
        """The patients who have a value come first, and those with a gap after them."""
        seen = len(self.target.seen)
        order = np.concatenate((self.target.seen, self.target.gaps))
        values, uncured = state.values_at(order), state.model.uncured.take(order, axis=1)
        cumulative = uncured * state.model.cumulative.take(order, axis=1)
        # Uncapped, a late event draws an extreme value, which raises its own hazard for the next draw.
        np.minimum(cumulative, cumulative[:, :seen].max(axis=1, keepdims=True), out=cumulative)
        summaries: list[Floats | float] = [1.0, uncured, uncured * state.model.event[order], cumulative]
        if (other := state.competing) is not None:
            summaries += [other.event[order], other.cumulative.take(order, axis=1)]
        matrix = np.empty((len(uncured), sum(map(len, self.blocks)), len(order)))
        columns = iter(matrix.transpose(1, 0, 2))
        for design, summary in zip(self.blocks, summaries, strict=True):
            for place, factors in enumerate(design.columns):
                np.multiply(design.column(place, values) if factors else 1.0, summary, out=next(columns))
        return matrix


class ApproximateImputer:
    def __init__(self, plan: ApproximatePlan, chains: int, opening: bool) -> None:
        self._plan, self._opening = plan, opening
        self._posterior = plan.target.level_posterior(chains, plan.columns)

    def draw(self, state: State, streams: Streams) -> Floats | CategoricalDraw:
        """Draw the regression from the patients who have a value, and then the gaps."""
        target = self._plan.target
        predictors = self._plan.predictors(state)
        at_seen, at_gaps = predictors[:, :, : len(target.seen)], predictors[:, :, len(target.seen) :]
        observed = state.values[target.name][0, target.seen]
        if target.support is not None:
            predictors[~independent_columns(at_seen @ at_seen.mT)] = 0.0
            levels = multinomial(at_seen, target.chosen(observed))
            log_odds = level_log_odds(self._posterior.draw(levels, streams), at_gaps)
            return CategoricalDraw(log_odds, streams.uniform(len(target.gaps)))
        linear = draw_linear(at_seen, target.standardised(observed), streams)
        mean = linear_predictor(linear.drawn, at_gaps)
        if self._plan.matching:
            offered = linear_predictor(linear.fitted if self._opening else linear.drawn, at_seen)
            return observed[matched_donors(offered, mean, streams, evenly=self._opening)]
        return target.in_own_units(mean + linear.residual_sd * streams.normal(len(target.gaps)))


def _partners(own: set[str], model: CureModel, part: Part) -> list[Term]:
    """What the variable is multiplied by in one part's interactions."""
    terms = (names_in(term) for term in model.terms(part) if not own.isdisjoint(names_in(term)))
    return [others for term in terms if (others := tuple(name for name in term if name not in own))]
