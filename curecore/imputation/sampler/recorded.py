"""Exact draws among a number's recorded values, for counts and for skewed or bounded measurements.

The values are gathered in bins. With s_j the normal score of bin j, and c the centred other variables,

    P(bin j | c) is proportional to p_j exp(s_j theta'c),

and within a bin every recorded patient's value is as likely. (p, theta) is drawn by refitting the completed
data under exponential weights, since the log share of a bin with one patient is far from normal.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from curecore.arrays import Floats, Ints
from curecore.imputation.sampler.outcome import OutcomeLikelihood, in_model
from curecore.imputation.sampler.priors import prior_precision
from curecore.imputation.sampler.state import CategoricalDraw, State
from curecore.imputation.sampler.targets import DrawKind, Target, other_variables
from curecore.model.cohort import Cohort
from curecore.model.design import Design, Layout
from curecore.model.engine.algebra import linear_predictor
from curecore.model.sampling.posteriors import NormalPosterior
from curecore.model.sampling.regressions import ordered_levels
from curecore.model.sampling.streams import Streams

MOST_BINS = 16
# theta is a regression slope over the residual variance, so a close predictor needs a large one.
_THETA_SD = 20.0
_SHARE_PRECISION = 1e-6


@dataclass(frozen=True)
class Bins:
    """Of equal width in normal scores, so the tails are finely cut.

    `first` and `sizes` index the sorted `values`.
    """

    values: Floats
    first: Ints
    sizes: Ints
    scores: Floats

    @classmethod
    def of(cls, seen: Floats) -> "Bins":
        distinct, counts = np.unique(seen, return_counts=True)
        before = counts.cumsum() - counts
        scores = ndtri((before + counts / 2) / len(seen))
        opens = np.arange(len(distinct))
        if len(distinct) > MOST_BINS:
            edges = np.linspace(scores[0], scores[-1], MOST_BINS + 1)[:-1]
            opens = np.unique(scores.searchsorted(edges))
        sizes = np.add.reduceat(counts, opens)
        return cls(
            distinct.repeat(counts), before[opens], sizes, np.add.reduceat(scores * counts, opens) / sizes
        )

    def holding(self, values: Floats) -> Ints:
        return self.values[self.first[1:]].searchsorted(values, side="right")

    def value(self, bins: Ints | int, depths: Floats) -> Floats:
        """The value that lies this share of the way through a bin."""
        return self.values[self.first[bins] + (depths * self.sizes[bins]).astype(np.intp)]


@dataclass(frozen=True)
class RecordedPlan:
    """What every chain shares in imputing one variable."""

    target: Target
    layout: Layout
    predictors: Design
    bins: Bins

    @classmethod
    def of(cls, target: Target, cohort: Cohort, layout: Layout) -> "RecordedPlan":
        predictors = Design.of(other_variables(target, cohort), cohort, intercept=False)
        target.require_support_for(len(predictors) + 1)
        return cls(target, layout, predictors, Bins.of(cohort.recorded(target.name)))

    @property
    def kind(self) -> DrawKind:
        return DrawKind("recorded", in_model(self.target, self.layout))

    def start(self, chains: int) -> "RecordedImputer":
        return RecordedImputer(self, chains)


class RecordedImputer:
    """A gap's value is a bin and a depth within it. Each is redrawn given the other."""

    def __init__(self, plan: RecordedPlan, chains: int) -> None:
        self._plan = plan
        slopes = prior_precision(plan.predictors.columns, plan.target.thin, _THETA_SD)
        precision = np.append(np.full(len(plan.bins.sizes), _SHARE_PRECISION), slopes)
        self._fit = NormalPosterior(np.zeros((chains, len(precision))), precision)
        self._log_totals: Floats | float = 0.0
        self._depths: Floats | None = None

    def draw(self, state: State, streams: Streams) -> Floats:
        plan = self._plan
        outcome = OutcomeLikelihood(plan.target, plan.layout, state)
        return self.draw_gaps(self._log_odds(state, streams), outcome, streams)

    def draw_gaps(self, log_odds: Floats, outcome: OutcomeLikelihood, streams: Streams) -> Floats:
        """`log_odds` is (chains, bins, gaps), from the variable's own model."""
        bins, gaps = self._plan.bins, log_odds.shape[2]
        depths = streams.uniform(gaps) if self._depths is None else self._depths
        likelihoods = np.stack(
            [outcome.at(bins.value(one, depths)) for one in range(len(bins.sizes))], axis=1
        )
        chosen = CategoricalDraw(log_odds + likelihoods, streams.uniform(gaps)).categories_drawn()

        proposed = streams.uniform(gaps)
        gain = (
            outcome.at(bins.value(chosen, proposed))
            - np.take_along_axis(likelihoods, chosen[:, None], 1)[:, 0]
        )
        self._depths = np.where(gain + streams.exponential(gaps) > 0, proposed, depths)  # Metropolis
        return bins.value(chosen, self._depths)

    def _log_odds(self, state: State, streams: Streams) -> Floats:
        plan, scores = self._plan, self._plan.bins.scores
        held = plan.bins.holding(state.values[plan.target.name])
        predictors, weights = (
            plan.predictors.build(state.values, *held.shape),
            streams.exponential(held.shape[1]),
        )
        totals: Floats = np.array(
            [np.bincount(*chain, len(scores)) for chain in zip(held, weights, strict=True)], float
        )
        # Scaling the shares to the new weights leaves Newton's method little to do.
        self._fit.mode[:, : len(scores)] += np.log(totals) - self._log_totals
        self._log_totals = np.log(totals)
        regression = ordered_levels(predictors, scores, scores[held], totals, weights)
        # New weights move each slope by about a standard error, which one step of Newton's covers well.
        self._fit.find_mode(regression, tolerance=4 * (len(plan.predictors) + 1))
        log_shares, theta = np.split(self._fit.mode, [len(scores)], axis=1)
        tilt = linear_predictor(theta, predictors.take(plan.target.gaps, axis=2))
        return log_shares[:, :, None] + scores[:, None] * tilt[:, None, :]
