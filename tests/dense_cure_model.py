"""The cure model written out patient by patient and time by time, for checking the fast code against.

It shares nothing with the package: raw units, log jumps as parameters, and numerical derivatives.
"""

import numpy as np
import pandas as pd
from scipy.optimize import minimize
from scipy.special import expit
from scipy.stats import rankdata
from statsmodels.tools.numdiff import approx_fprime_cs

import curecore as cc

MODEL = cc.CureModel("time", "event", incidence=["arm", "dose"], latency=["arm", "dose"], ties="breslow")


def tied_trial(seed, patients=160, shape=1.0):
    """Few distinct times, in no order. `shape` bends the event times of arm 1."""
    random = np.random.default_rng(seed)
    arm, dose = random.integers(2, size=patients), random.normal(10, 3, patients)
    uncured = random.random(patients) < expit(-0.8 - 0.6 * arm + 0.17 * dose)
    onset = 3 * (random.exponential(size=patients) / np.exp(0.4 * arm + 0.1 * (dose - 10))) ** (
        1 / shape**arm
    )
    onset = np.where(uncured, np.ceil(onset).clip(1, 9), np.inf)
    last_seen = random.integers(0, 25, patients) + random.choice([0, 0.5], patients) + 0.5
    outcome = {"time": np.minimum(onset, last_seen), "event": (onset <= last_seen).astype(int)}
    return pd.DataFrame({**outcome, "arm": arm, "dose": dose})


class DenseModel:
    """Parameters: three of the incidence, two of the latency, two slopes over time, then the log jumps."""

    def __init__(self, data):
        self.time, self.event = data["time"].to_numpy(), data["event"].to_numpy() == 1
        self.z = data[["arm", "dose"]].to_numpy(float)
        self.steps, first = np.unique(self.time[self.event], return_index=True)
        self.ranks = ((rankdata(self.time[self.event]) - 0.5) / self.event.sum() - 0.5)[first]
        self.size = 7 + len(self.steps)
        self.constant = [place for place in range(self.size) if place not in (5, 6)]
        self.best = self.maximum(self.constant)

    def log_likelihood(self, theta):
        uncured = 1 / (1 + np.exp(-theta[0] - self.z @ theta[1:3]))
        hazards = np.exp(
            (self.z @ theta[3:5])[:, None] + np.outer(self.z @ theta[5:7], self.ranks) + theta[7:]
        )
        spared = np.exp(-(hazards * (self.steps <= self.time[:, None])).sum(axis=1))
        spared = spared * (self.time <= self.steps[-1])
        own = (hazards * (self.steps == self.time[:, None])).sum(axis=1)
        return np.log(np.where(self.event, uncured * own * spared, 1 - uncured + uncured * spared)).sum()

    def score(self, theta):
        return approx_fprime_cs(theta, self.log_likelihood)

    def information(self, theta):
        return (
            np.array(
                [self.score(theta - step) - self.score(theta + step) for step in 1e-6 * np.eye(self.size)]
            )
            / 2e-6
        )

    def maximum(self, free):
        """The others stay at 0."""
        axes = np.eye(self.size)[free]
        start = np.append(np.zeros(7), np.full(len(self.steps), -1.5))[free]
        with np.errstate(all="ignore"):
            found = minimize(
                lambda part: -self.log_likelihood(part @ axes),
                start,
                jac=lambda part: -self.score(part @ axes)[free],
                options={"gtol": 1e-7},
            )
        return found.x @ axes

    def delta(self, function):
        """The value and covariance of a vector function of the parameters, at the constant-ratio fit."""
        information = self.information(self.best)[np.ix_(self.constant, self.constant)]
        gradient = np.atleast_2d(approx_fprime_cs(self.best, function))[:, self.constant]
        return function(self.best), gradient @ np.linalg.solve(information, gradient.T)

    def log_odds_and_exposure(self, theta, z, time):
        return theta[0] + z @ theta[1:3], np.exp(z @ theta[3:5]) * np.exp(theta[7:])[self.steps <= time].sum()
