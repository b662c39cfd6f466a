"""A baseline from the table of distributions, with or without background mortality.

With the expected hazard e, and the survival S and density f of the uncured, a patient's likelihood is

    pi A + (1 - pi) B,  where A = S and B = 1 if censored, and A = f + e S and B = e after an event.

With grouped times an event lies between the visit before, u, and its own, t. With E = exp(-e (t - u)), it has
A = S(u) - E S(t) and B = 1 - E.

The derivatives by a = logit pi are written out. Those of log A come from central differences.
"""

from collections.abc import Callable
from functools import cached_property, partial

import numpy as np
from scipy.special import expit

from curecore.arrays import Flags, Floats, Ints
from curecore.errors import ModelError
from curecore.model.baselines.cautions import coarse_times, grouped_times, no_plateau
from curecore.model.baselines.curves import Curves
from curecore.model.baselines.distributions import distribution
from curecore.model.baselines.observed_sampler import ObservedSampler
from curecore.model.baselines.protocol import Baseline, ChainSetup, ModelSampler, PatientScores
from curecore.model.engine.algebra import linear_predictor, weighted_sums
from curecore.model.engine.blocks import Dense
from curecore.model.engine.differences import with_gradient, with_hessian
from curecore.model.engine.likelihood import Derivatives, Likelihood, bounded
from curecore.model.engine.newton import maximise
from curecore.model.engine.priors import Prior
from curecore.model.engine.risk_sets import RiskSets
from curecore.notices import Notice
from curecore.wording import counted

_GAUSS_POINTS = 8
_REACH = 2.0
# Beyond this the generalised gamma is all but its limiting form, and the likelihood is flat in q.
_LARGEST_Q = 4.0
# A spline's log H is held to at least this slope in log time, by a penalty of this stiffness per event.
_LEAST_SLOPE, _STIFFNESS = 0.02, 1000.0
# This many patients censored at one time mark a visit, though nobody had an event at it.
_SEEN_AT_A_VISIT = 5


