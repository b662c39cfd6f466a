"""The forecast in simulated trials: python -m validation.forecast_simulation [TRIALS]"""

import sys
from collections.abc import Callable

import numpy as np
import pandas as pd

import curecore as cc
from curecore.arrays import Floats
from validation.followup_trials import FAMILIES

SEED, PATIENTS, CURED = 20_264, 400, 0.4
# The share of the uncured whose event comes after the study's end, in arms A and B, and the study's length
# as a multiple of the time at which that is so.
DESIGNS = {
    "Events have long stopped": (0.001, 0.001, 2),
    "0.1% of events to come": (0.001, 0.001, 1),
    "5% to come": (0.05, 0.05, 1),
    "20% to come": (0.2, 0.2, 1),
    "1% in A, and 20% in B, whose events are delayed": (0.01, 0.2, 1),
}
_SHARES = (np.arange(20_000) + 0.5) / 20_000


def scores(
    quantile: Callable[[Floats], Floats], design: tuple[float, ...], random: np.random.Generator
) -> dict[str, float]:
    """Patients enter over the first half of a study of length 1, and the forecast is for time 2."""
    arm, scales = np.arange(PATIENTS) % 2, quantile(np.array(design[:2])) * design[2]
    onset = np.where(random.random(PATIENTS) < CURED, np.inf, quantile(random.random(PATIENTS)) / scales[arm])
    last = random.uniform(0.5, 1, PATIENTS)
    data = pd.DataFrame({"time": np.minimum(onset, last), "event": onset <= last, "arm": arm})
    ahead = cc.forecast(data, "time", "event", by="arm", seed=1)
    truth = [CURED + (1 - CURED) * (quantile(_SHARES) > 2 * scale).mean() for scale in scales]
    (share, low, high), (_, gap_low, gap_high) = ahead.at("1", 2), ahead.gap("1", 2)
    _, seen_low, seen_high = ahead.grouping.levels[1].tally.estimate_at(0.9)
    events, further = ahead.events(0.5).iloc[0], ((onset > last) & (onset <= last + 0.5)).sum()
    return {
        "Share held": low <= truth[1] <= high,
        "Difference held": gap_low <= truth[1] - truth[0] <= gap_high,
        "Further events held": events["ci_low"] <= further <= events["ci_high"],
        "Bias": 100 * (share - truth[1]),
        "Width over Kaplan-Meier's": (high - low) / (seen_high - seen_low),  # near the end of the study
    }


def main(trials: int) -> None:
    """The trials take the five families in turn. A share is arm B's."""
    families = list(FAMILIES.values())
    for row, (name, design) in enumerate(DESIGNS.items()):
        random = np.random.default_rng([SEED, row])
        means = pd.DataFrame(
            [scores(families[n % len(families)], design, random) for n in range(trials)]
        ).mean()
        if not row:
            print(f"| Trial | {' | '.join(means.index)} |\n|---{'|--:' * len(means)}|")
        held = " | ".join(f"{share:.0%}" for share in means.iloc[:3])
        print(f"| {name} | {held} | {means.iloc[3]:+.1f} | {means.iloc[4]:.2f} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
