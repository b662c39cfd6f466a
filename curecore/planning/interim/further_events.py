"""When the patients who are still followed will have their events, in each draw of the forecast."""

from dataclasses import dataclass

import numpy as np

from curecore.arrays import Floats, Ints
from curecore.followup.forecast import Forecast
from curecore.planning.interim.followed import Followed
from curecore.progress import Progress

_GRID_POINTS = 150
_FEWEST_DRAWS, _MOST_DRAWS, _PATIENTS_IN_ALL_DRAWS = 500, 2000, 10_000_000


@dataclass(frozen=True, eq=False)
class FurtherEvents:
    """`counts` is (draws, waits). `reached` is each draw's wait for the target, or infinite."""

    waits: Floats
    counts: Ints
    reached: Floats


def time_grid(observed: Floats, latest: float) -> Floats:
    """From 0 to `latest`, and closer where the `observed` times are."""
    steps = np.linspace(0, 1, _GRID_POINTS)
    return np.unique(np.concatenate([latest * steps, np.quantile(observed, steps)]))


def draw_times(
    since: Floats, grid: Floats, cumulative_hazard: Floats, loss_rate: float, random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Of the event and of the loss, for patients event-free until `since`. Infinite if there is none."""
    hazards = np.interp(since, grid, cumulative_hazard) + random.standard_exponential(len(since))
    onset = np.maximum(np.interp(hazards, cumulative_hazard, grid, right=np.inf), since)
    if not loss_rate:
        return onset, np.full(len(since), np.inf)
    return onset, since + random.standard_exponential(len(since)) / loss_rate


def further_events(
    forecast: Forecast, followed: Followed, waits: Floats, wanted: int, seed: int, progress: Progress
) -> FurtherEvents:
    """`wanted` is how many more events the target needs."""
    draws = int(np.clip(_PATIENTS_IN_ALL_DRAWS // followed.patients, _FEWEST_DRAWS, _MOST_DRAWS))
    groups = []
    for projection in forecast.projections.values():
        endpoint = projection.group.endpoint
        if len(own := endpoint.take(followed.ongoing[endpoint.rows]).rows):
            since = endpoint.time[followed.ongoing[endpoint.rows]]
            now = since + followed.silence[own]
            grid = time_grid(endpoint.time, max(now.max(), endpoint.time.max()) + waits[-1])
            groups.append((since, now, grid, projection.cumulative_hazard(grid)))
    random = np.random.default_rng([seed, 2])
    counts, reached = np.zeros((draws, len(waits)), dtype=np.intp), np.full(draws, np.inf)
    for draw in range(draws):
        if draw % 100 == 0:
            progress(draw / draws, "Forecasting events")
        rate, seen = followed.draw_loss_rate(random), [np.empty(0)]
        for since, now, grid, hazards in groups:
            onset, loss = draw_times(since, grid, hazards[draw], rate, random)
            seen.append((onset - now)[onset < loss])
        ordered = np.sort(np.concatenate(seen))
        counts[draw] = ordered.searchsorted(waits, side="right")
        if 0 < wanted <= counts[draw, -1]:
            reached[draw] = max(ordered[wanted - 1], 0.0)
    return FurtherEvents(waits, counts, reached if wanted > 0 else np.zeros(draws))
