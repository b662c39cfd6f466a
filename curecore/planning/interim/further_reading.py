"""Whether the reading of follow-up will allow cure later on, if some are cured.

Each continuation of the trial resamples every arm, fits the reading's own families to the resample, and draws
one of those in which some are cured, by its Akaike weight. The patients still followed go on under that fit,
and the trial is read again after each wait.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from curecore.arrays import Floats
from curecore.data.endpoint import Endpoint
from curecore.followup.groups import Group, Grouping
from curecore.followup.plateau import describe_plateau
from curecore.followup.procedures.parametric import ParametricFit
from curecore.followup.procedures.receus import LEAST_CURED, receus
from curecore.followup.tally import Tally
from curecore.followup.verdict import FEWEST_EVENTS, read_followup
from curecore.planning.interim.followed import Followed
from curecore.planning.interim.further_events import draw_times, time_grid
from curecore.progress import Progress
from curecore.simulation.runner import Experiment, Runner

_MOST_RESAMPLES = 4


@dataclass(frozen=True, eq=False)
class Continuation:
    """For each row of the table, the time of the event and of the loss, which may be infinite."""

    onset: Floats
    loss: Floats


def further_readings(
    grouping: Grouping,
    followed: Followed,
    waits: Floats,
    trials: int,
    seed: int,
    runner: Runner,
    progress: Progress,
) -> Floats:
    """As (trials, waits): 1 where cure is allowed. A trial is NaN if no fit had anyone cured."""
    generate, measure = (
        partial(_continued, grouping, followed, waits[-1]),
        partial(_read, grouping, followed, waits),
    )
    experiments = [Experiment(generate, measure, seed, (number,)) for number in range(trials)]
    return np.array(runner.run(experiments, progress, "Reading follow-up in simulated continuations"))


def _continued(grouping: Grouping, followed: Followed, longest: float, seed: int) -> Continuation | None:
    random = np.random.default_rng(seed)
    onset, loss = np.full((2, len(followed.ongoing)), np.inf)
    rate = followed.draw_loss_rate(random) + _competing_rate(grouping.everyone.endpoint)
    for group in grouping.levels or [grouping.everyone]:
        own = group.endpoint.take(followed.ongoing[group.endpoint.rows])
        if not len(own.rows):
            continue
        # A group with few events goes on as everyone does.
        model = group if group.plateau.events >= FEWEST_EVENTS else grouping.everyone
        if (fit := _cure_fit(model.endpoint, random)) is None:
            return None
        grid = time_grid(own.time, (own.time + followed.silence[own.rows]).max() + longest)
        uncured = np.array([1.0, *map(fit.uncured_survival, grid[1:])])
        hazard = np.maximum.accumulate(-np.log(fit.cured + (1 - fit.cured) * uncured))
        onset[own.rows], loss[own.rows] = draw_times(own.time, grid, hazard, rate, random)
    return Continuation(onset, loss)


def _competing_rate(endpoint: Endpoint) -> float:
    """After the median time. For the reading, a competing event ends follow-up as a loss does."""
    if endpoint.competing is None:
        return 0.0
    late = np.maximum(endpoint.time - np.median(endpoint.time), 0)
    return float(endpoint.competing[late > 0].sum() / late.sum()) if late.any() else 0.0


def _cure_fit(endpoint: Endpoint, random: np.random.Generator) -> ParametricFit | None:
    for _ in range(_MOST_RESAMPLES):
        found = receus(Tally.of(endpoint.take(random.integers(len(endpoint.time), size=len(endpoint.time)))))
        fits = [] if isinstance(found, str) else [one for one in found.fits if one.cured > LEAST_CURED]
        if fits:
            return fits[np.argmax(random.gumbel(size=len(fits)) - [one.aic / 2 for one in fits])]
    return None


def _read(
    grouping: Grouping, followed: Followed, waits: Floats, future: Continuation | None, seed: int
) -> Floats:
    if future is None:
        return np.full(len(waits), np.nan)
    allowed = []
    for wait in waits:
        everyone, *levels = (_after(group, followed, future, wait) for group in grouping.groups)
        allowed.append(read_followup(Grouping(everyone, grouping.by, tuple(levels), ())).overall.allows_cure)
    return np.array(allowed, dtype=float)


def _after(group: Group, followed: Followed, future: Continuation, wait: float) -> Group:
    past, rows = group.endpoint, group.endpoint.rows
    ongoing, onset = followed.ongoing[rows], future.onset[rows]
    last_seen = np.minimum(past.time + followed.silence[rows] + wait, future.loss[rows])
    time = np.where(ongoing, np.minimum(onset, last_seen), past.time)
    endpoint = Endpoint(time, past.event | (onset < last_seen), rows)
    tally = Tally.of(endpoint)
    return Group(group.name, endpoint, tally, describe_plateau(tally))
