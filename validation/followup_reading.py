"""How often follow-up reads "supported", and how often the headline may claim cure.

python -m validation.followup_reading [REPLICATES]
"""

import math
import sys

import numpy as np

from curecore.data.endpoint import Response
from curecore.followup.groups import group_patients
from curecore.followup.verdict import read_followup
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


def rates(design: FollowupDesign, family: str, replicates: int, rng: np.random.Generator) -> str:
    """By the reading that governs the headline, which weighs all patients and each arm."""
    trials = (design.trial(family, rng) for _ in range(replicates))
    readings = [
        read_followup(group_patients(one, Response("time", "event"), by="arm")).overall for one in trials
    ]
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


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
