"""Work out a plan: at once by formula, and then by simulation."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from curecore.arrays import Floats
from curecore.errors import InputError
from curecore.notices import Notice
from curecore.planning.conclusions import Conclusions, least_followup, simulate_conclusions
from curecore.planning.design import ARMS, LONGEST
from curecore.planning.formulas import Formula, event_share, formulas
from curecore.planning.hypotheses import FEWEST_PATIENTS, MODEL_TESTS, MOST_PATIENTS, TESTS, Criteria
from curecore.planning.missing import MissingCost, simulate_missing
from curecore.planning.plan import TrialPlan
from curecore.planning.power import Power, simulate_power
from curecore.planning.simulating import Simulator
from curecore.planning.sizing import Round, formula_patients, search
from curecore.progress import Progress, silent, stage
from curecore.simulation.runner import Runner

_SELDOM_ALLOWED = 0.8
_OFTEN_WRONG = 2  # times alpha: there are two parts to be wrong about
_FOLLOWUPS = 13
_UNSEEN = 0.002  # of the uncured's events, at the longest follow-up that is drawn


@dataclass(frozen=True, eq=False)
class Sketch:
    """By formula alone. `needed` has each test's patients at each of the `followups`; NaN if out of reach."""

    plan: TrialPlan
    formulas: Mapping[str, Formula]
    patients: int
    followups: Floats
    needed: Mapping[str, Floats]

    def summary(self) -> pd.DataFrame:
        """Each test's power by `formula` at these `patients`, and what it needs for the plan's power."""
        powers = [self.formulas[test].power(self.patients) for test in TESTS]
        return pd.DataFrame({"test": TESTS, "formula": powers, "patients": self.patients, **self.needs()})

    def needs(self, simulated: int | None = None) -> dict[str, Floats]:
        """With the main test's `simulated` size in place of its formula's."""
        patients = np.array([_needed(self.formulas[test], self.plan.power) for test in TESTS], dtype=float)
        if simulated is not None:
            patients[TESTS.index(self.plan.test)] = simulated
        return {"patients_needed": patients, "events_needed": patients * event_share(self.plan.design)}


@dataclass(frozen=True, eq=False)
class PlanResult:
    """`least_followup` is the shortest with which a typical trial may speak of cure.

    `rounds` are the sizes that were tried, and none if the plan fixes its own.
    """

    sketch: Sketch
    rounds: Sequence[Round]
    power: Power
    conclusions: Conclusions
    missing: MissingCost | None
    least_followup: float

    @property
    def plan(self) -> TrialPlan:
        return self.sketch.plan

    @property
    def patients(self) -> int:
        return self.power.patients

    @property
    def events(self) -> float:
        return self.power.events

    @property
    def notices(self) -> tuple[Notice, ...]:
        return (*source_notices(self.plan), *self.power.notices, *self.cure_notices)

    @property
    def cure_notices(self) -> tuple[Notice, ...]:
        chances, design = self.conclusions.chances, self.plan.design
        if max(design.cure) > 0 and chances["allowed"].share < _SELDOM_ALLOWED:
            remedy = f"Even {self.sketch.followups[-1]:g} {design.unit} after the last entry would seldom do."
            if self.least_followup <= design.followup:
                remedy = "Follow-up is close to the least that will do: lengthen it."
            elif np.isfinite(self.least_followup):
                remedy = (
                    f"A typical trial needs about {self.least_followup:g} {design.unit} after the last entry."
                )
            text = f"This trial may well end too soon to tell cure from delay. {remedy}"
            return (Notice("plan-too-short", text, "warning"),)
        if chances["wrong"].share - 2 * chances["wrong"].mc_error > _OFTEN_WRONG * self.plan.alpha:
            text = "Such a trial often states an effect that is not there. Longer follow-up makes that rarer."
            return (Notice("plan-often-wrong", text, "warning"),)
        return ()

    def summary(self) -> pd.DataFrame:
        """A row per test.

        Columns: those of `Power.summary`, `patients`, and for the plan's power `patients_needed` and
        `events_needed`.
        """
        needs = self.sketch.needs(self.patients if self.rounds else None)
        return self.power.summary().assign(patients=self.patients, **needs)


def source_notices(plan: TrialPlan) -> list[Notice]:
    return [Notice("plan-source", text, "warning") for text in plan.cautions]


