"""A baseline from the table of distributions, with or without background mortality.

With the expected hazard e, and the survival S and density f of the uncured, a patient's likelihood is

    pi A + (1 - pi) B,  where A = S and B = 1 if censored, and A = f + e S and B = e after an event.

Its derivatives by a = logit pi are written out. Those of log A come from central differences.
"""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy.special import expit

from curecore.arrays import Flags, Floats, Ints
from curecore.model.baselines.curves import Curves
from curecore.model.baselines.distributions import distribution
from curecore.model.engine.algebra import linear_predictor, weighted_sums
from curecore.model.engine.blocks import Dense
from curecore.model.engine.differences import with_gradient, with_hessian
from curecore.model.engine.likelihood import Derivatives, Likelihood, bounded
from curecore.model.engine.priors import Prior

_GAUSS_POINTS = 8


class Parametric:
    """Its parameters are the latency's intercept and the distribution's shapes.

    A time of 0, at which most densities are 0 or infinite, counts as half the shortest time above 0.
    """

    def __init__(self, name: str, time: Floats, event: Flags, expected: Floats | None) -> None:
        self.name, self.event = name, event
        log_time = np.log(np.maximum(time, time[time > 0].min(initial=np.inf) / 2))
        self.log_unit = float(log_time[event].mean())
        self._log_time, self._x = log_time, log_time - self.log_unit
        self._with_background = expected is not None
        with np.errstate(divide="ignore"):
            self.log_if_cured: Floats = np.where(
                event, -np.inf if expected is None else np.log(expected), 0.0
            )
        self.distribution = distribution(name, self._x[event])

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"distribution": None}  # its formulas cannot be pickled

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self.distribution = distribution(self.name, self._x[self.event])

    def likelihood(self, incidence: Floats, latency: Floats, prior: Prior | None = None) -> Likelihood:
        return _Likelihood(self, incidence, latency, prior)

    def start(self) -> Floats:
        return np.array(self.distribution.start(max(float(self._x[self.event].std()), 0.1)))

    def log_if_uncured(self, parameters: Floats, rows: Ints) -> Callable[[Floats], Floats]:
        """Each patient's log A as a function of the linear predictor. `parameters` has a row per data set."""
        intercept, *shapes = parameters.T[:, :, None]
        kinds = [np.flatnonzero(self.event[rows] == event) for event in (True, False)]

        def at(predictor: Floats) -> Floats:
            found = np.empty_like(predictor)
            for own in filter(len, kinds):
                found[..., own] = self.log_a(rows[own], predictor[..., own] + intercept, *shapes)
            return found

        return at

    def log_a(self, rows: Ints, *parameters: Floats) -> Floats:
        """For patients who all had the event, or were all censored."""
        x = self._x[rows]
        if not self.event[rows[0]]:
            return self.distribution.log_survival(x, *parameters)
        log_density = self.distribution.log_density(x, *parameters) - self._log_time[rows]
        if not self._with_background:
            return log_density
        return np.logaddexp(
            log_density, self.log_if_cured[rows] + self.distribution.log_survival(x, *parameters)
        )

    def curves(self, parameters: Floats, predictors: Floats, times: Floats) -> Curves:
        before = times <= 0
        x = np.log(np.where(before, 1.0, times)) - self.log_unit
        intercept, *shapes = parameters[:, None, None]

        def log_cumulative(*at: Floats) -> Floats:
            return np.log(np.maximum(-self.distribution.log_survival(x, *at), 1e-100))

        value, gradient = with_gradient(log_cumulative, [predictors[:, None] + intercept, *shapes])
        places = np.tile(np.arange(len(parameters)), (len(times), 1))
        return Curves(value, gradient[0], gradient.transpose(1, 2, 0), places, before, np.zeros_like(before))

    def quadrature(self, horizon: float) -> tuple[Floats, Floats]:
        """Gauss's rule, on panels that narrow towards 0, where a curve may fall infinitely fast."""
        edges = horizon * np.union1d(np.linspace(0, 1, 9), 0.5 ** np.arange(13))
        points, weights = np.polynomial.legendre.leggauss(_GAUSS_POINTS)
        halves = np.diff(edges)[:, None] / 2
        return (edges[:-1, None] + halves * (points + 1)).ravel(), (halves * weights).ravel()

    def sharpness(self, parameters: Floats) -> float:
        return max(float(self.distribution.sharpness(*parameters)), 1.0)


