"""What each kind of draw costs. Run: python -m benchmarks.imputation"""

from functools import partial

import numpy as np

import curecore as cc
from benchmarks.timing import warm_seconds
from validation.real_trials import DESIGNS


def main() -> None:
    design = DESIGNS["log-normal"]
    print("Exact imputation with K = M = 10 of a log-normal covariate, 35% missing")
    for patients, runs in ((600, 7), (6_000, 3), (60_000, 1)):
        random = np.random.default_rng(1)
        data = design.with_gaps(random, design.make(random, patients))
        normal, recorded = (
            warm_seconds(
                partial(cc.impute, data, design.model, "exact", 10, 10, 1, draws={"W": kind}, jobs=1), runs
            )
            for kind in ("normal", "recorded")
        )
        print(
            f"{patients:>7,} patients: normal {normal:.2f} s, recorded {recorded:.2f} s, ratio "
            f"{recorded / normal:.2f}"
        )


if __name__ == "__main__":
    main()
