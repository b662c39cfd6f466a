"""Coverage with competing deaths, with the arm as a stratum, and with randomised centres; and without each.

python -m validation.trial_shapes [REPLICATES]
"""

import sys
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.polynomial.hermite_e import hermegauss
from numpy.random import Generator
from scipy.special import expit

import curecore as cc
from curecore.arrays import Floats
from curecore.imputation.pooled_fit import PooledFit
from curecore.model.cohort import encode
from curecore.model.design import Layout
from curecore.model.ordinary_cox import stratified_log_rank
from validation.arm_comparison import full_trial
from validation.cure_trials import censored, covers, more_after_an_event, outcomes

SEED, PATIENTS, IMPUTATIONS, MISSING, HORIZON = 20_265, 400, 5, 1 / 3, 5.0
PLAIN = cc.CureModel("time", "event", ["arm", "size"], ["arm", "size"], event_value=1)
INTERCEPT, SIZE_ON_ODDS, SIZE_ON_HAZARD, SIZE_ON_DEATH = 0.4, 0.6, 0.3, 0.7
SCALE, SHAPE = 1.5, 1.3  # those of `outcomes`
ARM_ON_ODDS, ARM_ON_HAZARD, ARM_ON_DEATH, DEATH_RATE = -0.5, -0.3, -0.5, 0.08
MAINTENANCE, DURING, AFTER = 2.0, 0.25, 3.0  # years, and the hazard ratios
CENTRES, CENTRE_SD = 20, 0.7
PARTS = ["rmst-cure", "rmst-delay", "rmst-competing"]

_SIZE, _WEIGHTS = hermegauss(40)
_TIMES = (np.arange(2000) + 0.5) * HORIZON / 2000
_ARMS = np.array([0, 1])[:, None, None]
Checks = dict[tuple[str, str], bool]


def competing_trial(random: Generator, patients: int = PATIENTS) -> pd.DataFrame:
    arm, size = np.arange(patients) % 2, random.normal(size=patients)
    log_odds = INTERCEPT + ARM_ON_ODDS * arm + SIZE_ON_ODDS * size
    trial = outcomes(random, log_odds, ARM_ON_HAZARD * arm + SIZE_ON_HAZARD * size)
    death = random.exponential(np.exp(-ARM_ON_DEATH * arm - SIZE_ON_DEATH * size) / DEATH_RATE)
    died = death < trial["time"]
    return trial.assign(
        time=trial["time"].mask(died, death), event=trial["event"].mask(died, 2), arm=arm, size=size
    )


def rebound_trial(random: Generator) -> pd.DataFrame:
    arm, size = np.arange(PATIENTS) % 2, random.normal(size=PATIENTS)
    needed, by_the_end = random.exponential(np.exp(-SIZE_ON_HAZARD * size)), (MAINTENANCE / SCALE) ** SHAPE
    untreated = np.minimum(needed / DURING, by_the_end + (needed - DURING * by_the_end) / AFTER)
    onset = SCALE * np.where(arm, untreated, needed) ** (1 / SHAPE)
    onset[random.random(PATIENTS) > expit(INTERCEPT + SIZE_ON_ODDS * size)] = np.inf
    return censored(random, onset).assign(arm=arm, size=size)


def centre_trial(random: Generator) -> pd.DataFrame:
    """Centres of uneven size are randomised whole, and the arm does nothing."""
    centre = random.choice(CENTRES, PATIENTS, p=random.dirichlet(np.full(CENTRES, 5)))
    size, effect = random.normal(size=PATIENTS), random.normal(0, CENTRE_SD, CENTRES)[centre]
    trial = outcomes(random, INTERCEPT + SIZE_ON_ODDS * size + effect, SIZE_ON_HAZARD * size)
    return trial.assign(arm=centre % 2, size=size, centre=centre)


def _area(curves: Floats) -> float:
    return float(_WEIGHTS @ curves.mean(axis=-1) / _WEIGHTS.sum() * HORIZON)


def true_split(arm_on_odds: float, cumulative: Floats, spared: Floats) -> Floats:
    """From each arm's cumulative hazard of the uncured where size is 0, and chance of no other death."""
    cure = expit(-(INTERCEPT + arm_on_odds * _ARMS + SIZE_ON_ODDS * _SIZE[:, None]))
    uncured = np.exp(-cumulative * np.exp(SIZE_ON_HAZARD * _SIZE[:, None]))
    parts = (
        (cure[1] - cure[0]) * (1 - uncured.mean(axis=0)) * spared.mean(axis=0),
        (1 - cure.mean(axis=0)) * (uncured[1] - uncured[0]) * spared.mean(axis=0),
        (cure + (1 - cure) * uncured).mean(axis=0) * (spared[1] - spared[0]),
    )
    return np.array([_area(part) for part in parts])


