"""The Python reference is current and complete, and the columns that it names are those of real results."""

import inspect
import re

import numpy as np
import pandas as pd
import pytest

import curecore as cc
from curecore.analysis.samples import SAMPLES
from curecore.locations import SAMPLE_DATA
from curecore.planning.conclusions import Conclusions
from curecore.planning.missing import METHODS, MissingCost
from curecore.planning.run import PlanResult, sketch_plan
from docs.api.contents import MEMBERS
from docs.api.docstrings import docstring, member, returned
from docs.api.page import CALLED, PAGE, RESULTS, reference

LISTED = {one.__name__: one for group in (*CALLED.values(), *RESULTS.values()) for one in group}
METHODS_AND_PROPERTIES = {
    f"{owner}.{name}": function
    for owner, names in MEMBERS.items()
    for name in names.split()
    if (function := member(LISTED[owner], name))
}


def documented_tables():
    """The names in backticks after each "Columns"."""
    for place, one in (LISTED | METHODS_AND_PROPERTIES).items():
        text = docstring(one)
        for paragraph in (*text.paragraphs, text.returns):
            if found := re.search(r"Columns(?: of `(\w+)`)?: (.*)", paragraph):
                yield f"{place}.{found[1]}" if found[1] else place, re.findall(r"`([\w.]+)`", found[2])


TABLES = dict(documented_tables())


def columns(place):
    return {column for name in TABLES[place] for column in (columns(name) if "." in name else [name])}


def test_the_page_is_current():
    assert PAGE.read_text("utf-8") == reference(), "Run `python -m docs.api`, and commit docs/api/README.md."


def test_it_has_every_public_name_and_every_result_that_they_lead_to():
    assert set(cc.__all__) - {"__version__"} <= set(LISTED), "Add it to docs/api/contents.py."
    methods = (one for place, one in METHODS_AND_PROPERTIES.items() if place != "Comparison.primary")
    assert {result.__name__ for result in map(returned, methods) if result} <= set(LISTED)


def test_every_method_is_described_and_every_table_has_its_columns():
    copies_of_the_input = {"PooledFit.completed", "Imputations.completed", "Fit.covariance"}
    for owner in MEMBERS:
        for name, method in inspect.getmembers(LISTED[owner], inspect.isfunction):
            place = f"{owner}.{name}"
            if name in MEMBERS[owner].split():
                assert method.__doc__, place
            shared_with_fit = owner == "PooledFit" and f"Fit.{name}" in METHODS_AND_PROPERTIES
            if (
                method.__annotations__.get("return") is pd.DataFrame
                and name[0] != "_"
                and not shared_with_fit
            ):
                assert place in {*TABLES, *copies_of_the_input}, place


@pytest.fixture(scope="module")
def tables():
    """Of results with every optional column: imputed, with a competing event, a prior and time ratios."""
    quick = {"imputations": 2, "iterations": 2, "seed": 1}
    data = cc.read_table(SAMPLE_DATA / "colon.csv").iloc[:300]
    model = cc.CureModel("time", "status", ["rx", "nodes"], ["rx"], baseline="lognormal")
    sample = SAMPLES["leukaemia"]
    main = sample.analysis.models["Main"]
    plan = sample.analysis.with_model(main.changed(penalty="weak")).changed(
        baseline={"name": "lognormal"}, settings=quick, presentation={"level": 0.9, "odds_of_cure": True}
    )
    outcome = cc.run_analysis(plan, SAMPLE_DATA / "myeloid.csv")
    fit, rival = cc.fit_imputed(data, model, **quick), outcome.comparison.primary
    profile = outcome.trial.frame.dropna().iloc[:1]
    diagnostics = cc.diagnose(fit)
    curve = cc.trace_figure(
        SAMPLE_DATA / "colon_figure.png", [(200, 0), (800, 8)], [(460, 0), (60, 1)], {"Obs": (425, 256)}
    )
    design = cc.TrialDesign(cure=(0.1, 0.4), median=1.4, accrual=3, followup=4)
    power = cc.power(design, 60, 1, trials=100, jobs=1)
    # Analysing a plan's trials in full takes seconds, and adds no column.
    conclusions = Conclusions((1, 0), np.ones(2), np.ones((2, 2)))
    missing = MissingCost(0.2, 60, 0.05, dict.fromkeys(METHODS, np.ones((2, 3))))
    results = [
        outcome,
        outcome.answer,
        outcome.comparison,
        fit.compare_arms("rx"),
        fit.cure_by_group("rx"),
        diagnostics,
        diagnostics.proportional_hazards,
        diagnostics.imputation["exact"],
        cc.check_followup(data, "time", "status", draws=100, seed=1),
        cc.compare_models(data, {"Main": model}, methods=["exact"], **quick),
        cc.shift_grid(fit, "nodes", [1]),
        cc.cut_followup(fit, [1000]),
        cc.compare_baselines(data, model, arm="rx", baselines=["cox"], method="complete-case"),
        cc.subgroups(data, model, "rx", "sex", method="complete-case"),
        cc.select_variables(data, cc.CureModel("time", "status", ["nodes"]), **quick),
        power,
        cc.sample_size(design, trials=100, seed=1, jobs=1),
        PlanResult(sketch_plan(cc.TrialPlan(design=design)), (), power, conclusions, missing, 4),
        conclusions,
        missing,
        cc.how_much_longer(data, "time", "status", unit="days", trials=0, seed=1),
        cc.simulate("small", 1, 1, methods="full", jobs=1),
        forecast := cc.forecast(data, "time", "status", seed=1),
    ]
    by_class = {type(result).__name__: result for result in results} | {"Fit": rival}
    special = {
        "trace_figure": curve,
        "reconstruct": cc.reconstruct(curve, 315),
        "Fit.predict": rival.predict(profile),
        "Fit.predict_survival": rival.predict_survival(profile, [365]),
        "Forecast.events": forecast.events([365]),
        "ArmComparison.curves": by_class["ArmComparison"].curves([365]),
    }

    def table(place):
        owner, name = place.split(".")
        found = getattr(by_class[owner], name)
        return found() if callable(found) else found

    return {place: special[place] if place in special else table(place) for place in TABLES}


@pytest.mark.parametrize("place", TABLES)
def test_the_columns_are_those_of_a_real_result(place, tables):
    named_by_the_data = {
        "ArmComparison.curves": {"Obs", "Lev", "Lev+5FU"},
        "BaselineComparison.curves": {"cox", "lognormal"},
    }
    assert set(tables[place]) == columns(place) | named_by_the_data.get(place, set())
