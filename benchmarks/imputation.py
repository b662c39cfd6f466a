"""A chain beside R's smcfcs, and what each kind of draw costs: python -m benchmarks.imputation"""

from functools import partial

import numpy as np

import curecore as cc
from benchmarks.timing import timed_in_r, warm_seconds
from curecore.analysis.samples import SAMPLES
from curecore.locations import SAMPLE_DATA
from validation.real_trials import DESIGNS

CHAINS, ITERATIONS = 72, 50  # the Wilms sample's defaults
# smcfcs has no cure model, so it imputes under an ordinary Cox model of the same variables.
_SMCFCS = f"""smcfcs(
    with(data, data.frame(edrel, rel, age_years,
        histology = match(histology, c("Favourable", "Unfavourable")) - 1,
        late = 1 * (stage_group != "I-II"), local = 1 * (local_histology != "Favourable"))),
    "coxph", "Surv(edrel, rel) ~ histology + late + age_years + local", c("", "", "", "logreg", "", ""),
    m = 1, numit = {ITERATIONS})"""


def beside_smcfcs() -> None:
    data, model = cc.read_table(path := SAMPLE_DATA / "wilms.csv"), SAMPLES["wilms"].analysis.cure_model()
    impute = partial(cc.impute, data, model, "exact", CHAINS, ITERATIONS, 1, jobs=1)
    ours, share = (
        warm_seconds(impute, 3) / CHAINS,
        impute().completed(0)["histology"].eq("Unfavourable").mean(),
    )
    print(f"One Wilms chain of {ITERATIONS} iterations: {ours:.4f} s; {share:.1%} are then unfavourable")
    if (timed := timed_in_r("smcfcs", str(path), _SMCFCS, "mean(fit$impDatasets[[1]]$histology)", 3)) is None:
        print("smcfcs is not installed")
    else:
        print(
            f"smcfcs: {timed[0]:.2f} s, or {timed[0] / ours:.0f} times as long; {timed[1]:.1%} unfavourable"
        )


def kinds_of_draw() -> None:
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
    beside_smcfcs()
    kinds_of_draw()
