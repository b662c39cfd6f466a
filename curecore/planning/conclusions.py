"""What Results will say of the finished trial. Each simulated one is run as a user's would be."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import pandas as pd

from curecore.analysis.choices import EndpointChoice, ModelChoice, RunSettings
from curecore.analysis.plan import MAIN, Analysis
from curecore.analysis.presentation import Presentation
from curecore.analysis.run import run_prepared
from curecore.arrays import Floats
from curecore.data.flow import Flow
from curecore.data.prepare.preparation import Trial
from curecore.errors import CureError
from curecore.followup.groups import group_patients
from curecore.followup.verdict import read_followup
from curecore.planning.design import ARMS, CONTROL, TREATED, TrialDesign
from curecore.planning.hypotheses import Criteria
from curecore.planning.simulating import CONCLUSIONS, Chance, Simulator
from curecore.planning.trials import ARM_MODEL, TrialBatch, expected_trial
from curecore.progress import Progress

_BATCH = 2000  # patients
_NO_DELAY = 1e-4  # as a share of the horizon


@dataclass(frozen=True, eq=False)
class Conclusions:
    """What a plan's trials say of cure.

    `truth`, and each trial's row of `stated`, is the direction of the effect on cure and then on timing.

    That is 1 for a benefit, -1 for harm and 0 for none, or none stated. `allowed` is 1 for a trial that may
    speak of cure, and NaN for one that could not be analysed.
    """

    truth: tuple[int, int]
    allowed: Floats
    stated: Floats

    @property
    def chances(self) -> dict[str, Chance]:
        """`right` states all that is true and no more. `wrong` states something that is not."""
        agrees, silent = self.stated == self.truth, self.stated == 0
        right, wrong = (self.allowed == 1) & agrees.all(axis=1), (~agrees & ~silent).any(axis=1)
        found = {
            name: Chance.of(agrees[:, place])
            for place, name in enumerate(("cure", "delay"))
            if self.truth[place]
        }
        return {
            "allowed": Chance.of(self.allowed),
            **found,
            "right": Chance.of(right),
            "wrong": Chance.of(wrong),
        }

    def summary(self) -> pd.DataFrame:
        """How often each conclusion is drawn.

        Columns: `conclusion` (cure is "allowed"; the true effect on "cure", or "delay", is found; the whole
        answer is "right"; some of it is "wrong"), `chance`, `mc_error`, `trials`.
        """
        rows = [(name, one.share, one.mc_error, one.trials) for name, one in self.chances.items()]
        return pd.DataFrame(rows, columns=["conclusion", "chance", "mc_error", "trials"])


def simulate_conclusions(
    design: TrialDesign,
    patients: int,
    criteria: Criteria,
    trials: int,
    simulator: Simulator,
    progress: Progress,
) -> Conclusions:
    analysis = Analysis(
        endpoint=EndpointChoice(time=ARM_MODEL.time, event=ARM_MODEL.event),
        arm="arm",
        randomised=True,
        models={MAIN: ModelChoice.of(ARM_MODEL)},
        settings=RunSettings(methods=("complete-case",), seed=0),
        presentation=Presentation(level=1 - criteria.alpha, horizon=criteria.horizon),
    )
    batches = simulator.measure(
        design,
        patients,
        trials,
        partial(_conclusions, analysis),
        stream=(CONCLUSIONS,),
        batch=_BATCH,
        progress=progress,
        text=f"Analysing {trials:,} trials in full",
    )
    rows = np.concatenate(batches)
    return Conclusions(true_effects(design, criteria.horizon), rows[:, 0], rows[:, 1:])


def true_effects(design: TrialDesign, horizon: float) -> tuple[int, int]:
    """Timing is judged as Results judges it, by the uncured's restricted mean."""
    times = design.grid(horizon)
    uncured = [(design.survival(arm, times) - design.cure[arm]) / (1 - design.cure[arm]) for arm in ARMS]
    delay = float(np.trapezoid(uncured[TREATED] - uncured[CONTROL], times)) / horizon
    cure = design.cure[TREATED] - design.cure[CONTROL]
    return int(np.sign(cure)), int(np.sign(delay)) if abs(delay) > _NO_DELAY else 0


def least_followup(design: TrialDesign, patients: int, followups: Floats) -> float:
    """The first of `followups` from which the expected trial may speak of cure; infinite if there is none."""
    least = np.inf
    for followup in followups[::-1]:
        frame = expected_trial(replace(design, followup=followup), patients)
        if not frame["event"].any():
            break
        if not read_followup(group_patients(frame, ARM_MODEL.response, "arm")).overall.allows_cure:
            break
        least = float(followup)
    return least


def _conclusions(analysis: Analysis, batch: TrialBatch, seed: int) -> Floats:
    return np.array([_concluded(analysis, frame) for frame in batch.frames()], dtype=float)


def _concluded(analysis: Analysis, frame: pd.DataFrame) -> tuple[float, ...]:
    try:
        outcome = run_prepared(analysis, Trial(frame, {}, Flow(len(frame)), (), {}))
    except CureError:
        return np.nan, 0, 0
    answer = outcome.answer
    assert answer is not None
    settled = answer.settled_parts(answer.others[0])
    return outcome.claims.cure, settled["rmst-cure"], settled["rmst-delay"]
