"""Several models of the same data, each under every method."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from curecore.errors import CureError, InputError
from curecore.imputation.comparison import Comparison, compare_with
from curecore.imputation.settings import FitSettings
from curecore.model.design import Coefficient
from curecore.model.estimates import Estimates
from curecore.model.inference import LEVEL
from curecore.model.specification import CureModel
from curecore.notices import Notice
from curecore.progress import Progress, silent, stage


@dataclass(frozen=True, eq=False)
class ModelComparison:
    """`comparisons` are by name, the baseline first. `refusals` says why a model has none."""

    comparisons: Mapping[str, Comparison]
    refusals: Mapping[str, str]

    @property
    def baseline(self) -> str:
        return next(iter(self.comparisons))

    @property
    def notices(self) -> tuple[Notice, ...]:
        """What bears on the other models and not on the baseline too."""
        shared = self.comparisons[self.baseline].notices
        refused = [
            Notice("model-refused", f"The model '{name}' could not be fitted. {reason}", "warning")
            for name, reason in self.refusals.items()
        ]
        return (
            *refused,
            *(
                replace(notice, text=f"Model '{name}': {notice.text}")
                for name, comparison in self.comparisons.items()
                for notice in comparison.notices
                if notice not in shared
            ),
        )

    def summary(self, level: float = LEVEL) -> pd.DataFrame:
        """A row per model, method and coefficient.

        Columns: `model`, those of `Comparison.summary`, and `width_change` (0.1 if the interval is 10% wider,
        on the log scale, than the first model's; NaN if that has no coefficient with the same meaning).
        """
        baseline = {
            method: _widths(fit, level) for method, fit in self.comparisons[self.baseline].fits.items()
        }
        tables = []
        for name, comparison in self.comparisons.items():
            for method, fit in comparison.fits.items():
                before, table = baseline.get(method, {}), fit.summary(level)
                table.insert(0, "method", method)
                table.insert(0, "model", name)
                table["width_change"] = [
                    width / before.get(key, float("nan")) - 1 for key, width in _widths(fit, level).items()
                ]
                tables.append(table)
        return pd.concat(tables, ignore_index=True)


def full_model(model: CureModel) -> CureModel:
    """Put every term of a model in both parts.

    Args:
        model: The model to extend.

    Returns:
        A new model with the same endpoint, coding and auxiliary variables.
    """
    if not isinstance(model, CureModel):
        raise InputError(f"The model must be a CureModel, not {type(model).__name__}.")
    terms = (*model.incidence, *model.latency)
    return replace(model, incidence=terms, latency=model.unabsorbed(terms))


def compare_models(
    data: pd.DataFrame, models: Mapping[str, CureModel], *, progress: Progress = silent, **options: Any
) -> ModelComparison:
    """Fit named models with one seed, each under every method.

    Args:
        data: One row per patient.
        models: The models by name. The first is the baseline.
        progress: Called with the share done and a text. Raising from it cancels the work.
        options: Those of `compare_methods`.

    Returns:
        Each model's comparison of methods. `summary()` adds how each interval's width changes.
    """
    if not isinstance(models, Mapping) or not models:
        raise InputError("Give the models by name, such as {'Main': model, 'Full': full_model(model)}.")
    settings = FitSettings(**options).seeded()
    name, model = next(iter(models.items()))
    share = 1 / len(models)
    baseline = compare_with(data, model, settings, stage(progress, 0, share, name))
    return with_models(
        ModelComparison({name: baseline}, {}), data, models, settings, stage(progress, share, 1)
    )


def with_models(
    known: ModelComparison,
    data: pd.DataFrame,
    models: Mapping[str, CureModel],
    settings: FitSettings,
    progress: Progress,
) -> ModelComparison:
    """Compare `models`, fitting only those that `known` does not hold under the same name."""
    found, refusals = dict(known.comparisons), dict(known.refusals)
    wanted = [name for name in models if name not in found and name not in refusals]
    baseline = found[known.baseline].primary.model
    for done, name in enumerate(wanted):
        model = models[name]
        kept = set(model.variables if isinstance(model, CureModel) else ())
        report = stage(progress, done / len(wanted), (done + 1) / len(wanted), name)
        try:
            found[name] = compare_with(data, model, settings.without(set(baseline.variables) - kept), report)
        except CureError as error:
            refusals[name] = str(error)
    return ModelComparison({name: found[name] for name in models if name in found}, refusals)


def meanings(fit: Estimates) -> list[object]:
    """A key for each coefficient, equal across models only where it makes the same comparison.

    An interaction turns a main effect into the effect at one value of the other variable, and the
    intercept depends on every covariate beside it.
    """

    def key(coefficient: Coefficient) -> object:
        own = {factor.variable for factor in coefficient.factors}
        held = {
            (factor.variable, factor.reference)
            for other in fit.coefficients
            if other.part == coefficient.part and own < {factor.variable for factor in other.factors}
            for factor in other.factors
            if factor.variable not in own
        }
        contrasts = {(factor.variable, factor.level, factor.reference) for factor in coefficient.factors}
        return coefficient.part, frozenset(contrasts), frozenset(held)

    return [key(coefficient) for coefficient in fit.coefficients]


def _widths(fit: Estimates, level: float) -> dict[object, float]:
    table = fit.summary(level)
    return dict(zip(meanings(fit), table["ci_high"] - table["ci_low"], strict=True))
