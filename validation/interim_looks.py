"""Does the range of further events hold the truth, at interim looks of trials that fit no family of ours?

python -m validation.interim_looks [LOOKS]

Each trial has its own size, cure, effect, accrual, losses and cut-off. Patients are seen every three months,
so the last contact lags the cut-off, and the lost are known only by a year of silence.
"""

import datetime
import math
import sys
from collections.abc import Callable

import numpy as np
import pandas as pd

import curecore as cc

SEED = 2510
MONTHS_AHEAD = (6, 12, 24, 36)
_DAY_ZERO, _VISITS = pd.Timestamp("2015-01-01"), 0.25
# The uncured's times, with a median near 1.
FAMILIES: dict[str, Callable[[np.random.Generator, int], np.ndarray]] = {
    "Log-normal": lambda rng, n: rng.lognormal(0, rng.uniform(0.6, 1.2), n),
    "Gompertz, rising": lambda rng, n: (
        np.log1p(rng.exponential(size=n) * math.expm1(0.5) / math.log(2)) / 0.5
    ),
    "Fast and slow relapses": lambda rng, n: rng.gamma(2, np.where(rng.random(n) < 0.7, 0.45, 2.5)),
    "Lomax": lambda rng, n: 3.85 * rng.pareto(3, n),
    "Inverse Gaussian": lambda rng, n: rng.wald(1.3, 2, n),
}


def one_look(family: str, rng: np.random.Generator) -> dict[str, float] | None:
    """None if there are too few events yet."""
    patients, accrual = int(rng.integers(200, 801)), rng.uniform(1.5, 3)
    arm, entry = np.arange(patients) % 2, rng.uniform(0, accrual, patients)
    onset = rng.uniform(0.7, 2) * FAMILIES[family](rng, patients) * rng.uniform(1, 1.4) ** arm
    cured = 0 if rng.random() < 0.2 else rng.uniform(0.15, 0.55) + rng.uniform(0, 0.15) * arm
    onset[rng.random(patients) < cured] = np.inf
    loss = rng.exponential(1 / rng.uniform(0.005, 0.08), patients)
    cutoff = accrual + rng.uniform(0, 2.5)
    last_visit = np.minimum(np.floor((cutoff - entry) / _VISITS) * _VISITS, loss)
    event, time = onset < last_visit, np.minimum(onset, last_visit)
    entered = _DAY_ZERO + pd.to_timedelta(np.round(entry * 365.25), "D")
    data = pd.DataFrame({"time": time, "event": event.astype(int), "arm": arm, "entered": entered})
    if event.sum() < 20:
        return None

    waits = np.sort((entry + onset - cutoff)[~event & (onset < loss)])
    wanted = max(round(0.1 * (~event).sum()), 1)
    date = _DAY_ZERO.date() + datetime.timedelta(days=round(cutoff * 365.25))
    outlook = cc.how_much_longer(
        data, "time", "event", unit="years", by="arm", entry_date="entered", cutoff=date,
        target=int(event.sum()) + wanted, years=3, trials=0, seed=SEED,
    )  # fmt: skip
    found = {}
    for months, row in outlook.monthly().iloc[list(MONTHS_AHEAD)].iterrows():
        truth = (waits <= row["years"]).sum()
        found[f"{months} months"] = row["ci_low"] <= truth <= row["ci_high"]
        if months == 12:
            width, error = row["ci_high"] - row["ci_low"], row["estimate"] - truth
            shape = {"Width at 12": width / max(truth, 1), "Error at 12": error / max(truth, 1)}
    reached = max(waits[wanted - 1], 0) if len(waits) >= wanted and waits[wanted - 1] <= 3 else math.inf
    _, low, high = outlook.years_to_target()
    everyone = cc.forecast(data, "time", "event", by="arm", seed=SEED).events(after=[1]).iloc[0]
    unlost = (~event & (onset <= time + 1)).sum()
    found |= {
        "Date of a target": low <= reached <= high,
        "12 months, all followed": everyone["ci_low"] <= unlost <= everyone["ci_high"],
    }
    return found | shape


def main(looks: int) -> None:
    rows = []
    for place, family in enumerate(FAMILIES):
        rng, own = np.random.default_rng([SEED, place]), list[dict[str, float]]()
        while len(own) < looks // len(FAMILIES):
            own += filter(None, [one_look(family, rng)])
        rows += [{"Family": name, **one} for one in own for name in (family, "All")]
    by_family = pd.DataFrame(rows).groupby("Family", sort=False)
    table = by_family.mean()
    shapes = ["Width at 12", "Error at 12"]
    table[shapes] = by_family[shapes].median()
    print("Percent of looks whose 95% range holds the truth; then median width and error, in % of the truth.")
    print((100 * table).round(1).to_string())


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
