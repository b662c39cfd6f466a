"""A trial's plan: its design and every choice needed to repeat its figures, and the file that holds it."""

from typing import Literal, Self

from pydantic import model_validator

from curecore.analysis.declared import Choices
from curecore.analysis.file import SavedFormat, check_analysis_target, to_json
from curecore.analysis.writing import PathLike, write_whole
from curecore.planning.design import TrialDesign, number_within
from curecore.planning.hypotheses import DEFAULT_ALPHA, Criteria, tests_named
from curecore.planning.missing import MOST_MISSING
from curecore.planning.power import checked_patients
from curecore.planning.simulating import checked_trials
from curecore.planning.sizing import DEFAULT_POWER, POWERS
from curecore.settings import resolve_seed

PLAN_VERSION = 1
FULL_TRIALS = 150


class TrialPlan(Choices):
    """A design, with the choices for sizing it.

    Without `patients`, the trial is sized so that its main `test` has the `power`.

    `missing` is the share who lack a covariate. `trials` are simulated for each power, and `full_trials` are
    analysed in full. `source` names the fit that the design began from, and `cautions` are that fit's.
    """

    format: Literal["curecore-plan"] = "curecore-plan"
    version: int = PLAN_VERSION
    design: TrialDesign
    test: str = "log-rank"
    power: float = DEFAULT_POWER
    patients: int | None = None
    alpha: float = DEFAULT_ALPHA
    horizon: float | None = None
    time: float | None = None
    missing: float = 0.0
    trials: int | None = None
    full_trials: int = FULL_TRIALS
    seed: int = 1
    source: str = ""
    cautions: tuple[str, ...] = ()

    @model_validator(mode="after")
    def _within_limits(self) -> Self:
        _ = self.criteria, tests_named(self.test), resolve_seed(self.seed)
        number_within("The power", self.power, *POWERS)
        number_within("The share with a missing covariate", self.missing, 0, MOST_MISSING)
        checked_trials(self.trials)
        checked_trials(self.full_trials)
        if self.patients is not None:
            checked_patients(self.patients)
        return self

    @property
    def criteria(self) -> Criteria:
        return Criteria.of(self.design, self.alpha, self.horizon, self.time)


PLAN_FILE = SavedFormat(TrialPlan, "plan", "the Plan a trial page or from `curecore plan --save`")


def load_plan(path: PathLike) -> TrialPlan:
    """Open a saved plan of a trial.

    Args:
        path: The .json file.

    Returns:
        The plan, for `run_plan`.
    """
    return PLAN_FILE.load(path)


def save_plan(plan: TrialPlan, path: PathLike) -> None:
    """Save a trial's plan as JSON.

    Args:
        plan: With its seed, so that it gives the same figures again.
        path: The file to write.
    """
    write_whole(check_analysis_target(path), to_json(plan))
