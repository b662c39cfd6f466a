"""Cox mixture cure models with multiple imputation of missing covariates."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from curecore.errors import CureError, FitError, InputError, ModelError
from curecore.notices import Notice
from curecore.version import __version__

if TYPE_CHECKING:
    from curecore.analysis.file import load_analysis as load_analysis
    from curecore.analysis.file import save_analysis as save_analysis
    from curecore.analysis.plan import Analysis as Analysis
    from curecore.analysis.run import run_analysis as run_analysis
    from curecore.data.life_tables.life_table import LifeTable as LifeTable
    from curecore.data.reading import read_table as read_table
    from curecore.followup.assessment import check_followup as check_followup
    from curecore.followup.forecast import forecast as forecast
    from curecore.imputation.comparison import compare_methods as compare_methods
    from curecore.imputation.imputing import impute as impute
    from curecore.imputation.pooled_fit import PooledFit as PooledFit
    from curecore.imputation.pooled_fit import fit_completed as fit_completed
    from curecore.imputation.pooled_fit import fit_imputed as fit_imputed
    from curecore.model.fitting import Fit as Fit
    from curecore.model.fitting import fit as fit
    from curecore.model.specification import CureModel as CureModel
    from curecore.planning.design import TrialDesign as TrialDesign
    from curecore.planning.from_fit import plan_from as plan_from
    from curecore.planning.interim.outlook import how_much_longer as how_much_longer
    from curecore.planning.plan import TrialPlan as TrialPlan
    from curecore.planning.plan import load_plan as load_plan
    from curecore.planning.plan import save_plan as save_plan
    from curecore.planning.power import power as power
    from curecore.planning.run import run_plan as run_plan
    from curecore.planning.sizing import sample_size as sample_size
    from curecore.published.reconstruction import reconstruct as reconstruct
    from curecore.published.tracing.figure import trace_figure as trace_figure
    from curecore.report.export.files import write_report as write_report
    from curecore.review.diagnostics.diagnosis import diagnose as diagnose
    from curecore.review.selection.selecting import select_variables as select_variables
    from curecore.review.sensitivity.cuts import cut_followup as cut_followup
    from curecore.review.sensitivity.models import compare_models as compare_models
    from curecore.review.sensitivity.models import full_model as full_model
    from curecore.review.sensitivity.shifts import shift_grid as shift_grid
    from curecore.review.subgroups import subgroups as subgroups
    from curecore.review.tail import compare_baselines as compare_baselines
    from curecore.simulation.scenarios import Scenario as Scenario
    from curecore.simulation.study import simulate as simulate
    from curecore.simulation.trials import simulate_trial as simulate_trial

# Loaded on first use, so that a script pays only for what it calls.
_LATER = {
    "CureModel": "model.specification",
    "Fit": "model.fitting",
    "fit": "model.fitting",
    "Analysis": "analysis.plan",
    "load_analysis": "analysis.file",
    "save_analysis": "analysis.file",
    "run_analysis": "analysis.run",
    "write_report": "report.export.files",
    "read_table": "data.reading",
    "trace_figure": "published.tracing.figure",
    "reconstruct": "published.reconstruction",
    "LifeTable": "data.life_tables.life_table",
    "compare_baselines": "review.tail",
    "impute": "imputation.imputing",
    "fit_imputed": "imputation.pooled_fit",
    "fit_completed": "imputation.pooled_fit",
    "PooledFit": "imputation.pooled_fit",
    "compare_methods": "imputation.comparison",
    "diagnose": "review.diagnostics.diagnosis",
    "check_followup": "followup.assessment",
    "forecast": "followup.forecast",
    "compare_models": "review.sensitivity.models",
    "full_model": "review.sensitivity.models",
    "shift_grid": "review.sensitivity.shifts",
    "cut_followup": "review.sensitivity.cuts",
    "select_variables": "review.selection.selecting",
    "subgroups": "review.subgroups",
    "simulate": "simulation.study",
    "simulate_trial": "simulation.trials",
    "Scenario": "simulation.scenarios",
    "TrialDesign": "planning.design",
    "power": "planning.power",
    "sample_size": "planning.sizing",
    "TrialPlan": "planning.plan",
    "load_plan": "planning.plan",
    "save_plan": "planning.plan",
    "run_plan": "planning.run",
    "plan_from": "planning.from_fit",
    "how_much_longer": "planning.interim.outlook",
}

__all__ = ["CureError", "FitError", "InputError", "ModelError", "Notice", "__version__", *_LATER]


if not TYPE_CHECKING:  # a type checker would otherwise accept any name at all

    def __getattr__(name: str) -> Any:
        if name not in _LATER:
            raise AttributeError(f"module 'curecore' has no attribute '{name}'")
        return getattr(import_module(f"curecore.{_LATER[name]}"), name)


def __dir__() -> list[str]:
    return sorted(__all__)
