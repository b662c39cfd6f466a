"""How often follow-up reads "supported", and how often the headline may claim cure.

python -m validation.followup_reading [REPLICATES]
"""

import math
import sys
from collections.abc import Callable, Iterable
from functools import partial

import numpy as np
import pandas as pd

from curecore.data.endpoint import Response
from curecore.followup.groups import group_patients
from curecore.followup.verdict import Reading, read_followup
from validation import followup_trials as kinds
from validation.followup_trials import FAMILIES, FollowupDesign

SEED = 20_261  # the rule's limits were chosen on other seeds
DESIGNS = {
    "0.1%": FollowupDesign((0.001, 0.001)),
    "20%": FollowupDesign((0.2, 0.2)),
    "20%, and nobody is cured": FollowupDesign((0.2, 0.2), cured=0),
    "0.1% in A, 20% in B, whose events are delayed": FollowupDesign((0.001, 0.2)),
    "0.1% in A, 20% in B, which joined late": FollowupDesign((0.001, 0.2), joined_late=True),
    "5%": FollowupDesign((0.05, 0.05)),
    "2%, and nobody is cured": FollowupDesign((0.02, 0.02), cured=0),
    "0.1%, entry until the end": FollowupDesign((0.001, 0.001), entry=1),
    "0.1%, 120 patients": FollowupDesign((0.001, 0.001), patients=120),
    "20%, 120 patients": FollowupDesign((0.2, 0.2), patients=120),
}
KINDS: dict[str, Callable[[np.random.Generator], pd.DataFrame]] = {
    "Relapses peak at 2 to 3 years, and none is to come": kinds.rising,
    "15% of events are dated day 1": partial(kinds.day_one, share=0.15),
    "35% of events are dated day 1": partial(kinds.day_one, share=0.35),
    "Equal cure, but 40% of B's uncured relapse slowly": kinds.slow_in_b,
    "Nobody is cured: the rest relapse at 2.5% a year": kinds.slow_in_all,
    "B is followed for 2 to 4 years, and A for 6 to 10": kinds.short_arm,
}


def read(trials: Iterable[pd.DataFrame]) -> list[Reading]:
    """The reading that governs the headline, which weighs all patients and each arm."""
    return [read_followup(group_patients(one, Response("time", "event"), by="arm")).overall for one in trials]


def rates(design: FollowupDesign, family: str, replicates: int, rng: np.random.Generator) -> str:
    readings = read(design.trial(family, rng) for _ in range(replicates))
    supported = np.mean([reading.verdict == "supported" for reading in readings])
    return f"{100 * supported:.3g} / {100 * np.mean([reading.allows_cure for reading in readings]):.3g}"


def main(replicates: int) -> None:
    print(f"Percent of {replicates} trials that read supported / that may claim cure.", end=" ")
    print(f"Standard errors are up to {50 / math.sqrt(replicates):.1f} points.\n")
    print(f"| Events after the end | {' | '.join(FAMILIES)} |\n|---{'|--:' * len(FAMILIES)}|")
    for row, (name, design) in enumerate(DESIGNS.items()):
        cells = (
            rates(design, family, replicates, np.random.default_rng([SEED, row, column]))
            for column, family in enumerate(FAMILIES)
        )
        print(f"| {name} | {' | '.join(cells)} |", flush=True)
    print("\n| Trial | May speak of cure | Refused or warned |\n|---|--:|--:|")
    for row, (name, kind) in enumerate(KINDS.items(), len(DESIGNS)):
        rng = np.random.default_rng([SEED, row])
        readings = read(kind(rng) for _ in range(replicates))
        allowed, doubted = np.mean([(one.allows_cure, one.warns) for one in readings], axis=0)
        print(f"| {name} | {allowed:.1%} | {doubted:.1%} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