_UNTREATED = (_TIMES / SCALE) ** SHAPE
COMPETING_SPLIT = true_split(
    ARM_ON_ODDS,
    _UNTREATED * np.exp(ARM_ON_HAZARD * _ARMS),
    np.exp(-DEATH_RATE * _TIMES * np.exp(ARM_ON_DEATH * _ARMS + SIZE_ON_DEATH * _SIZE[:, None])),
)
_MAINTAINED = np.diff(_UNTREATED, prepend=0) * np.where(_TIMES < MAINTENANCE, DURING, AFTER)
REBOUND_SPLIT = true_split(0.0, np.array([_UNTREATED, _MAINTAINED.cumsum()])[:, None], np.ones((2, 1, 1)))


def with_gaps(random: Generator, trial: pd.DataFrame) -> pd.DataFrame:
    happened = trial.assign(event=trial["event"] > 0)
    return trial.assign(size=trial["size"].mask(more_after_an_event(random, happened, MISSING)))


def _fitted(trial: pd.DataFrame, model: cc.CureModel, number: int, method: str = "exact") -> PooledFit:
    return cc.fit_imputed(trial, model, method, IMPUTATIONS, seed=number)


def _gains(fit: PooledFit) -> pd.DataFrame:
    return fit.compare_arms("arm", HORIZON).summary().dropna(subset="reference").set_index("measure")


def _refitted(fit: PooledFit, trial: pd.DataFrame, model: cc.CureModel) -> PooledFit:
    """Another model on the same imputed values."""
    cohort = encode(trial, model, auxiliary=True).with_ties_ordered()
    return cc.fit_completed(replace(fit.draws.on(cohort), model=model, layout=Layout.of(model, cohort)))


def competing(random: Generator, number: int) -> Checks:
    trial, model = with_gaps(random, competing_trial(random)), replace(PLAIN, competing=[2])
    without = _fitted(trial, PLAIN, number)
    fits = {
        "With": _fitted(trial, model, number),
        "With, approximate": _fitted(trial, model, number, "approximate"),
        "Without": without,
    }
    found: Checks = {}
    for name, fit in fits.items():
        other = (fit if fit.competing else _refitted(fit, trial, model)).competing_summary()
        size = pd.concat([fit.summary(), other]).query("term == 'size'").set_index("part")
        held = covers(size, np.array([SIZE_ON_ODDS, SIZE_ON_HAZARD, SIZE_ON_DEATH]))
        found |= {(f"Competing deaths: covariate, {part}", name): one for part, one in held.items()}
        gains = _gains(fit).reindex(PARTS).fillna(0.0)  # without them, other deaths explain nothing
        found |= {
            (f"Competing deaths: {part}", name): one for part, one in covers(gains, COMPETING_SPLIT).items()
        }
    return found


def rebound(random: Generator, number: int) -> Checks:
    trial, null = with_gaps(random, rebound_trial(random)), full_trial(random, (0.0, 0.0), PATIENTS)
    found: Checks = {}
    for name, model in {"With": replace(PLAIN, latency=["size"], strata=["arm"]), "Without": PLAIN}.items():
        held = covers(_gains(_fitted(trial, model, number)).loc[PARTS[:2]], REBOUND_SPLIT[:2])
        found |= {(f"Rebound: {part}", name): one for part, one in held.items()}
        found["No effect: joint test rejects", name] = cc.fit(null, model).joint_test("arm").p_value < 0.05
    return found


def centres(random: Generator, number: int) -> Checks:
    trial = with_gaps(random, centre_trial(random))
    found: Checks = {}
    for name, model in {"With": replace(PLAIN, cluster="centre"), "Without": PLAIN}.items():
        fit = _fitted(trial, model, number)
        held = covers(_gains(fit).loc[["cure", "rmst", "rmst-delay"]], np.zeros(3))
        found |= {(f"Centres: {measure}", name): one for measure, one in held.items()}
        found["Centres: odds ratio", name] = fit.summary()["p_value"][1] >= 0.05
        found["Centres: joint test rejects", name] = fit.joint_test("arm").p_value < 0.05
        found["Centres: log-rank test rejects", name] = stratified_log_rank(fit.cohort, "arm")[1] < 0.05
    return found


def main(replicates: int) -> None:
    print(f"Percent of {replicates} trials of {PATIENTS} patients whose 95% interval covers the truth.\n")
    studies: list[Callable[[Generator, int], Checks]] = [competing, rebound, centres]
    for design, study in enumerate(studies):
        rows = [study(np.random.default_rng([SEED, design, number]), number) for number in range(replicates)]
        shares = pd.Series({key: 100 * np.mean([row[key] for row in rows]) for key in rows[0]})
        print(shares.unstack().round(1).to_string(), flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 500)
