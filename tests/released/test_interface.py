"""`interface_1.json` lists what 1.0.0 released, and `interface_2.json` 1.1.0. Nothing may go."""

import inspect
import json
from pathlib import Path

import pandas as pd
import pytest
import typer

import curecore as cc
from curecore.analysis.samples import SAMPLES
from curecore.cli import commands
from curecore.locations import SAMPLE_DATA

RELEASES = {
    path.stem: json.loads(path.read_text()) for path in sorted(Path(__file__).parent.glob("interface_*"))
}
pytestmark = pytest.mark.parametrize("released", RELEASES.values(), ids=RELEASES)


def assert_still_takes(function, released):
    """`released` has the positional parameters, then after a star the keywords."""
    positional, _, keywords = (part.split() for part in released.partition("*"))
    parameters = inspect.signature(function).parameters
    by_position = [name for name, one in parameters.items() if one.kind is one.POSITIONAL_OR_KEYWORD]
    assert by_position[: len(positional)] == positional
    assert set(keywords) <= set(parameters)
    added = [one for name, one in parameters.items() if name not in (*positional, *keywords)]
    assert all(one.default is not one.empty or one.kind is one.VAR_KEYWORD for one in added)


@pytest.fixture(scope="module")
def results():
    path = SAMPLE_DATA / "osteosarcoma_simulated.csv"
    plan = SAMPLES["osteosarcoma"].analysis.changed(
        settings={"imputations": 2, "iterations": 2, "seed": 1},
        followup={"draws": 100},
        diagnostics={},
        prediction={},
        selection={},
        subgroups={"by": ["sex"]},
        sensitivity={"shifts": [{"variable": "response", "shifts": [1]}], "cuts": {"times": [5]}},
    )
    outcome = cc.run_analysis(plan, path)
    pooled, topics = outcome.comparison.primary, outcome.topics
    return {
        "fit": cc.fit(pd.read_csv(path), plan.cure_model()),
        "fit_imputed": pooled,
        "impute": pooled.draws,
        "compare_methods": outcome.comparison,
        "run_analysis": outcome,
        "check_followup": topics["followup"].check,
        "diagnose": topics["diagnostics"],
        "compare_models": topics["sensitivity"].models,
        "shift_grid": topics["sensitivity"].shifts[0].grid,
        "cut_followup": topics["sensitivity"].cuts,
        "select_variables": topics["selection"],
        "simulate": cc.simulate("small", 1, 1, methods="full", jobs=1),
        "simulate_trial": cc.simulate_trial(seed=1),
        "cure_by_group": pooled.cure_by_group(),
        "subgroups": topics["subgroups"],
        "compare_baselines": cc.compare_baselines(
            outcome.trial.frame,
            plan.cure_model(),
            arm=plan.arm,
            baselines=["weibull"],
            method="complete-case",
        ),
        "compare_arms": pooled.compare_arms(plan.arm),
        "joint_test": pooled.joint_test(plan.arm),
        "answer": outcome.answer,
        "sufficiency": outcome.followup,
        "reading": outcome.followup.overall,
        "LifeTable": cc.LifeTable("us", age="age", sex="sex", year=1985, unit="days"),
        "CureModel": plan.cure_model(),
        "Analysis": plan,
        "Scenario": cc.Scenario(),
        "Notice": cc.Notice("code", "text"),
    } | {f"{name} topic": result for name, result in topics.items()}


def test_every_name_and_parameter(released):
    assert set(released["names"].split()) <= set(cc.__all__)
    assert all(getattr(cc, name) for name in cc.__all__)
    for name, parameters in released["parameters"].items():
        assert_still_takes(getattr(cc, name), parameters)


def test_every_member_and_column_of_every_result(released, results):
    for source, members in released["members"].items():
        assert set(members.split()) - set(dir(results[source])) == set(), source
        for method, parameters in released["methods"].get(source, {}).items():
            assert_still_takes(getattr(results[source], method), parameters)
    for place, columns in released.get("columns", {}).items():
        source, method = place.split(".")
        assert set(columns.split()) <= set(getattr(results[source], method)()), place


def test_every_flag(released):
    group = typer.main.get_command(commands())
    for name, flags in released["flags"].items():
        parameters = (group.commands[name] if name else group).params
        assert set(flags.split()) <= {flag for one in parameters for flag in (*one.opts, *one.secondary_opts)}
