"""`interface_1.json` lists what Curecore 1.0.0 released. Anything may be added; nothing may go."""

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

RELEASED = json.loads(Path(__file__).with_name("interface_1.json").read_text())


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
        "CureModel": plan.cure_model(),
        "Analysis": plan,
        "Scenario": cc.Scenario(),
        "Notice": cc.Notice("code", "text"),
    } | {f"{name} topic": result for name, result in topics.items()}


def test_every_name():
    assert set(RELEASED["names"].split()) <= set(cc.__all__)
    assert all(getattr(cc, name) for name in cc.__all__)


@pytest.mark.parametrize("name", RELEASED["parameters"])
def test_every_parameter(name):
    assert_still_takes(getattr(cc, name), RELEASED["parameters"][name])


def test_every_member_of_every_result(results):
    for source, members in RELEASED["members"].items():
        assert set(members.split()) - set(dir(results[source])) == set(), source
        for method, parameters in RELEASED["methods"].get(source, {}).items():
            assert_still_takes(getattr(results[source], method), parameters)


@pytest.mark.parametrize("name", RELEASED["flags"])
def test_every_flag(name):
    group = typer.main.get_command(commands())
    flags = {
        flag for parameter in (group.commands[name] if name else group).params for flag in parameter.opts
    }
    assert set(RELEASED["flags"][name].split()) <= flags
