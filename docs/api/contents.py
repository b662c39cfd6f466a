"""What the Python reference lists, and in which order."""

from curecore.analysis.answer.figures import Answer
from curecore.followup.verdict import Reading, Sufficiency
from curecore.model.estimands.arms import ArmComparison
from curecore.model.estimands.cure_fraction import CureFractions
from curecore.model.estimates import JointTest
from curecore.planning.conclusions import Conclusions
from curecore.planning.missing import MissingCost
from curecore.review.diagnostics.imputation_checks import ImputationCheck
from curecore.review.diagnostics.proportional_hazards import ProportionalHazards
from curecore.review.sensitivity.shifts import TippingPoint

OPENING = """\
# Python reference

<!-- Generated from the docstrings by `python -m docs.api`. -->

The manual's examples run in a clone, and begin with these lines:

```python
import curecore as cc

data = cc.read_table("sample_data/colon.csv")
model = cc.CureModel("time", "status", incidence=["rx", "nodes"], latency=["rx"], reference={"rx": "Obs"})
fit = cc.fit_imputed(data, model, seed=1)
```

`fit` and `fit_imputed` do not check follow-up: call `check_followup` before you quote a cure fraction.
Read a result's `notices` too. In a result's methods, `level` is the confidence level."""

# Each heading's names in `curecore`, and the results that are reached through another result's members.
TOPICS: dict[str, tuple[str, tuple[type, ...]]] = {
    "Data": ("read_table trace_figure reconstruct", ()),
    "Follow-up": ("check_followup forecast", (Sufficiency, Reading)),
    "Fitting": (
        "CureModel LifeTable fit fit_imputed impute fit_completed compare_methods",
        (JointTest, ArmComparison, CureFractions),
    ),
    "Review": (
        "diagnose compare_models full_model shift_grid cut_followup compare_baselines subgroups "
        "select_variables",
        (ProportionalHazards, ImputationCheck, TippingPoint),
    ),
    "Saved analyses": ("Analysis load_analysis save_analysis run_analysis write_report", (Answer,)),
    "Planning": (
        "TrialDesign power sample_size TrialPlan plan_from load_plan save_plan run_plan how_much_longer",
        (Conclusions, MissingCost),
    ),
    "Simulation": ("Scenario simulate_trial simulate", ()),
    "Notices and errors": ("Notice CureError InputError ModelError FitError", ()),
}
# Arguments and properties whose descriptions would only repeat a name, a default or a shared meaning.
SELF_EVIDENT = {
    "read_table": "encoding",
    "trace_figure": "page",
    "forecast": "background_multiplier",
    "compare_methods": "methods",
    "full_model": "model",
    "compare_baselines": "baselines draws",
    "subgroups": "draws",
    "select_variables": "model",
    "cut_followup": "fit",
    "load_analysis": "path",
    "save_analysis": "path",
    "run_analysis": "analysis",
    "power": "design",
    "sample_size": "design test",
    "load_plan": "path",
    "save_plan": "path",
    "run_plan": "plan",
    "how_much_longer": "data years",
    "simulate_trial": "patients",
    "simulate": "replicates methods imputations iterations",
    "Diagnostics": "imputations_advised iterations_advised",
    "PooledFit": "imputations_needed",
    "FollowupCuts": "settled",
    "Imputations": "imputed",
    "CureModel": "time_ratios",
}
# The members that are meant for users. A result has others, which serve the dashboard.
MEMBERS = {
    "FollowupCheck": "epsilon seed notices readings sufficiency summary plateaus grid assuming",
    "Sufficiency": "overall",
    "Reading": "allows_cure",
    "Forecast": "times seed notices recent summary events",
    "CureModel": "time_ratios",
    "Fit": "model method patients events seed notices log_likelihood levels ties summary competing_summary "
    "covariance baseline_parameters factor_tests joint_test compare_arms cure_by_group predict "
    "predict_survival",
    "PooledFit": "imputations iterations failures imputations_needed completed shifted",
    "Imputations": "settings notices imputed completed shifted",
    "Comparison": "seed notices primary summary disagreements",
    "JointTest": "p_value",
    "ArmComparison": "horizon times notices summary curves",
    "CureFractions": "notices",
    "Diagnostics": "curves proportional_hazards notices gaps impossible imputations_advised "
    "iterations_advised",
    "ProportionalHazards": "summary",
    "ImputationCheck": "imputations_needed",
    "ModelComparison": "notices summary",
    "ShiftGrid": "notices summary effects tipping_points is_borderline at",
    "FollowupCuts": "notices summary drift settled difference_drifts changed_differences",
    "BaselineComparison": "fits horizon notices summary by_arm curves",
    "Subgroups": "seed notices summary interaction_tests",
    "Selection": "notices model summary at",
    "Analysis": "changed cure_model",
    "Outcome": "comparison notices answer may_claim_cure followup summary estimates",
    "Answer": "summary",
    "Power": "patients events notices summary",
    "SampleSize": "events formula_patients power mc_error seed notices summary",
    "PlanResult": "plan patients events conclusions missing notices summary",
    "Conclusions": "summary",
    "MissingCost": "summary",
    "Outlook": "seed notices monthly summary years_to_target date",
    "SimulatedTrial": "cured model truth scenario seed",
    "Study": "seed notices summary estimates attempts trial",
}
