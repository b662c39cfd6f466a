"""The sensitivity analyses of a plan: its other models, shifted imputations, and earlier cuts."""

from dataclasses import dataclass, field

from curecore.analysis.choices import CutsChoice, SensitivityChoice, ShiftChoice
from curecore.analysis.plan import Analysis
from curecore.data.prepare.preparation import Trial
from curecore.errors import CureError, ModelError
from curecore.imputation.comparison import Comparison
from curecore.imputation.pooled_fit import PooledFit
from curecore.model.design import Factors
from curecore.model.specification import PartAndTerm
from curecore.notices import Notice
from curecore.progress import Progress, silent, stage
from curecore.review.sensitivity.cuts import FollowupCuts, cut_followup
from curecore.review.sensitivity.models import ModelComparison, with_models
from curecore.review.sensitivity.shifts import ShiftGrid, shift_grid


@dataclass(frozen=True, eq=False)
class ShiftOutcome:
    """`grid` is a notice if the shift was refused, and `effect` is then None."""

    choice: ShiftChoice
    grid: ShiftGrid | Notice
    effect: PartAndTerm | None


@dataclass(frozen=True, eq=False)
class Sensitivity:
    """An analysis that was refused is a notice, and does not stop the others."""

    analysis: Analysis = field(repr=False)
    models: ModelComparison
    shifts: tuple[ShiftOutcome, ...]
    cuts: FollowupCuts | Notice | None

    @property
    def notices(self) -> tuple[Notice, ...]:
        found = list(self.models.notices)
        for piece in (*(shift.grid for shift in self.shifts), self.cuts):
            if piece is not None:
                found += [piece] if isinstance(piece, Notice) else piece.notices
        return tuple(dict.fromkeys(found))


def run_sensitivity(
    analysis: Analysis,
    trial: Trial,
    comparison: Comparison,
    progress: Progress = silent,
    earlier: Sensitivity | None = None,
) -> Sensitivity:
    """Whatever `earlier` worked out from this same `comparison` is taken over, not computed again."""
    choice = analysis.sensitivity or SensitivityChoice()
    if earlier is not None and earlier.models.comparisons[earlier.models.baseline] is not comparison:
        earlier = None
    steps = 2 + len(choice.shifts)
    first, *middle, last = (stage(progress, step / steps, (step + 1) / steps) for step in range(steps))
    models = _models(analysis, trial, comparison, earlier, first)
    if earlier is not None and earlier.analysis.arm != analysis.arm:
        earlier = None
    shifts = tuple(
        _shift(shift, comparison, analysis.arm, earlier, report)
        for shift, report in zip(choice.shifts, middle, strict=True)
    )
    return Sensitivity(analysis, models, shifts, _cuts(choice.cuts, comparison, analysis.arm, earlier, last))


def _models(
    analysis: Analysis,
    trial: Trial,
    comparison: Comparison,
    earlier: Sensitivity | None,
    progress: Progress,
) -> ModelComparison:
    main = analysis.main_model
    models, fitted, refusals = {main: analysis.cure_model()}, {main: comparison}, {}
    for name, choice in analysis.models.items():
        if name == main:
            continue
        try:
            models[name] = analysis.cure_model(name)
        except CureError as error:
            refusals[name] = str(error)
        if earlier is not None and earlier.analysis.models.get(name) == choice:
            if name in earlier.models.refusals:
                refusals[name] = earlier.models.refusals[name]
            else:
                fitted[name] = earlier.models.comparisons[name]
    options = analysis.settings.changed(seed=comparison.seed).for_fitting()
    return with_models(ModelComparison(fitted, refusals), trial.frame, models, options, progress)


def _shift(
    choice: ShiftChoice,
    comparison: Comparison,
    arm: str | None,
    earlier: Sensitivity | None,
    progress: Progress,
) -> ShiftOutcome:
    request = choice.changed(effect=None)
    known = (
        one.grid for one in (earlier.shifts if earlier else ()) if one.choice.changed(effect=None) == request
    )
    fit, grid = comparison.primary, next(known, None)
    try:
        if not isinstance(fit, PooledFit):
            raise ModelError("The main analysis has no imputed values. Add an imputation method.")
        grid = grid or shift_grid(
            fit,
            choice.variable,
            choice.shifts,
            level=choice.level,
            where=choice.where,
            group=arm,
            progress=progress,
        )
        return ShiftOutcome(choice, grid, None if isinstance(grid, Notice) else _effect(choice, grid))
    except CureError as error:
        text = f"The imputed values of '{choice.variable}' could not be shifted. {error}"
        return ShiftOutcome(choice, Notice("shift-refused", text, "warning"), None)


def _effect(choice: ShiftChoice, grid: ShiftGrid) -> PartAndTerm:
    """The chosen effect if the model still has it. Otherwise the arm's clearest ratio, or the variable's."""
    if choice.effect in grid.effects:
        assert choice.effect is not None
        return choice.effect

    def rank(factors: Factors) -> int:
        first, *others = factors
        if not others and first.variable == grid.group:  # the shifted arm's own comparison comes first
            return int(grid.where.get(first.variable) not in (None, first.level, first.reference))
        return 2 if not others and first.variable == grid.variable else 3

    p_values = grid.fit.summary()["p_value"].fillna(1.0)
    *_, part, term = min(
        (rank(one.factors), p_value, one.part, one.term)
        for one, p_value in zip(grid.fit.coefficients, p_values, strict=True)
        if one.factors
    )
    return part, term


def _cuts(
    choice: CutsChoice | None,
    comparison: Comparison,
    arm: str | None,
    earlier: Sensitivity | None,
    progress: Progress,
) -> FollowupCuts | Notice | None:
    if choice is None:
        return None
    if earlier is not None and earlier.analysis.sensitivity and earlier.analysis.sensitivity.cuts == choice:
        return earlier.cuts
    try:
        return cut_followup(comparison.primary, choice.times, group=arm, progress=progress)
    except CureError as error:
        return Notice("cuts-refused", str(error), "warning")
