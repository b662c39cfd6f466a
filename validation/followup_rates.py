"""How often each follow-up test rejects its null, on simulated short and long follow-up.

python -m validation.followup_rates [REPLICATES]
"""

import math
import sys
from collections import Counter

import numpy as np
import pandas as pd

import curecore as cc
from curecore.data.endpoint import Response
from curecore.followup.findings import covariate_findings
from curecore.followup.groups import group_patients
from curecore.followup.procedures.covariate import CovariateTest, level_test

PATIENTS, UNCURED, DRAWS = 400, 0.6, 500
# Weibull shape of the uncured's event time, and the share of the study over which patients enter.
DESIGNS = {
    "Exponential times, entry until the end": (1.0, 1.0),
    "Weibull times, entry in the first half": (1.5, 0.5),
}
# The share of the uncured whose event comes after the study ends. Epsilon is 1%.
UNSEEN = (0.2, 0.05, 0.01, 0.001, 0.00001)
COUNTED = [
    *(
        (test, "sufficient")
        for test in ("smoothed-grenander", "covariate-all-levels", "covariate-selected-level")
    ),
    *((test, "sufficient") for test in ("grenander", "maller-zhou", "qn", "shen", "receus")),
    ("xie", "insufficient"),
    ("xie", "extrapolation not possible"),
]


def simulated_trial(shape: float, entry: float, unseen: float, rng: np.random.Generator) -> pd.DataFrame:
    """Two arms that are alike, so that the test across groups faces the same truth as the others."""
    event = np.where(rng.random(PATIENTS) < UNCURED, rng.weibull(shape, PATIENTS), np.inf)
    end = (-math.log(unseen)) ** (1 / shape)
    censoring = end * rng.uniform(1 - entry, 1, PATIENTS)
    return pd.DataFrame(
        {"time": np.minimum(event, censoring), "event": event <= censoring, "arm": np.arange(PATIENTS) % 2}
    )


def verdicts(shape: float, entry: float, unseen: float, replicates: int) -> Counter[tuple[str, str]]:
    counts: Counter[tuple[str, str]] = Counter()
    for seed in range(replicates):
        rng = np.random.default_rng(seed)
        data = simulated_trial(shape, entry, unseen, rng)
        check = cc.check_followup(data, "time", "event", draws=DRAWS, seed=seed)
        counts.update((finding.test, finding.verdict) for finding in check.findings("all"))
        # Not through `by`, which would run every other test in each arm too.
        arms = group_patients(data, Response("time", "event"), by="arm").levels
        across = CovariateTest({arm.name: level_test(arm.tally, DRAWS, rng) for arm in arms})
        counts.update((row.test, row.verdict) for row in covariate_findings(across, check.epsilon, check.tau))
    return counts


def main(replicates: int) -> None:
    print(
        f"{replicates} trials of {PATIENTS} patients; standard errors up to {0.5 / math.sqrt(replicates):.1%}"
    )
    for design, (shape, entry) in DESIGNS.items():
        columns = [verdicts(shape, entry, unseen, replicates) for unseen in UNSEEN]
        print(
            f"\n{design}\n\n| Events after the end | {' | '.join(f'{100 * share:g}%' for share in UNSEEN)} |"
        )
        print("|---" + "|--:" * len(UNSEEN) + "|")
        for test, verdict in COUNTED:
            rates = " | ".join(f"{counts[test, verdict] / replicates:.0%}" for counts in columns)
            print(f"| `{test}`: {verdict} | {rates} |", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 200)