class _Likelihood(Likelihood):
    def __init__(self, baseline: Parametric, incidence: Floats, latency: Floats, prior: Prior | None) -> None:
        order, events = np.argsort(~baseline.event, kind="stable"), int(baseline.event.sum())
        super().__init__(incidence.take(order, axis=2), latency.take(order, axis=2), prior)
        self._baseline, self._order, self._event_share = baseline, order, events / self.patients
        self._blocks = [*self._slices(0, events), *self._slices(events, self.patients)]

    def start(self) -> tuple[Floats, Floats]:
        uncured = min(1.15 * self._event_share, (1 + self._event_share) / 2, 0.95)
        coefficients = np.zeros((self.sets, self.size))
        coefficients[:, 0] = np.log(uncured / (1 - uncured))
        return coefficients, np.tile(self._baseline.start(), (self.sets, 1))

    def moved(self, baseline: Floats, change: Floats, length: Floats | float = 1.0) -> Floats:
        return baseline + length * change

    def _of_data(self, coefficients: Floats, baseline: Floats, observed: Floats | None) -> Derivatives:
        blocks = [self._of_block(rows, coefficients, baseline, observed) for rows in self._blocks]
        log_likelihood, score, information = (np.sum(part, axis=0) for part in zip(*blocks, strict=True))
        size, insist = self.size, observed is not None and observed == 0
        return Derivatives(
            log_likelihood,
            score[:, :size],
            information[:, :size, :size],
            score[:, size:],
            information[:, :size, size:],
            Dense.of(information[:, size:, size:], insist),
        )

    def _of_block(
        self, rows: slice, coefficients: Floats, baseline: Floats, observed: Floats | None
    ) -> tuple[Floats, Floats, Floats]:
        """Log-likelihood, score and information, by the coefficients and then the baseline's parameters."""
        x, z, split, size = self.incidence[:, :, rows], self.latency[:, :, rows], self.split, self.size
        patients, (intercept, *shapes) = self._order[rows], baseline.T[:, :, None]
        log_odds = bounded(linear_predictor(coefficients[:, :split], x))  # a
        location = bounded(linear_predictor(coefficients[:, split:], z)) + intercept  # m
        log_a, slopes, bends = with_hessian(partial(self._baseline.log_a, patients), [location, *shapes])
        log_b = self._baseline.log_if_cured[patients]
        uncured, posterior = expit(log_odds), expit(log_odds + log_a - log_b)  # pi, q
        variance = posterior * (1 - posterior)  # v
        if observed is not None:
            variance *= observed[:, None]

        def spread(by_parameter: Floats) -> Floats:
            """From the location and shapes to the latency's coefficients and the baseline's parameters."""
            return np.concatenate((z * by_parameter[0, :, None], by_parameter.transpose(1, 0, 2)), axis=1)

        gradient = spread(slopes)  # g, of log A
        score = np.hstack((weighted_sums(x, posterior - uncured), weighted_sums(gradient, posterior)))
        complete = np.zeros((self.sets, score.shape[1], score.shape[1]))  # as if the cure status were seen
        complete[:, :split, :split] = (x * (uncured * (1 - uncured))[:, None]) @ x.mT
        bends *= -posterior
        complete[:, split:size, split:] = z @ spread(bends[0]).mT
        complete[:, size:, split:size] = complete[:, split:size, size:].mT
        complete[:, size:, size:] = bends.sum(axis=3).transpose(2, 0, 1)
        unseen = (
            np.concatenate((x, gradient), axis=1) * np.sqrt(variance)[:, None]
        )  # Louis: less v (x, g)(x, g)'
        log_likelihood = np.logaddexp(log_odds + log_a, log_b) - np.logaddexp(0.0, log_odds)
        return log_likelihood.sum(axis=1), score, complete - unseen @ unseen.mT
