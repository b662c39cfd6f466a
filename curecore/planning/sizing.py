"""The number of patients that gives a power: from the formula, and then confirmed by simulation."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from curecore.errors import InputError
from curecore.notices import Notice
from curecore.planning.design import TrialDesign, number_within
from curecore.planning.formulas import Formula, differs, event_share, formulas
from curecore.planning.hypotheses import (
    DEFAULT_ALPHA,
    FEWEST_PATIENTS,
    MODEL_TESTS,
    MOST_PATIENTS,
    TEST_NAMES,
    Criteria,
    null_design,
    tests_named,
)
from curecore.planning.power import MODEL_TRIALS, UNADJUSTED_TRIALS, notices_on
from curecore.planning.simulating import NULL, SIZING, Chance, Simulator, checked_trials
from curecore.progress import Progress, silent, stage
from curecore.settings import resolve_seed
from curecore.simulation.runner import Runner

DEFAULT_POWER = 0.8
POWERS = 0.5, 0.999
SIZING_MODEL_TRIALS = 5_000
_MOST_ROUNDS = 6
# A size stands if its power is this near the target, a margin kept within 1 to 3 Monte Carlo errors.
_CLOSE = 0.0075
_UNREACHED = 4.0  # in Monte Carlo errors
_LARGEST_FACTOR = 3.0


class Round(NamedTuple):
    patients: int
    found: Chance


@dataclass(frozen=True, eq=False)
class SampleSize:
    """`patients` is for both arms together.

    The `rounds` of simulation began at the formula's number.
    """

    design: TrialDesign
    test: str
    target: float
    criteria: Criteria
    seed: int
    rounds: Sequence[Round]
    chosen: Round
    false_positives: Chance

    @property
    def patients(self) -> int:
        return self.chosen.patients

    @property
    def formula_patients(self) -> int:
        return self.rounds[0].patients

    @property
    def events(self) -> float:
        """Expected by the end of the trial."""
        return self.patients * event_share(self.design)

    @property
    def power(self) -> float:
        return self.chosen.found.share

    @property
    def mc_error(self) -> float:
        return self.chosen.found.mc_error

    @property
    def notices(self) -> tuple[Notice, ...]:
        found, false = {self.test: self.chosen.found}, {self.test: self.false_positives}
        return notices_on(found, false, self.criteria.alpha)

    def summary(self) -> pd.DataFrame:
        """A row per size that was simulated.

        Columns: `test`, `patients`, `power`, `mc_error`, `trials`.
        """
        rows = [(self.test, patients, one.share, one.mc_error, one.trials) for patients, one in self.rounds]
        return pd.DataFrame(rows, columns=["test", "patients", "power", "mc_error", "trials"])


def sample_size(
    design: TrialDesign,
    power: float = DEFAULT_POWER,
    test: str = "log-rank",
    seed: int | None = None,
    *,
    alpha: float = DEFAULT_ALPHA,
    horizon: float | None = None,
    time: float | None = None,
    trials: int | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: Progress = silent,
) -> SampleSize:
    """Find how many patients give a test its power: by formula, and corrected until simulation agrees.

    Args:
        design: What is assumed of the trial.
        power: The chance wanted of finding the difference, from 0.5 to 0.999.
        test: "log-rank", "rmst", "survival", "cure" or "joint".
        seed: Repeats a run exactly. Without one, a seed is drawn and recorded on the result.
        alpha: The two-sided significance level.
        horizon: The restricted mean runs to it; by default the follow-up plus half the accrual.
        time: When survival is compared; by default at the horizon.
        trials: To simulate at each size; by default 20,000, or 5,000 for the cure model's tests.
        jobs: Processes to use; by default one per core, if the work is long. It changes no result.
        scheduler: The address of a Dask cluster to use instead.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The size: its `patients` and `events`, and the `power` that simulation found there.
    """
    criteria = Criteria.of(design, alpha, horizon, time)
    (test,), trials = tests_named([test]), checked_trials(trials)
    with Runner(jobs, scheduler) as runner:
        simulator = Simulator(runner, resolve_seed(seed))
        rounds, chosen = search(design, power, test, criteria, trials, simulator, stage(progress, 0, 0.7))
        count = trials or (MODEL_TRIALS if test in MODEL_TESTS else UNADJUSTED_TRIALS)
        null, last = null_design(design, test), stage(progress, 0.7, 1, "False positives")
        false = simulator.rejections(null, chosen.patients, count, [test], criteria, (NULL,), last)[test]
    return SampleSize(design, test, power, criteria, simulator.seed, rounds, chosen, false)


def search(
    design: TrialDesign,
    target: float,
    test: str,
    criteria: Criteria,
    trials: int | None,
    simulator: Simulator,
    progress: Progress,
) -> tuple[list[Round], Round]:
    """Every round, and the nearest to the target. Each rescales the last by the noncentrality it lacked."""
    formula = formulas(design, criteria, [test])[test]
    patients = formula_patients(design, formula, test, target)
    trials = trials or (SIZING_MODEL_TRIALS if test in MODEL_TESTS else UNADJUSTED_TRIALS)
    error, rounds = math.sqrt(target * (1 - target) / trials), list[Round]()
    for number in range(_MOST_ROUNDS):
        share = stage(progress, 1 - 0.5**number, 1 - 0.5 ** (number + 1), "Sample size")
        stream = SIZING, number
        found = simulator.rejections(design, patients, trials, [test], criteria, stream, share)[test]
        rounds.append(Round(patients, found))
        if abs(found.share - target) <= min(max(_CLOSE, error), 3 * error):
            break
        patients = _next_size(rounds, formula, target)
        if any(patients == earlier.patients for earlier in rounds) or _has_stalled(rounds, target):
            break
    enough = [one for one in rounds if one.found.share >= target - _UNREACHED * error]
    if not enough:
        best = max(rounds, key=lambda one: one.found.share)
        raise InputError(
            f"Simulation did not reach {100 * target:g}% power for {TEST_NAMES[test]}: the most was "
            f"{best.found.share:.0%}, with {best.patients:,} patients. Lengthen follow-up, lower the power, "
            "or choose another test."
        )
    return rounds, min(enough, key=lambda one: abs(one.found.share - target))


def formula_patients(design: TrialDesign, formula: Formula, test: str, target: float) -> int:
    """Rounded up. A design that no trial can serve is refused."""
    name = TEST_NAMES[test]
    if not differs(design, "log-rank"):
        raise InputError(
            "The arms do not differ, so no number of patients gives any power. Assume another cure in the "
            "treated arm, or a hazard ratio other than 1."
        )
    if not differs(design, test):
        raise InputError(
            f"Both arms have the same cure, so {name} has nothing to find. Assume another cure in the "
            "treated arm, or choose another test."
        )
    patients = formula.patients(number_within("The power", target, *POWERS))
    if math.isnan(patients):
        raise InputError(
            f"The cure model cannot be estimated in such a trial, so {name} has no power. It needs some "
            "cured in each arm, and enough events. Lengthen follow-up, or choose the log-rank test."
        )
    if patients > MOST_PATIENTS:
        raise InputError(
            f"A power of {100 * target:g}% is out of reach: {name} would need more than {MOST_PATIENTS:,} "
            "patients. The difference is too small, or its parts cancel in this test, or follow-up is too "
            "short to show it. Change the design, or choose another test."
        )
    return max(math.ceil(patients), FEWEST_PATIENTS)


def _has_stalled(rounds: Sequence[Round], target: float) -> bool:
    """Whether half as many patients again, or more, closed less than a fifth of the gap."""
    if len(rounds) < 2 or rounds[-1].patients < 1.5 * rounds[-2].patients:
        return False
    before, now = (target - one.found.share for one in rounds[-2:])
    return now > 0.8 * before


def _next_size(rounds: Sequence[Round], formula: Formula, target: float) -> int:
    patients, found = rounds[-1]
    seen = min(max(found.share, 1.01 * formula.alpha), 1 - 0.5 / found.trials)
    factor = formula.noncentrality(target) / formula.noncentrality(seen)
    wanted = math.ceil(patients * min(max(factor, 1 / _LARGEST_FACTOR), _LARGEST_FACTOR))
    return min(max(wanted, FEWEST_PATIENTS), MOST_PATIENTS)
