"""What the outcomes of the patients with a gap say about any candidate value for it."""

from collections.abc import Callable

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.imputation.links import with_followers
from curecore.imputation.sampler.metropolis import Density, metropolis
from curecore.imputation.sampler.state import CategoricalDraw, State
from curecore.imputation.sampler.targets import Target
from curecore.model.cohort import Values
from curecore.model.design import Design, Layout
from curecore.model.engine.algebra import linear_predictor
from curecore.model.engine.likelihood import bounded
from curecore.model.sampling.streams import Streams


def in_model(target: Target, layout: Layout) -> bool:
    return bool(_places(target, layout.incidence) or _places(target, layout.latency))


class OutcomeLikelihood:
    def __init__(self, target: Target, layout: Layout, state: State) -> None:
        self._target, self._state = target, state
        self._values = state.values_at(target.gaps)
        self._likelihood = self._likelihood_at(target.gaps)
        self._parts = [
            _PredictorAtGaps(target, layout.incidence, state.model.alpha, state.model.incidence),
            _PredictorAtGaps(target, layout.latency, state.model.beta, state.model.latency),
        ]
        if (other := state.competing) is not None:
            self._parts.append(_PredictorAtGaps(target, other.design, other.coefficients, other.matrix))

    def _likelihood_at(self, rows: Ints) -> Callable[..., Floats]:
        """From the linear predictor of each of the parts."""
        own = self._state.model.likelihood_at(rows)
        if self._state.competing is None:
            return own
        other = self._state.competing.likelihood_at(rows)
        return lambda log_odds, latency, competing: own(log_odds, latency) + other(competing)

    def at(self, candidate: Floats | float) -> Floats:
        """(..., chains, gaps). A candidate from which a derived column cannot be worked out is impossible."""
        found = self._likelihood(*map(bounded, self._predictors_at(candidate)))
        return np.nan_to_num(found, nan=-1e300) if self._target.links else found

    def draw_levels(self, prior_log_odds: Floats, streams: Streams) -> CategoricalDraw:
        assert self._target.support is not None
        log_weights = prior_log_odds + self.at(self._target.support[:, None, None]).transpose(1, 0, 2)
        return CategoricalDraw(log_weights, streams.uniform(log_weights.shape[2]))

    def draw_numbers(self, mean: Floats, sd: Floats, steps: int, streams: Streams) -> Floats:
        """`mean` and `sd` are those of the variable's own normal model."""
        if not any(part.places for part in self._parts):
            return mean + sd * streams.normal(mean.shape[1])
        # No term holds a variable twice, and no column follows a normal one: each predictor is a line.
        origins = np.array(self._predictors_at(mean))
        slopes = np.array(self._predictors_at(mean + sd)) - origins

        def density_of(rows: slice) -> Density:
            likelihood = self._likelihood_at(self._target.gaps[rows])
            origin, slope = origins[:, :, rows], slopes[:, :, rows]

            def density(position: Floats) -> Floats:
                predictors = slope * position
                predictors += origin
                value = likelihood(*predictors)
                value -= 0.5 * position**2
                return value

            return density

        start = (self._values[self._target.name] - mean) / sd
        return mean + sd * metropolis(density_of, start, steps, streams)

    def _predictors_at(self, candidate: Floats | float) -> list[Floats]:
        values = with_followers(
            {**self._values, self._target.name: np.asarray(candidate)}, self._target.links
        )
        return [part.at(values, np.shape(candidate)) for part in self._parts]


class _PredictorAtGaps:
    """One part's linear predictor at the gaps, rebuilt from a candidate value."""

    def __init__(self, target: Target, design: Design, coefficients: Floats, matrix: Floats) -> None:
        self.places = _places(target, design)
        self._design = design
        self._coefficients = coefficients
        others = coefficients.copy()
        others[:, self.places] = 0.0
        self._rest = linear_predictor(others, matrix).take(target.gaps, axis=1)

    def at(self, values: Values, shape: tuple[int, ...]) -> Floats:
        terms = (
            self._coefficients[:, place, None] * self._design.column(place, values) for place in self.places
        )
        return self._rest + sum(terms, np.zeros(shape))


def _places(target: Target, design: Design) -> list[int]:
    return sorted({place for name in target.columns for place in design.using(name)})
