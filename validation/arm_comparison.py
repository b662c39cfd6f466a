"""Coverage of the intervals that compare arms, and the size of the joint test, with missing covariates.

python -m validation.arm_comparison [REPLICATES]
"""

import sys

import numpy as np
import pandas as pd
from numpy.polynomial.hermite_e import hermegauss
from scipy.special import expit, gamma, gammainc

import curecore as cc
from curecore.arrays import Floats
from curecore.model.ordinary_cox import adjusted_log_hazard_ratios
from validation.cure_trials import covers, more_after_an_event, outcomes

SEED, PATIENTS, IMPUTATIONS, MISSING = 20_263, 400, 10, 0.3
HORIZON, TIME = 5.0, 2.0
# The treatment's log odds ratio of not being cured, and its log hazard ratio if not cured.
TREATMENTS = {"Cure only": (-0.7, 0.0), "Delay only": (0.0, -0.5), "No effect": (0.0, 0.0)}
INTERCEPT, SIZE_ON_ODDS, SIZE_ON_HAZARD = 0.4, 0.6, 0.3
SCALE, SHAPE = 1.5, 1.3  # those of `outcomes`
MODEL = cc.CureModel("time", "event", ["arm", "size"], ["arm", "size"])
_HUGE_TRIAL = 1_000_000


def full_trial(random: np.random.Generator, effects: tuple[float, float], patients: int) -> pd.DataFrame:
    arm, size = np.arange(patients) % 2, random.normal(size=patients)
    log_odds = INTERCEPT + effects[0] * arm + SIZE_ON_ODDS * size
    return outcomes(random, log_odds, effects[1] * arm + SIZE_ON_HAZARD * size).assign(arm=arm, size=size)


def true_values(effects: tuple[float, float]) -> pd.Series:
    """In the order of `summary()`: the Weibull's closed forms, averaged over size by quadrature."""
    size, weights = hermegauss(60)
    arm = np.array([[0], [1]])
    cure = expit(-(INTERCEPT + effects[0] * arm + SIZE_ON_ODDS * size))
    scale = SCALE * np.exp(-(effects[1] * arm + SIZE_ON_HAZARD * size) / SHAPE)
    uncured_mean = scale * gamma(1 + 1 / SHAPE) * gammainc(1 / SHAPE, (HORIZON / scale) ** SHAPE)
    values: dict[str, Floats] = {}
    for name, (control, treated) in {
        "Cure": cure,
        "Survival": cure + (1 - cure) * np.exp(-((TIME / scale) ** SHAPE)),
        "Restricted mean": cure * HORIZON + (1 - cure) * uncured_mean,
    }.items():
        values |= {f"{name}, control": control, f"{name}, treated": treated}
        values[f"{name}, difference"] = treated - control
    values["Gain from cure"] = (cure[1] - cure[0]) * (HORIZON - uncured_mean.mean(axis=0))
    values["Gain from delay"] = (1 - cure.mean(axis=0)) * (uncured_mean[1] - uncured_mean[0])
    return pd.Series({name: value @ weights / weights.sum() for name, value in values.items()})


def rates(design: int, effects: tuple[float, float], replicates: int) -> pd.Series:
    """The ordinary Cox model is wrong here, so its target is its own value in a huge complete trial."""
    truth = true_values(effects)
    huge = cc.fit(full_trial(np.random.default_rng([SEED, design]), effects, _HUGE_TRIAL), MODEL)
    target = adjusted_log_hazard_ratios(huge, "arm").estimate[0]
    rows = []
    for number in range(replicates):
        random = np.random.default_rng([SEED, design, number + 1])
        trial = full_trial(random, effects, PATIENTS)
        trial["size"] = trial["size"].mask(more_after_an_event(random, trial, MISSING))
        fit = cc.fit_imputed(trial, MODEL, imputations=IMPUTATIONS, seed=number)
        table = fit.compare_arms("arm", HORIZON, [TIME]).summary().set_index(truth.index)
        (low,), (high,) = adjusted_log_hazard_ratios(fit, "arm").interval()
        rows.append(
            {
                **covers(table, truth),
                "Adjusted Cox hazard ratio": low <= target <= high,
                "Joint test rejects": fit.joint_test("arm").p_value < 0.05,
            }
        )
    return pd.DataFrame(rows).mean()


def main(replicates: int) -> None:
    print(f"Percent of {replicates} trials of {PATIENTS} patients whose 95% interval covers the truth.\n")
    table = pd.DataFrame(
        {
            name: rates(design, effects, replicates)
            for design, (name, effects) in enumerate(TREATMENTS.items())
        }
    )
    print(f"| | {' | '.join(table)} |\n|---{'|--:' * len(TREATMENTS)}|")
    for name, row in table.iterrows():
        print(f"| {name} | {' | '.join(f'{100 * share:.1f}' for share in row)} |")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 1000)
