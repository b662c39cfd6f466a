"""Trials of a design: many at random, or the one that holds just what is expected."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
import pandas as pd

from curecore.arrays import Flags, Floats
from curecore.model.specification import CureModel
from curecore.planning.design import ARMS, CONTROL, TREATED, TrialDesign

ARM_MODEL = CureModel("time", "event", incidence=["arm"], latency=["arm"], ties="breslow")


@dataclass(frozen=True, eq=False)
class TrialBatch:
    """A row for each trial and a column for each patient, the `controls` first.

    `prognosis` is uniform from 0 to 1 in each arm: the higher, the sooner the event.
    """

    controls: int
    time: Floats
    event: Flags
    prognosis: Floats

    def frames(self) -> Iterator[pd.DataFrame]:
        arm = (np.arange(self.time.shape[1]) >= self.controls).astype(int)
        for time, event in zip(self.time, self.event, strict=True):
            yield pd.DataFrame({"time": time, "event": event.astype(int), "arm": arm})


def draw_trials(design: TrialDesign, patients: int, trials: int, seed: int) -> TrialBatch:
    random, shape = np.random.default_rng(seed), (trials, patients)
    controls, prognosis = design.arm_sizes(patients)[CONTROL], random.random(shape)
    onset = np.hstack(
        [
            design.event_times(CONTROL, prognosis[:, :controls]),
            design.event_times(TREATED, prognosis[:, controls:]),
        ]
    )
    last_seen = design.end - design.entry_times(random.random(shape))
    if design.dropout:
        np.minimum(last_seen, random.exponential(1 / design.dropout_rate, shape), out=last_seen)
    return TrialBatch(controls, np.minimum(onset, last_seen), onset < last_seen, prognosis)


def expected_trial(design: TrialDesign, patients: int) -> pd.DataFrame:
    """In each arm, the events and the censored times stand at even quantiles of their distributions."""
    times, parts = design.grid(design.end), []
    followed = design.followed((times[1:] + times[:-1]) / 2)
    for arm, size in zip(ARMS, design.arm_sizes(patients), strict=True):
        survival = design.survival(arm, times)
        failed = np.append(0, np.cumsum(-np.diff(survival) * followed))
        censored = np.maximum.accumulate(1 - failed - survival * design.followed(times))
        censored[-1] = 1 - failed[-1]
        events = round(size * failed[-1])
        for event, count, shares in ((1, events, failed), (0, size - events, censored)):
            quantiles = np.interp(shares[-1] * (np.arange(count) + 0.5) / max(count, 1), shares, times)
            parts.append(pd.DataFrame({"time": quantiles, "event": event, "arm": arm}))
    return pd.concat(parts, ignore_index=True)