class Parametric(Baseline):
    """Its parameters are the latency's intercept and the distribution's shapes.

    A time of 0, at which most densities are 0 or infinite, counts as half the shortest time above 0.
    With `counts`, a row stands for that many patients.
    """

    def __init__(
        self,
        name: str,
        time: Floats,
        event: Flags,
        expected: Floats | None,
        counts: Floats | None = None,
        *,
        grouped: bool = False,
    ) -> None:
        if not time.any():
            raise ModelError("Every time is 0, so there is no course to model. Check the time column.")
        self.name, self._time, self.event, self.counts = name, time, event, counts
        log_time = np.log(np.maximum(time, time[time > 0].min(initial=np.inf) / 2))
        self.log_unit = self._over_events(log_time)
        self._log_time, self._x = log_time, log_time - self.log_unit
        self._expected = expected
        if_cured = np.zeros(len(time)) if expected is None else expected
        if grouped:
            self.ties, before = "grouped", _visit_before(log_time, event)
            self._x_before = before - self.log_unit
            self._log_spared = -if_cured * (np.exp(log_time) - np.exp(before))  # log E
            if_cured = -np.expm1(self._log_spared)
        with np.errstate(divide="ignore"):
            self.log_if_cured = np.where(event, np.log(if_cured), 0.0)
        self.distribution = distribution(name, self._x[event])

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"distribution": None}  # its formulas cannot be pickled

    def __setstate__(self, state: dict[str, object]) -> None:
        vars(self).update(state)
        self.distribution = distribution(self.name, self._x[self.event])

    def likelihood(self, incidence: Floats, latency: Floats, prior: Prior | None = None) -> Likelihood:
        return _ParametricLikelihood(self, incidence, latency, prior)

    def sampler(self, setup: ChainSetup) -> ModelSampler:
        return ObservedSampler(self, setup)

    @cached_property
    def risk_sets(self) -> RiskSets:  # type: ignore[override]
        return RiskSets.of(self._time, self.event)

    def without_covariates(self, with_cure: bool) -> Likelihood:
        """Its one coefficient is the log odds of being uncured, which without cure has no effect."""
        intercept = np.full((1, 1, len(self.event)), float(with_cure))
        return _ParametricLikelihood(self, intercept, intercept[:, :0], None, with_cure)

    def start(self) -> Floats:
        variance = self._over_events(self._x**2)
        return np.array(self.distribution.start(max(variance**0.5, 0.1)))

    def start_with_cure(self, log_odds: float) -> tuple[float, Floats]:
        """The log odds of being uncured, for which a guess is given, and the parameters."""
        parameters = self.start()
        if self.distribution.knots and self._expected is not None:
            # From further off, a spline may end at a lesser maximum where the uncured stop dying.
            straight = Parametric("weibull", self._time, self.event, self._expected, grouped=bool(self.ties))
            if (found := maximise(straight.without_covariates(with_cure=True))).converged[0]:
                log_odds, (intercept, log_shape) = found.coefficients[0, 0], found.baseline[0]
                parameters[:2] = intercept, np.exp(log_shape)
        return log_odds, parameters

    def _over_events(self, values: Floats) -> float:
        weights = None if self.counts is None else self.counts[self.event]
        return float(np.average(values[self.event], weights=weights))

    def survival(self, parameters: Floats, time: float) -> float:
        """Of the uncured, where the linear predictor is 0."""
        x = np.log([max(time, 1e-300)]) - self.log_unit
        return float(np.exp(self.distribution.log_survival(x, *parameters[:, None]))[0])

    def log_if_uncured(self, parameters: Floats, rows: Ints) -> Callable[[Floats], Floats]:
        intercept, *shapes = parameters.T[:, :, None]
        kinds = [np.flatnonzero(self.event[rows] == event) for event in (True, False)]

        def at(predictor: Floats) -> Floats:
            found = np.empty_like(predictor)
            for own in filter(len, kinds):
                found[..., own] = self.log_a(rows[own], predictor[..., own] + intercept, *shapes)
            return found

        return at

    def patient_scores(self, parameters: Floats, log_odds: Floats, predictors: Floats) -> PatientScores:
        log_a, slopes = np.empty(len(predictors)), np.empty((len(parameters), len(predictors)))
        intercept, *shapes = parameters[:, None]
        for rows in filter(len, (np.flatnonzero(self.event), np.flatnonzero(~self.event))):
            at = [predictors[rows] + intercept, *shapes]
            log_a[rows], slopes[:, rows] = with_gradient(partial(self.log_a, rows), at)
        uncured = expit(log_odds + log_a - self.log_if_cured)
        by_baseline, places = (uncured * slopes).T, np.tile(np.arange(len(parameters)), (len(predictors), 1))
        return PatientScores(uncured - expit(log_odds), by_baseline[:, 0], by_baseline, places)

    def log_a(self, rows: Ints, *parameters: Floats) -> Floats:
        """For patients who all had the event, or were all censored."""
        x = self._x[rows]
        if not self.event[rows[0]]:
            return self.distribution.log_survival(x, *parameters)
        if self.ties:
            first = np.isinf(before := self._x_before[rows])
            upper = np.where(
                first, 0.0, self.distribution.log_survival(np.where(first, x, before), *parameters)
            )
            lower = self.distribution.log_survival(x, *parameters) + self._log_spared[rows]
            return upper + np.log(np.maximum(-np.expm1(np.minimum(lower - upper, 0.0)), 1e-300))
        log_density = self.distribution.log_density(x, *parameters) - self._log_time[rows]
        if self._expected is None:
            return log_density
        return np.logaddexp(
            log_density, self.log_if_cured[rows] + self.distribution.log_survival(x, *parameters)
        )

    def curves(self, parameters: Floats, predictors: Floats, times: Floats, stratum: int = 0) -> Curves:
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

    def named_parameters(self, parameters: Floats) -> tuple[list[str], Floats, Floats]:
        def reported(*inner: Floats) -> Floats:
            return np.stack(self.distribution.in_unit(self.log_unit, *inner), axis=1)

        values, gradient = with_gradient(reported, list(parameters))
        return ["Intercept", *self.distribution.shapes], values, gradient.T

    @property
    def log_knots(self) -> list[float]:
        return [knot + self.log_unit for knot in self.distribution.knots]

    def cautions(self) -> list[Notice]:
        harm = (
            "a parametric baseline may mislead, taking each time as exact. Set the ties to auto or grouped."
        )
        notices = grouped_times(self.risk_sets) if self.ties else coarse_times(self.risk_sets, harm)
        if self._expected is None:
            notices += no_plateau(self.risk_sets, "about the shape of the tail")
        if count := int(self.event[self._time == 0].sum()):
            text = (
                f"A parametric baseline allows no event at time 0, so {counted(count, 'event')} there "
                f"counted as happening at {self._time[self._time > 0][0] / 2:g}, half the shortest time "
                "above 0."
            )
            notices.append(Notice("event-at-zero", text))
        return notices

    def fit_notices(self, parameters: Floats) -> list[Notice]:
        code, last = "baseline-boundary", parameters[-1]
        if self.name == "gompertz" and last < 0:
            code, fault = (
                "second-plateau",
                (
                    "The Gompertz shape is below 0, so some of the uncured never have the event either. "
                    "That is a second plateau: the cure fraction is then not the share who stay event-free."
                ),
            )
        elif self.name == "gengamma" and abs(last) > _LARGEST_Q:
            fault = (
                f"The generalised gamma lies at the edge of its family (q = {last:.1f}), where its intervals "
                "cannot be trusted."
            )
        elif self.shortfall(parameters).any():
            fault = (
                "The spline's hazard had to be kept from going negative over part of follow-up. It is all "
                "but 0 there, so the uncured cannot be told from the cured, and the intervals are too narrow."
            )
        else:
            return []
        return [Notice(code, f"{fault} Prefer another baseline.", "warning")]

    def shortfall(self, parameters: Floats) -> Floats:
        """How far the slope of log H lies under its floor, at each point where that is checked."""
        slopes = self.distribution.slopes
        return np.zeros(0) if slopes is None else np.maximum(_LEAST_SLOPE - parameters @ slopes.T, 0.0)


