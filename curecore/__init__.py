"""Cox mixture cure models with multiple imputation of missing covariates."""

from importlib import import_module
from typing import Any

from curecore.errors import CureError, FitError, InputError, ModelError
from curecore.model.fitting import Fit, fit
from curecore.model.specification import CureModel
from curecore.notices import Notice
from curecore.version import __version__

# Loaded on first use, so that a script pays only for what it calls.
_LATER = {
    "Analysis": "analysis.plan",
    "load_analysis": "analysis.file",
    "save_analysis": "analysis.file",
    "run_analysis": "analysis.run",
    "write_report": "report.export.files",
    "read_table": "data.reading",
    "impute": "imputation.imputing",
    "fit_imputed": "imputation.pooled_fit",
    "fit_completed": "imputation.pooled_fit",
    "PooledFit": "imputation.pooled_fit",
    "compare_methods": "imputation.comparison",
    "diagnose": "review.diagnostics.diagnosis",
    "check_followup": "followup.assessment",
    "compare_models": "review.sensitivity.models",
    "full_model": "review.sensitivity.models",
    "shift_grid": "review.sensitivity.shifts",
    "cut_followup": "review.sensitivity.cuts",
    "select_variables": "review.selection.selecting",
    "simulate": "simulation.study",
    "simulate_trial": "simulation.trials",
    "Scenario": "simulation.scenarios",
}

__all__ = [
    "CureError",
    "CureModel",
    "Fit",
    "FitError",
    "InputError",
    "ModelError",
    "Notice",
    "__version__",
    "fit",
]
__all__ += _LATER


def __getattr__(name: str) -> Any:
    if name not in _LATER:
        raise AttributeError(f"module 'curecore' has no attribute '{name}'")
    return getattr(import_module(f"curecore.{_LATER[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