def sketch_plan(plan: TrialPlan) -> Sketch:
    if not isinstance(plan, TrialPlan):
        raise InputError(f"Give a TrialPlan, not {type(plan).__name__}. Open a file with load_plan.")
    design, followups = plan.design, _followups(plan)
    own = formulas(design, plan.criteria, TESTS)
    patients = plan.patients or formula_patients(design, own[plan.test], plan.test, plan.power)
    needed = np.full((len(TESTS), len(followups)), np.nan)
    for place, followup in enumerate(followups):
        other = replace(design, followup=followup)
        # A time that was fixed may lie beyond a shorter trial. Its test then has no size.
        usual = Criteria.of(other, plan.alpha)
        horizon = plan.horizon or usual.horizon
        times = {"rmst": horizon, "survival": plan.time or horizon}
        criteria = Criteria(plan.alpha, *(min(time, other.end) for time in times.values()))
        for row, (test, formula) in enumerate(formulas(other, criteria, TESTS).items()):
            if other.reaches(times.get(test, 0.0)):
                needed[row, place] = _needed(formula, plan.power)
    return Sketch(plan, own, patients, followups, dict(zip(TESTS, needed, strict=True)))


def run_plan(
    plan: TrialPlan, *, jobs: int | None = None, scheduler: str | None = None, progress: Progress = silent
) -> PlanResult:
    """Size a trial, and simulate its tests, what it may say of cure, and the cost of missing covariates.

    Args:
        plan: The design and the choices, as from `load_plan`.
        jobs: Processes to use; by default one per core, if the work is long. It changes no result.
        scheduler: The address of a Dask cluster to use instead.
        progress: Called with the share done and a text. Raising from it cancels the work.

    Returns:
        The result: its `patients`, a `summary()` of the tests, the `conclusions` and the cost of `missing`.
    """
    sketch = sketch_plan(plan)
    design, criteria, patients, rounds = plan.design, plan.criteria, sketch.patients, list[Round]()
    # Each stage's usual share of the time.
    sizing = 0.0 if plan.patients else 1.5 if plan.test in MODEL_TESTS else 0.1
    edges = np.cumsum([0, sizing, 1, 1, 0.5 if plan.missing else 0])
    stages = [
        stage(progress, start, end)
        for start, end in zip(edges / edges[-1], edges[1:] / edges[-1], strict=False)
    ]
    with Runner(jobs, scheduler) as runner:
        simulator, missing = Simulator(runner, plan.seed), None
        if plan.patients is None:
            rounds, (patients, _) = search(
                design, plan.power, plan.test, criteria, plan.trials, simulator, stages[0]
            )
        power = simulate_power(design, patients, TESTS, criteria, plan.trials, simulator, stages[1])
        conclusions = simulate_conclusions(design, patients, criteria, plan.full_trials, simulator, stages[2])
        if plan.missing:
            missing = simulate_missing(
                design, patients, plan.missing, criteria, plan.full_trials, simulator, stages[3]
            )
    least = least_followup(design, patients, sketch.followups)
    return PlanResult(sketch, rounds, power, conclusions, missing, least)


def _needed(formula: Formula, power: float) -> float:
    patients = np.ceil(formula.patients(power))
    return max(patients, FEWEST_PATIENTS) if patients <= MOST_PATIENTS else np.nan


def _followups(plan: TrialPlan) -> Floats:
    """The plan's own, and others until events have ended, unless that is far beyond it."""
    design = plan.design
    ended = max(
        float(design.event_times(arm, np.array([cure + (1 - cure) * _UNSEEN]))[0])
        for arm, cure in zip(ARMS, design.cure, strict=True)
    )
    longest = min(max(1.5 * design.followup, min(ended, 3 * design.end)), LONGEST)
    step = longest / (_FOLLOWUPS - 1)
    power = 10.0 ** np.floor(np.log10(step))
    step = next(one * power for one in (1, 2, 5, 10) if one * power >= 0.7 * step)
    others = step * np.arange(np.ceil(longest / step) + 1)
    usable = (
        (design.accrual + others > design.lag) & (others <= LONGEST) & ~np.isclose(others, design.followup)
    )
    return np.sort(np.append(others[usable], design.followup))