def _visit_before(log_time: Floats, event: Flags) -> Floats:
    """Its log for each patient; minus infinity before the first."""
    times, counts = np.unique_counts(log_time)
    visits = np.union1d(log_time[event], times[counts >= _SEEN_AT_A_VISIT])
    return np.append(-np.inf, visits)[visits.searchsorted(log_time)]


class _ParametricLikelihood(Likelihood):
    def __init__(
        self,
        baseline: Parametric,
        incidence: Floats,
        latency: Floats,
        prior: Prior | None,
        with_cure: bool = True,
    ) -> None:
        self._with_cure = with_cure
        order, events = np.argsort(~baseline.event, kind="stable"), int(baseline.event.sum())
        super().__init__(incidence.take(order, axis=2), latency.take(order, axis=2), prior)
        self._baseline, self._order, self._event_share = baseline, order, events / self.patients
        self._blocks = [*self._slices(0, events), *self._slices(events, self.patients)]

    def start(self) -> tuple[Floats, Floats]:
        uncured = min(1.15 * self._event_share, (1 + self._event_share) / 2, 0.95)
        coefficients = np.zeros((self.sets, self.size))
        coefficients[:, 0], parameters = self._baseline.start_with_cure(np.log(uncured / (1 - uncured)))
        return coefficients, np.tile(parameters, (self.sets, 1))

    def moved(self, baseline: Floats, change: Floats, length: Floats | float = 1.0) -> Floats:
        """No further than a short reach. With background mortality, a long step can land where the disease
        explains no death at all, and the likelihood is flat there.
        """
        step, reach = length * change, _REACH + np.abs(baseline) / 2
        return baseline + step / np.maximum(np.abs(step / reach).max(axis=1, keepdims=True), 1.0)

    def _of_data(self, coefficients: Floats, baseline: Floats, observed: Floats | None) -> Derivatives:
        blocks = [self._of_block(rows, coefficients, baseline, observed) for rows in self._blocks]
        log_likelihood, score, information = (np.sum(part, axis=0) for part in zip(*blocks, strict=True))
        if (slopes := self._baseline.distribution.slopes) is not None:
            # With other causes to explain the deaths, nothing else keeps the hazard from going negative.
            short, stiffness = (
                self._baseline.shortfall(baseline),
                _STIFFNESS * self._event_share * self.patients,
            )
            log_likelihood -= stiffness * np.vecdot(short, short) / 2
            score[:, self.size :] += stiffness * short @ slopes
            information[:, self.size :, self.size :] += stiffness * (slopes.T * (short > 0)[:, None]) @ slopes
        # A shape this large is on its way to infinity. Ending the search here saves thousands of steps.
        information[np.abs(baseline[:, -1]) > self._baseline.distribution.largest_shape] = np.nan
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
        log_a, slopes, hessian = with_hessian(partial(self._baseline.log_a, patients), [location, *shapes])
        log_b = self._baseline.log_if_cured[patients] if self._with_cure else -np.inf
        uncured, posterior = expit(log_odds), expit(log_odds + log_a - log_b)  # pi, q
        log_likelihood = np.logaddexp(log_odds + log_a, log_b) - np.logaddexp(0.0, log_odds)
        if not self._with_cure:
            log_likelihood = log_a
        variance, before_outcome = posterior * (1 - posterior), uncured * (1 - uncured)  # v
        if observed is not None:
            variance *= observed[:, None]
        if (counts := self._baseline.counts) is not None:
            for term in (log_likelihood, uncured, posterior, variance, before_outcome):
                term *= counts[patients]

        def spread(by_parameter: Floats) -> Floats:
            """From the location and shapes to the latency's coefficients and the baseline's parameters."""
            return np.concatenate((z * by_parameter[0, :, None], by_parameter.transpose(1, 0, 2)), axis=1)

        gradient = spread(slopes)  # g, of log A
        score = np.hstack((weighted_sums(x, posterior - uncured), weighted_sums(gradient, posterior)))
        complete = np.zeros((self.sets, score.shape[1], score.shape[1]))  # as if the cure status were seen
        complete[:, :split, :split] = (x * before_outcome[:, None]) @ x.mT
        hessian *= -posterior
        complete[:, split:size, split:] = z @ spread(hessian[0]).mT
        complete[:, size:, split:size] = complete[:, split:size, size:].mT
        complete[:, size:, size:] = hessian.sum(axis=3).transpose(2, 0, 1)
        unseen = (
            np.concatenate((x, gradient), axis=1) * np.sqrt(variance)[:, None]
        )  # Louis: less v (x, g)(x, g)'
        return log_likelihood.sum(axis=1), score, complete - unseen @ unseen.mT
