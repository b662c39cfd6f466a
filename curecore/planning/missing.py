"""What the gaps in a covariate cost the cure model's tests, with imputation and with complete cases.

The covariate is normal, goes with a patient's prognosis, and is in both parts of the model. The arms' curves
stay those of the design. Values are missing by chance alone, which is the kindest case for complete cases.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import product

import numpy as np
import pandas as pd
from scipy.special import ndtri

from curecore.arrays import Floats
from curecore.errors import CureError
from curecore.imputation.pooled_fit import fit_imputed
from curecore.model.fitting import fit
from curecore.planning.design import TrialDesign
from curecore.planning.hypotheses import MODEL_TESTS, Criteria
from curecore.planning.simulating import MISSING, Chance, Simulator
from curecore.planning.trials import ARM_MODEL, TrialBatch
from curecore.progress import Progress

CORRELATION = 0.4  # of the covariate with the normal score of prognosis
IMPUTATIONS, ITERATIONS = 10, 5
MOST_MISSING = 0.8
METHODS = ("full", "exact", "complete-case")
_ADJUSTED = replace(ARM_MODEL, incidence=["arm", "W"], latency=["arm", "W"])
_BATCH = 3000  # patients


@dataclass(frozen=True, eq=False)
class MissingCost:
    """What a plan's missing covariate costs.

    By method, a row for each trial: the p-values of `MODEL_TESTS`, and the cure difference's variance.
    """

    share: float
    patients: int
    alpha: float
    results: Mapping[str, Floats]

    def found(self, method: str, test: str) -> Chance:
        p_values = self.results[method][:, MODEL_TESTS.index(test)]
        return Chance.of(np.where(np.isnan(p_values), np.nan, p_values < self.alpha))

    def patients_to_match(self, method: str) -> float:
        """With whom the difference in cure would be as precise as it is with nothing missing."""
        ratios = self.results[method][:, -1] / self.results["full"][:, -1]
        known = ratios[np.isfinite(ratios)]
        return self.patients * float(np.median(known)) if len(known) else math.nan

    def summary(self) -> pd.DataFrame:
        """A row per method and test.

        Columns: `method`, `test`, `power`, `mc_error`, `failed`, `patients_to_match` (the precision with
        nothing missing).
        """
        rows = []
        for method, test in product(METHODS, MODEL_TESTS):
            found = self.found(method, test)
            rows.append(
                (method, test, found.share, found.mc_error, found.failed, self.patients_to_match(method))
            )
        return pd.DataFrame(
            rows, columns=["method", "test", "power", "mc_error", "failed", "patients_to_match"]
        )


def simulate_missing(
    design: TrialDesign,
    patients: int,
    share: float,
    criteria: Criteria,
    trials: int,
    simulator: Simulator,
    progress: Progress,
) -> MissingCost:
    batches = simulator.measure(
        design,
        patients,
        trials,
        partial(_by_each_method, share),
        stream=(MISSING,),
        batch=_BATCH,
        progress=progress,
        text=f"Imputing in {trials:,} trials",
    )
    results = np.concatenate(batches).swapaxes(0, 1)
    return MissingCost(share, patients, criteria.alpha, dict(zip(METHODS, results, strict=True)))


def _by_each_method(share: float, batch: TrialBatch, seed: int) -> Floats:
    random, rows = np.random.default_rng(seed), []
    for frame, prognosis in zip(batch.frames(), batch.prognosis, strict=True):
        noise = math.sqrt(1 - CORRELATION**2) * random.standard_normal(len(frame))
        full = frame.assign(W=CORRELATION * ndtri(prognosis) + noise)
        gapped = full.assign(W=full["W"].mask(random.random(len(frame)) < share))
        imputing = int(random.integers(2**31))
        rows.append([_analysed(full if method == "full" else gapped, method, imputing) for method in METHODS])
    return np.array(rows)


def _analysed(frame: pd.DataFrame, method: str, seed: int) -> list[float]:
    try:
        fitted = (
            fit_imputed(frame, _ADJUSTED, method, IMPUTATIONS, ITERATIONS, seed, jobs=1)
            if method == "exact"
            else fit(frame, _ADJUSTED)
        )
    except CureError:
        return [math.nan] * (len(MODEL_TESTS) + 1)
    gap = fitted.cure_by_group("arm").gaps
    p_values = {"cure": gap.p_value()[0], "joint": fitted.joint_test("arm").p_value}
    return [*(p_values[test] for test in MODEL_TESTS), gap.std_error[0] ** 2]
